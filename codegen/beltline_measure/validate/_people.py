"""Intervals over people, since one person's trials are not independent."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

DRAWS = 2000


def mean_over_people(
    values: ArrayLike, people: Sequence[str]
) -> tuple[float, tuple[float, float] | None]:
    """The mean of all the values, and its 95% bootstrap interval if there are several people."""
    totals = pd.Series(np.asarray(values, dtype=float)).groupby(list(people)).agg(["sum", "count"])
    sums, counts = totals.to_numpy().T
    mean = float(sums.sum() / counts.sum()) if len(totals) else float("nan")
    if len(totals) < 2:
        return mean, None
    drawn = np.random.default_rng(0).integers(len(totals), size=(DRAWS, len(totals)))
    low, high = np.quantile(sums[drawn].sum(axis=1) / counts[drawn].sum(axis=1), [0.025, 0.975])
    return mean, (float(low), float(high))
