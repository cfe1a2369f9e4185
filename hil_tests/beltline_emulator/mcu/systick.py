"""The processor's own 24-bit down-counter, by the Armv7-M manual."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from beltline_emulator.mcu.nvic import SYSTICK
from beltline_emulator.mcu.peripheral import Peripheral
from beltline_emulator.mcu.svd import Block, Register
from beltline_emulator.timeline import Ticks

if TYPE_CHECKING:
    from beltline_emulator.mcu.chip import Mcu

_CONTROL = {"ENABLE": (0, 1), "TICKINT": (1, 1), "CLKSOURCE": (2, 1), "COUNTFLAG": (16, 1)}
_REGISTERS = {
    "CSR": Register(0, 0, _CONTROL, frozenset({"COUNTFLAG"})),
    "RVR": Register(4, 0, {"RELOAD": (0, 24)}),
    "CVR": Register(8),
}


class SysTick(Peripheral):
    """It counts the processor's clock, or an eighth of it, and stands still in Stop 2."""

    MODELLED: ClassVar = dict.fromkeys(_REGISTERS, "*")

    def __init__(self, mcu: Mcu) -> None:
        super().__init__(mcu, "SysTick", Block(0xE000_E010, _REGISTERS))
        self._ticks = Ticks(self.timeline)
        self._zero_at: float | None = None

    def reset(self) -> None:
        super().reset()
        self._zero_at = None
        self.retime()

    def retime(self) -> None:
        """Follow a change of the clock."""
        running = self["CSR.ENABLE"] and not self.mcu.stopped
        hz = self.mcu.rcc.hz / (1 if self["CSR.CLKSOURCE"] else 8)
        self._ticks.set_rate(hz if running else 0)
        if running and self._zero_at is None and self["RVR"]:
            self._zero_at = self._ticks.count + self["RVR"] + 1
        self._ticks.at(self._zero_at, self._reach_zero)

    def _reach_zero(self) -> None:
        self["CSR.COUNTFLAG"] = 1
        if self["CSR.TICKINT"]:
            self.mcu.nvic.pend(SYSTICK)
        self.write_cvr(None)

    def read_csr(self) -> int:
        value = self["CSR"]
        self["CSR.COUNTFLAG"] = 0
        return value

    def changed_csr(self, _old: int) -> None:
        self.retime()

    def read_cvr(self) -> int:
        return 0 if self._zero_at is None else max(0, int(self._zero_at - self._ticks.count))

    def write_cvr(self, value: int | None) -> None:
        if value is not None:
            self["CSR.COUNTFLAG"] = 0
        self._zero_at = None
        self.retime()
