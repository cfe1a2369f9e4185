"""The features of firmware/core/freezing_features.c, whose header lists them."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from beltline.engine.events import SECOND, WINDOW_SAMPLES
from beltline.engine.reference.fixed import Ints, clz, divide, ints, isqrt, log2_q8
from beltline.engine.reference.spectrum import complex_transform, power
from beltline.model.network import INPUTS

POINTS = 64
BAND_EDGES = [1, 2, 3, 4, 5, 7, 9, 12, 16, 21]
LAGS = 18
MEANS = 8
ONE_Q14 = 1 << 14
LEAST_GRAVITY = 512
BAND_FLOOR, RHYTHM_FLOOR, TURN_FLOOR, LEAN_FLOOR = 20, 512, 160, 640
_WINDOWS_AT_ONCE = 512


def windows_of(samples: Ints) -> Ints:
    """A view of the newest (3, 128) samples after each whole second."""
    padded = np.pad(samples, [(WINDOW_SAMPLES - SECOND, 0), (0, 0)], mode="edge")
    return sliding_window_view(padded, WINDOW_SAMPLES, axis=0)[::SECOND]


def in_blocks(describe: Callable[[Ints], Ints], windows: Ints, chosen: Ints) -> Ints:
    """`describe` the chosen windows a few at a time, so that days of them fit in memory."""
    blocks = np.split(chosen, range(_WINDOWS_AT_ONCE, len(chosen), _WINDOWS_AT_ONCE))
    return np.concatenate([describe(ints(windows[block])) for block in blocks])


def features_of(samples: Ints, still_variance: int) -> tuple[Ints, NDArray[np.bool_]]:
    """A row of features for each whole second, and whether it moves. Still rows are zeros."""
    seconds = ints(samples[: len(samples) // SECOND * SECOND]).reshape(-1, SECOND, 3)
    sums = seconds.sum(axis=1)
    spread = SECOND * np.einsum("sna,sna->s", seconds, seconds) - (sums**2).sum(axis=1)
    moving = spread >= still_variance * SECOND**2
    features = np.zeros((len(seconds), INPUTS), dtype=np.int64)
    if moving.any():
        movement = in_blocks(_movement, windows_of(samples), np.flatnonzero(moving))
        features[moving] = np.hstack([movement, _tilt_changes(sums >> 7)[moving]])
    return features, moving


def effort_q8(features: Ints) -> Ints:
    """The most vertical power in a band of the step rate."""
    return ints(features[:, 1:4].max(axis=1))


def _tilt_changes(means: Ints) -> Ints:
    history = sliding_window_view(np.pad(means, [(MEANS - 1, 0), (0, 0)], "edge"), MEANS, axis=0)
    turn = ((means - history[..., -2]) ** 2).sum(axis=1)
    lean = ((means - divide(history.sum(axis=2), MEANS)) ** 2).sum(axis=1)
    return log2_q8(np.column_stack([turn + TURN_FLOOR, lean + LEAN_FLOOR]))


def _movement(windows: Ints) -> Ints:
    slow = ints(sum(windows[..., i::4] for i in range(4))) >> 2
    rows_q14 = _frame(slow[..., 16:].sum(axis=2) >> 4)
    body = rows_q14 @ windows[..., -POINTS:] >> 15
    signals = np.zeros((len(windows), 2, POINTS, 2), dtype=np.int64)
    signals[:, 0, :, 0] = body[:, 2]
    signals[:, 1] = body[:, :2].swapaxes(1, 2)
    return np.hstack([_band_powers(signals), _rhythm(rows_q14[:, :2] @ slow >> 15)])


def _frame(mean: Ints) -> Ints:
    """Two horizontal unit vectors and the vertical one, as rows."""
    gravity = isqrt((mean**2).sum(axis=1))
    up = divide(mean * ONE_Q14, np.maximum(gravity, 1)[:, None])
    up[gravity < LEAST_GRAVITY] = [0, 0, ONE_Q14]
    sign = np.where(up[:, 2:] < 0, -1, 1)
    reach = ONE_Q14 + sign * up[:, 2:]
    rows = np.empty((len(mean), 3, 3), dtype=np.int64)
    rows[:, :2, :2] = divide(-up[:, :2, None] * up[:, None, :2], reach[:, None])
    rows[:, [0, 1], [0, 1]] += ONE_Q14
    rows[:, :2, 2] = -sign * up[:, :2]
    rows[:, 2] = up
    return rows


def _band_powers(signals: Ints) -> Ints:
    z = complex_transform(signals)
    z[:, :, 0] = 0
    neighbours = (np.roll(z, 1, axis=2) + np.roll(z, -1, axis=2)) >> 1
    tapered = power((z - neighbours) >> 1)
    bins = np.arange(BAND_EDGES[-1])
    bands = np.add.reduceat(tapered[..., bins] + tapered[..., -bins], BAND_EDGES[:-1], axis=2)
    return log2_q8(bands + BAND_FLOOR).reshape(len(signals), -1)


def _rhythm(sway: Ints) -> Ints:
    sway = (sway - (sway.sum(axis=2, keepdims=True) >> 5)) >> 2
    length = sway.shape[2]
    products = np.stack(
        [np.einsum("wan,wan->w", sway[..., lag:], sway[..., : length - lag]) for lag in range(LAGS)]
    )
    shuffle, step, stride = products[2:4], products[4:8], products[8:]
    peaks = np.stack([shuffle.max(axis=0), step.max(axis=0), step.min(axis=0), stride.max(axis=0)])
    energy = products[0] + RHYTHM_FLOOR
    excess_bits = 32 - clz(energy >> 20)
    return divide((peaks >> excess_bits) * 1024, energy >> excess_bits).T
