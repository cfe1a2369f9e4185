"""From a floating-point SVM whose features are int16 counts to the integers of `bl_svm`."""

import math

import numpy as np
from scipy.linalg import solve

from beltline.errors import BeltlineError
from beltline.model.svm import (
    GAIN_BITS,
    KERNEL_BITS,
    MAX_SCORE_SHIFT,
    MAX_UNIT_BITS,
    SCORE_BITS,
    Svm,
)
from beltline.recording import Floats
from beltline_codegen.float_svm import FloatSvm, rbf

REACH = 4.5
"""The distance, in units where the kernel is 2^-d², beyond which it is under a millionth."""
MIN_UNIT_BITS = 6
MAX_REFITTED = 2_000
_INT16_MAX, _INT32_MAX = 2**15 - 1, 2**31 - 1


def quantise(svm: FloatSvm) -> Svm:
    """Give every value as many bits as cannot overflow, or refuse if too few are left."""
    return _rbf(svm) if svm.kernel == "rbf" else _linear(svm)


def units_per_feature(svm: FloatSvm) -> Floats:
    """How far one unit of each feature moves a point in the space where the kernel is 2^-d²."""
    return math.sqrt(svm.gamma / math.log(2)) / svm.scale


def _linear(svm: FloatSvm) -> Svm:
    weights = svm.weights / svm.scale
    bias = svm.bias - float(weights @ svm.mean)
    return Svm("linear", *_sum_terms(weights, bias, factor_bits=0, largest_factor=2**15))


def _rbf(svm: FloatSvm) -> Svm:
    counts = svm.unscaled(svm.vectors)
    if np.abs(counts).max() > 4 * _INT16_MAX:
        raise BeltlineError("the support vectors lie far outside int16: scale the features down")
    middle = (counts.min(axis=0) + counts.max(axis=0)) / 2
    centres = np.clip(np.round(middle), -_INT16_MAX, _INT16_MAX)
    slopes = units_per_feature(svm)
    exact = (counts - centres) * slopes

    # A saturated coordinate must be out of every vector's reach, and each gain must fit 32 bits.
    span = np.abs(exact).max() + REACH
    room = min(_INT16_MAX / span, _INT32_MAX / (np.abs(slopes).max() * 2**GAIN_BITS))
    unit_bits = min(MAX_UNIT_BITS, math.floor(math.log2(room)))
    if unit_bits < MIN_UNIT_BITS:
        raise BeltlineError(
            "the kernel is too narrow for 16 bits to span the support vectors: "
            "scale the features, remove outliers or lower gamma"
        )
    unit = 2.0**unit_bits
    vectors = np.round(exact * unit)
    weights = _refitted(svm.weights, exact, vectors / unit)
    return Svm(
        "rbf",
        *_sum_terms(weights, svm.bias, factor_bits=KERNEL_BITS, largest_factor=2**KERNEL_BITS),
        unit_bits=unit_bits,
        centres=centres.astype(np.int64),
        gains_q20=np.round(slopes * unit * 2**GAIN_BITS).astype(np.int64),
        vectors=vectors.astype(np.int64),
    )


def _refitted(weights: Floats, exact: Floats, rounded: Floats) -> Floats:
    """The weights with which the rounded vectors come closest to the exact ones' function.

    A large C gives large weights that nearly cancel, and would magnify the rounding. Projecting the
    function onto the rounded vectors, in the kernel's own norm, removes most of that error.
    """
    if len(weights) > MAX_REFITTED:
        return weights
    gamma = math.log(2)
    gram = rbf(rounded, rounded, gamma) + 1e-9 * np.eye(len(weights))
    return np.asarray(solve(gram, rbf(rounded, exact, gamma) @ weights, assume_a="pos"))


def _sum_terms(
    weights: Floats, bias: float, *, factor_bits: int, largest_factor: int
) -> tuple[np.ndarray, int, int]:
    """Integer weights, bias and score shift, for factors with that many fraction bits."""
    largest_sum = np.abs(weights).sum() * largest_factor + abs(bias) * 2**factor_bits
    room = min(_INT32_MAX / max(np.abs(weights).max(), 1e-30), 2**62 / max(largest_sum, 1e-30))
    weight_bits = min(math.floor(math.log2(room)), MAX_SCORE_SHIFT + SCORE_BITS - factor_bits - 1)
    score_shift = weight_bits + factor_bits - SCORE_BITS
    if score_shift < 0 or weight_bits < 0:
        raise BeltlineError("the SVM's weights are too large for 32 bits: scale the features")
    # The core's shift rounds down; this makes it round up, so any positive sum scores above 0.
    ceiling = (1 << score_shift) - 1
    fixed_bias = round(bias * 2 ** (weight_bits + factor_bits)) + ceiling
    return np.round(weights * 2.0**weight_bits).astype(np.int64), fixed_bias, score_shift
