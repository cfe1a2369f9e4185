"""Between a result's seconds and the wearer's clock and calendar."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

DAY_S = 86_400
_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Clock:
    """The clock of a result whose second 0 is `start`.

    A start without a zone is a wall clock that never changes for summer. With no start at all,
    second 0 stands for midnight of day 0, and there are no dates.
    """

    start: datetime | None

    @property
    def zone(self) -> str | None:
        """The zone's name, such as `Europe/Madrid` or `UTC+01:00`."""
        if self.start is None or self.start.tzinfo is None:
            return None
        return str(getattr(self.start.tzinfo, "key", None) or self.start.tzname())

    def times(self, seconds: ArrayLike) -> pd.DatetimeIndex:
        """The moments, zoned like the start; all missing if there is no start."""
        offsets = pd.to_timedelta(np.round(np.asarray(seconds, dtype=float) * 1e6), unit="us")
        if self.start is None:
            return pd.DatetimeIndex([pd.NaT] * len(offsets), dtype="datetime64[ns]")
        return pd.DatetimeIndex(pd.Timestamp(self.start) + offsets)

    def wall_s(self, seconds: ArrayLike) -> NDArray[np.float64]:
        """What the wall clock read, in seconds: `divmod` by `DAY_S` gives day and time of day."""
        if self.start is None:
            return np.asarray(seconds, dtype=float)
        wall = self.times(seconds).tz_localize(None)
        return np.asarray((wall - _EPOCH).total_seconds(), dtype=float)

    def seconds(self, moments: Iterable[datetime]) -> NDArray[np.float64]:
        """Seconds from the start. Where either side lacks a zone, both are the same wall clock."""
        if self.start is None:
            raise ValueError("a recording without a start time has no place for a date")
        zone = self.start.tzinfo

        def absolute(moment: datetime) -> float:
            if isinstance(moment, pd.Timestamp):
                moment = moment.to_pydatetime(warn=False)
            if zone is None or moment.tzinfo is None:
                moment = moment.replace(tzinfo=zone or UTC)
            return moment.timestamp()

        origin = absolute(self.start)
        return np.array([absolute(moment) - origin for moment in moments])

    def date(self, day: int) -> date | None:
        """The date of a day as `wall_s` numbers them."""
        return None if self.start is None else _EPOCH.date() + timedelta(days=int(day))

    def midnight_s(self, day: int) -> float:
        """When that day begins, in seconds from the start."""
        today = self.date(day)
        if today is None:
            return float(day * DAY_S)
        return float(self.seconds([datetime.combine(today, time())])[0])

    def length_h(self, day: int) -> float:
        """24, or 23 and 25 on the days the clocks change."""
        return round((self.midnight_s(day + 1) - self.midnight_s(day)) / 3600, 2)
