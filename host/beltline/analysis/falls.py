"""The core's reports of falls as a table, and as a count in each minute."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from beltline.engine.events import COUNTS_PER_G, GOT_UP, STILL_DOWN, Records
from beltline.result import Result
from beltline.util.localtime import Clock


def with_falls(result: Result, reports: Records, time_s: ArrayLike, watched: ArrayLike) -> Result:
    """The result with its `falls`, and its minutes' counts of them.

    Args:
        result: Has the minutes.
        reports: The core's, in the order made. A fall's last report replaces its first.
        time_s: The time of each report's fall; NaN if it is unknown.
        watched: Whether falls were looked for: in all minutes, or in each.
    """
    same_fall = pd.DataFrame({name: reports[name] for name in ("time_ns", "peak")})
    last = ~same_fall.duplicated(keep="last").to_numpy()
    reports, times_s = reports[last], np.asarray(time_s, dtype=float)[last]
    falls = pd.DataFrame(
        {
            "time_s": times_s,
            "time": Clock.of(result).times(times_s),
            "peak_g": (reports["peak"] / COUNTS_PER_G).round(2),
            "down_s": np.where(reports["outcome"] == STILL_DOWN, np.nan, reports["down_ms"] / 1000),
            "got_up": reports["outcome"] == GOT_UP,
        }
    ).sort_values("time_s", kind="stable", ignore_index=True)
    starts_s = result.minutes["start_s"].to_numpy(dtype=float)
    before, by_end = np.searchsorted(falls["time_s"], [starts_s, starts_s + 60])
    minutes = result.minutes.assign(falls=np.where(watched, by_end - before, np.nan))
    return replace(result, minutes=minutes, falls=falls)
