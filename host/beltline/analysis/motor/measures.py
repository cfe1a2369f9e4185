"""The gait of a period or a trial, pooled from its minutes, and the index made of it.

An amplitude is given in points: 100 times its natural logarithm, so one point is about 1%.
"""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from beltline.analysis.motor.markov import Series
from beltline.model.gait import GaitWeights
from beltline.recording import Floats

AMPLITUDES = {"fluency": "fluency_rms", "rise": "rise_mm", "rocking": "rocking_mm"} | {
    "surge": "surge_mm"
}
"""The measures that are logarithms, and the columns of the minutes that hold them."""
MEASURES = (*AMPLITUDES, "similarity", "frozen")
POINTS_PER_DOUBLING = 100 * math.log(2)
LEAST_STRIDES = 4
"""Fewer say nothing about a period."""
HALF_WEIGHT_STRIDES = 30
"""More strides make a value surer, but only so far, since one walk differs from the next."""


def _points(values: "pd.Series[float]") -> Floats:
    amplitudes = values.to_numpy(dtype=float)
    return np.asarray(100 * np.log(np.where(amplitudes > 0, amplitudes, np.nan)))


def pooled(minutes: pd.DataFrame, groups: ArrayLike, count: int) -> pd.DataFrame:
    """A row for each of `count` groups of worn minutes; -1 in `groups` leaves a minute out.

    The columns are `MEASURES` and `stride_time` (in points), which come from `gait_strides`; and
    `best_fluency`, which comes from `strides` and is all that a diary without gait records gives.
    A mean of fewer than `LEAST_STRIDES` is NaN.
    """
    rows = np.where(minutes["worn"].to_numpy(dtype=bool), groups, -1) + 1

    def total(values: ArrayLike) -> Floats:
        sums = np.bincount(rows, np.nan_to_num(np.asarray(values, dtype=float)), count + 1)
        return np.asarray(sums[1:], dtype=float)

    def mean(values: Floats, strides: str) -> Floats:
        weights = np.where(np.isnan(values), 0, minutes[strides].to_numpy(dtype=float))
        behind = total(weights)
        return total(values * weights) / np.where(behind >= LEAST_STRIDES, behind, np.nan)

    frozen_s = total(minutes["frozen_s"])
    similarity = 100 * minutes["stride_similarity"].to_numpy(dtype=float)
    # A mean plus a deviation is near the 85th percentile: the straight walking among the turns.
    best = minutes["fluency"].astype(float) + minutes["fluency_sd"].astype(float).fillna(0)
    return pd.DataFrame(
        {
            **{name: mean(_points(minutes[c]), "gait_strides") for name, c in AMPLITUDES.items()},
            "similarity": mean(similarity, "gait_strides"),
            "frozen": 100
            * np.sqrt(frozen_s / np.maximum(frozen_s + total(minutes["walking_s"]), 1)),
            "stride_time": mean(_points(minutes["stride_time_s"]), "gait_strides"),
            "gait_strides": total(minutes["gait_strides"]),
            "best_fluency": mean(_points(best), "strides"),
            "strides": total(minutes["strides"]),
            "step_time": -mean(_points(minutes["cadence_spm"]), "strides"),
        }
    )


def plain_weights(weights: GaitWeights) -> dict[str, float]:
    """The model's weights as they apply to the columns of `pooled`."""
    return {
        name: getattr(weights, f"{name}_q12") / 4096 * (1 if name in AMPLITUDES else math.log(2))
        for name in MEASURES
    }


def index(gait: pd.DataFrame, weights: Mapping[str, float]) -> Floats:
    """The weighted sum of some columns of `pooled`, in points; NaN without enough strides."""
    return np.asarray(gait[list(weights)].to_numpy(dtype=float) @ np.array([*weights.values()]))


def series(gait: pd.DataFrame, time_s: Floats, weights: Mapping[str, float]) -> Series:
    """The index of each row of `pooled`, NaN included, and how far each can be trusted."""
    strides = gait["strides" if "best_fluency" in weights else "gait_strides"].to_numpy()
    return Series(time_s, index(gait, weights), strides / (strides + HALF_WEIGHT_STRIDES))
