"""Doses from a table, in place of the belt's marks."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from beltline.annotations import missed_doses, table
from beltline.annotations.table import Reading
from beltline.errors import BeltlineError
from beltline.readers.tables.sheet import Sheet
from beltline.readers.tables.worksheets import Worksheet
from beltline.result import Result
from beltline.summary.response import LONGEST_S
from beltline.util.localtime import DAY_S, Clock

_COLUMNS = {
    "label": ("drug", "medication", "medicine", "what", "name"),
    "dose": ("amount", "dose mg", "mg"),
    **missed_doses.COLUMNS,
    "time": ("time taken", "taken at", "actual time", "dose time", *table.COLUMNS["time"]),
}
_TIME_OF_DAY = re.compile(r"(\d\d?[:.]\d\d(:\d\d)?( ?[ap]m)?)?", re.IGNORECASE)


def with_doses(
    result: Result, path: str | Path, reading: Reading | None = None, person: str | None = None
) -> Result:
    """The result with the table's doses. Times of day without any date repeat every day.

    Args:
        result: It is not changed. The table's doses replace those marked on the belt.
        path: A CSV or xlsx table. Doses that it says were missed are left out.
        reading: What settles its ambiguities.
        person: Whose rows to take from a table of several. Default: the result's own name.

    Raises:
        BeltlineError: If a row cannot be read, or no dose was taken during the recording.

    Example:
        >>> with_doses(result, "doses.csv", person="P07").doses["time"]
    """
    reading = reading or Reading()
    whole = table.open_table(path, _COLUMNS, [], reading, _holds_doses)
    whole = table.with_people(whole, [(person, result)])
    sheet = table.rows_about(whole, result, person, alone=True)
    if not len(sheet):
        raise BeltlineError(
            f"{whole.path.name} has no rows about this recording: name it by its pseudonym or "
            "file, or remove the person column and the other people's rows"
        )
    note = f"from {sheet.path.name}"
    taken = missed_doses.taken(sheet)
    if not taken.all():
        note += f"; {(~taken).sum()} not taken left out"
        sheet = table.only(sheet, [*taken])
    if not len(sheet):
        raise BeltlineError(f"no dose in {sheet.path.name} was taken: leave out --doses")
    daily = "time" in sheet and "date" not in sheet and result.start is not None
    if daily and all(map(_TIME_OF_DAY.fullmatch, sheet.text("time"))):
        sheet = _every_day(sheet, result)
        note += ", a schedule assumed to be kept every day"
    time_s = table.seconds(sheet, "time", result, reading)
    names = zip(sheet.text("label"), sheet.text("dose"), strict=True)
    labels = np.array([" ".join(filter(None, pair)) for pair in names], dtype=object)
    table.refuse(sheet, np.isnan(time_s) & (labels != ""), "this dose has no time: add it")
    first_s, last_s = table.span_s(result)
    near = (time_s > first_s - LONGEST_S) & (time_s <= last_s)
    if not near.any():
        raise BeltlineError(
            f"no dose in {sheet.path.name} falls within the recording: check its dates, "
            "--date-order and --tz"
        )
    if outside := int((~near & ~np.isnan(time_s)).sum()):
        note += f"; {outside} outside the recording left out"
    if len(result.doses):
        note += f"; the belt's {len(result.doses)} marks are not used"
    times = Clock.of(result).times(time_s[near])
    doses = pd.DataFrame({"time_s": time_s[near], "time": times, "label": labels[near]})
    guessed = [
        name for name in ("date order", "encoding", "zone", "person") if name in sheet.inferred
    ]
    inferred = {f"doses' {name}": sheet.inferred[name] for name in guessed}
    inferred = (result.about.get("inferred") or {}) | {"doses": note} | inferred
    return replace(
        result,
        doses=doses.sort_values("time_s", kind="stable", ignore_index=True),
        about=result.about | {"inferred": inferred},
        warnings=[*result.warnings, *sheet.notes()],
    )


def _holds_doses(sheet: Worksheet) -> bool:
    timed = {"time", "time_s", "date"} & {*sheet.places}
    return bool(timed and {"label", "dose", *missed_doses.COLUMNS} & {*sheet.places})


def _every_day(sheet: Sheet, result: Result) -> Sheet:
    clock = Clock.of(result)
    days = np.unique(clock.wall_s(result.minutes["start_s"] + 30) // DAY_S)
    dates = [str(clock.date(day)) for day in days for _ in sheet.rows]
    return replace(sheet, rows=sheet.rows * len(days)).with_column("date", dates)
