"""A minute's measurements, gathered from every stage."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from beltline.engine.events import ACTIVITIES, MINUTE, MINUTE_NS, SECOND, UNKNOWN, Records, records
from beltline.engine.reference import activity, bouts, gait, wear
from beltline.engine.reference.fixed import Ints, divide, ints, isqrt, round_shift
from beltline.engine.reference.pace import JUMP_NS
from beltline.engine.reference.resample import Run

STEPS_TO_LEARN_UPRIGHT = 10
_COUNT_BITS = {
    "samples": 12,
    "pf4_windows": 6,
    "windows": 6,
    "judged_windows": 6,
    "dyskinetic_windows": 6,
    "steps": 8,
    "strides": 7,
    "freezes": 4,
    "frozen_s": 6,
    "posture_changes": 4,
    "clipped": 8,
}
_KEPT_IN_ANY_ACTIVITY = {
    *("samples", "clipped", "windows", "pf4_windows", "noisy_windows", "up", "excess"),
    *("jerk", "jerk_samples", "moving_jerk", "moving_samples", "posture_changes"),
    *("steps", "walking_samples", "freezes", "frozen_s", "moving_windows"),
}
"""The other sums measure gait or dyskinesia, and are cleared in a minute with a named activity."""

Count = Callable[..., None]
"""`count(samples, name=values, ...)` adds each value to the minute in which its sample arrives."""


def _fit(values: Ints, bits: int) -> Ints:
    return np.minimum(values, (1 << bits) - 1)


def _mean(total: Ints, count: ArrayLike) -> Ints:
    return ints((total + ints(count) // 2) // np.maximum(count, 1))


def _direction(total_q14: Ints, count: Ints) -> Ints:
    return round_shift(divide(total_q14, np.maximum(count, 1)[:, None]) * 127, 14)


class Tally:
    """Sums by minute, over any number of runs."""

    def __init__(self) -> None:
        self._numbers: list[int] = []
        self._parts: dict[str, list[tuple[Ints, Ints]]] = defaultdict(list)

    def counter(self, run: Run) -> Count:
        """Open the run's minutes. What is known only after its end counts in the last one."""
        times_ns = run.time_ns(np.arange(len(run.samples)))
        numbers = times_ns // MINUTE_NS
        if self._numbers and -JUMP_NS <= run.first_ns - self._numbers[-1] * MINUTE_NS < MINUTE_NS:
            numbers = np.maximum(numbers, self._numbers.pop())
        rows = len(self._numbers) + numbers - numbers[0]
        self._numbers += range(numbers[0], numbers[-1] + 1)

        def count(samples: ArrayLike, /, **sums: ArrayLike) -> None:
            where = rows[np.minimum(ints(samples), len(rows) - 1)]
            for name, values in sums.items():
                self._parts[name].append((where, ints(values)))

        return count

    def _total(self, name: str, *shape: int) -> Ints:
        total = self._sum(name, *shape)
        if name not in _KEPT_IN_ANY_ACTIVITY:
            total[self._activities() != UNKNOWN] = 0
        return total

    def _activities(self) -> Ints:
        return activity.of_minutes(self._sum("activity_windows", len(ACTIVITIES)))

    def _sum(self, name: str, *shape: int) -> Ints:
        total = np.zeros((len(self._numbers), *shape), dtype=np.int64)
        for rows, values in self._parts[name]:
            np.add.at(total, rows, values)
        return total

    def gait(self) -> Records:
        """The gait measures of every minute; all zeros but the number where it has none."""
        measures = gait.of_minutes(_fit(ints(self._numbers), 26), self._total)
        for name, values in bouts.of_minutes(self._total).items():
            measures[name] = values
        return measures

    def minutes(self) -> Records:
        """The measurements, with the verdicts still zero."""
        total = self._total
        strides, steps, windows = total("strides"), total("steps"), total("windows")
        spread = strides * total("fluency_squares") - total("fluency") ** 2
        walking_up = _direction(total("walking_up", 3), steps)
        minutes = records(
            MINUTE,
            minute=_fit(ints(self._numbers), 26),
            **{name: _fit(total(name), bits) for name, bits in _COUNT_BITS.items()},
            fluency_q8=_mean(total("fluency"), strides),
            fluency_sd_q8=_fit(isqrt(spread // np.maximum(strides * (strides - 1), 1)), 10),
            jerk_mean_q6=_fit(_mean(total("jerk"), total("jerk_samples")), 12),
            jerk_moving_q6=_fit(_mean(total("moving_jerk"), total("moving_samples")), 12),
            moving_percent=_mean(100 * total("moving_samples"), total("jerk_samples")),
            walking_s=_fit(_mean(total("walking_samples"), SECOND), 7),
            up=_direction(total("up", 3), windows),
            walking_up=walking_up * (steps >= STEPS_TO_LEARN_UPRIGHT)[:, None],
            activity=self._activities(),
            noisy=2 * total("noisy_windows") > windows,
        )
        minutes["worn"] = wear.of_minutes(
            minutes, total("excess", 2), 2 * total("moving_windows") > windows
        )
        return minutes
