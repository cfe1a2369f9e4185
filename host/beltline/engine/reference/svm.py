"""The support vector machine of firmware/core/svm.c."""

import numpy as np
from numpy.typing import NDArray

from beltline.model.svm import GAIN_BITS, KERNEL_BITS, Ints, Svm

Int64s = NDArray[np.int64]

OCTAVES = 32
PIECE_BITS = 5


def _pieces_q30() -> Int64s:
    """For each 32nd of an octave, the parabola through 2^-x at its ends and its middle.

    The C multiplies signed words, so it meets the upper half of an octave as x - 1.
    """
    x = (np.arange(1 << PIECE_BITS)[:, None] + np.array([0, 0.5, 1])) / (1 << PIECE_BITS)
    signed = x - (x[:, :1] >= 0.5)
    powers = signed[:, :, None] ** np.arange(3)
    factors = np.linalg.solve(powers, 2.0 ** (KERNEL_BITS - x)[:, :, None])[:, :, 0]
    return np.round(factors).astype(np.int64)


_PIECES_Q30 = _pieces_q30()


def decide(svm: Svm, features: Ints) -> Int64s:
    """The decision value times 4,096 for each row of int16 `features`: above 0 is yes."""
    features = np.asarray(features, dtype=np.int64).reshape(-1, svm.features)
    if svm.kernel == "linear":
        total = features @ svm.weights.astype(np.int64)
    else:
        placed = place(svm, features)
        total = np.zeros(len(features), dtype=np.int64)
        for weight, vector in zip(svm.weights.tolist(), svm.vectors, strict=True):
            total += weight * kernel_q30(placed, vector, svm.unit_bits)
    return np.asarray(np.clip((total + svm.bias) >> svm.score_shift, -(2**31), 2**31 - 1))


def place(svm: Svm, features: Ints) -> Int64s:
    """Scale features into the space of the vectors."""
    scaled = (features.astype(np.int64) - svm.centres) * svm.gains_q20
    return np.asarray(
        np.clip((scaled + (1 << (GAIN_BITS - 1))) >> GAIN_BITS, -32768, 32767), np.int64
    )


def kernel_q30(placed: Int64s, vector: Ints, unit_bits: int) -> Int64s:
    """2 to the power of minus the squared distance of each row from `vector`."""
    distance = (np.clip(placed - vector, -32768, 32767) ** 2).sum(axis=1)
    octave = distance >> 2 * unit_bits
    fraction_q32 = distance % 4**unit_bits << (32 - 2 * unit_bits)
    constant, linear, square = _PIECES_Q30[fraction_q32 >> (32 - PIECE_BITS)].T
    x_q32 = fraction_q32 - (fraction_q32 >> 31 << 32)
    within_octave = constant + ((linear + (square * x_q32 >> 32)) * x_q32 >> 32)
    return np.asarray(within_octave >> np.minimum(octave, OCTAVES))
