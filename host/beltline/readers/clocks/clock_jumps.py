"""Undoing the jumps that are a clock's and not time's: roll-overs and daylight saving."""

from datetime import datetime, timedelta, tzinfo

import numpy as np

from beltline.readers.clocks.clock import Clock
from beltline.readers.options import Notes
from beltline.recording import Floats
from beltline.util import zones

_LEAST_CHANGE_S = 1500.0  # No zone changes its clocks by less than half an hour.


class Unwinder:
    """Corrects one pass over a clock's readings, batch by batch."""

    def __init__(self, clock: Clock, zone: tzinfo | None, notes: Notes) -> None:
        self._clock, self._notes = clock, notes
        self._zone = zone if clock.local else None
        self._last_s = self._shift_s = 0.0
        if clock.stepwise:  # The first row's step leads up to the start.
            self._last_s = -float(np.nan_to_num(clock.columns[0].numbers[0])) / clock.per_second
        self._went_back: datetime | None = None

    def __call__(self, read_s: Floats) -> Floats:
        """The readings on a clock that does not jump."""
        if self._clock.stepwise:
            sums = np.nancumsum(np.append(self._last_s, read_s))
            self._last_s = float(sums[-1])
            return np.where(np.isnan(read_s), np.nan, sums[1:])
        if not (self._clock.wraps_s or self._zone):
            return read_s
        rows = np.flatnonzero(np.abs(read_s) < 1e9)
        known = np.concatenate([[self._last_s], read_s[rows]])
        steps = np.diff(known)
        time_s = read_s + self._shift_s
        if self._zone:
            jumps = np.flatnonzero(np.abs(steps) > _LEAST_CHANGE_S)
        else:
            jumps = np.flatnonzero(steps < -min(self._clock.wraps_s) / 2)
        if len(jumps):
            shifts = np.zeros(len(read_s))
            for at in jumps:
                shifts[rows[at]] = self._correction(float(known[at]), float(known[at + 1]))
            time_s += np.cumsum(shifts)
            self._shift_s += float(shifts.sum())
        self._last_s = float(known[-1])
        return time_s

    def _correction(self, before_s: float, after_s: float) -> float:
        if self._zone and self._clock.origin:
            before, after = (self._clock.origin + timedelta(seconds=s) for s in (before_s, after_s))
            second = self._went_back is not None and abs(before - self._went_back).days < 1
            old = zones.offsets(before, self._zone)[second]
            new = zones.offsets(after, self._zone)[second or after < before]
            if new != old:
                self._notes.inferred["clocks"] = f"followed daylight saving at {after:%F %H:%M}"
            if new < old:
                self._went_back = after
                self._notes.warn("hour", None)  # A start in that hour was in its first pass.
            return (old - new).total_seconds()
        for span_s in self._clock.wraps_s:
            # A time of day may pass midnight in a gap; a counter must be seen to roll over.
            slack_s = span_s / 2 if span_s == 86400 else min(span_s / 16, 10)
            if 0 <= after_s - before_s + span_s < slack_s:
                self._notes.inferred["roll-over"] = f"the time column restarts every {span_s:g} s"
                return span_s
        return 0.0
