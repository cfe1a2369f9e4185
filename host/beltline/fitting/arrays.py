"""Array types, and the scaling of a table's columns into a model's inputs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

_LIMIT = 4.0


def stored(values: Any, *shape: int) -> Array:
    """Numbers from a model file, which must be finite and of that shape (-1: any length)."""
    array = np.asarray(values, dtype=np.float64)
    fits = array.ndim == len(shape) and all(
        wanted in (-1, found) for wanted, found in zip(shape, array.shape, strict=True)
    )
    if not fits or not np.isfinite(array).all():
        raise ValueError("its numbers do not fit together")
    return array


@dataclass(frozen=True)
class Scaler:
    """Standardises named columns.

    A missing value becomes the mean, and none goes beyond four deviations, so that one wild feature
    cannot outvote the rest.
    """

    columns: list[str]
    mean: Array
    scale: Array

    @classmethod
    def fit(cls, table: pd.DataFrame, columns: Sequence[str]) -> Self:
        part = table[list(columns)].astype(float)
        scale = part.std(ddof=0).to_numpy()
        return cls(
            list(columns), part.mean().fillna(0).to_numpy(), np.where(scale > 1e-9, scale, 1)
        )

    def __call__(self, table: pd.DataFrame) -> Array:
        scaled = (table[self.columns].to_numpy(dtype=float) - self.mean) / self.scale
        return np.asarray(np.clip(np.nan_to_num(scaled), -_LIMIT, _LIMIT))

    @classmethod
    def from_json(cls, content: Mapping[str, Any]) -> Self:
        columns = [str(name) for name in content["columns"]]
        scale = stored(content["scale"], len(columns))
        if not columns or (scale <= 0).any():
            raise ValueError("its scaler is empty or not positive")
        return cls(columns, stored(content["mean"], len(columns)), scale)
