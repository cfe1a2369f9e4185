"""The course of the disease over the days: doses, their effect, dyskinesia and sleep."""

from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta

import numpy as np
from numpy.typing import ArrayLike, NDArray

from beltline.recording import Floats

MINUTE, HOUR = 60.0, 3600.0
DOSE_HOURS = (7.5, 11.5, 15.5, 19.5)
SWITCH_S = 10 * MINUTE

Span = tuple[float, float]


@dataclass
class Course:
    """Times are seconds from the first sample, and begin at the midnight before it."""

    begin_s: float
    doses_s: list[float] = field(default_factory=list)
    effects: list[Span] = field(default_factory=list)
    dyskinesias: list[Span] = field(default_factory=list)
    awake: list[Span] = field(default_factory=list)
    belt_off: list[Span] = field(default_factory=list)

    def mobility(self, time_s: ArrayLike) -> Floats:
        """0 when OFF and 1 when ON, with a ramp at each switch."""
        edges = np.add.outer(np.ravel(self.effects), [-SWITCH_S / 2, SWITCH_S / 2]).ravel()
        levels = np.tile([0.0, 1.0, 1.0, 0.0], len(self.effects))
        return np.asarray(np.interp(np.asarray(time_s, dtype=float), edges, levels))

    def state(self, time_s: ArrayLike) -> NDArray[np.str_]:
        """on, off, intermediate or asleep."""
        mobility = self.mobility(time_s)
        return np.select(
            [~within(self.awake, time_s), mobility == 1, mobility == 0],
            ["asleep", "on", "off"],
            "intermediate",
        )


def within(spans: list[Span], time_s: ArrayLike) -> NDArray[np.bool_]:
    """Whether each time lies in one of the spans, which are in order and apart."""
    edges_passed = np.searchsorted(np.ravel(spans), np.asarray(time_s, dtype=float), side="right")
    return np.asarray(edges_passed % 2 == 1)


def course(start: datetime, duration_s: float, seed: int) -> Course:
    """Four doses a day by the local clock, each of which wears off before the next has worked."""

    def at(day: date, hour: float) -> float:
        moment = datetime.combine(day, time(), start.tzinfo) + timedelta(hours=hour)
        return moment.timestamp() - start.timestamp()

    day = start.date()
    result = Course(at(day, 0))
    rng = np.random.default_rng([seed, 0])
    # One day more than is recorded, so that the last night has a morning.
    while at(day - timedelta(days=1), 0) < duration_s:
        result.awake.append((at(day, rng.uniform(6.4, 6.9)), at(day, rng.uniform(22.6, 23.2))))
        belt_off_s = at(day, rng.uniform(20.6, 21.2))
        result.belt_off.append((belt_off_s, belt_off_s + rng.uniform(40, 55) * MINUTE))
        for number, hour in enumerate(DOSE_HOURS):
            dose_s = round(at(day, hour + rng.uniform(-0.2, 0.2)))
            onset_s = dose_s + rng.uniform(25, 45) * MINUTE
            result.doses_s.append(dose_s)
            result.effects.append((onset_s, onset_s + rng.uniform(2.1, 2.7) * HOUR))
            # Peak-dose dyskinesia builds up over the day.
            if number == 2 or (number == 1 and rng.random() < 0.6):
                peak_s = onset_s + rng.uniform(25, 40) * MINUTE
                result.dyskinesias.append((peak_s, peak_s + rng.uniform(40, 65) * MINUTE))
        day += timedelta(days=1)
    return result
