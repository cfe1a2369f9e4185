"""The paper's features of firmware/core/freezing_baseline.c, whose header lists them."""

import numpy as np

from beltline.engine.reference.fixed import Ints, divide, isqrt, sat16
from beltline.engine.reference.freezing_features import in_blocks, windows_of
from beltline.engine.reference.spectrum import power, transform

LOOKAHEAD = 1
SAMPLES = slice(28, 108)
BAND = slice(2, 49)
FREEZE_BAND = slice(10, 33)
ROOT_SCALE_Q7 = 229


def features_of(samples: Ints) -> Ints:
    """A row for the 2 s about each whole second. The last second repeats the one before."""
    windows = windows_of(samples)
    chosen = np.minimum(np.arange(len(windows)) + LOOKAHEAD, len(windows) - 1)
    return in_blocks(_describe, windows, chosen)


def _describe(windows: Ints) -> Ints:
    x = windows[..., SAMPLES]
    count = x.shape[2]
    x = sat16(x - divide(x.sum(axis=2, keepdims=True), count))
    x = np.pad(x, [(0, 0), (0, 0), (0, windows.shape[2] - count)])
    bins, gain_q1 = transform(x)
    powers = power(bins)
    total = powers[..., BAND].sum(axis=2)
    deviation = sat16(isqrt(total) * ROOT_SCALE_Q7 // (128 * gain_q1[:, None]))
    before, here, after = x[..., : count - 1], x[..., 1:count], x[..., 2 : count + 1]
    columns = [
        sat16(deviation**2 >> 10),
        powers[..., FREEZE_BAND].sum(axis=2) // ((total >> 10) + 1),
        powers[..., BAND].argmax(axis=2) + BAND.start,
        deviation,
        ((here > deviation[..., None]) & (here > before) & (here >= after)).sum(axis=2),
        ((here < 0) != (before < 0)).sum(axis=2),
    ]
    return np.stack(columns, axis=2).reshape(len(x), -1)
