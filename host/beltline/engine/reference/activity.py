"""What the wearer is doing, as firmware/core/activity.c finds it in one run."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from beltline.engine.events import UNKNOWN, Records
from beltline.engine.reference import activity_features, network
from beltline.engine.reference.fixed import Ints, ints
from beltline.model.activity import ActivityModel

PACE_MEMORY = 6
LEAST_WINDOWS = 6


class Activities(NamedTuple):
    """For each window: its activity, and whether it moves, is clear walking and is very slow."""

    named: Ints
    moving: NDArray[np.bool_]
    clear: NDArray[np.bool_]
    slow: NDArray[np.bool_]


def judge(model: ActivityModel | None, windows: Records, features: Ints) -> Activities:
    """Name a run's windows, and withdraw in place their verdicts that do not hold."""
    if model is None or len(windows) == 0:
        never = np.zeros(len(windows), bool)
        return Activities(ints(never), never, windows["walking"] != 0, never)
    moving = windows["dyskinesia_q16"] >= model.still_q16
    scores_q8 = network.outputs_q8(model.network, features, moving, lookahead=0)
    others_q8, walking_q8 = scores_q8[:, :-1], scores_q8[:, -1]
    lead_q8 = (walking_q8 - others_q8.max(axis=1)) * moving
    named = others_q8.argmax(axis=1) * (moving & (lead_q8 <= 0))
    windows["walking_score_q12"] = np.minimum(windows["walking_score_q12"], 16 * lead_q8)
    windows["walking"] = windows["walking_score_q12"] > 0
    windows["dyskinesia"][named != UNKNOWN] = UNKNOWN
    slowness_q8 = activity_features.slowness_q8(features)
    slow = _slow(slowness_q8, np.flatnonzero(windows["walking"]), model.slow_q8)
    clear = (windows["walking"] != 0) & (lead_q8 >= model.clear_q8)
    return Activities(named, moving, clear, slow)


def _slow(slowness_q8: Ints, walking: Ints, slow_q8: int) -> NDArray[np.bool_]:
    """Follow a running mean over the walking windows, which begins afresh after a pause."""
    slow, mean_q8 = [False], 0
    pauses = np.diff(walking, prepend=-PACE_MEMORY) >= PACE_MEMORY
    for now_q8, paused in zip(slowness_q8[walking].tolist(), pauses, strict=True):
        mean_q8 = now_q8 if paused else (3 * mean_q8 + now_q8) >> 2
        slow.append(mean_q8 > slow_q8)
    return np.array(slow)[np.searchsorted(walking, np.arange(len(slowness_q8)), side="right")]


def of_minutes(windows: Ints) -> Ints:
    """The activity of two fifths of each minute's windows, given a row of their counts."""
    most = windows[:, 1:].max(axis=1)
    enough = (most >= LEAST_WINDOWS) & (5 * most >= 2 * windows.sum(axis=1))
    return ints((1 + windows[:, 1:].argmax(axis=1)) * enough)
