"""What the typed tables share: whose rows they are, and where in a recording their times fall."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from beltline.errors import BeltlineError
from beltline.readers.tables.sheet import Sheet, plain, read_sheet
from beltline.result import Result
from beltline.util.localtime import Clock

Seconds = NDArray[np.float64]
_PEOPLE = ("patient", "participant", "subject", "pseudonym")
COLUMNS = {
    "person": (*_PEOPLE, *(f"{word} id" for word in ("person", *_PEOPLE)), "id"),
    "recording": ("file", "filename"),
    "date": ("day", "fecha", "datum"),
    "time_s": ("start_s", "seconds", "onset_s"),
    "time": (
        *("datetime", "timestamp", "start", "start time", "from", "onset", "hour", "time slot"),
        *("local time", "hora", "uhrzeit", "zeit", "heure"),
    ),
}
END_COLUMNS = {"end_s": ("stop_s",), "end": ("end time", "to", "until", "stop")}


@dataclass(frozen=True)
class Reading:
    """What settles a table that could be read two ways. `tz` defaults to the recording's zone."""

    tz: str | None = None
    date_order: str | None = None
    repeated_hour: str | None = None
    encoding: str | None = None


def open_table(
    path: str | Path,
    columns: Mapping[str, Sequence[str]],
    required: Collection[str],
    reading: Reading,
) -> Sheet:
    """A table with times, and with `columns` besides the shared ones."""
    sheet = read_sheet(path, COLUMNS | dict(columns), required=required, encoding=reading.encoding)
    if "time" not in sheet and "time_s" not in sheet:
        if "date" not in sheet:
            raise BeltlineError(
                f"{sheet.path.name} has no time column: name one time (with a date), or time_s"
            )
        sheet.places["time"] = sheet.places.pop("date")
    if not len(sheet):
        raise BeltlineError(f"{sheet.path.name} has no rows below its header: fill it in")
    return sheet


def filled_down(sheet: Sheet, key: str) -> list[str]:
    """A column in which an empty cell repeats the one above."""
    cells = sheet.text(key)
    for row in range(1, len(cells)):
        cells[row] = cells[row] or cells[row - 1]
    return cells


def with_column(sheet: Sheet, key: str, cells: Sequence[str]) -> Sheet:
    """The table with a column added or replaced."""
    width = max([len(sheet.header), *(len(row) for _, row in sheet.rows)])
    rows = [
        (line, [*row, *[""] * (width - len(row)), cell])
        for (line, row), cell in zip(sheet.rows, cells, strict=True)
    ]
    return replace(sheet, rows=rows, places=sheet.places | {key: width})


def only(sheet: Sheet, kept: Sequence[bool]) -> Sheet:
    """Some of the rows, which keep the names that they took from the rows above."""
    for key in ("person", "recording"):
        if key in sheet:
            sheet = with_column(sheet, key, filled_down(sheet, key))
    return replace(sheet, rows=[row for row, keep in zip(sheet.rows, kept, strict=True) if keep])


def stem(name: str) -> str:
    """A file's name without its folders and suffixes."""
    name = name.replace("\\", "/").rsplit("/", 1)[-1].removesuffix(".gz")
    first, dot, suffix = name.rpartition(".")
    return first if dot and not suffix.isdigit() else name


def owners(sheet: Sheet) -> list[str]:
    """Whom each row is about: its recording, else its person, else the table's own file name."""
    if "recording" in sheet:
        return [stem(cell) for cell in filled_down(sheet, "recording")]
    if "person" in sheet:
        return filled_down(sheet, "person")
    return [stem(sheet.path.name)] * len(sheet)


def rows_about(sheet: Sheet, result: Result, name: str | None, alone: bool) -> Sheet:
    """The rows that name the result: by `name`, by its pseudonym, or by its source file.

    A result that is `alone` also takes a table about one person, unless the table and the belt
    each name someone and disagree.
    """
    pseudonym = result.about.get("pseudonym")
    names = {plain(str(one)) for one in (name, pseudonym) if one}
    names.add(plain(stem(str(result.about.get("source") or ""))))
    names.discard("")
    about = [plain(owner) for owner in owners(sheet)]
    people = [plain(person) for person in filled_down(sheet, "person")]
    kept = [owner in names for owner in about]
    if not any(kept):
        kept = [person in names for person in people]
    if not any(kept) and alone and len(set(about)) == 1 and not (pseudonym and people[0]):
        return sheet
    return only(sheet, kept)


def seconds(sheet: Sheet, key: str, result: Result, reading: Reading) -> Seconds:
    """The column `key`, or else `key_s`, as seconds from the result's start; NaN where empty."""
    if f"{key}_s" in sheet and (key not in sheet or result.start is None):
        return sheet.numbers(f"{key}_s")
    if result.start is None:
        raise BeltlineError(
            f"{sheet.path.name} gives clock times, but the recording has no start time: give "
            "seconds from its first sample instead, in columns named time_s (or start_s and end_s)"
        )
    clock = Clock(result.start)
    first, last = clock.times(span_s(result))
    moments = sheet.times(
        key,
        date="date",
        tz=reading.tz or result.start.tzinfo,
        date_order=reading.date_order,
        repeated_hour=reading.repeated_hour,
        near=(first.to_pydatetime(), last.to_pydatetime()),
    )
    found = np.full(len(moments), np.nan)
    given = [row for row, moment in enumerate(moments) if moment]
    found[given] = clock.seconds(moment for moment in moments if moment)
    return found


def intervals(sheet: Sheet, result: Result, reading: Reading) -> tuple[Seconds, Seconds]:
    """Each row's start and end; the end is NaN if it has none."""
    start_s = seconds(sheet, "time", result, reading)
    if "end" not in sheet and "end_s" not in sheet:
        return start_s, np.full(len(sheet), np.nan)
    end_s = seconds(sheet, "end", result, reading)
    if "date" in sheet and "end" in sheet:  # 23:30 to 00:10, on a row with one date.
        end_s[end_s < start_s - 43_200] += 86_400
    refuse(sheet, end_s <= start_s, "it does not end after it starts: correct its times")
    return start_s, end_s


def refuse(sheet: Sheet, wrong: NDArray[np.bool_], message: str) -> None:
    """Raise about the first wrong row, if any."""
    if wrong.any():
        raise sheet.error(int(np.argmax(wrong)), message)


def span_s(result: Result) -> tuple[float, float]:
    """The start of the first minute and the end of the last."""
    starts_s = result.minutes["start_s"]
    return (float(starts_s.min()), float(starts_s.max()) + 60) if len(starts_s) else (0, 0)
