"""Scores on a clinical scale of 0 to 4, and how well two sets of them agree."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import spearmanr

from beltline.fitting.arrays import Array, Indices

HIGHEST = 4


def to_grades(scores: ArrayLike) -> Indices:
    """The nearest grade; halves go up."""
    return np.asarray(np.clip(np.floor(np.asarray(scores) + 0.5), 0, HIGHEST), dtype=np.intp)


def balanced_knots(scores: Array, grades: Array) -> Array:
    """The scores that should become 0, 0.5, 1.5 and so on, and lastly the highest of `grades`.

    At each half step as many rows score above the knot as truly lie above the step, which makes
    misses and false alarms equal. The end knots are the medians of the rows beyond the outer steps.
    """
    ordered = np.sort(scores)
    padded = np.concatenate([[ordered[0] - 1], ordered])
    below = np.array([np.sum(grades <= step) for step in range(int(grades.max()))])
    steps = (padded[below] + padded[below + 1]) / 2
    lowest = np.median(ordered[: below[0]]) if below[0] else padded[0]
    knots = np.concatenate([[lowest], steps, [np.median(ordered[below[-1] :])]])
    # A grade that nobody has would make two knots equal.
    return np.asarray(knots + 1e-9 * np.arange(len(knots)))


def rescale(scores: Array, knots: Array) -> Array:
    """Stretch scores between the knots, and shift those beyond them."""
    highest = len(knots) - 2
    inside = np.clip(scores, knots[0], knots[-1])
    return np.asarray(
        np.interp(inside, knots, [0, *np.arange(highest) + 0.5, highest]) + scores - inside
    )


def commonest(grades: ArrayLike) -> int:
    """The grade that a guesser would always give."""
    return int(np.bincount(to_grades(grades)).argmax())


@dataclass(frozen=True)
class Agreement:
    """Shares are 0 to 1. `spearman` ranks the unrounded scores; None if a side is constant."""

    count: int
    exact: float
    within_one: float
    spearman: float | None


def agreement(grades: ArrayLike, scores: ArrayLike) -> Agreement:
    """Compare a rater's grades with a model's scores."""
    truth, found = np.asarray(grades, dtype=float), np.asarray(scores, dtype=float)
    error = np.abs(to_grades(found) - truth)
    varied = np.ptp(truth) > 0 and np.ptp(found) > 0
    return Agreement(
        count=len(truth),
        exact=float(np.mean(error == 0)),
        within_one=float(np.mean(error <= 1)),
        spearman=float(spearmanr(truth, found).statistic) if varied else None,
    )
