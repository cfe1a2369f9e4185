"""The rest spectrum on the host: its smoothing, and its own reading of ON and OFF."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from beltline.recording import Floats

TRUNK_OFF_ABOVE_PERCENT = 34.8
CUTOFF_HZ = 0.001
LONG_WALK_MINUTES = 3
_WALKING_S = 30
_LONGEST_BREAK_S = 600


def resting(minutes: pd.DataFrame) -> NDArray[np.bool_]:
    """The minutes that the method reads: worn, quiet enough, and not in a walk of over three."""
    walking = minutes["walking_s"].to_numpy() >= _WALKING_S
    joined = np.diff(minutes["start_s"].to_numpy(), prepend=-np.inf) < 90
    stretch = np.cumsum(~(joined & walking & np.roll(walking, 1)))
    long_walk = np.bincount(stretch)[stretch] > LONG_WALK_MINUTES
    usable = minutes["worn"] & ~minutes["noisy"] & (minutes["windows"] > 0)
    return np.asarray(usable.to_numpy(dtype=bool) & ~long_walk)


def _low_passed(values: Floats) -> Floats:
    """One pass, settled on the first value. Importing SciPy outlasts analysing a day."""
    warped = math.tan(math.pi * CUTOFF_HZ * 60)
    scale = 1 + math.sqrt(2) * warped + warped**2
    gain, a1 = warped**2 / scale, 2 * (warped**2 - 1) / scale
    a2 = (1 - math.sqrt(2) * warped + warped**2) / scale
    passed, first, second = [], 0.0, 0.0
    for fed in (gain * (values - values[0])).tolist():
        passed.append(out := fed + first)
        first, second = 2 * fed - a1 * out + second, fed - a2 * out
    return np.asarray(values[0] + np.array(passed))


def smoothed(minutes: pd.DataFrame, column: str) -> Floats:
    """A column after a second-order Butterworth, run both ways so that it does not lag.

    Minutes that are not `resting` are left out and get NaN. A break over ten minutes restarts it.
    """
    values, rows = minutes[column].to_numpy(dtype=float), np.flatnonzero(resting(minutes))
    breaks = np.flatnonzero(np.diff(minutes["start_s"].to_numpy()[rows]) > _LONGEST_BREAK_S)
    result = np.full(len(minutes), np.nan)
    for stretch in np.split(rows, breaks + 1) if len(rows) else ():
        # Mirroring keeps one odd minute at an end from setting the level there.
        mirrored = np.pad(values[stretch], 30, mode="symmetric")
        result[stretch] = _low_passed(_low_passed(mirrored)[::-1])[::-1][30:-30]
    return np.asarray(np.maximum(result, 0))


def reading(pf4_smoothed: Floats) -> NDArray[np.str_]:
    """`off` above the paper's threshold for the trunk, `on` up to it, `unknown` for NaN."""
    known = np.where(pf4_smoothed > TRUNK_OFF_ABOVE_PERCENT, "off", "on")
    return np.where(np.isnan(pf4_smoothed), "unknown", known)
