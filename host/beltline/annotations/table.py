"""What the typed tables share: their columns, and where in a recording their times fall."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from beltline.annotations.people import PERSON_HEADINGS, only, owners, rows_about, with_people
from beltline.errors import BeltlineError
from beltline.readers.tables import spans
from beltline.readers.tables.headings import MISSING, Columns
from beltline.readers.tables.sheet import Sheet, plain, read_sheet
from beltline.readers.tables.spans import END_COLUMNS
from beltline.readers.tables.twelve_hour import on_24_hour_clock
from beltline.readers.tables.worksheets import Worksheet
from beltline.result import Result
from beltline.util.localtime import DAY_S, Clock
from beltline.util.names import stem

__all__ = [
    "COLUMNS",
    "END_COLUMNS",
    "Reading",
    "filled_down",
    "intervals",
    "only",
    "open_table",
    "owners",
    "refuse",
    "rows_about",
    "seconds",
    "span_s",
    "stem",
    "with_column",
    "with_people",
]

Seconds = NDArray[np.float64]
COLUMNS = {
    "person": PERSON_HEADINGS,
    "recording": ("file", "filename"),
    "date": ("day", "fecha", "datum", "start date"),
    "time_s": ("start_s", "seconds", "onset_s", "start sec", "start seconds", "start time s"),
    "time": (
        *("datetime", "timestamp", "start", "start time", "from", "onset", "hour", "time slot"),
        *("local time", "hora", "uhrzeit", "zeit", "heure", "begin", "started", "start datetime"),
        *("time start", "onset time", "inicio", "beginn", "von", "début", "desde"),
        "t start",
    ),
}
filled_down, with_column = Sheet.filled_down, Sheet.with_column


@dataclass(frozen=True)
class Reading:
    """What settles a table that could be read two ways.

    Attributes:
        tz: The zone of times that name none. Default: the recording's.
        date_order: `dmy` or `mdy`.
        repeated_hour: `first` or `second`, for a time in the hour that the clocks repeat.
        encoding: Of a CSV file. Default: inferred.
    """

    tz: str | tzinfo | None = None
    date_order: str | None = None
    repeated_hour: str | None = None
    encoding: str | None = None


def open_table(
    path: str | Path,
    columns: Columns,
    required: Collection[str],
    reading: Reading,
    suits: Callable[[Worksheet], bool] | None = None,
) -> Sheet:
    """A table with times, and with `columns` besides the shared ones. See `read_sheet`."""
    sheet = read_sheet(
        path, COLUMNS | dict(columns), required=required, encoding=reading.encoding, suits=suits
    )
    if "time" not in sheet and "time_s" not in sheet:
        if "date" not in sheet:
            raise BeltlineError(
                f"{sheet.path.name} has no time column: name one time (with a date), or time_s"
            )
        sheet.places["time"] = sheet.places.pop("date")
    if not len(sheet):
        raise BeltlineError(f"{sheet.path.name} has no rows below its header: fill it in")
    sheet = _with_minutes(sheet)
    if "end" not in columns:
        return sheet
    if plain(sheet.heading("time")) == "onset":
        _onsets_and_offsets(sheet)
    if "time" in sheet and plain(sheet.heading("time_s")) == "seconds" and "end_s" not in sheet:
        sheet.places.setdefault("duration", sheet.places.pop("time_s"))  # Beside a start.
    if "end date" in sheet and "end" not in sheet:
        sheet.places["end"] = sheet.places.pop("end date")
    return spans.with_ranges_split(sheet, "time")


def _with_minutes(sheet: Sheet) -> Sheet:
    """A column of whole hours as times of day, with the column of minutes if there is one."""
    hours = sheet.text("time")
    if plain(sheet.heading("time")) != "hour" or not all(re.fullmatch(r"\d?\d?", h) for h in hours):
        return sheet
    minutes = [""] * len(sheet)
    for place in (at for at in sheet.unused() if plain(sheet.header[at]) in ("minute", "min")):
        minutes = sheet.cells(place)
        sheet.used.add(place)
    if plain(sheet.heading("duration")) in ("minutes", "mins"):
        raise BeltlineError(f"{sheet.path.name}: head its minutes minute, or duration (min)")
    times = [hour and f"{hour}:{minute:0>2}" for hour, minute in zip(hours, minutes, strict=True)]
    return sheet.with_column("time", times)


def _onsets_and_offsets(sheet: Sheet) -> None:
    """Beside `onset`, `offset` is the end. Plain numbers, as in a BIDS events file, are seconds."""
    in_seconds = "date" not in sheet and all(
        re.fullmatch(r"-?\d+(\.\d*)?", cell) for cell in sheet.text("time")
    )
    # In a spreadsheet, 46083.5 is a date and time.
    if sheet.path.suffix.lower() != ".tsv" and all(
        re.fullmatch(r"[45]\d{4}\.\d+", cell) for cell in sheet.text("time")
    ):
        in_seconds = False
    if in_seconds:
        sheet.places.setdefault("time_s", sheet.places.pop("time"))
    for place in sheet.unused():
        if plain(sheet.header[place]) == "offset":
            sheet.places.setdefault("end_s" if in_seconds else "end", place)


def seconds(sheet: Sheet, key: str, result: Result, reading: Reading) -> Seconds:
    """The column `key`, or else `key_s`, as seconds from the result's start; NaN where empty."""
    if _in_seconds(sheet, key, result):
        return sheet.numbers(f"{key}_s")
    if result.start is None:
        raise BeltlineError(
            f"{sheet.path.name} gives clock times, but the recording has no start time: give "
            "seconds from its first sample instead, in columns named time_s (or start_s and end_s)"
        )
    sheet = on_24_hour_clock(sheet, "time", "end")
    date = "date"
    if key == "end" and "end date" in sheet:
        days = zip(sheet.text("end date"), sheet.text("date"), strict=True)
        sheet, date = sheet.with_column("end date", [own or day for own, day in days]), "end date"
    elif key == "end" and "date" not in sheet:  # A start with its date, and an end without.
        starts = [cell if cell.lower() not in MISSING else "" for cell in sheet.text("time")]
        sheet = sheet.with_column("date", starts)
    clock = Clock.of(result)
    first, last = clock.times(span_s(result))
    moments = sheet.times(
        key,
        date=date,
        tz=reading.tz or clock.fixed_zone,
        date_order=reading.date_order,
        repeated_hour=reading.repeated_hour,
        near=(first.to_pydatetime(), last.to_pydatetime()),
    )
    if result.start.tzinfo is None and not reading.tz and any(m and m.tzinfo for m in moments):
        sheet.warn(
            "its times have a zone and the recording's have none, so both are taken as the same "
            "clock; if they are not, analyse the recording with --tz"
        )
    found = np.full(len(moments), np.nan)
    given = [row for row, moment in enumerate(moments) if moment]
    found[given] = clock.seconds(moment for moment in moments if moment)
    return found


