"""Strides, from one contact of a walk's first foot to its next, and their fluency."""

from functools import cache
from typing import NamedTuple

import numpy as np

from beltline.engine.reference.dsp_tables import COSINE_Q14
from beltline.engine.reference.fixed import Ints, divide, ints, root_q14, round_shift
from beltline.engine.reference.steps import Walk

DROPPED = 2
HARMONICS = 6
MOST_FLUENCY_Q8 = 8191
SCALE_Q32 = round(2**32 * 1.54 * 9.80665 / 8192)


class Spectrum(NamedTuple):
    """A stride's `harmonics` are X[k] / N in counts: (k from 1, real and imaginary, axis)."""

    harmonics: Ints
    mean: Ints
    length: int
    fluency_q8: int


def _cosine_q14(turn_q16: Ints) -> Ints:
    step, part = (turn_q16 >> 9) & 127, turn_q16 & 511
    below: Ints = COSINE_Q14[step]
    return below + round_shift((COSINE_Q14[step + 1] - below) * part, 9)


@cache
def _taps_q15(length: int) -> Ints:
    """Cosines and sines over the length, for each bin up to 10 Hz: (2, bins, length)."""
    places = np.outer(np.arange(1, length // 4 + 1), np.arange(length)) % length
    turns_q16 = (places << 16) // length
    return divide(2 * _cosine_q14(np.stack([turns_q16, turns_q16 + 0xC000])), length)


def transform(samples: Ints) -> Spectrum:
    """A stride's first harmonics, and its fluency."""
    mean = divide(samples.sum(axis=0), len(samples))
    counts = round_shift(_taps_q15(len(samples)) @ (samples - mean), 15)
    sum_q8 = (root_q14((counts**2).sum(axis=(0, 2))) >> 6).sum()
    fluency = min(int(round_shift(sum_q8 * SCALE_Q32, 32)), MOST_FLUENCY_Q8)
    harmonics = np.zeros((HARMONICS, 2, 3), dtype=np.int64)
    harmonics[: counts.shape[1]] = counts.swapaxes(0, 1)[:HARMONICS]
    return Spectrum(harmonics, mean, len(samples), fluency)


def fluency_q8(samples: Ints) -> int:
    """1.54 times the sum over (0, 10] Hz of the three-axis length of X[k] / N, in m/s²."""
    return transform(samples).fluency_q8


def of_walk(walk: Walk) -> Ints:
    """Rows of first sample, end, and the sample at which two more strides are known to follow."""
    contacts, known = walk.sample[::2], walk.known[::2]
    kept = np.arange(DROPPED, len(contacts) - 1 - DROPPED)
    return ints(np.column_stack([contacts[kept], contacts[kept + 1], known[kept + 1 + DROPPED]]))
