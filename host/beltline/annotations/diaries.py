"""Patients' motor diaries."""

from pathlib import Path

import numpy as np
import pandas as pd

from beltline.annotations import table
from beltline.annotations.table import Reading
from beltline.readers.tables.sheet import Sheet, plain
from beltline.readers.tables.worksheets import Worksheet
from beltline.result import Result

HOLDS_S = 15 * 60
_STATE_COLUMN = ("motor state", "status", "on/off", "diary", "phase", "estado", "zustand", "état")
_STATES = {
    "ON": "on",
    "OFF": "off",
    "INT": "intermediate",
    "intermediate": "intermediate",
    "asleep": "asleep",
    "sleep": "asleep",
    "sleeping": "asleep",
    "dyskinesia": "on",
    "ON with dyskinesia": "on",
    "ON+dyskinesia": "on",
    "ON without dyskinesia": "on",
    "ON with troublesome dyskinesia": "on",
    "ON with non-troublesome dyskinesia": "on",
}


def open_diary(path: str | Path, reading: Reading) -> Sheet:
    """A diary's rows, of one person or several. A time such as `08:00-08:30` is a start and end.

    Args:
        path: A CSV or xlsx table with times and a `state` column.
        reading: What settles its ambiguities.

    Raises:
        BeltlineError: If it lacks either column, or has no rows.

    Example:
        >>> open_diary("diary.xlsx", Reading()).text("state")
        ['ON', 'OFF']
    """
    columns = table.END_COLUMNS | {"state": _STATE_COLUMN}
    return table.open_table(path, columns, ["state"], reading, _holds_states)


def _holds_states(sheet: Worksheet) -> bool:
    timed = {"time", "time_s", "date"} & {*sheet.places}
    return bool(timed and {*map(plain, sheet.text("state"))} & {*map(plain, _STATES)})


def diary_entries(sheet: Sheet, result: Result, reading: Reading) -> pd.DataFrame:
    """`start_s`, `end_s` and `state` (on, off, intermediate or asleep) of the filled-in rows.

    An entry without an end holds for 15 minutes either side of its time.

    Args:
        sheet: From `open_diary`. Every row is taken as this wearer's.
        result: The recording, from whose first sample the seconds count.
        reading: What settles the table's ambiguities.

    Raises:
        BeltlineError: Naming the line, if a state is not known or a time cannot be placed.

    Example:
        >>> diary_entries(open_diary("diary.csv", Reading()), result, Reading(date_order="dmy"))
    """
    states = sheet.choices("state", _STATES)
    time_s, end_s = table.intervals(sheet, result, reading)
    filled = np.array([state is not None for state in states], dtype=bool)
    table.refuse(sheet, filled & np.isnan(time_s), "it has a state but no time: add the time")
    instant = np.isnan(end_s)
    entries = pd.DataFrame(
        {
            "start_s": np.where(instant, time_s - HOLDS_S, time_s),
            "end_s": np.where(instant, time_s + HOLDS_S, end_s),
            "state": states,
        }
    )
    return entries[filled].drop_duplicates().sort_values("start_s", ignore_index=True)


def own_entries(result: Result) -> pd.DataFrame:
    """The feelings that the wearer marked on the phone, as `diary_entries` gives a paper diary.

    Each holds for 15 minutes either side of its time, and ON with dyskinesia is ON.

    Example:
        >>> own_entries(beltline.diary.read("P07").result())["state"].value_counts()
    """
    time_s = result.feelings["time_s"].to_numpy(dtype=float)
    states = ["on" if state == "on_dyskinesia" else state for state in result.feelings["state"]]
    return pd.DataFrame({"start_s": time_s - HOLDS_S, "end_s": time_s + HOLDS_S, "state": states})
