"""Results made up from a plan, for testing what shows, saves and scores them."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from beltline.result import COLUMNS, Result, Threshold

MADRID = ZoneInfo("Europe/Madrid")
MONDAY = datetime(2026, 3, 2, tzinfo=MADRID)
FLUENCY = {"on": 8.0, "dyskinesia": 8.5, "intermediate": 6.5, "off": 5.0}

# Four doses. 7 h ON, 2 h ON with dyskinesia, 1 h intermediate, 4 h OFF, 2 h unknown, 8 h not worn.
CYCLE = [("off", 40), ("on", 50), ("dyskinesia", 30), ("on", 40), ("unknown", 30), ("on", 10)]
DAY = [
    ("not_worn", 420),
    *[*CYCLE, ("on", 10), ("intermediate", 10), ("off", 20)] * 2,
    *[*CYCLE, ("intermediate", 20), ("off", 20)] * 2,
    ("not_worn", 60),
]
DOSE_HOURS = [7, 11, 15, 19]


def times(start, seconds):
    if start is None:
        return pd.DatetimeIndex([pd.NaT] * len(seconds), dtype="datetime64[ns]")
    return pd.Timestamp(start) + pd.to_timedelta(np.asarray(seconds, dtype=float), unit="s")


def made(plan, start=MONDAY, doses_h=(), freezes=(), rule="gap", label="levodopa", **more):
    """`plan` lists (state, minutes), with `dyskinesia` and `gap` as states; `freezes` lists
    (start_s, length_s). A worn minute has 10 steps."""
    what = np.repeat([state for state, _ in plan], [length for _, length in plan]).astype(str)
    start_s = 60.0 * np.flatnonzero(what != "gap")
    what = what[what != "gap"]
    worn, judged = what != "not_worn", np.isin(what, list(FLUENCY))
    fluency = np.array([FLUENCY.get(state, np.nan) for state in what])
    fluency += np.random.default_rng(0).normal(0, 0.4, len(what))
    minutes = pd.DataFrame(0, index=range(len(what)), columns=list(COLUMNS["minutes"])).assign(
        start_s=start_s,
        start=times(start, start_s),
        worn=worn,
        dyskinesia=np.select([what == "dyskinesia", judged], ["yes", "no"], "unknown"),
        bradykinesia=np.select([what == "off", judged], ["yes", "no"], "unknown"),
        fluency=fluency,
        fluency_sd=0.5,
        fluency_smoothed=fluency,
        strides=4 * judged,
        steps=10 * worn,
        walking_s=6 * worn,
        cadence_spm=np.where(worn, 100.0, np.nan),
        posture=np.where(worn, "upright", "unknown"),
        pf4_smoothed=np.where(worn, np.where(what == "off", 50.0, 20.0), np.nan),
        rest_state=np.select([what == "off", worn], ["off", "on"], "unknown"),
        missing_percent=0.0,
        noisy=False,
    )
    for first_s, length_s in freezes:
        minutes.loc[minutes["start_s"] == first_s // 60 * 60, ["freezes", "frozen_s"]] += [
            1,
            length_s,
        ]
    grouped = minutes.assign(what=what).groupby(start_s // 600 * 600)
    first = grouped.first()
    periods = pd.DataFrame(
        {
            "start_s": first.index.to_numpy(dtype=float),
            "start": times(start, first.index),
            "state": first["what"].replace("dyskinesia", "on").to_numpy(),
            "bradykinesia": first["bradykinesia"].to_numpy(),
            "dyskinesia": first["dyskinesia"].to_numpy(),
            "filled": False,
            "recorded_minutes": grouped.size().to_numpy(),
            "worn_minutes": grouped["worn"].sum().to_numpy(),
        }
    )
    histogram, _ = np.histogram(fluency[judged], np.arange(2, 15.1, 0.5))
    threshold = Threshold(None if rule == "none" else 6.5, rule, 0.85, tuple(histogram.tolist()))
    dose_s = 3600.0 * np.array(doses_h)
    spans = [(first_s, first_s + length_s) for first_s, length_s in freezes]
    return Result(
        minutes,
        periods,
        threshold,
        start,
        doses=pd.DataFrame({"time_s": dose_s, "time": times(start, dose_s), "label": label}),
        freezes=pd.DataFrame(spans, columns=["start_s", "end_s"], dtype=float),
        **{"about": {"source": "made-up.csv", "model": {"name": "none", "hash": "0"}}} | more,
    )


def made_days(count=3, **more):
    """Equal days, each with four doses and two freezes while OFF, of 4 s and 12 s."""
    doses_h = [24 * day + hour for day in range(count) for hour in DOSE_HOURS]
    freezes = [
        (86_400 * day + first_s, length_s)
        for day in range(count)
        for first_s, length_s in ((7 * 3600 + 600, 4), (15 * 3600 + 300, 12))
    ]
    return made(DAY * count, **{"doses_h": doses_h, "freezes": freezes} | more)
