"""Figures with a 95% interval over people."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np

RESAMPLES = 300
FEWEST_PEOPLE = 2

Item = TypeVar("Item")
Estimate = tuple[float, tuple[float, float] | None]


def over_people(
    statistic: Callable[[Sequence[Item]], float],
    items: Iterable[tuple[str, Item]],
    resamples: int | None = None,
) -> Estimate:
    """A statistic of all the items, and its range when whole people are drawn with replacement.

    Args:
        statistic: Of any selection of the items; NaN where it is undefined.
        items: Each with its person.
        resamples: In place of `RESAMPLES`.
    """
    by_person = defaultdict(list)
    for person, item in items:
        by_person[person].append(item)
    groups = list(by_person.values())
    if not groups:
        return np.nan, None
    value = statistic([item for group in groups for item in group])
    if len(groups) < FEWEST_PEOPLE or not np.isfinite(value):
        return value, None
    draws = np.random.default_rng(0).integers(
        len(groups), size=(resamples or RESAMPLES, len(groups))
    )
    values = [statistic([item for number in draw for item in groups[number]]) for draw in draws]
    low, high = np.nanpercentile(values, [2.5, 97.5])
    return value, (float(low), float(high))


def ratio(parts: Iterable[tuple[str, float, float]], resamples: int | None = None) -> Estimate:
    """The sum of the parts over the sum of the wholes, from rows of (person, part, whole)."""
    totals: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(2))
    for person, part, whole in parts:
        totals[person] += (part, whole)

    def pooled(rows: Sequence[np.ndarray]) -> float:
        part, whole = np.sum(rows, axis=0)
        return float(part / whole) if whole else np.nan

    return over_people(pooled, totals.items(), resamples)
