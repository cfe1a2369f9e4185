"""Scoring the scikit-learn models that a paper compares its own with."""

from typing import Any

import numpy as np
import pandas as pd

from beltline.fitting.arrays import Array, Scaler
from beltline.fitting.folds import each_person
from beltline.fitting.network import stopping_early


def held_out(estimator: Any, table: pd.DataFrame, target: Array, person: "pd.Series[str]") -> Array:
    """Each person's predictions by the estimator, scaled and fitted on the others."""
    found = np.empty(len(target))
    for test in each_person(person):
        known = target[~test]
        if np.ptp(known) == 0 or len(np.unique(known)) == len(known):
            # Classifiers cannot be fitted to one class, nor some to one row of each.
            found[test] = np.median(known)
            continue
        scaler = Scaler.fit(table[~test], list(table.columns))
        with stopping_early():
            found[test] = estimator.fit(scaler(table[~test]), known).predict(scaler(table[test]))
    return found
