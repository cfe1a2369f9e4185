"""Totals: of a day, of the whole recording, and of the average day."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from beltline.result import Result
from beltline.summary import gait_speed
from beltline.summary.falls import minute_counts
from beltline.summary.readings import JUDGED, READINGS, can_say_off, freezing_measured, readings
from beltline.util.localtime import DAY_S, Clock

Totals = dict[str, float | None]

DAY_COLUMNS = {
    "day": "1 for the first day recorded",
    "date": "The local date; empty without a start time, when days are 24 h from the first sample",
    "length_h": "Hours in the day: 23 or 25 when the clocks change",
    "recorded_h": "Hours with samples",
    "worn_h": "Hours worn",
    "judged_h": "Worn hours with a motor state",
    "on_h": "Hours ON without dyskinesia; empty if nothing was judged, or the gait says neither",
    "on_dyskinesia_h": "Hours ON with dyskinesia; empty if nothing was judged",
    "intermediate_h": "Hours intermediate; empty when on_h is",
    "off_h": "Hours OFF; empty when on_h is",
    "unknown_h": "Worn hours without a motor state",
    "not_worn_h": "Recorded hours off the body",
    "not_recorded_h": "Hours without samples",
    "judged_percent": "judged_h as a share of worn_h",
    "off_percent": "off_h as a share of judged_h",
    "dyskinesia_judged_h": "Hours of minutes that could be judged for dyskinesia",
    "dyskinesia_h": "Hours of minutes with dyskinesia; empty if none could be judged",
    "steps": "Steps; empty if never worn",
    "walking_h": "Hours of walking; empty if never worn",
    "cadence_spm": "Steps per minute of walking",
    "fluency": "Mean stride fluency, m/s²",
    "upright_h": "Worn hours upright; empty if the posture was never known",
    "lying_h": "Worn hours lying; empty if the posture was never known",
    "posture_changes": "Posture changes; empty if never worn",
    "freezes": "Freezing episodes; empty if never worn, or if the model does not look for them",
    "frozen_s": "Seconds frozen; empty when freezes is",
    "doses": "Doses marked",
    "falls": "Falls; empty if never worn, or if the model does not look for them",
    **gait_speed.FIGURES,
    "running_h": "Worn hours recognised as running; empty if there were none",
    "cycling_h": "The same of cycling",
    "vehicle_h": "The same of riding in a vehicle",
}
"""The columns of `days` and their meaning."""

ACTIVITY_NAMES = {"running": "Running", "cycling": "Cycling", "vehicle": "In a vehicle"}

_COUNTS = ("day", "steps", "posture_changes", "freezes", "doses", "falls")


def percent(part: float | None, whole: float | None) -> float | None:
    """A share, undefined where there is nothing to take it of."""
    return None if part is None or not whole else 100 * part / whole


def totals(result: Result, minutes: pd.DataFrame, weight: "pd.Series[float] | float" = 1) -> Totals:
    """Add up rows of `readings`. What was never measured is None, not zero."""
    # In NumPy, because this runs for every day of every wearer.
    weights = np.asarray(weight, dtype=float)
    hours = minutes["hours"].to_numpy(dtype=float) * weights
    worn, freezing = minutes["worn"].to_numpy(dtype=bool), freezing_measured(result)

    def hours_by(column: str, names: Iterable[str], *, only_worn: bool) -> dict[str, float]:
        values = np.asarray(minutes.get(column, [""] * len(worn)), dtype=object)  # Absent if old.
        counted = worn if only_worn else True
        return {name: float(hours[counted & (values == name)].sum()) for name in names}

    def count(*columns: str) -> float:
        factors = [minutes[name].to_numpy(dtype=float, na_value=np.nan) for name in columns]
        return float(np.nansum((np.prod(factors, axis=0) * weights)[worn]))

    spent = hours_by("reading", READINGS, only_worn=False)
    judged_h = sum(spent[name] for name in JUDGED)
    worn_h = judged_h + spent["unknown"]
    states = {name: spent[name] if judged_h else None for name in JUDGED}
    if not can_say_off(result):  # Dyskinesia alone can say ON, but nothing can say OFF.
        states |= {name: spent[name] or None for name in ("on", "intermediate", "off")}
    dyskinesia = hours_by("dyskinesia", ("yes", "no"), only_worn=True)
    posture = hours_by("posture", ("upright", "lying"), only_worn=True)
    walking_s, strides = count("walking_s"), count("strides")
    cadence = count("cadence_spm", "walking_s")
    fluency = count("fluency", "strides")
    falls = minute_counts(minutes)
    activity_h = hours_by("activity", ACTIVITY_NAMES, only_worn=True)
    return {
        "recorded_h": worn_h + spent["not_worn"],
        "worn_h": worn_h,
        "judged_h": judged_h,
        **{f"{name}_h": states[name] for name in JUDGED},
        "unknown_h": spent["unknown"],
        "not_worn_h": spent["not_worn"],
        "judged_percent": percent(judged_h, worn_h),
        "off_percent": percent(states["off"], judged_h),
        "dyskinesia_judged_h": sum(dyskinesia.values()),
        "dyskinesia_h": dyskinesia["yes"] if any(dyskinesia.values()) else None,
        "steps": count("steps") if worn_h else None,
        "walking_h": walking_s / 3600 if worn_h else None,
        "cadence_spm": cadence / walking_s if walking_s else None,
        "fluency": fluency / strides if strides else None,
        **{f"{name}_h": h if any(posture.values()) else None for name, h in posture.items()},
        "posture_changes": count("posture_changes") if worn_h else None,
        "freezes": count("freezes") if worn_h and freezing else None,
        "frozen_s": count("frozen_s") if worn_h and freezing else None,
        "falls": float((falls * weight).sum()) if falls[worn | (falls > 0)].notna().any() else None,
        **gait_speed.figures(gait_speed.rows_in(result, minutes)),
        **{f"{name}_h": h or None for name, h in activity_h.items()},
    }


def average_day(result: Result, minutes: pd.DataFrame) -> Totals:
    """Each minute of the clock, averaged over the days on which it was recorded.

    So noon to noon is one day, not two halves, a gap does not count as time without symptoms, and
    nothing is extrapolated to hours never recorded. Days on which the belt was never worn are left
    out.
    """
    if minutes["worn"].any():
        minutes = minutes[minutes.groupby("day")["worn"].transform("any")]
    repeats = minutes.groupby("clock_minute")["hours"].transform("size")
    return totals(result, minutes, 1 / repeats)


def days(result: Result) -> pd.DataFrame:
    """A row of `DAY_COLUMNS` for each local day that has samples: the content of days.csv.

    Args:
        result: Without a start time, its days are 24 hours from the first sample.

    Example:
        >>> days(result)[["date", "worn_h", "off_h"]]
    """
    clock, minutes = Clock.of(result), readings(result)
    dose_days = clock.wall_s(result.doses["time_s"].dropna()) // DAY_S
    rows = []
    for day in np.unique(minutes["day"]):
        found = totals(result, minutes[minutes["day"] == day])
        date = clock.date(day)
        rows.append(
            found
            | {
                "day": day - minutes["day"].min() + 1,
                "date": date and date.isoformat(),
                "length_h": clock.length_h(day),
                "not_recorded_h": max(0, clock.length_h(day) - (found["recorded_h"] or 0)),
                "doses": (dose_days == day).sum(),
            }
        )
    types = {name: "Int64" if name in _COUNTS else "float" for name in DAY_COLUMNS}
    return pd.DataFrame(rows, columns=list(DAY_COLUMNS)).astype(types | {"date": "object"}).round(4)


def usual_day(minutes: pd.DataFrame) -> list[str]:
    """The commonest motor state at each hour of the clock; a tie goes to the worse state.

    An hour judged for under a fifth of its worn time is unknown, and one worn for under a fifth
    of its recorded time is not worn.
    """
    usual = []
    for hour in range(24):
        counts = minutes["reading"][minutes["clock_minute"] // 60 == hour].value_counts()
        spent = {name: int(counts.get(name, 0)) for name in READINGS}
        judged = sum(spent[name] for name in JUDGED)
        worn = judged + spent["unknown"]
        if counts.empty:
            usual.append("not_recorded")
        elif 5 * worn < counts.sum():
            usual.append("not_worn")
        elif 5 * judged < worn:
            usual.append("unknown")
        else:
            usual.append(_commonest(spent))
    return usual


def _commonest(spent: dict[str, int]) -> str:
    """The two kinds of ON vote together, so that neither loses to less time OFF."""
    on = max(("on_dyskinesia", "on"), key=spent.__getitem__)
    votes = {name: spent[name] for name in ("off", "intermediate")}
    votes[on] = spent["on"] + spent["on_dyskinesia"]
    return max(votes, key=votes.__getitem__)
