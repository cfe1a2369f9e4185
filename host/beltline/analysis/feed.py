"""From a recording to the core's calls: runs between gaps, stamped with the recording's clock."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np

from beltline.analysis.screening import Screen, check_rate, usable_period
from beltline.analysis.sensor_faults import SensorFaults
from beltline.engine import scan
from beltline.engine.events import END_OF_TIME_NS, MINUTE_NS
from beltline.engine.operations import (
    Counts,
    Operation,
    Push,
    Stamp,
    Start,
    Stop,
    steady,
    to_counts,
)
from beltline.errors import BeltlineError
from beltline.recording import Floats, Stream

__all__ = ["Feed", "Operation", "Push", "Stamp", "Start", "Stop", "steady", "to_counts"]

GAP_S = 0.25
"""Samples further apart than this have a gap between them; shorter dropouts are bridged."""
STAMP_S = 30.0
SHORTEST_RUN_S = 1.0
SHORTEST_RECORDING_S = 3.2
_UNEVEN_S = 8.0
_ENOUGH_FOR_A_RATE = 4096
_DAY_NS = 1440 * MINUTE_NS


def clock_ns(start: datetime | None) -> int:
    """A start on the core's clock: UTC, or the wall clock if it has no zone, or 0 for None.

    Loggers that were never set give dates that the core cannot hold; those keep their time of day.
    """
    if start is None:
        return 0
    since = (start if start.tzinfo else start.replace(tzinfo=UTC)) - datetime.fromtimestamp(0, UTC)
    time_ns = since // timedelta(microseconds=1) * 1000
    return time_ns if 0 <= time_ns < END_OF_TIME_NS - 3660 * _DAY_NS else time_ns % _DAY_NS


def _typical_step_s(time_s: Floats) -> float:
    """The mean step between stamps, dropouts aside. A median would be misled by rounded stamps."""
    steps = np.diff(time_s)
    mean = float(steps.mean())
    usual = float(steps[steps <= 2.5 * mean].mean())
    return usual if usual > mean / 2 else mean


def _even_step_s(time_s: Floats) -> float | None:
    """The step, if no stamp strays from an even grid by more than rounding or one lost sample."""
    step_s = float(time_s[-1] - time_s[0]) / (len(time_s) - 1)
    return step_s if scan.stray_s(time_s, step_s) <= max(1.5 * step_s, 0.011) else None


def _gaps_s(time_s: Floats, previous_s: float | None) -> dict[int, float]:
    """The length of each gap, by the sample that follows it."""
    before_s = time_s[0] if previous_s is None else previous_s
    shortest_s, longest_s = scan.step_range_s(time_s)
    if shortest_s >= 0 and longest_s <= GAP_S and 0 <= time_s[0] - before_s <= GAP_S:
        return {}
    steps = np.diff(time_s, prepend=before_s)
    if steps.min() < 0:
        raise BeltlineError(
            f"time runs backwards at {time_s[steps.argmin()]:.3f} s: "
            "sort the samples, or split the recording there"
        )
    return {int(at): float(steps[at]) for at in np.flatnonzero(steps > GAP_S)}


class Feed:
    """Turns a stream into operations, once. The same samples give the same ones, in any chunks.

    Afterwards `warnings` says what was left out, `run_ends_s` where each run ended, and `bridged_s`
    how many seconds of each minute, by its number on the core's clock, were interpolated. With
    `faults`, the time in which they find the logger faulty is left out too.
    """

    def __init__(self, stream: Stream, faults: SensorFaults | None = None) -> None:
        self.origin_ns = clock_ns(stream.start)
        self._faults = faults
        if faults:
            faults.origin_ns = self.origin_ns
        self.warnings: list[str] = []
        self.bridged_s: dict[int, float] = defaultdict(float)
        self.run_ends_s: list[float] = []
        self._stream = stream
        self._period_s: float | None = None  # None between runs
        self._next_s = 0.0
        self._last: tuple[float, Counts] = (0.0, np.zeros(3, np.int16))
        self._run_start_s = self._longest_run_s = 0.0
        self._gaps, self._gap_s = 0, 0.0
        self._unusable = 0

    def operations(self) -> Iterator[Operation]:
        """Raises `BeltlineError` for a recording that cannot be judged."""
        screen = Screen(self._stream, self._faults)
        held: tuple[Floats, Counts] | None = None
        previous_s: float | None = None
        for time_s, counts, is_last in screen.blocks():
            if held is not None:
                time_s, counts = np.append(held[0], time_s), np.concatenate([held[1], counts])
                held = None
            if len(time_s) == 0:
                continue
            gaps_s = _gaps_s(time_s, previous_s)
            for first, end in pairwise(sorted({0, *gaps_s, len(time_s)})):
                if first in gaps_s:
                    self._gaps, self._gap_s = self._gaps + 1, self._gap_s + gaps_s[first]
                    yield from self._stop()
                begins_late = self._period_s is None and end - first < _ENOUGH_FOR_A_RATE
                if end == len(time_s) and begins_late and not is_last:
                    held, previous_s = (time_s[first:], counts[first:]), None
                else:
                    yield from self._stretch(time_s[first:end], counts[first:end])
                    previous_s = float(time_s[end - 1])
        yield from self._stop()
        self._conclude(screen)

    def _time_ns(self, time_s: float) -> int:
        return self.origin_ns + round(time_s * 1e9)

    def _stop(self) -> Iterator[Operation]:
        if self._period_s is not None:
            self._period_s = None
            self.run_ends_s.append(self._next_s)
            yield Stop()

    def _stretch(self, time_s: Floats, counts: Counts) -> Iterator[Operation]:
        """Samples with no gap among them. Uneven ones are halved until the trouble is cornered."""
        span_s = float(time_s[-1] - time_s[0])
        even_s = _even_step_s(time_s) if span_s > 0 else None
        if even_s is None and span_s > _UNEVEN_S:
            half = len(time_s) // 2
            yield from self._stretch(time_s[:half], counts[:half])
            yield from self._stretch(time_s[half:], counts[half:])
            return
        if span_s >= SHORTEST_RUN_S:
            step_s = even_s or _typical_step_s(time_s)
            if self._period_s is None or abs(step_s / self._period_s - 1) > 0.2:
                yield from self._start(float(time_s[0]), step_s)
        if self._period_s is None:
            self._unusable += len(time_s)
            return
        joins = abs(time_s[0] - self._next_s) <= max(1.5 * self._period_s, 0.011)
        if even_s is not None and joins and abs(even_s / self._period_s - 1) < 0.01:
            yield from self._pushes(float(time_s[0]), even_s, counts)
        else:
            yield from self._onto_grid(time_s, counts, self._period_s)
        self._last = (float(time_s[-1]), counts[-1])
        self._longest_run_s = max(self._longest_run_s, self._next_s - self._run_start_s)

    def _start(self, first_s: float, step_s: float) -> Iterator[Operation]:
        yield from self._stop()
        if usable_period(step_s):
            if not 0 <= self._time_ns(first_s) < END_OF_TIME_NS:
                raise BeltlineError(f"a sample at {first_s:.0f} s: times count from the first one")
            self._period_s = step_s
            self._next_s = self._run_start_s = first_s
            self._last = (-np.inf, self._last[1])
            yield Start(self._time_ns(first_s), round(step_s * 1e9))

    def _pushes(self, first_s: float, step_s: float, counts: Counts) -> Iterator[Operation]:
        size = round(STAMP_S / step_s)
        for first in range(0, len(counts), size):
            yield Stamp(self._time_ns(first_s + first * step_s))
            yield Push(counts[first : first + size])
        self._next_s = first_s + len(counts) * step_s

    def _onto_grid(self, time_s: Floats, counts: Counts, step_s: float) -> Iterator[Operation]:
        """Interpolate uneven samples onto the run's own grid."""
        if np.isfinite(self._last[0]):
            time_s = np.append(self._last[0], time_s)
            counts = np.concatenate([self._last[1][None], counts])
        steps = np.diff(time_s)
        for at in np.flatnonzero(steps > max(2.5 * step_s, 0.011)):
            self.bridged_s[self._time_ns(time_s[at]) // MINUTE_NS] += steps[at] - step_s
        points = max(0, int((time_s[-1] - self._next_s) / step_s + 1 + 1e-6))
        grid = self._next_s + step_s * np.arange(points)
        axes = [np.interp(grid, time_s, axis) for axis in counts.T]
        yield from self._pushes(self._next_s, step_s, np.rint(axes).T.astype(np.int16, order="C"))

    def _conclude(self, screen: Screen) -> None:
        screen.conclude()
        if self._longest_run_s < SHORTEST_RECORDING_S - 1e-6:
            check_rate(self._stream.rate_hz)
        faulty = bool(self._faults and self._faults.lost)
        if self._longest_run_s < SHORTEST_RECORDING_S - 1e-6 and not faulty:
            raise BeltlineError(
                f"too short: no {SHORTEST_RECORDING_S} s of the recording are free of gaps, "
                "and one window needs that; check the rate, or give a longer recording"
            )
        self.warnings += screen.warnings
        if self._gaps:
            self.warnings.append(
                f"{self._gaps} gap{'s' * (self._gaps > 1)} of {self._gap_s:,.1f} s in all: "
                f"that time is {'faulty or ' * faulty}not recorded"
            )
        if self._unusable:
            self.warnings.append(
                f"left out {self._unusable:,} samples in stretches under {SHORTEST_RUN_S:g} s "
                "long, or at a rate outside 25 to 1,000 Hz"
            )
        if (bridged_s := sum(self.bridged_s.values())) >= 1:
            self.warnings.append(
                f"bridged {bridged_s:,.1f} s of dropouts, each under {GAP_S} s; "
                "they count as missing"
            )
