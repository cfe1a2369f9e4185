"""How typed tables give a span of time: as a range in one cell, or as a start and a duration."""

import re

import numpy as np
from numpy.typing import NDArray

from beltline.readers import units
from beltline.readers.tables.headings import MISSING
from beltline.readers.tables.sheet import Sheet, with_plain_half

_ENDS = ("end", "stop", "finish")
_LENGTHS = ("duration", "length", "dur", "lasted", "how long", "duración", "durée", "dauer")
_UNITS = (
    *("", "s", "sec", "secs", "seconds", "in seconds", "ms"),
    *("h", "hours", "min", "mins", "minutes", "in minutes"),
)
END_COLUMNS = {
    "end_s": (
        *(f"{end} {unit}" for end in _ENDS for unit in ("s", "sec", "seconds", "time s")),
        "offset_s",
    ),
    "end": (
        *("end time", "to", "until", "stop", "finish", "till", "ended", "finished", "stopped"),
        *(f"{end} {word}" for end in _ENDS for word in ("time", "datetime", "timestamp", "at")),
        *(f"time {word}" for word in (*_ENDS, "to", "ended", "finished")),
        *("ends", "ended at", "finished at", "offset time", "fin", "hora fin", "hora final"),
        *("hasta", "ende", "endzeit", "bis", "heure de fin", "fine", "einde", "eind", "fim"),
        *("t end", "t stop", "through"),
    ),
    "end date": ("stop date", "finish date", "date end", "to date"),
    "duration": (*(f"{word} {unit}" for word in _LENGTHS for unit in _UNITS), "minutes", "mins"),
}
"""The columns that say when a span ends."""

LONGEST_S = 7 * 86_400
"""A span that is longer than this, and passes its recording by as much, has a mistyped date."""

_CLOCK = r"\d\d?(?:[:.h]\d\d(?::\d\d)?|h)?(?: ?[ap]\.? ?m?\.?| ?uhr| ?h)?|noon|midnight"
_RANGE = re.compile(
    rf"(?:(?P<day>.*\d{{4}}.*?|\S+[/.]\S+[/.]\d\d),?[ T])??(?:from )?(?P<start>{_CLOCK})"
    rf" *(?:[-–—−~]+|to|till|until|bis|à|a) *(?P<end>{_CLOCK})"
    r"(?P<after> +[(\[]?[a-z][\w /+-]*[)\]]?)?",
    re.IGNORECASE,
)
_PART = re.compile(r"(\d+(?:[.,]\d+)?) *(ms|h|m|s|'|\")[a-z]*\.? *", re.IGNORECASE)
_PART_S = {"h": 3600.0, "m": 60.0, "'": 60.0, "s": 1.0, '"': 1.0, "ms": 0.001}


def with_ranges_split(sheet: Sheet, start: str) -> Sheet:
    """The table, with each time such as `08:00-08:30` or `7-8 PM` as a `start` and an `end`."""
    starts, ends = sheet.text(start), sheet.text("end")
    ranges = {row: _RANGE.fullmatch(with_plain_half(cell)[:80]) for row, cell in enumerate(starts)}
    # In `2026-03-02 08:15-05:00`, what follows the time is an offset from UTC.
    found = {row: one for row, one in ranges.items() if one and not _is_offset(one)}
    if not found:
        return sheet
    for row, one in found.items():
        day = f"{one['day']} " if one["day"] else ""
        after = one["after"] or ""  # Such as a zone, which holds for both.
        starts[row], ends[row] = day + _clock(one["start"]) + after, _clock(one["end"]) + after
    return sheet.with_column(start, starts).with_column("end", ends)


def _is_offset(found: re.Match[str]) -> bool:
    tail = found.string[found.end("start") : found.end("end")]
    if not found["day"] or not re.fullmatch(r" ?-(0\d|1[0-2])(:[03]0)?", tail):
        return False
    start, end = (int(re.split(r"\D", found[side])[0] or 0) for side in ("start", "end"))
    machine = (
        "T" in found.string[: found.end("start")]
        or found["start"].count(":") > 1
        or ":" not in found["end"]
    )
    return machine or not 0 <= end - start <= 1


def _clock(text: str) -> str:
    text = {"noon": "12:00 pm", "midnight": "12:00 am"}.get(text.lower(), text.lower())
    found = re.match(r"(\d+)[:.h]?([\d:]*) ?([ap]?)", text)
    assert found
    return f"{found[1]}:{found[2] or '00'}" + (f" {found[3]}m" if found[3] else "")


def durations_s(sheet: Sheet, starts_in_seconds: bool) -> NDArray[np.float64]:
    """The column `duration` in seconds; NaN where empty.

    A cell is `5 min`, `1h 30m`, `PT5M`, `0:05:00`, or a number in the heading's unit. Without a
    unit, a number is seconds beside starts that are seconds, and is otherwise refused.
    """
    heading = sheet.heading("duration")
    shape = re.search(r"h+:mm|m+:ss", heading.lower())
    unit = None if shape else units.unit_in(heading, units.PER_SECOND)
    unit = unit or ("s" if starts_in_seconds else None)
    found = np.full(len(sheet), np.nan)
    for row, cell in enumerate(sheet.text("duration")):
        text = cell.removeprefix("PT").replace(",", ".")
        if cell.lower() in MISSING:
            continue
        if re.fullmatch(r"\d{1,12}(\.\d*)?([eE][-+]?0?\d)?", text) and unit:
            found[row] = float(text) / units.PER_SECOND[unit]
        elif re.fullmatch(r"\d{1,6}(:\d\d){1,2}(\.\d+)?", text) and (shape or text.count(":") > 1):
            parts = [float(part) for part in text.split(":")]
            weights = [60, 1] if len(parts) == 2 and shape and shape[0][0] == "m" else [3600, 60, 1]
            found[row] = np.dot(parts, weights[: len(parts)])
        elif len(text) < 40 and not _PART.sub("", text):
            found[row] = sum(float(n) * _PART_S[u.lower()] for n, u in _PART.findall(text))
        else:
            raise sheet.error(
                row, f"the duration {cell!r} has no clear unit: write it as 5 min or 0:05:00, or "
                "head the column duration (min)",
            )  # fmt: skip
    return found
