"""Two levels of gait that persist: a hidden Markov model in continuous time, fitted to a wearer."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from beltline.recording import Floats

MEAN_STAY_S = 2 * 3600.0
"""How long a state lasts on average, as between the doses of a fluctuating patient."""
DEGREES_OF_FREEDOM = 5.0
"""Of the Student's t around each level. Its heavy tails let a flight of stairs pass as noise."""
LEAST_SPREAD = 1.0
"""In points. No wearer repeats a walk more exactly than this."""
_SMOOTHING_S = 1200.0
_NIGHT_S = 3 * 3600.0
_SHARES = np.linspace(0, 1, 11).clip(0.01, 0.99)
_MOST_ROUNDS, _SETTLED = 25, 0.01


@dataclass(frozen=True)
class Series:
    """A value in points for each time. Its variance is inversely proportional to its `weight`."""

    time_s: Floats
    values: Floats
    weight: Floats

    def where(self, kept: NDArray[np.bool_]) -> "Series":
        return Series(self.time_s[kept], self.values[kept], self.weight[kept])


@dataclass(frozen=True)
class Levels:
    """The value when OFF and when ON, and its spread around either at a weight of one."""

    off: float
    on: float
    spread: float

    @property
    def gap(self) -> float:
        return self.on - self.off


def _distances(series: Series, levels: Levels) -> Floats:
    """Squared and standardised, from OFF and from ON."""
    residuals = series.values - np.array([[levels.off], [levels.on]])
    return np.asarray(series.weight * (residuals / levels.spread) ** 2)


def _log_densities(series: Series, levels: Levels) -> Floats:
    """Of each value, OFF then ON, less a constant."""
    tails = np.log1p(_distances(series, levels) / DEGREES_OF_FREEDOM)
    return np.asarray(-(DEGREES_OF_FREEDOM + 1) / 2 * tails - np.log(levels.spread))


def log_ratios(series: Series, levels: Levels) -> Floats:
    """What each value says by itself: the log of the likelihood ratio of OFF to ON.

    Heavy tails alone would make a value far below OFF say less than one at OFF, so a value counts
    as no further out than one spread beyond its nearer level.
    """
    reach = levels.spread / np.sqrt(series.weight)
    low, high = sorted((levels.off, levels.on))
    near = Series(series.time_s, np.clip(series.values, low - reach, high + reach), series.weight)
    off, on = _log_densities(near, levels)
    return np.asarray(off - on)


def _expected(time_s: Floats, ratios: Floats) -> Floats:
    """The probability of OFF at each time, from the times before it alone."""
    memory = np.exp(-2 * np.abs(np.diff(time_s, prepend=-np.inf)) / MEAN_STAY_S)
    expected, off = [], 0.5
    for kept, odds in zip(memory.tolist(), np.exp(ratios.clip(-30, 30)).tolist(), strict=True):
        off = 0.5 + (off - 0.5) * kept
        expected.append(off)
        off = off * odds / (off * odds + 1 - off)
    return np.asarray(np.clip(expected, 1e-9, 1 - 1e-9))


def off_probability(time_s: Floats, ratios: Floats) -> Floats:
    """The probability of OFF at each time, from all `log_ratios`; 0 is a time without a value."""
    before = _expected(time_s, ratios)
    after = _expected(time_s[::-1], ratios[::-1])[::-1]
    log_odds = ratios + np.log(before * after / ((1 - before) * (1 - after)))
    return np.asarray(0.5 + 0.5 * np.tanh(log_odds / 2))


def levels_of(series: Series, off: Floats, previous: Levels | None = None) -> Levels:
    """The levels, given each value's probability of OFF. `previous` levels show which are odd."""
    weights = (np.array([off, 1 - off]) + 1e-9) * series.weight
    if previous is not None:
        weights *= (DEGREES_OF_FREEDOM + 1) / (DEGREES_OF_FREEDOM + _distances(series, previous))
    means = weights @ series.values / weights.sum(axis=1)
    variance = (weights * (series.values - means[:, None]) ** 2).sum() / len(off)
    return Levels(float(means[0]), float(means[1]), float(np.sqrt(variance + LEAST_SPREAD**2)))


def _first_guess(series: Series) -> Floats:
    """OFF wherever a value and its near neighbours lie below the mean."""
    weighted = series.weight * (series.values - np.average(series.values, weights=series.weight))
    running = np.append(0, weighted.cumsum())
    first = np.searchsorted(series.time_s, series.time_s - _SMOOTHING_S)
    end = np.searchsorted(series.time_s, series.time_s + _SMOOTHING_S, side="right")
    return np.where(running[end] < running[first], 0.9, 0.1)


def fit(series: Series) -> tuple[Levels, Floats]:
    """The levels by expectation-maximisation, OFF the lower, and each value's probability of it."""
    off = _first_guess(series)
    levels = levels_of(series, off)
    for _ in range(_MOST_ROUNDS):
        levels, last = levels_of(series, off, levels), off
        off = off_probability(series.time_s, log_ratios(series, levels))
        if np.abs(off - last).max() < _SETTLED:
            break
    if levels.gap < 0:
        return Levels(levels.on, levels.off, levels.spread), 1 - off
    return levels, off


def gain(series: Series, levels: Levels) -> float:
    """How much likelier the values are with two levels that persist than without, as a logarithm.

    The better of two rivals counts: one level, and the same two levels visited in any order, in
    proportions of each day's own. So neither noise, nor two kinds of walk that alternate at random,
    nor a difference between days makes a fluctuation.
    """
    densities = _log_densities(series, levels)

    def log_likelihoods(off: Floats) -> Floats:
        return np.asarray(np.logaddexp(densities[0] + np.log(off), densities[1] + np.log1p(-off)))

    persisting = float(log_likelihoods(_expected(series.time_s, densities[0] - densities[1])).sum())
    mornings = np.flatnonzero(np.diff(series.time_s, prepend=-np.inf) > _NIGHT_S)
    by_day = np.add.reduceat(log_likelihoods(_SHARES[:, None]), mornings, axis=1)
    any_order = float(by_day.max(axis=0).sum())
    halves = np.full(len(series.weight), 0.5)
    one = levels_of(series, halves)
    for _ in range(5):
        one = levels_of(series, halves, one)
    return persisting - max(any_order, float(_log_densities(series, one)[0].sum()))
