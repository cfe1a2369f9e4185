"""The 16-bit transform of windows of 128 samples. A complex number is a last axis of two."""

from typing import NamedTuple

import numpy as np

from beltline.engine.reference.dsp_tables import FFT_SPLIT_Q15, FFT_TURNS_Q15
from beltline.engine.reference.fixed import Ints, ints, root_q14, round_shift

FULL_SPAN = 46000
MOST_GAIN, LITTLE_GAIN = 1024, 3
CONJUGATE = np.array([1, -1])


class Spectrum(NamedTuple):
    """`bins[window, axis, k]` is X[k] * gain_q1 / 128, but row 0 is half of the real bin 64."""

    bins: Ints
    gain_q1: Ints


def power(pairs: Ints) -> Ints:
    return ints(pairs[..., 0] ** 2 + pairs[..., 1] ** 2)


def amplitude_q14(bins: Ints) -> Ints:
    """The lengths of each bin, added over the axes."""
    return ints(root_q14(power(bins)).sum(axis=1))


def _times_j(a: Ints) -> Ints:
    return ints(a[..., ::-1] * -CONJUGATE)


def _turn(a: Ints, factor_q15: Ints) -> Ints:
    return round_shift(a * factor_q15[..., :1] + _times_j(a) * factor_q15[..., 1:], 15)


def _butterflies(x: Ints) -> Ints:
    """A quarter of the four-point transform across the quarters: (..., 4 m) to (..., 4, m)."""
    a, b, c, d = np.split(x, 4, axis=-2)
    even_sum, even_difference = (a + c) >> 1, (a - c) >> 1
    odd_sum, odd_difference = (b + d) >> 1, _times_j((b - d) >> 1)
    outputs = [
        even_sum + odd_sum,
        even_difference - odd_difference,
        even_sum - odd_sum,
        even_difference + odd_difference,
    ]
    return ints(np.stack(outputs, axis=-3) >> 1)


def complex_transform(x: Ints) -> Ints:
    """The 64-point transform, over 64."""
    turns = FFT_TURNS_Q15.swapaxes(0, 1)
    x = _butterflies(x)
    x[..., 1:, :, :] = _turn(x[..., 1:, :, :], turns)
    x = _butterflies(x)
    x[..., 1:, 1:, :] = _turn(x[..., 1:, 1:, :], turns[:, 4::4])
    x = _butterflies(x)[..., 0, :]
    # Each stage found one base-4 digit of k, the lowest first.
    return x.swapaxes(-4, -2).reshape(*x.shape[:2], 64, 2)


def _separate(z: Ints) -> Ints:
    """The spectrum of a real signal, from that of its even and odd samples."""
    low, high = z[..., 1:32, :], z[..., :32:-1, :]
    share = _turn(high - low * CONJUGATE, FFT_SPLIT_Q15)
    bins = np.empty_like(z)
    bins[..., 0, :] = (z[..., 0, :] + _times_j(z[..., 0, :])) >> 1
    bins[..., 1:32, :] = low + share * CONJUGATE
    bins[..., 32, :] = z[..., 32, :] * CONJUGATE
    bins[..., :32:-1, :] = high - share
    return bins


def transform(windows: Ints) -> Spectrum:
    """Stretch each (3, 128) window to the full range, and transform it."""
    x = ints(windows)
    widest = np.maximum(np.ptp(x, axis=2).max(axis=1), 1)
    gain = np.minimum(FULL_SPAN // widest, MOST_GAIN)
    x = np.where(gain[:, None, None] == 0, x >> 1, x)
    x = (x - x.min(axis=2, keepdims=True)) * np.maximum(gain, 1)[:, None, None]
    x -= x.max(axis=2, keepdims=True) // 2
    bins = _separate(complex_transform(x.reshape(-1, 3, 64, 2)))
    bins[gain <= LITTLE_GAIN, :, 1:3] += (2, -1)  # what rounding down takes from the lowest bins
    return Spectrum(bins, np.maximum(2 * gain, 1))
