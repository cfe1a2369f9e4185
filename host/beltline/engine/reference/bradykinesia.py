"""Bradykinesia: smoothed fluency against a threshold that tunes itself to the wearer."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from beltline.engine.events import NO, RULES, UNKNOWN, YES, Records
from beltline.engine.reference.dsp_tables import STRIDE_WEIGHTS_Q12
from beltline.engine.reference.fixed import Ints, ints

BINS = 26
FIRST_EDGE_Q8, HALF_BIN_Q8 = 512, 64
SMOOTHED_MINUTES = 10
MINUTES_TO_TUNE, MINUTES_TO_KEEP = 120, 4320
MODE_SHARE_PERCENT = 60
NONE, GAP, MODE, SET = range(len(RULES))


class Threshold(NamedTuple):
    value_q8: int
    rule: int


def _clock(minutes: Records) -> Ints:
    """Minutes that always advance: a clock that went back counts as a long gap."""
    passed = np.diff(ints(minutes["minute"]), prepend=-2 * SMOOTHED_MINUTES)
    return ints(np.where(passed > 0, passed, SMOOTHED_MINUTES + 1).cumsum())


def smoothed_q8(minutes: Records, most_sd_q8: int) -> Ints:
    """Fluency as a weighted mean over ten minutes, using those that count; 0 where unknown."""
    counts = (minutes["strides"] >= 2) & (minutes["fluency_sd_q8"] < most_sd_q8)
    weights = STRIDE_WEIGHTS_Q12.take(minutes["strides"], mode="clip") * counts
    clock = _clock(minutes)
    oldest = np.searchsorted(clock, clock - SMOOTHED_MINUTES, side="right")

    def lately(values: Ints) -> Ints:
        running = np.append(0, values.cumsum())
        return ints(running[1:] - running[oldest])

    total, weight = lately(weights * minutes["fluency_q8"]), lately(weights)
    return ints((total + weight // 2) // np.maximum(weight, 1) * (minutes["worn"] != 0))


def bin_of(fluency_q8: Ints) -> Ints:
    return np.clip((fluency_q8 - FIRST_EDGE_Q8) // (2 * HALF_BIN_Q8), 0, BINS - 1)


def threshold_of(histogram: Sequence[int], set_q8: int = 0) -> Threshold:
    """A clinician's; else the middle of the widest gap between two humps; else below the mode."""
    if set_q8:
        return Threshold(set_q8, SET)
    total = sum(histogram)
    if total < MINUTES_TO_TUNE:
        return Threshold(0, NONE)
    full = [number for number, count in enumerate(histogram) if 50 * count >= total]
    gaps = [
        (low + 1, high)
        for low, high in pairwise(full)
        if high > low + 1 and 10 * min(sum(histogram[: low + 1]), sum(histogram[high:])) >= total
    ]
    if gaps:
        widest = max(gaps, key=lambda gap: (gap[1] - gap[0], -sum(histogram[gap[0] : gap[1]])))
        return Threshold(FIRST_EDGE_Q8 + sum(widest) * HALF_BIN_Q8, GAP)
    mode = histogram.index(max(histogram))
    nearly_as_full = mode > 0 and 100 * histogram[mode - 1] > MODE_SHARE_PERCENT * histogram[mode]
    return Threshold(FIRST_EDGE_Q8 + (2 * mode - nearly_as_full) * HALF_BIN_Q8, MODE)


def as_learnt(smoothed: Ints, histogram: Sequence[int], set_q8: int) -> Ints:
    """The threshold that a belt has reached at each minute of known fluency; 0 for none."""
    counts = list(histogram)
    thresholds_q8 = np.zeros_like(smoothed)
    for row in np.flatnonzero(smoothed):
        if sum(counts) >= MINUTES_TO_KEEP:
            counts = [count // 2 for count in counts]
        counts[bin_of(smoothed[row])] += 1
        thresholds_q8[row] = threshold_of(counts, set_q8).value_q8
    return thresholds_q8


def verdicts(minutes: Records, threshold_q8: Ints | int, margin_q8: int) -> Ints:
    """Within the margin the verdict of the minute before holds, if there was one."""
    fluency_q8 = ints(minutes["smoothed_q8"])
    known = (fluency_q8 != 0) & (ints(threshold_q8) != 0)
    plain = np.select([~known, fluency_q8 < threshold_q8], [UNKNOWN, YES], NO)
    holds = known & (np.abs(fluency_q8 - threshold_q8) <= margin_q8)
    holds[1:] &= known[:-1] & (np.diff(_clock(minutes)) <= SMOOTHED_MINUTES)
    return plain[np.maximum.accumulate(np.where(holds, 0, np.arange(len(minutes))))]
