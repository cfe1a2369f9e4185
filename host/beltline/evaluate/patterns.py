"""The commonest state at each hour: the patient's own beside the sensor's.

This is Figure 8 of Pérez-López et al., Sensors 16(12):2132.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from beltline.evaluate.study import Match
from beltline.summary.daily import usual_day
from beltline.summary.readings import readings
from beltline.util.localtime import DAY_S, Clock

_WORST_FIRST = ("off", "intermediate", "on", "asleep")


def diary_minutes(entries: pd.DataFrame) -> tuple[NDArray[np.float64], NDArray[Any]]:
    """The start of each minute that an entry covers, and its state; unknown if entries disagree."""
    said: dict[int, str] = {}
    origin_s = float(entries["start_s"].min())
    for start_s, end_s, state in entries[["start_s", "end_s", "state"]].itertuples(index=False):
        for minute in range(round((start_s - origin_s) / 60), round((end_s - origin_s) / 60)):
            said[minute] = state if said.get(minute, state) == state else "unknown"
    minutes = sorted(said)
    return origin_s + 60.0 * np.array(minutes), np.array([said[minute] for minute in minutes], str)


def hourly_patterns(matches: Sequence[Match]) -> dict[str, dict[str, list[str]]]:
    """For each person, the `diary`'s and the `device`'s state at each of the 24 local hours.

    The device's are of the days on which the diary was kept, by the rule of the report's usual
    day. A tie goes to the worse state. A recording without a start has no hours, and is left out.
    """
    own, sensed = defaultdict(list), defaultdict(list)
    for match in (one for one in matches if one.result.start):
        start_s, states = diary_minutes(match.spans)
        day, second = np.divmod(Clock.of(match.result).wall_s(start_s + 30), DAY_S)
        own[match.person].append(pd.DataFrame({"hour": second // 3600, "state": states}))
        device = readings(match.result)
        sensed[match.person].append(device[device["day"].isin(day)])
    return {
        person: {
            "diary": _commonest(pd.concat(own[person])),
            "device": usual_day(pd.concat(sensed[person], ignore_index=True)),
        }
        for person in own
    }


def _commonest(minutes: pd.DataFrame) -> list[str]:
    usual = []
    for hour in range(24):
        counts = minutes["state"][minutes["hour"] == hour].value_counts().to_dict()
        best = max(_WORST_FIRST, key=lambda state: counts.get(state, 0))
        usual.append(best if best in counts else "unknown" if counts else "not_recorded")
    return usual
