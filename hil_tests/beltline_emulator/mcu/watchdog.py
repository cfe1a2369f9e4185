"""The independent watchdog, on the fastest LSI that the datasheet allows. It counts in Stop 2."""

from typing import ClassVar

from beltline_emulator.errors import Violation
from beltline_emulator.mcu.peripheral import Peripheral

_LSI_HZ = 34_000
_START, _UNLOCK, _FEED = 0xCCCC, 0x5555, 0xAAAA


class Watchdog(Peripheral):
    """Running out is a violation, unless `may_reset` is set."""

    MODELLED: ClassVar = {"KR": "*", "PR": "*", "RLR": "*", "SR": ""}
    may_reset = False
    running = False
    _unlocked = False

    def reset(self) -> None:
        super().reset()
        self.running = self._unlocked = False
        self.timeline.cancel(self._expire)

    def write_kr(self, key: int) -> None:
        if key not in (_START, _UNLOCK, _FEED):
            raise Violation(f"{key:#x} is no key of the watchdog")
        self._unlocked = key == _UNLOCK
        if key == _START and not self.running:
            self.running = True
            self._count_from(0xFFF)
        elif key == _FEED and self.running:
            self._count_from(self["RLR"])

    def changed_pr(self, _old: int) -> None:
        if not self._unlocked:
            raise Violation("the watchdog is set up while locked")

    changed_rlr = changed_pr

    def _count_from(self, count: int) -> None:
        self.timeline.after((count + 1) * (4 << min(self["PR"], 6)) / _LSI_HZ, self._expire)

    def _expire(self) -> None:
        if not self.may_reset:
            raise Violation("the watchdog was not fed in time")
        self.mcu.request_reset("IWDGRSTF")
