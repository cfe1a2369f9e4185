"""Initial contacts: where the vertical acceleration rises fastest toward each step's peak."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from beltline.engine.events import HOP, WINDOW_SAMPLES, Records
from beltline.engine.reference.fixed import Ints, ints, root_q14

FIRST_PEAK, LAST_PEAK = 30, 97
NEAR, RISE, AROUND, CLIMB = 11, 14, 20, 5
LEAST_RISE, STEEPEST = 160, 16383
SLOW_NEAR, SLOW_LEAST_RISE, SLOW_LEAD = 20, 20, 4
SMOOTHING = np.convolve(np.convolve(np.ones(7, int), np.ones(7, int)), np.ones(5, int))
GAIN = int(SMOOTHING.sum())
_BATCH = 1024


class Contact(NamedTuple):
    """`sure` if its window fired. `known` is the sample whose arrival lets the C find it."""

    sample: int
    strength: int
    braking: Ints
    sway: Ints
    up_q14: Ints
    sure: bool
    known: int


def _jerk(spans: Ints) -> Ints:
    """Half the distance from each sample to the next."""
    halves = np.diff(spans, axis=2, append=spans[..., -1:]) >> 1
    return root_q14((halves**2).sum(axis=1)) >> 14


def _rises(signal: Ints, near: int, least_rise: int) -> Ints:
    """For each place in the windows' middles, the rise to it if it is a step's peak, else 0."""
    smooth = sliding_window_view(signal, len(SMOOTHING), axis=1) @ SMOOTHING
    first = FIRST_PEAK - len(SMOOTHING) // 2 - AROUND
    around = sliding_window_view(smooth, 2 * AROUND + 1, axis=1)
    around = around[:, first : first + LAST_PEAK - FIRST_PEAK + 1]
    before, height, after = around[..., :AROUND], around[..., AROUND], around[..., AROUND + 1 :]
    is_peak = (before[..., -near:].max(axis=2) < height) & (after[..., :near].max(axis=2) <= height)
    rise = height - before[..., -RISE:].min(axis=2)
    return ints(rise * (is_peak & (rise > least_rise * GAIN) & (10 * rise > 3 * np.ptp(around, 2))))


def _middle_of_climb(vertical: Ints, peak: int) -> int:
    """The centre of the squared slopes that lead up to a peak."""
    slopes = np.convolve(vertical[peak - CLIMB - 1 : peak + 3], [1, 1, -1, -1], "valid")
    weights = slopes.clip(0, STEEPEST) ** 2 // 4 + 1
    return (
        peak - CLIMB + int((weights @ np.arange(CLIMB + 1) + weights.sum() // 2) // weights.sum())
    )


def find(samples: Ints, windows: Records, slow: ArrayLike = False) -> Iterator[Contact]:
    """The contacts in the windows that fired and their neighbours, one more at each end.

    `slow` marks the windows at whose end the gait is very slow.
    """
    if len(windows) == 0:
        return
    padded = np.pad(samples, ((HOP, HOP), (0, 0)), mode="edge")
    spans = sliding_window_view(padded, WINDOW_SAMPLES, axis=0)[::HOP]
    fired = np.pad(windows["walking"] != 0, 2, mode="edge")
    ups_q14 = np.pad(ints(windows["up_q14"]), ((1, 1), (0, 0)), mode="edge")
    slow = np.pad(np.broadcast_to(slow, len(windows)), (0, 2), mode="edge")
    searched = np.flatnonzero(fired[:-2] | fired[1:-1] | fired[2:])
    last_peak = -WINDOW_SAMPLES
    for batch in np.split(searched, range(_BATCH, len(searched), _BATCH)):
        vertical = np.einsum("wan,wa->wn", spans[batch], ups_q14[batch]) >> 14
        rises = _rises(vertical, NEAR, LEAST_RISE)
        rises[slow[batch]] = _rises(_jerk(spans[batch[slow[batch]]]), SLOW_NEAR, SLOW_LEAST_RISE)
        for row, column in np.argwhere(rises).tolist():
            window, peak = int(batch[row]), FIRST_PEAK + column
            first = (window - 1) * HOP
            if first + peak <= last_peak + (SLOW_NEAR if slow[window] else NEAR):
                continue
            last_peak = first + peak
            at = peak - SLOW_LEAD if slow[window] else _middle_of_climb(vertical[row], peak)
            x = spans[window]
            if 0 <= first + at < len(samples):
                yield Contact(
                    sample=first + at,
                    strength=int(rises[row, column]) // GAIN,
                    braking=x[:, at - 5 : at + 2].sum(1) - x[:, at + 2 : at + 9].sum(1),
                    sway=x[:, at + 3 : at + 13].sum(1) - x[:, at - 11 : at - 1].sum(1),
                    up_q14=ups_q14[window],
                    sure=bool(fired[window + 1]),
                    known=min(first + 3 * HOP - 1, len(samples)),
                )
