"""Each fall with what came before it."""

from typing import Any

import numpy as np
import pandas as pd

from beltline.result import Result
from beltline.summary.readings import containing, freezing_measured
from beltline.util.localtime import Clock

FREEZE_WITHIN_S = 10.0
"""A freeze is just before a fall if it began before the impact and ended no sooner than this."""
_LEFT_LYING_MINUTES = 5


def minute_counts(minutes: pd.DataFrame) -> "pd.Series[float]":
    """The falls in each minute; NaN where none were looked for, as in an older saved result."""
    return minutes.reindex(columns=["falls"])["falls"].astype(float)


def falls_in_context(result: Result, minutes: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows of `result.falls`, with the motor state and any freeze just before each.

    Args:
        result: Has the falls and the freezes.
        minutes: Its `readings`.
    """
    falls, clock = result.falls, Clock.of(result)
    rows = containing(minutes["start_s"], 60, falls["time_s"])
    times = clock.local_times(falls["time_s"].astype(float))
    found = []
    for fall, row, time in zip(falls.to_dict("records"), rows, times, strict=True):
        state = "unknown" if row < 0 else minutes["reading"].iloc[row]
        found.append(
            {
                "time_s": fall["time_s"],
                "time": None if pd.isna(time) else time.isoformat(),
                **{name: fall[name] for name in ("peak_g", "down_s", "got_up")},
                "state": "unknown" if state == "not_worn" else state,
                **_freeze_before(result, fall["time_s"]),
                "unworn_after": bool(row >= 0 and _unworn_after(minutes, row, fall["down_s"])),
            }
        )
    return found


def _freeze_before(result: Result, time_s: float) -> dict[str, Any]:
    start_s, end_s = (result.freezes[name].to_numpy(dtype=float) for name in ("start_s", "end_s"))
    near = np.flatnonzero((start_s < time_s) & (end_s >= time_s - FREEZE_WITHIN_S))
    if not len(near):
        known = freezing_measured(result) and not np.isnan(time_s)
        return {"after_freeze": False if known else None, "freeze_s": None, "since_freeze_s": None}
    last = near[-1]
    return {
        "after_freeze": True,
        "freeze_s": end_s[last] - start_s[last],
        "since_freeze_s": max(0.0, time_s - end_s[last]),
    }


def _unworn_after(minutes: pd.DataFrame, row: int, down_s: float) -> bool:
    """Whether the belt stayed down and showed no body, as when it falls alone."""
    later = minutes["worn"].iloc[row + 2 : row + _LEFT_LYING_MINUTES]
    return not down_s < 60 * _LEFT_LYING_MINUTES and len(later) > 0 and not later.any()
