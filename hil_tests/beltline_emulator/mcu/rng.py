"""The random number generator. Its words come at once, and are seeded, so that a run repeats."""

import random
from functools import cached_property
from typing import ClassVar, Literal

from beltline_emulator.errors import Violation
from beltline_emulator.mcu.peripheral import Peripheral

_FROM_MSI = 3


class Rng(Peripheral):
    """Set `fault` for a generator that reports a `seed` error, or is `stuck` without a word."""

    MODELLED: ClassVar = {"CR": "RNGEN", "SR": "SEIS CEIS", "DR": ""}
    fault: Literal["seed", "stuck"] | None = None

    @cached_property
    def _source(self) -> random.Random:
        return random.Random(0)

    @property
    def busy(self) -> bool:
        return bool(self["CR.RNGEN"])

    def changed_cr(self, _old: int) -> None:
        rcc = self.mcu.rcc
        if self["CR.RNGEN"] and (rcc["CCIPR.CLK48SEL"], rcc.msi_hz) != (_FROM_MSI, 48e6):
            raise Violation("the random generator is started without its 48 MHz clock")
        self["SR.DRDY"] = self["CR.RNGEN"]
        self["SR.SEIS"] |= self["CR.RNGEN"] and self.fault == "seed"

    def read_dr(self) -> int:
        if not self["SR.DRDY"]:
            raise Violation("the random generator is read before a word is ready")
        return 0x1234_5678 if self.fault == "stuck" else self._source.getrandbits(32)
