"""Showing in a result's tables what `SensorFaults` found."""

from dataclasses import replace

import numpy as np

from beltline.analysis.sensor_faults import SensorFaults
from beltline.engine.events import MINUTE_NS, Records
from beltline.result import Result


def with_lost_minutes(minutes: Records, faults: SensorFaults) -> Records:
    """The core's minutes, and an empty, worn one for each that it never saw because of a fault."""
    numbers = np.setdiff1d(list(faults.lost), minutes["minute"])
    if not len(numbers):
        return minutes
    lost = np.zeros(len(numbers), minutes.dtype)
    lost["minute"], lost["worn"] = numbers, 1
    whole = np.concatenate([minutes, lost])
    return whole[np.argsort(whole["minute"], kind="stable")]


def marked(result: Result, faults: SensorFaults) -> Result:
    """The result with the logger's clipped samples counted, and faulty time unknown.

    A verdict otherwise lingers for ten minutes, and a period takes its neighbours' state.
    """
    if not faults.lost and not faults.clipped:
        return result
    minutes, periods = result.minutes.copy(), result.periods.copy()
    numbers = (faults.origin_ns + np.rint((minutes["start_s"] + 30) * 1e9).astype(int)) // MINUTE_NS
    clipped = minutes["clipped"] + np.array([faults.clipped[number] for number in numbers])
    minutes["clipped"] = clipped.clip(upper=255).astype(minutes["clipped"].dtype)
    lost = numbers.isin(list(faults.lost)) & (minutes["missing_percent"] > 50)
    minutes.loc[lost, ["dyskinesia", "bradykinesia", "rest_state"]] = "unknown"
    minutes.loc[lost, ["fluency_smoothed", "pf4_smoothed"]] = np.nan
    period = np.searchsorted(periods["start_s"], minutes["start_s"] + 30) - 1
    mostly = np.bincount(period, lost, len(periods)) > np.bincount(period, None, len(periods)) / 2
    periods.loc[mostly, ["state", "bradykinesia", "dyskinesia"]] = "unknown"
    periods.loc[mostly, "filled"] = False
    for column, value in (("off_probability", np.nan), ("reason", "too_little_data")):
        if column in periods:
            periods.loc[mostly, column] = value
    return replace(result, minutes=minutes, periods=periods)
