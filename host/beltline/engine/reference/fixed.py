"""Scalar fixed-point arithmetic, element by element. `>>` already rounds down in NumPy."""

import numpy as np
from numpy.typing import ArrayLike

from beltline.engine.reference.dsp_tables import ROOT_EXPONENT_Q4, ROOT_MANTISSA_Q10, Ints

__all__ = ["Ints", "clz", "divide", "ints", "isqrt", "log2_q8", "root_q14", "round_shift", "sat16"]


def ints(values: ArrayLike) -> Ints:
    """Widen, so that nothing that follows can wrap."""
    return np.asarray(values, dtype=np.int64)


def round_shift(values: ArrayLike, bits: int) -> Ints:
    """Divide by 2**bits, halves rounded up."""
    return (ints(values) + (1 << (bits - 1))) >> bits


def divide(values: ArrayLike, by: ArrayLike) -> Ints:
    """Divide by a positive number as C does, toward zero."""
    return ints(np.sign(ints(values)) * (np.abs(ints(values)) // ints(by)))


def sat16(values: ArrayLike) -> Ints:
    return np.clip(ints(values), -32768, 32767)


def clz(values: ArrayLike) -> Ints:
    """Leading zeros of unsigned 32-bit numbers."""
    return 32 - ints(np.frexp(ints(values))[1])


def root_q14(values: ArrayLike) -> Ints:
    """The square root from two tables: one for the exponent, one for seven bits of mantissa."""
    zeros = clz(values)
    return ints(ROOT_MANTISSA_Q10[(ints(values) << zeros >> 24) & 127] * ROOT_EXPONENT_Q4[zeros])


def isqrt(values: ArrayLike) -> Ints:
    """The square root, rounded down. Exact in float64 for 32-bit numbers."""
    return ints(np.floor(np.sqrt(ints(values))))


def log2_q8(values: ArrayLike) -> Ints:
    """The base-2 logarithm, with a parabola for the fraction. Zero counts as one."""
    zeros = clz(ints(values) | 1)
    fraction = (ints(values) << zeros >> 16) & 0x7FFF
    bow = (fraction * (0x8000 - fraction) >> 15) * 11338 >> 15
    return ints(((31 - zeros) << 8) + ((fraction + bow + 64) >> 7))
