"""Impacts: peaks of acceleration that could be a fall, and the features that judge them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beltline.engine import events
from beltline.engine.events import COUNTS_PER_G, Records
from beltline.engine.reference.fixed import Ints, divide, isqrt, log2_q8
from beltline.engine.reference.resample import Run

# In samples, from the peak.
LEAST_BEFORE, LEAST_AFTER = 40, 24
PEAK_BEFORE, PEAK_AFTER = 20, 40
BEFORE_FIRST, BEFORE_END = -128, -64
AFTER_FIRST, AFTER_END = 32, 96
SHORTEST_POSTURE = 12
FLIGHT_FIRST, FLIGHT_SAMPLES, DIP_SAMPLES = -60, 10, 4
DESCENT_FIRST = -40
HIT_REACH, PULSE_SAMPLES = 8, 4

LEAST_PEAK = COUNTS_PER_G * 3 // 2
LEAST_GRAVITY = COUNTS_PER_G // 4
MOST_COSINE_Q14 = 13421  # 35°
MOST_MOTION_AFTER = WEIGHTLESS = COUNTS_PER_G * 35 // 100
STILL, HARD_HIT, HARD_PULSE = COUNTS_PER_G // 16, COUNTS_PER_G * 3 // 2, COUNTS_PER_G * 3


def find(run: Run) -> Records:
    """A run's impacts, with scores of 0."""
    rows = [
        (run.first_ns + peak * events.TICK_NS, 0, *measured, 0)
        for peak in _peaks(_power(run.samples))
        if (measured := _measure(run.samples, peak))
    ]
    return np.array(rows, events.IMPACT)


def _power(samples: Ints) -> Ints:
    return np.asarray((samples**2).sum(axis=-1))


def _peaks(power: Ints) -> Iterator[int]:
    for at in np.flatnonzero(power[:-LEAST_AFTER] >= LEAST_PEAK**2).tolist():
        before, after = power[at - PEAK_BEFORE : at], power[at + 1 : at + 1 + PEAK_AFTER]
        if at >= LEAST_BEFORE and before.max() <= power[at] > after.max():
            yield at


def _mean(values: Ints) -> Ints:
    return divide(values.sum(axis=0), len(values))


def _direction_q14(samples: Ints) -> Ints | None:
    mean = _mean(samples)
    length = isqrt(_power(mean))
    return divide(mean * 16384, length) if length >= LEAST_GRAVITY else None


def _motion(samples: Ints) -> Ints:
    """The mean distance of the samples from their mean."""
    return _mean(2 * isqrt(_power(divide(samples - _mean(samples), 2))))


def _lightest(samples: Ints, count: int) -> int:
    """The lowest level that the acceleration stays under for `count` samples in a row."""
    return int(isqrt(sliding_window_view(_power(samples), count).max(axis=1).min()))


def _log_q8(value: Ints, least: int = STILL, most: int = HARD_HIT) -> Ints:
    return log2_q8(np.clip(value, least, most))


def _measure(samples: Ints, peak: int) -> tuple[Any, ...] | None:
    """The features, the directions before and after, and the peak; None if it is no impact."""
    first, end = max(peak + BEFORE_FIRST, 0), min(peak + AFTER_END, len(samples))
    before = samples[first : max(peak + BEFORE_END, first + SHORTEST_POSTURE)]
    after = samples[min(peak + AFTER_FIRST, end - SHORTEST_POSTURE) : end]
    before_q14, after_q14 = _direction_q14(before), _direction_q14(after)
    if before_q14 is None or after_q14 is None:
        return None
    cosine_q14 = before_q14 @ after_q14 >> 14
    if cosine_q14 > MOST_COSINE_Q14 or _motion(after) > MOST_MOTION_AFTER:
        return None
    flight = samples[max(peak + FLIGHT_FIRST, 0) : peak]
    lightest, dip = _lightest(flight, FLIGHT_SAMPLES), _lightest(flight, DIP_SAMPLES)
    # A flight follows the peak of a throw.
    if min(lightest, _lightest(samples[peak:end], FLIGHT_SAMPLES)) < WEIGHTLESS:
        return None
    hit = samples[peak - HIT_REACH : peak + HIT_REACH]
    lengths, along = isqrt(_power(hit)), hit @ after_q14 >> 14
    pulse = sliding_window_view(lengths, PULSE_SAMPLES).sum(axis=1).max() // PULSE_SAMPLES
    features = (
        max(cosine_q14, 0),
        min(lightest, COUNTS_PER_G),
        min(dip, COUNTS_PER_G),
        _log_q8(_motion(samples[peak + DESCENT_FIRST : peak - HIT_REACH])),
        _log_q8(_motion(hit)),
        np.clip(_mean(along), -HARD_HIT, HARD_HIT),
        _log_q8(_mean(isqrt(np.maximum(_power(hit) - along**2, 0)))),
        _log_q8(pulse, most=HARD_PULSE),
        _log_q8(_motion(samples[peak + HIT_REACH : peak + LEAST_AFTER]), STILL // 2, HARD_HIT // 4),
        _log_q8(_motion(after)),
    )
    return features, before_q14, after_q14, lengths[HIT_REACH]
