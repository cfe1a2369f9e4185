"""A UART, and the cable from it to a host at 115,200 baud, 8N1."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, ClassVar

from beltline_emulator.errors import Violation
from beltline_emulator.mcu.peripheral import Peripheral
from beltline_emulator.wires import ALTERNATE, Pin

if TYPE_CHECKING:
    from beltline_emulator.mcu.chip import Mcu

BAUD = 115_200
_BYTE_S = 10 / BAUD
_TOLERANCE = 0.025
_RXNE, _TC, _TXE, _ORE = 1 << 5, 1 << 6, 1 << 7, 1 << 3


class Uart(Peripheral):
    """The host calls `send`, and takes from `output`; `on_output` hears of each byte.

    It has no clock in Stop 2, so a byte that begins then makes an edge on the pin and is lost.
    With `paced` cleared, bytes cross as fast as the firmware moves them. That is not true to time,
    but spares an interrupt a byte, which is most of the cost of emulating a transfer.
    """

    MODELLED: ClassVar = {
        "CR1": "UE RE TE RXNEIE TCIE TXEIE",
        "CR2": "",
        "CR3": "OVRDIS ONEBIT",
        **dict.fromkeys(("BRR", "ISR", "ICR", "RDR", "TDR"), "*"),
    }

    def __init__(self, mcu: Mcu, name: str, function: int, tx: Pin, rx: Pin) -> None:
        super().__init__(mcu, name)
        self.paced = True
        self.output = bytearray()
        self.on_output: Callable[[], None] = lambda: None
        self._function, self._tx, self._rx = function, tx, rx
        self._irq = self.block.interrupts[name]
        self._input: deque[int] = deque()
        self._heard_start = False
        self._shifting: int | None = None
        rx.drive(1)

    def reset(self) -> None:
        super().reset()
        self.timeline.cancel(self._byte_sent)
        self._shifting, self._heard_start = None, False

    @property
    def busy(self) -> bool:
        return self._shifting is not None

    def enter_stop(self) -> None:
        """Lose the byte that is arriving."""
        self._heard_start = False

    def send(self, data: bytes) -> None:
        """Queue bytes at the host's end."""
        idle = not self._input
        self._input.extend(data)
        if idle and data:
            self._start_bit()

    def _start_bit(self) -> None:
        listening = self.clocked and self["CR1.UE"] and self["CR1.RE"] and not self.mcu.stopped
        self._heard_start = bool(listening) and self._rx.mode == ALTERNATE
        self._rx.drive(0)
        self._rx.drive(1)
        self.timeline.after(_BYTE_S, self._byte_arrived)

    def _byte_arrived(self) -> None:
        byte = self._input.popleft()
        if self._heard_start:
            self._check_line(self._rx, "RX")
            if self.values["ISR"] & _RXNE and not self["CR3.OVRDIS"]:
                self._flag(_ORE, 0)
            else:
                self.values["RDR"] = byte
                self._flag(_RXNE, 0)
        if self._input:
            self._start_bit()

    def _check_line(self, pin: Pin, signal: str) -> None:
        pin.require_function(self._function, f"{self.name}'s {signal}")
        baud = self.mcu.rcc.hz / max(self.values["BRR"], 1)
        if abs(baud / BAUD - 1) > _TOLERANCE:
            raise Violation(f"{self.name} runs at {baud:,.0f} baud, and the host at {BAUD:,}")

    def _flag(self, raised: int, cleared: int) -> None:
        flags = self.values["ISR"] = self.values["ISR"] & ~cleared | raised
        # Each enable has the place of its flag, and RXNEIE serves the overrun too.
        requests = flags & (_RXNE | _TC | _TXE) | (_RXNE if flags & _ORE else 0)
        self.mcu.nvic.set_line(self._irq, requests & self.values["CR1"])

    def changed_cr1(self, _old: int) -> None:
        if self.busy and not self["CR1.UE"]:
            raise Violation(f"{self.name} is disabled in the middle of a byte")
        self["ISR.TEACK"] = self["CR1.UE"] & self["CR1.TE"]
        self["ISR.REACK"] = self["CR1.UE"] & self["CR1.RE"]
        self._flag(0, 0)

    def changed_brr(self, _old: int) -> None:
        if self["CR1.UE"]:
            raise Violation(f"{self.name} is set up while it is enabled")

    changed_cr3 = changed_brr

    def read_rdr(self) -> int:
        if not self.paced and self._heard_start and len(self._input) > 1:
            byte, self.values["RDR"] = self.values["RDR"], self._input.popleft()
            self.timeline.after(_BYTE_S, self._byte_arrived)
            return byte
        self._flag(0, _RXNE)
        return self.values["RDR"]

    def write_icr(self, value: int) -> None:
        self._flag(0, value)

    def changed_tdr(self, _old: int) -> None:
        if not self["ISR.TEACK"] or not self.values["ISR"] & _TXE:
            raise Violation(f"{self.name}.TDR is written while it is disabled or full")
        if not self.paced and not self.busy:
            self._check_line(self._tx, "TX")
            self.output.append(self.values["TDR"] & 0xFF)
            self.on_output()
            return
        self._flag(0, _TXE | _TC)
        if not self.busy:
            self._shift()

    def _shift(self) -> None:
        self._check_line(self._tx, "TX")
        self._shifting = self.values["TDR"] & 0xFF
        self._flag(_TXE, 0)
        self.timeline.after(_BYTE_S, self._byte_sent)

    def _byte_sent(self) -> None:
        assert self._shifting is not None
        self.output.append(self._shifting)
        self._shifting = None
        if self.values["ISR"] & _TXE:
            self._flag(_TC, 0)
        else:
            self._shift()
        self.on_output()
