"""Figures for scores on the clinical scale."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from beltline.fitting.grades import agreement, commonest
from beltline_measure.validate import Figure


def graded(
    key: str, label: str, grades: ArrayLike, scores: ArrayLike, **targets: float
) -> Iterator[Figure]:
    """Spearman's correlation, if there is one, and the shares exact and within one."""
    found = agreement(grades, scores)
    measures = (
        ("spearman", "Spearman", found.spearman, ".3f"),
        ("exact", "exact", found.exact, ".1%"),
        ("within_one", "within one", found.within_one, ".1%"),
    )
    for name, words, value, style in measures:
        if value is not None:
            yield Figure(f"{key}_{name}", f"{label}: {words}", value, style, targets.get(name))


def guessed(key: str, label: str, grades: ArrayLike) -> Iterator[Figure]:
    """The same for always giving the commonest grade."""
    guess = commonest(grades)
    always = np.full(np.shape(grades), guess)
    return graded(f"{key}_guess", f"{label}, always guessing {guess}", grades, always)
