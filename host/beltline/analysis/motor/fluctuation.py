"""Whether the wearer's gait fluctuates at all: two levels that differ, persist and recur."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from beltline.analysis.motor import markov
from beltline.analysis.motor.markov import Levels, Series
from beltline.recording import Floats

LEAST_PERIODS = 12
"""Periods with walking, below which nothing is sought."""
LEAST_GAIN = 3.0
"""Of `markov.gain`: two persisting levels must be 20 times as likely as their rivals."""
SURE = 0.8
"""A state is named when its probability is above this."""
LEAST_CHANGES = 3
LARGE_GAP = 30.0
"""In points. A drop this deep counts even if it is seen only once."""
LEAST_LARGE_PERIODS = 5

# An outing is a spell of larger, often quicker, steps in a day of usual ones.
OUTING_SPELLS_A_DAY = 2.5
OUTING_SHARE, HURRIED_OUTING_SHARE = 0.25, 0.5
HURRIED = 4.0
"""In points of step time. Levodopa lengthens steps, but hardly quickens them."""
BEYOND_AN_OUTING = 42.0
"""In points: half as large again."""

# A dose acts within the first of these spans, in seconds after it, and has not yet in the second.
PEAK_S, TROUGH_S = (45 * 60, 150 * 60), (-30 * 60, 20 * 60)
LEAST_DOSES, FOLLOWED_SHARE = 4, 2 / 3
_WAKING_GAP_S, _DAY_S = 2 * 3600, 24 * 3600
_PERIODS_TO_COUNT_A_DAY = 6


@dataclass(frozen=True)
class Finding:
    """Two levels as fitted, and what speaks for them.

    `basis` is `doses`, `repeats` or `large` if they are ON and OFF, and else None. `outing` says
    that brisk spells were set aside first, and `against_doses` that the lower level follows the
    doses. `off` is the probability at each time of `series`.
    """

    series: Series
    levels: Levels
    off: Floats
    gain: float
    changes: int
    basis: str | None
    outing: bool = False
    against_doses: bool = False


def changes_of(time_s: Floats, off: Floats) -> int:
    """Changes from one sure state to the other. One across a night or a long rest is not seen."""
    sure = (off > SURE) | (off < 1 - SURE)
    stretch = np.cumsum(np.diff(time_s, prepend=-np.inf) > _WAKING_GAP_S)
    return int(((np.diff(off[sure] > 0.5) != 0) & (np.diff(stretch[sure]) == 0)).sum())


def _days(time_s: Floats) -> int:
    periods = np.bincount(((time_s - time_s[0]) // _DAY_S).astype(int))
    return max(int((periods >= _PERIODS_TO_COUNT_A_DAY).sum()), 1)


def difference(values: Floats, off: Floats) -> float:
    """The mean when ON less the mean when OFF, of the values that are known; else 0."""
    known = ~np.isnan(values)
    if not known.any():
        return 0.0
    levels = markov.levels_of(Series(off[known], values[known], np.ones(known.sum())), off[known])
    return levels.gap


def follows_doses(series: Series, gap: float, doses_s: Floats) -> bool:
    """Whether most doses raised the gait by half the gap, at more than one time of day.

    The second condition keeps a daily walk after breakfast from passing for the morning's dose.
    """
    seen, followed = 0, []
    for dose_s in doses_s:
        since_s = series.time_s - dose_s
        peak, trough = ((since_s >= first) & (since_s < end) for first, end in (PEAK_S, TROUGH_S))
        if peak.any() and trough.any():
            seen += 1
            if np.median(series.values[peak]) - np.median(series.values[trough]) > gap / 2:
                followed.append(dose_s)
    if len(followed) < max(LEAST_DOSES, FOLLOWED_SHARE * seen):
        return False
    apart_s = (np.array(followed) - followed[0] + _DAY_S / 2) % _DAY_S - _DAY_S / 2
    return bool(np.ptp(apart_s) > _WAKING_GAP_S)


def _is_outing(series: Series, levels: Levels, off: Floats, step_time: Floats) -> bool:
    """Whether the upper level is a rare, short departure from the usual gait."""
    sure = off[(off > SURE) | (off < 1 - SURE)] < 0.5
    spells = int((np.diff(sure.astype(int), prepend=0) > 0).sum())
    hurried = difference(step_time, off) < -HURRIED
    if spells > OUTING_SPELLS_A_DAY * _days(series.time_s):
        return False
    if levels.gap > BEYOND_AN_OUTING:
        return hurried and 1 - off.mean() < OUTING_SHARE
    return bool(1 - off.mean() < (HURRIED_OUTING_SHARE if hurried else OUTING_SHARE))


def _hurried_outings(fluency: Series, step_time: Floats) -> NDArray[np.bool_]:
    """Rare spells of quick, vigorous steps.

    Quicker steps move the trunk less, so the index shows little of such an outing, and can join it
    with a slow drift into two levels. Fluency times the square of the cadence shows it clearly.
    """
    briskness = replace(fluency, values=fluency.values - 2 * step_time)
    found = ~np.isnan(briskness.values)
    if found.sum() < LEAST_PERIODS:
        return np.zeros_like(found)
    briskness, step_time = briskness.where(found), step_time[found]
    levels, usual = markov.fit(briskness)
    found[found] = (usual < 0.5) & (
        markov.gain(briskness, levels) >= LEAST_GAIN
        and difference(step_time, usual) < -HURRIED
        and 1 - usual.mean() < OUTING_SHARE
        and _is_outing(briskness, levels, usual, step_time)
    )
    return found


def find(
    series: Series, least_gap: float, fluency: Floats, step_time: Floats, doses_s: Floats
) -> Finding | None:
    """Fit two levels, and test them. None if there is too little walking to try.

    Args:
        series: An index of each period, NaN where it had no walking.
        least_gap: In points; levels nearer than this are one.
        fluency: In points, for each period.
        step_time: The same.
        doses_s: When doses were taken, on the clock of the series.
    """
    kept, finding = ~np.isnan(series.values), None
    for outing in (False, True):
        if kept.sum() < LEAST_PERIODS:
            break
        usual = series.where(kept)
        levels, off = markov.fit(usual)
        gain, changes = markov.gain(usual, levels), changes_of(usual.time_s, off)
        distinct = gain >= LEAST_GAIN and levels.gap >= least_gap
        dosed = distinct and follows_doses(usual, levels.gap, doses_s)
        if distinct and follows_doses(replace(usual, values=-usual.values), levels.gap, doses_s):
            return Finding(usual, levels, off, gain, changes, None, outing, against_doses=True)
        aside = np.zeros(len(off), dtype=bool)
        if distinct and not dosed and _is_outing(usual, levels, off, step_time[kept]):
            aside = off <= 0.5
        elif distinct and not dosed and not outing:
            aside = _hurried_outings(replace(usual, values=fluency[kept]), step_time[kept])
        brisk = bool(aside.any())
        lasting = min((off > SURE).sum(), (off < 1 - SURE).sum()) >= LEAST_LARGE_PERIODS
        days, basis = _days(usual.time_s), None
        if dosed:
            basis = "doses"
        elif distinct and not brisk and changes >= max(LEAST_CHANGES, days):
            basis = "repeats"
        elif distinct and not brisk and changes and lasting and levels.gap >= LARGE_GAP:
            basis = "large"
        finding = Finding(usual, levels, off, gain, changes, basis, outing or brisk)
        if not brisk:
            break
        kept[kept] = ~aside
    return finding
