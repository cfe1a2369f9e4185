"""The response to a dose: time to ON, and time to wearing-off."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from beltline.summary.readings import JUDGED

FEWEST_DOSES = 3
LONGEST_S = 6 * 3600  # A dose explains nothing after this long.
_SAME_INTAKE_S = 15 * 60  # Several tablets, or a button pressed twice.
_EARLY_S = 60 * 60  # OFF this soon after a dose is waiting for it, not wearing off.
_BLIND_S = 30 * 60  # A switch hidden in more unjudged time than this cannot be timed.


def intakes(doses: pd.DataFrame) -> NDArray[np.float64]:
    """The doses' times in order, those close together counted once."""
    times = np.sort(doses["time_s"].dropna().to_numpy(dtype=float))
    return times[np.diff(times, prepend=-np.inf) > _SAME_INTAKE_S]


def since_dose_s(times_s: NDArray[np.float64], doses: pd.DataFrame) -> NDArray[np.float64]:
    """Seconds since the last intake; NaN before the first, and after `LONGEST_S`."""
    taken = np.append(-np.inf, intakes(doses))
    since = times_s - taken[np.searchsorted(taken, times_s, side="right") - 1]
    return np.where(since < LONGEST_S, since, np.nan)


def dose_response(minutes: pd.DataFrame, doses: pd.DataFrame) -> dict[str, Any]:
    """Both delays, from the intakes after which the switch was seen before the next intake."""
    judged = minutes[minutes["reading"].isin(JUDGED)]
    times, reading = judged["start_s"].to_numpy(dtype=float), judged["reading"].to_numpy()
    taken = intakes(doses)
    delays = []
    for dose_s, next_s in zip(taken, np.append(taken, np.inf)[1:], strict=True):
        after = (times >= dose_s) & (times < min(next_s, dose_s + LONGEST_S))
        delays.append(_switches(times[after] - dose_s, reading[after]))
    return {
        "doses": len(taken),
        "time_to_on": _spread([on for on, _ in delays if on is not None]),
        "time_to_wearing_off": _spread([off for _, off in delays if off is not None]),
    }


def _switches(
    since_s: NDArray[np.float64], reading: NDArray[Any]
) -> tuple[float | None, float | None]:
    def first(wanted: NDArray[np.bool_], begin: int) -> int | None:
        rows = np.flatnonzero(wanted[begin:])
        return begin + int(rows[0]) if len(rows) else None

    def timed(row: int | None) -> float | None:
        if row is None or since_s[row] - since_s[row - 1] > _BLIND_S + 60:
            return None
        return float(since_s[row]) / 60

    off = reading == "off"
    waiting = first(off & (since_s < _EARLY_S), 0)
    onset = first((reading == "on") | (reading == "on_dyskinesia"), waiting or 0)
    if onset is None:
        return None, None
    return None if waiting is None else timed(onset), timed(first(off, onset))


def _spread(delays_min: list[float]) -> dict[str, float | None]:
    enough = len(delays_min) >= FEWEST_DOSES
    return {
        "doses": len(delays_min),
        "median_min": float(np.median(delays_min)) if enough else None,
        "shortest_min": min(delays_min) if enough else None,
        "longest_min": max(delays_min) if enough else None,
    }
