"""An I2C controller: a master with 7-bit addresses."""

from __future__ import annotations

from typing import ClassVar

from beltline_emulator.errors import Violation
from beltline_emulator.mcu.peripheral import Peripheral
from beltline_emulator.wires import I2cBus, I2cDevice

_FASTEST_HZ = 400e3
_SYNCHRONISE_CYCLES = 6
_RECEIVING_CHANNEL, _DMA_REQUEST = {"I2C1": 7, "I2C3": 3}, 3  # of DMA1
_EVENTS, _TC, _TCR = 0x76, 1 << 6, 1 << 7


class I2c(Peripheral):
    """It stretches the clock while the firmware is late with a byte.

    Each of the next `spurious_errors` transfers sets BERR, and goes on unharmed (ES0250 2.20.4).
    """

    MODELLED: ClassVar = {
        "CR1": "PE TXIE RXIE NACKIE STOPIE TCIE RXDMAEN",
        "CR2": "SADD RD_WRN START STOP NBYTES RELOAD AUTOEND",
        **dict.fromkeys(("TIMINGR", "ISR", "ICR", "RXDR", "TXDR"), "*"),
    }
    bus: I2cBus | None = None
    spurious_errors = 0
    _device: I2cDevice | None = None
    _left = 0
    _byte_s = 0.0
    _stretched = False

    def reset(self) -> None:
        super().reset()
        self.changed_cr1(0)

    @property
    def busy(self) -> bool:
        return bool(self["ISR.BUSY"])

    def _request(self) -> None:
        """Each enable has the place of its flag, and TCIE serves TCR too."""
        flags = self["ISR"] | (_TC if self["ISR"] & _TCR else 0)
        irq = self.block.interrupts[f"{self.name}_EV"]
        self.mcu.nvic.set_line(irq, flags & self["CR1"] & _EVENTS)

    def changed_cr1(self, _old: int) -> None:
        if not self["CR1.PE"]:
            self.timeline.cancel(self._addressed, self._sent, self._received, self._stopped)
            self["ISR"] = self.block.registers["ISR"].reset
            self["CR2.START"] = self["CR2.STOP"] = 0
            self._stretched = False
        self._request()

    def changed_timingr(self, _old: int) -> None:
        if self["CR1.PE"]:
            raise Violation(f"{self.name}.TIMINGR is written while the controller is enabled")

    def changed_cr2(self, _old: int) -> None:
        if self["CR2.START"]:
            self._start()
        elif self["CR2.STOP"] and self.busy:
            self["ISR.TC"] = 0
            self.timeline.after(self._byte_s / 9, self._stopped)
        elif self["ISR.TCR"] and self["CR2.NBYTES"]:
            self["ISR.TCR"], self._left = 0, self["CR2.NBYTES"]
            self._next_byte()
        self._request()

    def _start(self) -> None:
        if self.bus is None or not self["CR1.PE"]:
            raise Violation(f"{self.name} is started, but is disabled or has nothing on it")
        if self.busy and not self["ISR.TC"]:
            raise Violation(f"{self.name} is started in the middle of a transfer")
        for pin, signal in ((self.bus.scl, "SCL"), (self.bus.sda, "SDA")):
            pin.require_function(self.bus.function, f"{self.name}'s {signal}")
            if not pin.open_drain or 1 not in (pin.pull, pin.resistor):
                raise Violation(f"{pin.name} is on I2C, but is not open drain with a pull-up")
        cycles = (self["TIMINGR.SCLL"] + self["TIMINGR.SCLH"] + 2) * (self["TIMINGR.PRESC"] + 1)
        # Edges and their filters add about half a microsecond to the period.
        period_s = (cycles + _SYNCHRONISE_CYCLES) / self.mcu.rcc.hz + 0.5e-6
        if 1 / period_s > 1.05 * _FASTEST_HZ:
            raise Violation(f"{self.name} is clocked at {1 / period_s:,.0f} Hz, which is too fast")
        self._byte_s = 9 * period_s
        self["ISR.BUSY"], self["ISR.TC"] = 1, 0
        if self.bus.sda.level:  # a part that holds the line low keeps the bus busy for ever
            self.timeline.after(self._byte_s, self._addressed)

    def _addressed(self) -> None:
        assert self.bus is not None
        self["CR2.START"], self._left = 0, self["CR2.NBYTES"]
        if self.spurious_errors:
            self.spurious_errors -= 1
            self["ISR.BERR"] = 1
        self._device = self.bus.devices.get(self["CR2.SADD"] >> 1 & 0x7F)
        if self._device and self._device.start(bool(self["CR2.RD_WRN"])):
            self._next_byte()
        else:
            self["ISR.NACKF"] = 1
            self._request()
            self.timeline.after(self._byte_s / 9, self._stopped)

    def _next_byte(self, ahead: int = 0) -> None:
        if self._left and self["CR2.RD_WRN"]:
            self.timeline.after((1 + ahead) * self._byte_s, self._received)
        elif self._left:
            self["ISR.TXIS"] = 1
        elif self["CR2.RELOAD"]:
            self["ISR.TCR"] = 1
        elif self["CR2.AUTOEND"]:
            self.timeline.after(self._byte_s / 9, self._stopped)
        else:
            self["ISR.TC"] = 1
        self._request()

    def changed_txdr(self, _old: int) -> None:
        if not self["ISR.TXIS"]:
            raise Violation(f"{self.name}.TXDR is written before TXIS asks for a byte")
        self["ISR.TXIS"] = self["ISR.TXE"] = 0
        self._request()
        self.timeline.after(self._byte_s, self._sent)

    def _sent(self) -> None:
        assert self._device is not None
        self._device.write(self["TXDR"])
        self["ISR.TXE"] = 1
        self._left -= 1
        self._next_byte()

    def _received(self) -> None:
        assert self._device is not None
        self._stretched = bool(self["ISR.RXNE"])
        if not self._stretched:
            self["RXDR"], self["ISR.RXNE"] = self._device.read(), 1
            ahead = self._offer_to_dma(self._device) if self["CR1.RXDMAEN"] else 0
            self._left -= 1 + ahead
            self._next_byte(ahead)

    def _offer_to_dma(self, device: I2cDevice) -> int:
        """Give how many bytes DMA took beyond this one."""
        register = self.block.base + self.block.registers["RXDR"].offset
        channel = _RECEIVING_CHANNEL[self.name]
        dma = self.mcu.dmas["DMA1"]
        if not (at := dma.claim(channel, _DMA_REQUEST, register, to_memory=True)):
            return 0
        self.mcu.write(at, bytes((self["RXDR"],)), "DMA runs wild")
        self["ISR.RXNE"] = 0
        return dma.fill(channel, self._left - 2, self._byte_s, device.read)

    def read_rxdr(self) -> int:
        byte, self["ISR.RXNE"] = self["RXDR"], 0
        self._request()
        if self._stretched:
            self._received()
        return byte

    def _stopped(self) -> None:
        self["ISR.STOPF"] = 1
        self["ISR.BUSY"] = self["CR2.STOP"] = 0
        self._request()

    def write_isr(self, _value: int) -> None:
        """Flushing TXDR changes nothing, as no byte waits in it."""

    def write_icr(self, value: int) -> None:
        self["ISR"] &= ~value
        self._request()
