"""The real-time clock: its calendar, read without shadow registers, and its wake-up timer."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, ClassVar

from beltline_emulator.errors import Violation
from beltline_emulator.mcu.peripheral import Peripheral
from beltline_emulator.timeline import Ticks

if TYPE_CHECKING:
    from beltline_emulator.mcu.chip import Mcu

_WAKE_LINE = 20
_KEYS = (0xCA, 0x53)
_PROTECTED = ("TR", "DR", "CR", "PRER", "WUTR")
_SYNCHRONISE_TICKS = 2


def _to_bcd(*pairs: int) -> int:
    return int("".join(f"{pair:02d}" for pair in pairs), 16)


def _from_bcd(value: int) -> list[int]:
    return [int(f"{value >> shift & 0xFF:x}") for shift in (16, 8, 0)]


class Rtc(Peripheral):
    """It lies in the backup domain, so only a loss of power resets it."""

    MODELLED: ClassVar = {
        **dict.fromkeys(("TR", "DR", "ISR", "PRER", "WUTR", "WPR", "SSR"), "*"),
        "CR": "WCKSEL BYPSHAD WUTE WUTIE",
        **{f"BKP{number}R": "*" for number in range(32)},
    }

    def __init__(self, mcu: Mcu) -> None:
        super().__init__(mcu, "RTC")
        self._ticks = Ticks(self.timeline)
        self.lose_power()

    def reset(self) -> None:
        """A system reset leaves it running."""

    def lose_power(self) -> None:
        """Reset the backup domain."""
        super().reset()
        self._keys: tuple[int, ...] = ()
        self._wake_at: float | None = None
        self._init_at = self._writable_at = self._ticks.count
        self._start_calendar()
        self.retime()

    def retime(self) -> None:
        """Follow a change of the source."""
        self._ticks.set_rate(self.mcu.rcc.rtc_hz)
        self._ticks.at(self._wake_at, self._wake)

    def writer(self, key: str) -> Callable[[int], None]:
        store = super().writer(key)

        def guarded(value: int) -> None:
            self.mcu.pwr.require_backup_access(f"RTC.{key}")
            if key in _PROTECTED:
                self._require_unlocked(key)
            if key in ("TR", "DR", "PRER") and not self.field("ISR.INITF", self.read_isr()):
                raise Violation(f"RTC.{key} is written outside initialisation mode")
            store(value)

        return guarded

    def _require_unlocked(self, key: str) -> None:
        if self._keys != _KEYS:
            raise Violation(f"RTC.{key} is written without the keys")

    def write_wpr(self, key: int) -> None:
        self._keys = (*self._keys[-1:], key)

    def _start_calendar(self) -> None:
        try:
            year, month, day = _from_bcd(self["DR"] & ~0xE000)
            hour, minute, second = _from_bcd(self["TR"])
            self._origin = datetime(2000 + year, month, day, hour, minute, second)
        except ValueError:
            raise Violation(f"{self['DR']:06x} {self['TR']:06x} is no date and time") from None
        self._origin_tick = int(self._ticks.count)

    def _calendar(self) -> tuple[datetime, int]:
        """Give the time, and the down-counter of the second's fractions."""
        if not self["CR.BYPSHAD"]:
            raise Violation("the RTC's shadow registers are read, but not modelled")
        tick = self._init_at if self["ISR.INIT"] else self._ticks.count
        steps = (int(tick) - self._origin_tick) // (self["PRER.PREDIV_A"] + 1)
        seconds, fraction = divmod(steps, self["PRER.PREDIV_S"] + 1)
        return self._origin + timedelta(seconds=seconds), self["PRER.PREDIV_S"] - fraction

    def read_ssr(self) -> int:
        return self._calendar()[1]

    def read_tr(self) -> int:
        now = self._calendar()[0]
        return _to_bcd(now.hour, now.minute, now.second)

    def read_dr(self) -> int:
        now = self._calendar()[0]
        weekday = (self["DR.WDU"] - 1 + (now.date() - self._origin.date()).days) % 7 + 1
        return _to_bcd(now.year % 100, now.month, now.day) | weekday << 13

    def read_isr(self) -> int:
        count = self._ticks.count
        self["ISR.INITF"] = self["ISR.INIT"] and count >= self._init_at + _SYNCHRONISE_TICKS
        self["ISR.WUTWF"] = not self["CR.WUTE"] and count >= self._writable_at
        self["ISR.INITS"] = self["DR"] >> 16 != 0
        return self["ISR"]

    def write_isr(self, value: int) -> None:
        self["ISR.WUTF"] &= self.field("ISR.WUTF", value)
        init = self.field("ISR.INIT", value)
        # With the keys withheld the bit is protected, so that flags can be cleared at any time.
        if init == self["ISR.INIT"] or self._keys != _KEYS:
            return
        if init:
            if self["CR.BYPSHAD"]:
                self["TR"], self["DR"] = self.read_tr(), self.read_dr()
            self._init_at = self._ticks.count
        else:
            self._start_calendar()
        self["ISR.INIT"] = init

    def changed_wutr(self, _old: int) -> None:
        if not self.field("ISR.WUTWF", self.read_isr()):
            raise Violation("RTC.WUTR is written before WUTWF allows it")

    def changed_cr(self, old: int) -> None:
        was_on = self.field("CR.WUTE", old)
        if was_on and self.field("CR.WCKSEL", old) != self["CR.WCKSEL"]:
            raise Violation("the wake-up timer's clock changes while it runs")
        if self["CR.WUTE"] and not was_on:
            self._wake_at = int(self._ticks.count) + self._period_ticks()
        elif was_on and not self["CR.WUTE"]:
            self._wake_at = None
            self._writable_at = self._ticks.count + _SYNCHRONISE_TICKS
        self.retime()

    def _period_ticks(self) -> int:
        choice = self["CR.WCKSEL"]
        if choice < 4:
            return (self["WUTR"] + 1) * (16 >> choice)
        second = (self["PRER.PREDIV_A"] + 1) * (self["PRER.PREDIV_S"] + 1)
        return (self["WUTR"] + 1 + (0x10000 if choice >= 6 else 0)) * second

    def _wake(self) -> None:
        # The line is the flag itself: left set, it makes no further edge.
        if self["CR.WUTIE"] and not self["ISR.WUTF"]:
            self.mcu.exti.edge(_WAKE_LINE, rising=True)
        self["ISR.WUTF"] = 1
        self._wake_at = (self._wake_at or 0) + self._period_ticks()
        self.retime()
