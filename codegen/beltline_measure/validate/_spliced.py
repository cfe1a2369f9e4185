"""Days spliced from one person's real walks, with real sitting in between."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from beltline.recording import Floats
from beltline.result import PERIOD_S
from beltline_codegen.datasets import Trial, random_rotation
from beltline_codegen.training.augment import GRAVITY_SMOOTHING_S

RATE_HZ = 64.0
DAY_S = 12 * 3600
MEAN_REST_S = 180.0
"""With walks of about a minute, that is one every four."""
STAY_S = (3600, 3 * 3600)
STRETCH, SCALE, DRIFT = 0.02, 0.04, 0.02
"""Deviations: of each walk's speed, of its size, and of a slow drift in size."""
OUTING_S, OUTING_SPEED, OUTING_VIGOUR = 90 * 60, 1.08, 1.25
DAMPING = 0.6
BLEND_S = 0.5
SHORTEST_PIECE_S = 6


@dataclass(frozen=True)
class Walk:
    """A real walk, parted into the slow turning of gravity and the movement around it."""

    gravity_g: Floats
    movement_g: Floats
    rate_hz: float

    @classmethod
    def of(cls, acc_g: Floats, rate_hz: float) -> "Walk":
        gravity_g = gaussian_filter1d(acc_g, GRAVITY_SMOOTHING_S * rate_hz, axis=0)
        return cls(gravity_g, acc_g - gravity_g, rate_hz)

    def played(self, speed: float, vigour: float) -> Floats:
        """At `RATE_HZ`."""
        acc_g = self.gravity_g + vigour * self.movement_g
        places = np.arange(0, len(acc_g) - 1, speed * self.rate_hz / RATE_HZ)
        return np.column_stack([np.interp(places, np.arange(len(acc_g)), axis) for axis in acc_g.T])


@dataclass(frozen=True)
class Day:
    """`truth` is `on` or `off` for each ten minutes, or empty where the state changes."""

    acc_g: Floats
    truth: NDArray[np.str_]


def pieces(trials: Sequence[Trial], label: str) -> list[Floats]:
    """The labelled stretches that are long enough to splice."""
    return [
        trial.acc_g[round(start_s * trial.rate_hz) : round(end_s * trial.rate_hz)]
        for trial in trials
        for start_s, end_s in trial.spans_s(label)
        if end_s - start_s >= SHORTEST_PIECE_S
    ]


def seat_of(trials: Sequence[Trial]) -> Walk:
    """The longest stretch of sitting in trials of one rate, less its unsettled ends."""
    longest, edge = max(pieces(trials, "sitting"), key=len), round(2 * trials[0].rate_hz)
    return Walk.of(longest[edge:-edge], trials[0].rate_hz)


def spliced(
    on: Sequence[Walk],
    off: Sequence[Walk],
    seat: Walk,
    seed: int,
    *,
    off_vigour: float = 1.0,
    outing: bool = False,
) -> Day:
    """Twelve hours of sitting and walks, with the sensor turned a random way.

    Args:
        on: The walks to choose from while ON.
        off: And while OFF. With none, the whole day is ON.
        seat: Played forward and back, since a jump between postures would look like movement.
        seed: Of the timetable and of every choice.
        off_vigour: What is left of the movement while OFF.
        outing: Make 90 minutes faster and stronger.
    """
    rng = np.random.default_rng(seed)
    switches_s = np.cumsum(rng.uniform(*STAY_S, DAY_S // STAY_S[0] + 1)) - rng.uniform(0, STAY_S[0])
    first = rng.integers(2)

    def is_off(time_s: Floats | float) -> NDArray[np.bool_]:
        return np.asarray(bool(off) & ((np.searchsorted(switches_s, time_s) + first) % 2 == 1))

    sitting = seat.played(1, 1).astype(np.float32)
    acc_g = np.resize(np.vstack([sitting, sitting[::-1]]), (round(DAY_S * RATE_HZ), 3))
    outing_s = rng.uniform(3600, DAY_S - 3600 - OUTING_S) if outing else -np.inf
    drift_hz, drift_phase = 1 / rng.uniform(3 * 3600, 8 * 3600), rng.random()
    now_s = 0.0
    while (now_s := now_s + 10 + rng.exponential(MEAN_REST_S - 10)) < DAY_S:
        speed, vigour = 1 + STRETCH * rng.normal(), 1 + SCALE * rng.normal()
        vigour *= 1 + DRIFT * np.sqrt(2) * np.sin(2 * np.pi * (now_s * drift_hz + drift_phase))
        if outing_s <= now_s < outing_s + OUTING_S:
            speed, vigour = speed * OUTING_SPEED, vigour * OUTING_VIGOUR
        walks, vigour = (off, vigour * off_vigour) if is_off(now_s) else (on, vigour)
        walk = walks[int(rng.integers(len(walks)))].played(speed, vigour)
        place = acc_g[round(now_s * RATE_HZ) :][: len(walk)]
        from_edge_s = np.minimum(np.arange(len(place)), np.arange(len(place))[::-1]) / RATE_HZ
        place += np.minimum(from_edge_s / BLEND_S, 1)[:, None] * (walk[: len(place)] - place)
        now_s += len(walk) / RATE_HZ
    edges = is_off(np.arange(0, DAY_S + 1, PERIOD_S, dtype=float))
    truth = np.select([edges[:-1] != edges[1:], edges[1:]], ["", "off"], "on")
    return Day(acc_g @ random_rotation(rng).T.astype(np.float32), truth)