def _in_seconds(sheet: Sheet, key: str, result: Result) -> bool:
    return f"{key}_s" in sheet and (key not in sheet or result.start is None)


def intervals(sheet: Sheet, result: Result, reading: Reading) -> tuple[Seconds, Seconds]:
    """Each row's start and end, the end from its duration if it has none; else the end is NaN."""
    start_s, end_s = seconds(sheet, "time", result, reading), np.full(len(sheet), np.nan)
    if "end" in sheet or "end_s" in sheet:
        end_s = seconds(sheet, "end", result, reading)
        if not _in_seconds(sheet, "end", result):  # 23:30 to 00:10, on a row with one date.
            undated = np.array([not re.search(r"\d{4}|[/-]", one) for one in sheet.text("end")])
            end_s[(undated | ("date" in sheet)) & (end_s < start_s - DAY_S / 2)] += DAY_S
    if "duration" in sheet and np.isnan(end_s).any():
        lacking = np.isnan(end_s)
        lengths_s = spans.durations_s(only(sheet, [*lacking]), _in_seconds(sheet, "time", result))
        end_s[lacking] = start_s[lacking] + lengths_s
    refuse(sheet, end_s <= start_s, "it does not end after it starts: correct its times")
    first_s, last_s = span_s(result)
    far = (end_s > last_s + spans.LONGEST_S) | (start_s < first_s - spans.LONGEST_S)
    for row in np.flatnonzero(far & (end_s - start_s > spans.LONGEST_S))[:1]:
        days = (end_s[row] - start_s[row]) / DAY_S
        raise sheet.error(row, f"it lasts {days:,.0f} days: correct the year or month of its dates")
    return start_s, end_s


def refuse(sheet: Sheet, wrong: NDArray[np.bool_], message: str) -> None:
    """Raise about the first wrong row, if any."""
    if wrong.any():
        raise sheet.error(int(np.argmax(wrong)), message)


def span_s(result: Result) -> tuple[float, float]:
    """The start of the first minute and the end of the last."""
    starts_s = result.minutes["start_s"]
    return (float(starts_s.min()), float(starts_s.max()) + 60) if len(starts_s) else (0, 0)
