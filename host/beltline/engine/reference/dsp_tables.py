"""The constant tables of the signal path. `beltline_codegen.dsp_tables` writes them out as C."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]

SINC_CROSSINGS = 6
SINC_STEPS = 32


def _rounded(values: ArrayLike, bits: int) -> Ints:
    return np.asarray(np.rint(np.asarray(values) * 2.0**bits), np.int64)


def _pairs_q15(values: NDArray[np.complexfloating]) -> Ints:
    return np.clip(_rounded(np.stack([values.real, values.imag], axis=-1), 15), -32767, 32767)


def _sinc() -> NDArray[np.floating]:
    """One side of the resampler's Kaiser-windowed sinc, and a zero to interpolate toward."""
    count = SINC_CROSSINGS * SINC_STEPS
    taper = np.kaiser(2 * count + 1, 5.5)[count:]
    return np.append(np.sinc(np.arange(count + 1) / SINC_STEPS) * taper, 0.0)


def _jerk_taps() -> Ints:
    """A second-order 3.5 Hz Butterworth and a difference, as 16 taps: counts to m/s³ in q6."""
    warped = np.tan(np.pi * 3.5 / 40)
    delay = np.exp(-2j * np.pi * np.arange(256) / 256)
    low, high = warped * (1 + delay), 1 - delay
    impulse = np.fft.ifft(low**2 / (high**2 + np.sqrt(2) * high * low + low**2)).real[:15]
    # Differencing after rounding makes the taps add up to exactly zero, so gravity leaves nothing.
    smooth = _rounded(impulse * 40 * 9.80665 / 8192 * 64, 12)
    return np.diff(smooth, prepend=0, append=0)[::-1]


ROOT_MANTISSA_Q10 = _rounded(np.sqrt(1 + (np.arange(128) + 0.5) / 128), 10)
ROOT_EXPONENT_Q4 = np.append(_rounded(np.sqrt(2.0 ** (31 - np.arange(32))), 4), 0)
FFT_TURNS_Q15 = _pairs_q15(np.exp(-2j * np.pi * np.outer(np.arange(16), [1, 2, 3]) / 64))
FFT_SPLIT_Q15 = _pairs_q15((1 - 1j * np.exp(2j * np.pi * np.arange(1, 32) / 128)) / 2)
SINC_Q14 = _rounded(_sinc(), 14)
COSINE_Q14 = _rounded(np.cos(2 * np.pi * np.arange(129) / 128), 14)
JERK_TAPS_Q12 = _jerk_taps()
STRIDE_WEIGHTS_Q12 = _rounded(1 / (1 + np.exp(-(np.arange(29) - 10) / 2)), 12)
