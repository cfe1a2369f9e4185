"""An SPI controller: master, eight bits a frame, at the true speed of its clock."""

from __future__ import annotations

import sys
from collections import deque
from typing import TYPE_CHECKING, ClassVar

from beltline_emulator.errors import Violation
from beltline_emulator.mcu.peripheral import Peripheral
from beltline_emulator.wires import SpiBus, SpiDevice

if TYPE_CHECKING:
    from beltline_emulator.mcu.chip import Mcu
    from beltline_emulator.mcu.dma import Dma

_FIFO = 4
# Controller, receiving channel and request. The next channel transmits.
_DMA = {
    "SPI1": (("DMA1", 2, 1), ("DMA2", 3, 4)),
    "SPI2": (("DMA1", 4, 1),),
    "SPI3": (("DMA2", 1, 3),),
}


class Spi(Peripheral):
    """Set to receive only, it clocks for as long as it is enabled, and ends the byte it began."""

    MODELLED: ClassVar = {
        "CR1": "BIDIMODE BIDIOE RXONLY SSM SSI SPE BR MSTR CPOL CPHA",
        "CR2": "RXDMAEN TXDMAEN DS FRXTH",
        "SR": "",
        "DR": "*",
    }

    def __init__(self, mcu: Mcu, name: str) -> None:
        super().__init__(mcu, name)
        self.bus: SpiBus | None = None
        self._data_address = self.block.base + self.block.registers["DR"].offset
        self._received: deque[int] = deque()
        self._to_send: deque[int] = deque()
        self._shifting: tuple[SpiDevice | None, int] | None = None
        self._overrun_read = False
        self._served: tuple[Dma, int] | None = None  # the channel that has just taken a byte

    def reset(self) -> None:
        super().reset()
        self.timeline.cancel(self._end_byte)
        self._received.clear()
        self._to_send.clear()
        self._shifting = None
        self._drive_clock()

    @property
    def busy(self) -> bool:
        return self._shifting is not None

    def check_stop(self) -> None:
        if self["CR2.RXDMAEN"]:
            self.mcu.hazards.meet("idle_dma", f"{self.name}'s RXDMAEN stays on between transfers")

    def access_size(self, register: str) -> int:
        return 1 if register == "DR" else 4  # a wider access would move two frames

    def changed_cr1(self, old: int) -> None:
        if self.busy and (old ^ self["CR1"]) & ~self.block.registers["CR1"].mask("SPE"):
            raise Violation(f"{self.name} is set up anew in the middle of a byte")
        if self["CR1.SPE"]:
            if not (self["CR1.MSTR"] and self["CR1.SSM"] and self["CR1.SSI"]):
                raise Violation(f"{self.name} is enabled, but not as a master with SSM and SSI")
            if self["CR2.DS"] != 7 or not self["CR2.FRXTH"]:
                raise Violation(f"{self.name} is enabled, but not for single bytes (DS, FRXTH)")
        elif self.busy and not self._receives_only():
            raise Violation(f"{self.name} is disabled in the middle of a byte")
        self._drive_clock()
        self.serve()

    def changed_cr2(self, _old: int) -> None:
        self.serve()

    def read_sr(self) -> int:
        levels = min(len(self._received), 3) << 9 | min(len(self._to_send), 3) << 11
        flags = bool(self._received) | (len(self._to_send) <= _FIFO // 2) << 1 | self.busy << 7
        value = self.values["SR"] & 0x40 | levels | flags
        if self._overrun_read:
            self["SR.OVR"], self._overrun_read = 0, False
        return value

    def read_dr(self) -> int:
        self._overrun_read = bool(self["SR.OVR"])
        return self._received.popleft() if self._received else 0

    def write_dr(self, byte: int) -> None:
        if len(self._to_send) == _FIFO:
            raise Violation(f"{self.name}.DR is written while its FIFO is full")
        self._to_send.append(byte & 0xFF)
        self.serve()

    def serve(self) -> None:
        """Let DMA move what it can, and begin the next byte if there is one."""
        self._served = None
        while self._received and self["CR2.RXDMAEN"] and (at := self._claim(to_memory=True)):
            self.mcu.write(at, bytes((self._received.popleft(),)), "DMA runs wild")
        while self["CR2.TXDMAEN"] and len(self._to_send) <= _FIFO // 2:
            if not (at := self._claim(to_memory=False)):
                break
            self._to_send.append(self.mcu.cpu.uc.mem_read(at, 1)[0])
        if self._shifting is None and self["CR1.SPE"]:
            if self._receives_only():
                self._begin_byte(0xFF)
            elif self._to_send:
                self._begin_byte(self._to_send.popleft())

    def _claim(self, *, to_memory: bool) -> int | None:
        for name, channel, request in _DMA[self.name]:
            address = self.mcu.dmas[name].claim(
                channel + (not to_memory), request, self._data_address, to_memory=to_memory
            )
            if address is not None:
                self._served = (self.mcu.dmas[name], channel) if to_memory else None
                return address
        return None

    def _receives_only(self) -> bool:
        return not self["CR1.BIDIOE"] if self["CR1.BIDIMODE"] else bool(self["CR1.RXONLY"])

    def _drive_clock(self) -> None:
        """A disabled controller lets go of its clock line."""
        if self.bus:
            self.bus.sck.peripheral = self["CR1.CPOL"] if self["CR1.SPE"] or self.busy else None
            self.bus.sck.settle()

    def _begin_byte(self, byte: int) -> None:
        bus = self.bus
        if bus is None:
            raise Violation(f"{self.name} is used, but this board has nothing on it")
        bus.sck.require_function(bus.function, f"{self.name}'s clock")
        bus.mosi.require_function(bus.function, f"{self.name}'s MOSI")
        if bus.miso:
            bus.miso.require_function(bus.function, f"{self.name}'s MISO")
        if self["CR1.BIDIMODE"] != (bus.miso is None):
            raise Violation(f"{self.name}'s BIDIMODE does not suit the wires of its bus")
        hz = self.mcu.rcc.hz / (2 << self["CR1.BR"])
        if device := bus.selected():
            if (mode := self.values["CR1"] & 3) not in device.modes:
                raise Violation(f"{device.name} is clocked in SPI mode {mode}")
            if hz > device.max_hz:
                raise Violation(f"{device.name} is clocked at {hz:,.0f} Hz, which is too fast")
        self._shifting = device, byte
        ahead = 0
        if device and self._served and self._receives_only() and not self._received:
            dma, channel = self._served
            ahead = dma.fill(channel, sys.maxsize, 8 / hz, lambda: self._exchange(device, byte))
        self.timeline.after((1 + ahead) * 8 / hz, self._end_byte)

    def _exchange(self, device: SpiDevice | None, byte: int) -> int:
        assert self.bus is not None
        answer = device.exchange(byte) if device else None
        if answer is None:
            return 0xFF if (self.bus.miso or self.bus.mosi).level else 0
        return answer

    def _end_byte(self) -> None:
        assert self.bus is not None
        assert self._shifting is not None
        (device, byte), self._shifting = self._shifting, None
        if self.bus.selected() is not device:
            raise Violation(f"a select line of {self.name} changes in the middle of a byte")
        self.bus.sck.require_function(self.bus.function, f"{self.name}'s clock")
        answer = self._exchange(device, byte)
        self.bus.idle_clocks += 0 if device else 8
        if len(self._received) == _FIFO:
            self["SR.OVR"] = 1
        elif self.bus.miso or self._receives_only():
            self._received.append(answer)
        self.serve()
        if not self["CR1.SPE"]:
            self._drive_clock()
