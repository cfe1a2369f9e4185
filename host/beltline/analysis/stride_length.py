"""Stride length and walking speed, from the trunk's rise and fall and the wearer's height.

The core measures the excursion alone, so a height can be given, or corrected, at any time.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from beltline.engine.events import BOUT_CLASSES, MINUTE_NS, SECOND, Records
from beltline.engine.reference.fixed import ints
from beltline.recording import Floats
from beltline.result import BOUTS, COLUMNS, Result
from beltline.util.height import check_height
from beltline.util.localtime import Clock

SENSOR_HEIGHT_SHARE = 0.53
CORRECTION = 1.15
"""A leg is no rigid pendulum, so the model alone gives steps that are too short."""


def stride_length_m(excursion_m: ArrayLike, height_m: float) -> Floats:
    """Two steps of an inverted pendulum (Zijlstra and Hof, Gait & Posture 18(2), 2003).

    Args:
        excursion_m: How far the trunk rises and falls with each step.
        height_m: The wearer's height.

    Example:
        >>> round(float(stride_length_m(0.04, 1.75)), 2)
        1.24
    """
    leg_m = SENSOR_HEIGHT_SHARE * height_m
    rise_m = np.minimum(np.asarray(excursion_m, dtype=float), leg_m)
    return np.asarray(2 * CORRECTION * 2 * np.sqrt(2 * leg_m * rise_m - rise_m**2))


def with_lengths(
    strides: pd.DataFrame, time_s: "pd.Series[float]", height_m: float | None
) -> pd.DataFrame:
    """The table with `length_m` and `speed_m_s`, which are empty without a height."""
    if height_m is None:
        return strides.assign(length_m=np.nan, speed_m_s=np.nan)
    length_m = stride_length_m(strides.get("excursion_mm", np.nan * time_s) / 1000, height_m)
    return strides.assign(length_m=length_m.round(4), speed_m_s=(length_m / time_s).round(4))


def with_height(result: Result, height_m: float | None) -> Result:
    """The result with its stride lengths and speeds worked out for this height.

    Args:
        result: From `analyze`, a diary or a saved folder.
        height_m: The wearer's height. None leaves the result as it is.

    Raises:
        BeltlineError: If the height is not plausible.

    Example:
        >>> with_height(beltline.outputs.load("p07"), 1.68).gait_speed  # doctest: +SKIP
    """
    if (height := check_height(height_m)) is None:
        return result
    strides, gait_speed = result.strides, result.gait_speed
    return replace(
        result,
        strides=with_lengths(strides, strides["end_s"] - strides["start_s"], height),
        gait_speed=with_lengths(gait_speed, gait_speed["stride_time_s"], height),
        about=result.about | {"height_m": height},
    )


def gait_speed_table(gait: Records, origin_ns: int, clock: Clock) -> pd.DataFrame:
    """A row for each minute and class of bout that has strides, still without a height."""
    parts = []
    for name, label in zip(BOUT_CLASSES, BOUTS, strict=True):
        rows = gait[gait[f"{name}_strides"] > 0]
        strides = ints(rows[f"{name}_strides"])
        columns = {
            "start_s": (ints(rows["minute"]) * MINUTE_NS - origin_ns) / 1e9,
            "bout": label,
            "strides": strides,
            "stride_time_s": rows[f"{name}_samples_q2"] / (4 * SECOND),
            "stride_time_cv_percent": np.where(strides > 1, rows[f"{name}_cv_q2"] / 4, np.nan),
            "excursion_mm": ints(rows[f"{name}_root"]) ** 2 / 1000,
        }
        parts.append(pd.DataFrame(columns, copy=False))
    table = pd.concat(parts).sort_values("start_s", kind="stable", ignore_index=True)
    table = table.assign(start=clock.times(table["start_s"]), length_m=np.nan, speed_m_s=np.nan)
    return table[list(COLUMNS["gait_speed"])]
