"""Every recorded minute with the one reading that all totals and pictures give it."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from beltline.result import PERIOD_S as PERIOD_S
from beltline.result import Result
from beltline.util.localtime import DAY_S, Clock

JUDGED = ("on", "on_dyskinesia", "intermediate", "off")
WORN = (*JUDGED, "unknown")
READINGS = (*WORN, "not_worn")
NAMES = {
    "on": "ON",
    "on_dyskinesia": "ON with dyskinesia",
    "intermediate": "Intermediate",
    "off": "OFF",
    "unknown": "Unknown",
    "not_worn": "Not worn",
    "not_recorded": "Not recorded",
}


def containing(starts_s: object, length_s: float, times_s: object) -> NDArray[np.intp]:
    """For each time, the row of the span (in time order) that holds it, or -1."""
    starts, times = np.asarray(starts_s, dtype=float), np.asarray(times_s, dtype=float)
    if not len(starts):
        return np.full(len(times), -1)
    rows = np.searchsorted(starts, times, side="right") - 1
    return np.where((rows >= 0) & (times < starts[rows] + length_s), rows, -1)


def period_readings(periods: pd.DataFrame) -> NDArray[np.str_]:
    """The periods' states, with ON split by dyskinesia."""
    dyskinetic = (periods["state"] == "on") & (periods["dyskinesia"] == "yes")
    return np.where(dyskinetic, "on_dyskinesia", periods["state"].to_numpy(dtype=str))


def can_say_off(result: Result) -> bool:
    """Whether the method had a threshold, or two levels, by which to tell OFF from ON."""
    if result.method == "paper":
        return result.threshold.value is not None
    return result.fluctuation.off_level is not None


def freezing_measured(result: Result) -> bool:
    """False if the signal was analysed, here or on a belt, by a model without a freezing stage."""
    if not result.about.get("freezing_measured", True):
        return False
    return len(result.windows) == 0 or len(result.freeze_scores) > 0


def readings(result: Result) -> pd.DataFrame:
    """The minutes table, and for each minute:

    `reading`: its period's state if it was worn, so a period never speaks for time off the body;
    `hours`: how much of it has samples; `day` and `clock_minute`: its place on the wall clock.
    """
    minutes = result.minutes.reset_index(drop=True)
    middle_s = minutes["start_s"].to_numpy(dtype=float) + 30
    rows = containing(result.periods["start_s"], PERIOD_S, middle_s)
    state = np.append(period_readings(result.periods), "unknown").astype(object)[rows]
    worn = minutes["worn"].to_numpy(dtype=bool)
    day, second = np.divmod(Clock.of(result).wall_s(middle_s), DAY_S)
    return minutes.assign(
        worn=worn,
        reading=np.where(worn, np.where(state == "not_worn", "unknown", state), "not_worn"),
        hours=(1 - minutes["missing_percent"].fillna(0) / 100) / 60,
        day=day.astype(int),
        clock_minute=(second // 60).astype(int),
    )
