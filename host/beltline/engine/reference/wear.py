"""Whether the belt is on a body, and whether its sensor is quiet enough to judge by."""

import numpy as np
from numpy.typing import ArrayLike

from beltline.engine.events import Records
from beltline.engine.reference.fixed import Ints, ints, isqrt, log2_q8
from beltline.model import Thresholds

FLOOR_Q16 = 64
SLOW_TO_BEGIN_Q8, SLOW_TO_STAY_Q8, SWAY_Q8 = 77, 36, 102
FULL_MINUTE = 37


def excess_q8(window: dict[str, Ints]) -> Ints:
    """How far the bins below 0.7 Hz, and those at 0.7-4 Hz, stand above those at 4-10 Hz."""
    reference_q16 = (window["middle_q16"] + window["upper_q16"])[:, None] // 20
    bins_q16 = np.column_stack([window["posture_q16"] // 2, window["dyskinesia_q16"] // 10])
    excess: Ints = log2_q8(bins_q16 + FLOOR_Q16) - log2_q8(reference_q16 + FLOOR_Q16)
    return excess.clip(-256, 256)


def noisy(window: dict[str, Ints], thresholds: Thresholds) -> Ints:
    flat = window["dyskinesia_q16"] + window["middle_q16"] < 5 * window["upper_q16"]
    return ints(flat & (window["walking"] == 0) & (window["walk_q16"] >= thresholds.walk_q16))


def of_minutes(minutes: Records, excess_sums_q8: Ints, moving: ArrayLike = False) -> Ints:
    """`moving` marks the minutes in which the activity stage analysed most windows."""
    weight = isqrt(FULL_MINUTE * ints(minutes["windows"]))
    slow, sway = excess_sums_q8.T
    begins = (slow > weight * SLOW_TO_BEGIN_Q8) | (np.abs(sway) > weight * SWAY_Q8)
    begins |= (minutes["steps"] > 0) | (minutes["noisy"] != 0) | np.asarray(moving, bool)
    ends = ~begins & (minutes["windows"] > 0) & (slow <= weight * SLOW_TO_STAY_Q8)
    number = np.arange(len(minutes))
    began, ended = (np.maximum.accumulate(np.where(did, number, -1)) for did in (begins, ends))
    return ints(began > ended)
