"""The support vector machine of firmware/core/svm.c."""

import numpy as np
from numpy.typing import NDArray

from beltline.svm import GAIN_BITS, KERNEL_BITS, Ints, Svm

Int64s = NDArray[np.int64]

EXPONENT_BITS = 27
OCTAVES = 32
STEP_BITS = 6
REST_BITS = 12

# 2^-x at 64 steps of an octave, and its fall for each 4,096th of a step.
_KNOTS_Q30 = np.round(2 ** (KERNEL_BITS - np.linspace(0, 1, (1 << STEP_BITS) + 1))).astype(np.int64)
_FALLS_Q30 = np.round(-np.diff(_KNOTS_Q30) / (1 << REST_BITS)).astype(np.int64)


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
    return np.clip((total + svm.bias) >> svm.score_shift, -(2**31), 2**31 - 1)


def place(svm: Svm, features: Ints) -> Int64s:
    """Scale features into the space of the vectors."""
    scaled = (features.astype(np.int64) - svm.centres) * svm.gains_q20
    return np.clip((scaled + (1 << (GAIN_BITS - 1))) >> GAIN_BITS, -32768, 32767).astype(np.int64)


def kernel_q30(placed: Int64s, vector: Ints, unit_bits: int) -> Int64s:
    """2 to the power of minus the squared distance of each row from `vector`."""
    distance = (np.clip(placed - vector, -32768, 32767) ** 2).sum(axis=1)
    near = distance < (OCTAVES << 2 * unit_bits)
    exponent = np.where(near, distance, 0) << (EXPONENT_BITS - 2 * unit_bits)
    step = (exponent >> (EXPONENT_BITS - STEP_BITS)) % (1 << STEP_BITS)
    rest = (exponent >> (EXPONENT_BITS - STEP_BITS - REST_BITS)) % (1 << REST_BITS)
    within_octave = _KNOTS_Q30[step] - _FALLS_Q30[step] * rest
    return np.where(near, within_octave >> (exponent >> EXPONENT_BITS), 0)
