"""Intervals that an observer labelled as dyskinesia, or as watched and free of it."""

from pathlib import Path

import numpy as np
import pandas as pd

from beltline.annotations import table
from beltline.annotations.table import Reading
from beltline.errors import BeltlineError
from beltline.readers.tables.sheet import Sheet
from beltline.result import Result

_LABELS = {
    **dict.fromkeys(("dyskinesia", "dyskinetic", "yes", "true", "1", "2", "3", "4"), "dyskinesia"),
    **dict.fromkeys(("none", "no", "no dyskinesia", "observed", "false", "0"), "none"),
    # The labels that only `beltline train` needs, so that one table serves both commands.
    **dict.fromkeys(("walking", "not_walking", "transition", "freeze"), "other"),
    **dict.fromkeys(("sitting", "standing", "lying"), "other"),
}


def open_labels(path: str | Path, reading: Reading) -> Sheet:
    """A table of intervals. Without a label column, every one is dyskinesia."""
    columns = table.END_COLUMNS | {"label": ("dyskinesia", "state", "class", "severity")}
    sheet = table.open_table(path, columns, [], reading)
    if "end" not in sheet and "end_s" not in sheet:
        raise BeltlineError(f"{sheet.path.name} has no end column: name one end, or end_s")
    return sheet


def labelled_intervals(sheet: Sheet, result: Result, reading: Reading) -> pd.DataFrame:
    """`start_s`, `end_s` and `label` (dyskinesia or none)."""
    start_s, end_s = table.intervals(sheet, result, reading)
    table.refuse(sheet, np.isnan(start_s + end_s), "it needs both a start and an end")
    labels = sheet.choices("label", _LABELS) if "label" in sheet else ["dyskinesia"] * len(sheet)
    empty = np.array([label is None for label in labels], dtype=bool)
    table.refuse(sheet, empty, "it has no label: write dyskinesia or none")
    intervals = pd.DataFrame({"start_s": start_s, "end_s": end_s, "label": labels})
    return intervals[intervals["label"] != "other"]
