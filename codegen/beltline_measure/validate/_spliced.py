"""Days spliced from one person's real walking and sitting, with the walks damped while OFF."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from beltline.recording import Floats, Recording
from beltline.synthetic import Patient
from beltline_codegen.datasets import Trial
from beltline_codegen.training.augment import paced

DAMPING = 0.6
"""What is left of the acceleration of walking when fully OFF."""
BLEND_S = 0.5
SHORTEST_PIECE_S = 6


def pieces(trials: Sequence[Trial], label: str) -> list[Floats]:
    """The labelled stretches that are long enough to splice."""
    return [
        trial.acc_g[round(start_s * trial.rate_hz) : round(end_s * trial.rate_hz)]
        for trial in trials
        for start_s, end_s in trial.spans_s(label)
        if end_s - start_s >= SHORTEST_PIECE_S
    ]


def spliced(trials: Sequence[Trial], routine: Patient) -> Recording:
    """The routine's walks filled with the person's level walking, and all else with their sitting.

    The routine gives only the timetable, and so the true state; none of its signal is used.
    """
    first = trials[0]
    rate_hz = first.rate_hz
    walking, sitting = pieces(trials, "level_walking"), pieces(trials, "sitting")
    # One sitting posture, forward and back, since a jump between two would look like movement.
    seat = max(sitting, key=len)
    acc_g = np.resize(np.vstack([seat, seat[::-1]]), (round(routine.duration_s * rate_hz), 3))
    walks = cycle(walking)
    for start_s, end_s in routine.walks.to_numpy():
        place = acc_g[round(start_s * rate_hz) : round(end_s * rate_hz)]
        parts: list[Floats] = []
        while sum(map(len, parts)) <= len(place):
            parts.append(next(walks))
        vigour = DAMPING + (1 - DAMPING) * float(routine.course.mobility(start_s))
        walk = paced(Trial("spliced", first.person, "", np.vstack(parts), rate_hz), 1, vigour)
        from_edge_s = np.minimum(np.arange(len(place)), np.arange(len(place))[::-1]) / rate_hz
        place += np.minimum(from_edge_s / BLEND_S, 1)[:, None] * (walk.acc_g[: len(place)] - place)
    return Recording(
        acc_g, np.arange(len(acc_g)) / rate_hz, rate_hz, routine.start, source="spliced"
    )
