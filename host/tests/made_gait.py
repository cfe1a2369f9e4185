"""Minute and gait records made up from a plan, for testing the motor state without a signal."""

import numpy as np

from beltline.analysis import tables
from beltline.engine import events

DAY = 72
"""Periods in a waking day."""
FLUCTUATING = np.repeat([1, 0, 1, 0, 1, 0], [14, 10, 13, 11, 15, 9]).astype(bool)
"""Which of them are ON."""


def records(size, seed=0, *, cadence=0.0, fluency=0.0, noise=0.08, walks=2.5, dyskinetic=()):
    """Minutes and their gait, a row each, with about `walks` of them walking in each period.

    `size` is the log of the movements' size in each period, or NaN for none with walking. `cadence`
    is the log of the cadence there, and `fluency` is added to the log of the fluency alone.
    """
    rng = np.random.default_rng(seed)
    size, cadence, fluency = (np.repeat(a, 10) for a in np.broadcast_arrays(size, cadence, fluency))
    count = len(size)
    walking = (rng.random(count) < walks / 10) & ~np.isnan(size)
    size = np.nan_to_num(size) + rng.normal(0, noise, count)
    strides = walking * rng.integers(12, 45, count)
    fluency_q8 = 7 * 256 * np.exp(size + fluency)
    swaying = np.isin(np.arange(count) // 10, dyskinetic)
    minutes = events.records(
        events.MINUTE,
        minute=np.arange(count),
        samples=2400,
        windows=37,
        worn=1,
        judged_windows=37 * ~walking,
        dyskinetic_windows=37 * (swaying & ~walking),
        strides=walking * (strides - 4),
        steps=2 * strides,
        walking_s=np.rint(1.1 * strides * np.exp(-cadence)),
        fluency_q8=walking * fluency_q8,
        fluency_sd_q8=walking * fluency_q8 / 12,
    )
    excursions = {"rise": 30_000, "rocking": 8_000, "surge": 20_000}
    gait = events.records(
        events.GAIT,
        minute=np.arange(count),
        strides=strides,
        stride_ms=1100 * np.exp(-cadence),
        fluency_log_q8=256 * np.log2(fluency_q8),
        similarity_q8=200,
        **{f"{name}_log_q8": 256 * np.log2(um * np.exp(size)) for name, um in excursions.items()},
    )
    return minutes, gait


def judged(size, seed=0, *, released=False, start=None, method="gait", **options):
    """The result of such days. A `released` diary has no gait records."""
    minutes, gait = records(size, seed, **options)
    gait = None if released else gait[gait["strides"] > 0]
    return tables.from_minutes(minutes, origin_ns=0, start=start, gait=gait, method=method)


def with_nights(*days):
    """Waking days, each followed by twelve hours without walking."""
    return np.concatenate([np.append(day, np.full(144 - len(day), np.nan)) for day in days])
