"""Splitting rows by person."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from beltline.errors import BeltlineError
from beltline.fitting.arrays import Indices, Mask

INNER_FOLDS = 5


def require_people(person: "pd.Series[str]", least: int, purpose: str) -> None:
    """Refuse a table with too few people to leave any out."""
    if person.nunique() < least:
        raise BeltlineError(
            f"{purpose} needs labelled data from at least {least} people and found"
            f" {person.nunique()}: add people to the labels"
        )


def each_person(person: "pd.Series[str]") -> Iterator[Mask]:
    """The rows of one person after another."""
    require_people(person, 3, "leaving one person out")
    for name in person.unique():
        yield (person == name).to_numpy()


def inner_folds(person: "pd.Series[str]", target: "pd.Series[float]") -> Indices:
    """A fold number for each row, for choices made within a training set.

    People are dealt out in order of their mean target, so every fold sees mild and severe ones.
    """
    require_people(person, 2, "training")
    order = target.groupby(person.to_numpy()).mean().sort_values(kind="stable").index
    return np.asarray(order.get_indexer(pd.Index(person)) % INNER_FOLDS, dtype=np.intp)
