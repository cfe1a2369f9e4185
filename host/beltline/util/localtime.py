"""Between a result's seconds and the wearer's clock and calendar."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from beltline.result import Result
from beltline.util.zones import find_zone

DAY_S = 86_400
_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Clock:
    """The clock of a result whose second 0 is `start`.

    A start without a zone is a wall clock that never changes for summer. With no start at all,
    second 0 stands for midnight of day 0, and there are no dates. For a wearer who travelled,
    `changes` lists in order the second from which each later zone holds.
    """

    start: datetime | None
    changes: tuple[tuple[float, tzinfo], ...] = ()

    @classmethod
    def of(cls, result: Result) -> Self:
        """The wearer's clock, with the zones listed in `result.about["zone_changes"]`."""
        listed = result.about.get("zone_changes") or ()
        return cls(result.start, tuple((c["time_s"], find_zone(c["zone"]) or UTC) for c in listed))

    @property
    def zone(self) -> str | None:
        """The first zone's name, such as `Europe/Madrid` or `UTC+01:00`."""
        if self.start is None or self.start.tzinfo is None:
            return None
        return str(getattr(self.start.tzinfo, "key", None) or self.start.tzname())

    @property
    def fixed_zone(self) -> tzinfo | None:
        """The zone, if one holds throughout."""
        return None if self.start is None or self.changes else self.start.tzinfo

    def times(self, seconds: ArrayLike) -> pd.DatetimeIndex:
        """The moments, zoned like the start; all missing if there is no start."""
        offsets = pd.to_timedelta(np.round(np.asarray(seconds, dtype=float) * 1e6), unit="us")
        if self.start is None:
            return pd.DatetimeIndex([pd.NaT] * len(offsets), dtype="datetime64[ns]")
        return pd.DatetimeIndex(pd.Timestamp(self.start) + offsets)

    def local_times(self, seconds: ArrayLike) -> list[pd.Timestamp]:
        """The moments, each in the zone that held then."""
        times = self.times(seconds)
        local = np.array(times, dtype=object)
        for from_s, zone in self.changes:
            later = np.asarray(seconds, dtype=float) >= from_s
            local[later] = np.array(times[later].tz_convert(zone), dtype=object)
        return list(local)

    def wall_times(self, seconds: ArrayLike) -> pd.DatetimeIndex:
        """What the wall clock read, without a zone."""
        times = self.times(seconds)
        wall = times.tz_localize(None)
        for from_s, zone in self.changes:
            later = np.asarray(seconds, dtype=float) >= from_s
            wall = pd.DatetimeIndex(np.where(later, times.tz_convert(zone).tz_localize(None), wall))
        return wall

    def wall_s(self, seconds: ArrayLike) -> NDArray[np.float64]:
        """What the wall clock read, in seconds: `divmod` by `DAY_S` gives day and time of day."""
        if self.start is None:
            return np.asarray(seconds, dtype=float)
        return np.asarray((self.wall_times(seconds) - _EPOCH).total_seconds(), dtype=float)

    def seconds(self, moments: Iterable[datetime]) -> NDArray[np.float64]:
        """Seconds from the start. Where either side lacks a zone, both are the same wall clock.

        A time without a zone that a journey west repeated is taken as the first of the two.
        """
        if self.start is None:
            raise ValueError("a recording without a start time has no place for a date")
        stays, zoned = list(self._stays()), self.start.tzinfo is not None
        origin = self._origin()

        def since_start(moment: datetime) -> float:
            if isinstance(moment, pd.Timestamp):
                moment = moment.to_pydatetime(warn=False)
            if zoned and moment.tzinfo is not None:
                return moment.timestamp() - origin
            tried = ((moment.replace(tzinfo=z).timestamp() - origin, end) for _, end, z in stays)
            return next(second for second, end_s in tried if second < end_s)

        return np.array([since_start(moment) for moment in moments])

    def date(self, day: int) -> date | None:
        """The date of a day as `wall_s` numbers them."""
        return None if self.start is None else _EPOCH.date() + timedelta(days=int(day))

    def spans_s(self, day: int) -> list[tuple[float, float]]:
        """The start and end of that day's time in each zone, in seconds from the start."""
        today = self.date(day)
        if today is None:
            return [(float(day * DAY_S), float((day + 1) * DAY_S))]
        spans, origin = [], self._origin()
        for from_s, until_s, zone in self._stays():
            first_s, end_s = (
                datetime.combine(today + timedelta(days=n), time(), zone).timestamp() - origin
                for n in (0, 1)
            )
            if max(first_s, from_s) < min(end_s, until_s):
                spans.append((max(first_s, from_s), min(end_s, until_s)))
        return spans

    def midnight_s(self, day: int) -> float:
        """When that day begins, in seconds from the start. A date that was skipped has no time."""
        spans = self.spans_s(day)
        return spans[0][0] if spans else self.midnight_s(day + 1)

    def length_h(self, day: int) -> float:
        """24, except on the days when the clocks or the zone change."""
        return round(sum(end_s - first_s for first_s, end_s in self.spans_s(day)) / 3600, 2)

    def _origin(self) -> float:
        start = self.start or _EPOCH
        if isinstance(start, pd.Timestamp):
            start = start.to_pydatetime(warn=False)
        return (start if start.tzinfo else start.replace(tzinfo=UTC)).timestamp()

    def _stays(self) -> Iterator[tuple[float, float, tzinfo]]:
        """From which second to which each zone holds."""
        from_s, zone = -math.inf, (self.start.tzinfo if self.start else None) or UTC
        for until_s, following in self.changes:
            yield from_s, until_s, zone
            from_s, zone = until_s, following
        yield from_s, math.inf, zone
