"""The features of firmware/core/activity_features.c, whose header lists them."""

import numpy as np

from beltline.engine.reference.fixed import Ints, clz, divide, ints, isqrt, log2_q8, round_shift
from beltline.engine.reference.spectrum import Spectrum, power

END_BIN = 33
BAND_EDGES = [1, 3, 5, 8, 12, 17, 24]
STEP_BINS, SWAY_BINS, FAST_BINS = slice(3, 12), slice(2, 12), slice(12, END_BIN)
BAND_FLOOR = 128
CLEAR_BOUNCE_Q8 = 4288
ONE_Q10 = 1024


def features_of(spectrum: Spectrum, up_q14: Ints) -> Ints:
    """A row of features for each window."""
    bins, gain_q1 = spectrum.bins[:, :, :END_BIN], spectrum.gain_q1[:, None]
    along = round_shift(np.einsum("wakc,wa->wkc", bins, up_q14), 15)
    vertical = 2 * power(along)
    horizontal = np.maximum((power(bins).sum(axis=1) >> 1) - vertical, 0)
    bands = [np.add.reduceat(powers, BAND_EDGES, axis=1) for powers in (vertical, horizontal)]
    columns = [
        log2_q8(np.hstack(bands) + BAND_FLOOR * gain_q1**2) - 2 * log2_q8(gain_q1),
        *_peak(vertical, STEP_BINS),
        *_peak(horizontal, SWAY_BINS),
        _peak(vertical, FAST_BINS)[0],
        _peak(horizontal, FAST_BINS)[0],
    ]
    for band in (STEP_BINS, FAST_BINS):
        columns += _coherence(bins[:, :, band], along[:, band], up_q14, horizontal[:, band])
    return ints(np.column_stack(columns))


def slowness_q8(features: Ints) -> Ints:
    """How far the vertical power at 0.8-1.4 Hz exceeds the bands above, unless it is strong."""
    return ints(
        np.minimum(features[:, 1] - features[:, 2:4].max(axis=1), CLEAR_BOUNCE_Q8 - features[:, 1])
    )


def _peak(powers: Ints, band: slice) -> tuple[Ints, Ints]:
    """How far the strongest two neighbouring bins stand above the rest, and where they are."""
    powers = powers[:, band]
    pairs = powers[:, :-1] + powers[:, 1:]
    strongest, total = pairs.max(axis=1), powers.sum(axis=1)
    rest = total - strongest + (total >> 6)
    return log2_q8(strongest) - log2_q8(rest), 256 * (band.start + pairs.argmax(axis=1))


def _coherence(bins: Ints, along: Ints, up_q14: Ints, horizontal: Ints) -> list[Ints]:
    """Of horizontal with vertical movement: in phase, and a quarter cycle apart."""
    vertical = 2 * power(along).sum(axis=1)
    in_phase = np.einsum("wakc,wkc->wa", bins, along) - (up_q14 * vertical[:, None] >> 14)
    turned = np.einsum("wakc,wkc->wa", bins, along[..., ::-1] * [-1, 1])
    scale = (isqrt(vertical) * isqrt(horizontal.sum(axis=1)))[:, None]
    return [_share_q10(in_phase, scale), _share_q10(turned, scale)]


def _share_q10(sums: Ints, scale: Ints) -> Ints:
    excess_bits = 32 - clz(scale >> 15)
    whole = np.maximum(scale >> excess_bits, 1)
    parts_q10 = divide(np.clip(sums >> excess_bits, -whole, whole) * ONE_Q10, whole)
    return np.minimum(isqrt((parts_q10**2).sum(axis=1)), ONE_Q10)
