"""The basic timer TIM6, in one-pulse mode, as a source of DMA requests."""

from __future__ import annotations

from typing import ClassVar

from beltline_emulator.errors import Violation
from beltline_emulator.mcu.peripheral import Peripheral

_DMA_CHANNEL, _DMA_REQUEST = 3, 6  # TIM6_UP on DMA1


class Timer(Peripheral):
    """It counts the processor's clock from 0 to ARR once, and then requests one DMA transfer."""

    MODELLED: ClassVar = {"CR1": "CEN OPM", "DIER": "UDE", "ARR": "*"}

    def reset(self) -> None:
        super().reset()
        self.timeline.cancel(self._update)

    @property
    def busy(self) -> bool:
        return self.timeline.awaits(self._update)

    def changed_cr1(self, _old: int) -> None:
        if self.busy or (self["CR1.CEN"] and not self["CR1.OPM"]):
            raise Violation(f"{self.name} is used for more than one whole pulse: not modelled")
        if self["CR1.CEN"]:
            self.timeline.after((self["ARR"] + 1) / self.mcu.rcc.hz, self._update)

    def _update(self) -> None:
        self["CR1.CEN"] = 0
        if self["DIER.UDE"]:
            self.mcu.dmas["DMA1"].store_word(_DMA_CHANNEL, _DMA_REQUEST)
