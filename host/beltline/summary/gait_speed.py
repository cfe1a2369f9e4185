"""Stride length, walking speed and stride-time variability: by day, motor state and length of walk.

Every row of `Result.gait_speed` counts once. That is a shorter bout, or a minute of a longer one.
"""

from typing import Any

import numpy as np
import pandas as pd

from beltline.result import BOUTS, Result
from beltline.summary.readings import WORN, containing

FIGURES = {
    "stride_length_m": "Median stride length in bouts over 10 s; empty without a height",
    "stride_length_p90_m": "Its 90th percentile",
    "walking_speed_m_s": "Median walking speed in bouts over 10 s; empty without a height",
    "walking_speed_p90_m_s": "Its 90th percentile: Mobilise-D's ws_10_p90",
    "stride_time_cv_percent": "Median of the stride times' deviation over their mean, in a minute",
}
FEWEST_STRIDES_FOR_CV = 5


def rows_in(result: Result, minutes: pd.DataFrame) -> pd.DataFrame:
    """The rows of `gait_speed` that lie in some rows of `readings`, each with its `reading`."""
    table = result.gait_speed
    places = containing(minutes["start_s"], 60, table["start_s"] + 30)
    return table[places >= 0].assign(reading=minutes["reading"].to_numpy()[places[places >= 0]])


def _quantile(values: "pd.Series[Any]", share: float) -> float | None:
    known = values.dropna().to_numpy(dtype=float)
    return float(np.quantile(known, share)) if len(known) else None


def figures(rows: pd.DataFrame) -> dict[str, float | None]:
    """The `FIGURES` of some rows. What was not measured is None."""
    steady = rows["stride_time_cv_percent"][rows["strides"] >= FEWEST_STRIDES_FOR_CV]
    return {
        "stride_length_m": _quantile(rows["length_m"], 0.5),
        "stride_length_p90_m": _quantile(rows["length_m"], 0.9),
        "walking_speed_m_s": _quantile(rows["speed_m_s"], 0.5),
        "walking_speed_p90_m_s": _quantile(rows["speed_m_s"], 0.9),
        "stride_time_cv_percent": _quantile(steady, 0.5),
    }


def speed_summary(result: Result, minutes: pd.DataFrame) -> dict[str, Any]:
    """The summary's `gait_speed`, laid out in docs/gait-speed.md."""
    rows = rows_in(result, minutes)

    def group(chosen: pd.DataFrame) -> dict[str, Any]:
        return {"strides": int(chosen["strides"].sum()), **figures(chosen)}

    shorter, longer = (rows[rows["bout"] == bout] for bout in BOUTS)
    return {
        "height_m": result.about.get("height_m"),
        "all": group(rows),
        "by_state": {name: group(rows[rows["reading"] == name]) for name in WORN},
        "by_bout": dict(zip(BOUTS, map(group, (shorter, longer)), strict=True)),
        "mobilise_d": {
            "ws_1030_avg": shorter["speed_m_s"].mean(),
            "ws_30_avg": longer["speed_m_s"].mean(),
            "ws_10_p90": _quantile(rows["speed_m_s"], 0.9),
            "ws_30_p90": _quantile(longer["speed_m_s"], 0.9),
            "strlen_1030_avg": shorter["length_m"].mean(),
            "strlen_30_avg": longer["length_m"].mean(),
            "strdur_30_avg": longer["stride_time_s"].mean(),
        },
    }
