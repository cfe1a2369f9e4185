"""Checking a rater's labels and laying them on a recording."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from beltline.errors import BeltlineError
from beltline.fitting.arrays import Array
from beltline.fitting.grades import HIGHEST


def require_columns(labels: pd.DataFrame, *names: str) -> None:
    """Refuse labels that lack one of these columns."""
    missing = [name for name in names if name not in labels]
    if missing:
        raise BeltlineError(f"the labels have no column {', '.join(missing)}: add it")


def choice_of(values: "pd.Series[str]", choices: Sequence[str]) -> "pd.Series[str]":
    """The column in lower case, every value of which must be one of `choices`."""
    words = values.fillna("").astype(str).str.strip().str.casefold()
    wrong = values[~words.isin(choices)]
    if len(wrong):
        raise BeltlineError(
            f"the labels give {values.name} {wrong.iloc[0]!r}: use {', '.join(choices)}"
        )
    return words


def grades_of(values: "pd.Series[float]") -> "pd.Series[int]":
    """The column as whole numbers on the clinical scale."""
    numbers = pd.to_numeric(values, errors="coerce")
    wrong = values[~numbers.isin(range(HIGHEST + 1))]
    if len(wrong):
        raise BeltlineError(
            f"the labels give {values.name} '{wrong.iloc[0]}': use a whole number, 0 to {HIGHEST}"
        )
    return numbers.astype(int)


def spans_of(labels: pd.DataFrame) -> Array:
    """Each row's `start_s` and `end_s`. Without them a label reaches the recording's ends."""
    spans = labels.reindex(columns=["start_s", "end_s"]).astype(float)
    return spans.fillna({"start_s": -np.inf, "end_s": np.inf}).to_numpy()


def label_rows(labels: pd.DataFrame, times_s: Array) -> pd.DataFrame:
    """For each of the rising `times_s` in a span, the last such row, indexed by position."""
    row_of = np.full(len(times_s), -1)
    for row, (first, end) in enumerate(np.searchsorted(times_s, spans_of(labels))):
        row_of[first:end] = row
    covered = np.flatnonzero(row_of >= 0)
    return labels.iloc[row_of[covered]].set_axis(pd.Index(covered))
