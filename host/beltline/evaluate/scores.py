"""Sensitivity and its kin, with 95% intervals. A figure with nothing to divide by is None."""

from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass
from typing import Any

import numpy as np
import pandas as pd

FEWEST_PEOPLE = 5
_RESAMPLES = 2000

# Each figure's numerator, and the rest of its denominator.
FIGURES = {
    "sensitivity": (("tp",), ("fn",)),
    "specificity": (("tn",), ("fp",)),
    "ppv": (("tp",), ("fp",)),
    "npv": (("tn",), ("fn",)),
    "accuracy": (("tp", "tn"), ("fp", "fn")),
    "coverage": (("tp", "tn", "fp", "fn"), ("unjudged",)),
}


@dataclass(frozen=True)
class Counts:
    """`unjudged` had a positive or negative reference, but no such answer from the device."""

    tp: int = 0
    tn: int = 0
    fp: int = 0
    fn: int = 0
    unjudged: int = 0

    @classmethod
    def of(cls, pairs: pd.DataFrame, positive: str, negative: str) -> "Counts":
        """Count a table with the columns `reference` and `device`."""
        real = {word: pairs["device"][pairs["reference"] == word] for word in (positive, negative)}
        return cls(
            tp=int((real[positive] == positive).sum()),
            tn=int((real[negative] == negative).sum()),
            fp=int((real[negative] == positive).sum()),
            fn=int((real[positive] == negative).sum()),
            unjudged=sum(int((~said.isin([positive, negative])).sum()) for said in real.values()),
        )

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    def fraction(self, figure: str) -> tuple[int, int]:
        """The numerator and denominator of one of `FIGURES`."""
        hits, misses = (sum(getattr(self, name) for name in part) for part in FIGURES[figure])
        return hits, hits + misses

    def figures(self) -> dict[str, Any]:
        """The counts, and each figure's `value`, `low` and `high` as fractions of 1."""
        return asdict(self) | {name: wilson(*self.fraction(name)) for name in FIGURES}


def wilson(hits: int, total: int) -> dict[str, float | None]:
    """A proportion with Wilson's score interval."""
    if not total:
        return dict.fromkeys(("value", "low", "high"))
    from scipy.stats import binomtest  # Slow to import, and only this needs it.

    low, high = binomtest(hits, total).proportion_ci(method="wilson")
    return {"value": hits / total, "low": float(low), "high": float(high)}


def score(people: Mapping[str, Counts]) -> dict[str, Any]:
    """The figures of each person, pooled, and averaged over the people for whom they are defined.

    Wilson's interval takes one person's periods as independent, which they are not. So from
    `FEWEST_PEOPLE` on, a pooled interval is widened to cover a bootstrap over whole people.
    """
    each = {name: counts.figures() for name, counts in people.items()}
    pooled = sum(people.values(), Counts()).figures()
    mean = {}
    for figure in FIGURES:
        fractions = np.array([counts.fraction(figure) for counts in people.values()]).reshape(-1, 2)
        fractions = fractions[fractions[:, 1] > 0]
        values = fractions[:, 0] / fractions[:, 1]
        mean[figure] = {"value": float(values.mean()) if len(values) else None}
        if len(fractions) >= FEWEST_PEOPLE:
            drawn = np.random.default_rng(0).choice(fractions, (_RESAMPLES, len(fractions)))
            hits, totals = drawn.sum(axis=1).T
            low, high = np.quantile(hits / totals, [0.025, 0.975]).tolist()
            found = pooled[figure]
            found |= {"low": min(found["low"], low), "high": max(found["high"], high)}
    return {"people": each, "pooled": pooled, "mean_of_people": mean}
