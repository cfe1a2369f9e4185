"""A clock made of columns: it turns their cells into seconds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from beltline.readers.axes import words_of
from beltline.readers.clocks.sample_period import longest_step
from beltline.readers.clocks.timestamps import StampColumns
from beltline.readers.table import Batch, Column, numbers_of
from beltline.recording import Floats

_UNIX_S = (946_684_800, 4_102_444_800)  # The years 2000 to 2100.
RATES_HZ = (1.5, 1500.0)  # A factor of 1,000, so that exactly one of s, ms, us and ns fits.
UNITS = ("s", "ms", "us", "ns")


@dataclass
class Clock:
    """Turns a batch into seconds since the first row, which is at `origin` if that is known.

    `rate_hz` is set where the column only counts samples. `wraps_s` are the spans after which it
    may begin again, and `local` says that it may follow daylight saving. A `packed` column reads
    143005.5 at 14:30:05.5, and a `stepwise` one gives the time since the row before. With `coarse`,
    the last column holds only the fraction of that clock's second.
    """

    columns: list[Column]
    about: str
    sample_s: Floats
    weights: Sequence[float] = (1.0,)
    first: float = 0.0
    per_second: float = 1.0
    stamps: StampColumns | None = None
    origin: datetime | None = None
    rate_hz: float | None = None
    wraps_s: Sequence[float] = ()
    local: bool = False
    doubt: str | None = None
    packed: bool = False
    stepwise: bool = False
    coarse: "Clock | None" = None

    def seconds(self, batch: Batch) -> Floats:
        """NaN where the time cannot be read."""
        if self.coarse:
            fraction = numbers_of(batch[self.columns[-1].index]) - self.first
            return self.coarse.seconds(batch) + fraction / self.per_second
        if self.stamps:
            return self.stamps.seconds(batch)
        parts = [numbers_of(batch[column.index]) for column in self.columns]
        ticks = parts[0] if len(parts) == 1 else np.dot(self.weights, parts)
        seconds: Floats = (unpacked(ticks) if self.packed else ticks) - self.first
        seconds /= self.per_second
        return seconds

    def rough_rate_hz(self) -> float:
        """The rate of the first rows, gaps and all."""
        span_s = np.nanmax(self.sample_s)
        return float(np.clip(len(self.sample_s) / span_s, *RATES_HZ)) if span_s > 0 else 1.0

    def unevenness(self) -> float:
        """How far the first steps stray from their mean, as a share of it."""
        steps = np.diff(self.sample_s[np.isfinite(self.sample_s)])
        if not (steps > 0).any():
            return np.inf
        steps = steps[np.abs(steps) <= longest_step(steps[steps > 0])]
        return float(np.abs(steps - steps.mean()).mean() / max(steps.mean(), 1e-12))


def name_of(column: Column) -> str:
    """A column's name as plain words."""
    return re.sub(r"[_.]+", " ", words_of(column.name)).strip()


def unix_moment(seconds: float) -> datetime | None:
    """The moment of a Unix time, if the number can be one."""
    return datetime.fromtimestamp(seconds, UTC) if _UNIX_S[0] < seconds < _UNIX_S[1] else None


def unpacked(hhmmss: Floats) -> Floats:
    """Numbers such as 143005.5 as seconds since midnight."""
    minutes, seconds = np.divmod(hhmmss, 100)
    since_midnight: Floats = (minutes // 100 * 60 + minutes % 100) * 60 + seconds
    return since_midnight
