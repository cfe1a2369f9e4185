"""Setting the device's answers beside a reference: `start_s`, `reference` and `device` in rows."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from beltline.result import Result
from beltline.summary.readings import PERIOD_S, containing

LABELLED_S = 30
_SLACK_S = 1e-3


def calibrating(result: Result) -> NDArray[np.bool_]:
    """The periods whose states were given for calibration. Older folders have no such column."""
    periods = result.periods
    return np.asarray(periods.get("calibrating", np.zeros(len(periods))), dtype=bool)


def against_diary(result: Result, entries: pd.DataFrame) -> pd.DataFrame:
    """Every ten-minute period that lies wholly inside an entry, recorded or not.

    A period inside two entries counts once, and is `conflicting` if they disagree. One that
    calibrated the result is left out.
    """
    starts_s = result.periods["start_s"].to_numpy(dtype=float)
    origin_s = starts_s[0] if len(starts_s) else 0.0
    said: dict[int, str] = {}
    for start_s, end_s, state in entries[["start_s", "end_s", "state"]].itertuples(index=False):
        first = math.ceil((start_s - origin_s - _SLACK_S) / PERIOD_S)
        for period in range(first, math.floor((end_s - origin_s + _SLACK_S) / PERIOD_S)):
            said[period] = state if said.get(period, state) == state else "conflicting"
    used = np.rint((starts_s[calibrating(result)] - origin_s) / PERIOD_S).astype(int)
    periods = sorted(said.keys() - set(used.tolist()))
    times_s = origin_s + PERIOD_S * np.array(periods, dtype=float)
    states = np.append(result.periods["state"].to_numpy(dtype=str), "not_recorded")
    device = states[containing(starts_s, PERIOD_S, times_s + PERIOD_S / 2)]
    reference = [said[period] for period in periods]
    return pd.DataFrame({"start_s": times_s, "reference": reference, "device": device})


def against_labels(result: Result, intervals: pd.DataFrame) -> pd.DataFrame:
    """Every recorded minute that was observed: `yes` with 30 s labelled, `no` with none.

    Those between are `brief`.
    """
    minutes = result.minutes
    start_s = minutes["start_s"].to_numpy(dtype=float)
    labelled_s = covered_s(intervals[intervals["label"] == "dyskinesia"], start_s, start_s + 60)
    positive = labelled_s >= LABELLED_S - _SLACK_S
    pairs = pd.DataFrame(
        {
            "start_s": start_s,
            "reference": np.select([positive, labelled_s > _SLACK_S], ["yes", "brief"], "no"),
            "device": np.where(minutes["worn"].to_numpy(bool), minutes["dyskinesia"], "not_worn"),
        }
    )
    return pairs[positive | observed(intervals, start_s, start_s + 60)].reset_index(drop=True)


def observed(
    intervals: pd.DataFrame, start_s: NDArray[np.float64], end_s: NDArray[np.float64]
) -> NDArray[np.bool_]:
    """Which spans were watched throughout: all of them, unless some interval is labelled `none`."""
    if not (intervals["label"] == "none").any():
        return np.ones(len(start_s), dtype=bool)
    return covered_s(intervals, start_s, end_s) >= end_s - start_s - _SLACK_S


def covered_s(intervals: pd.DataFrame, start_s: ArrayLike, end_s: ArrayLike) -> NDArray[np.float64]:
    """The seconds of each span that lie in any interval; overlapping intervals count once."""
    first_s, last_s = np.asarray(start_s, dtype=float), np.asarray(end_s, dtype=float)
    if intervals.empty:
        return np.zeros(len(first_s))
    ordered = intervals.sort_values("start_s")
    ends = np.maximum.accumulate(ordered["end_s"].to_numpy(dtype=float))
    starts = np.maximum(ordered["start_s"].to_numpy(dtype=float), np.append(-np.inf, ends[:-1]))
    total = np.cumsum(ends - starts)
    edges = np.column_stack([starts, ends]).ravel()
    so_far = np.column_stack([total - (ends - starts), total]).ravel()
    return np.asarray(np.interp(last_s, edges, so_far) - np.interp(first_s, edges, so_far))
