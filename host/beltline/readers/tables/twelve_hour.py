"""Times on the 12-hour clock, where AM or PM stands in another cell or nowhere."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from beltline.readers import dates
from beltline.readers.tables.headings import MISSING, plain
from beltline.readers.tables.sheet import Sheet, clock_text
from beltline.readers.tables.worksheets import WORKSHEET

_HALF_DAY, _DAY = 12 * 60, 24 * 60  # Minutes, as is every time here.
_LONGEST_STEP = 6 * 60  # From 12:15 to 1:15 is an hour forward; from 9:15 to 8:15 is one back.
_DAWN = 5 * 60
_WORDS = {
    "am": "am a morning vormittag vormittags vorm morgens manana matin 上午 午前 오전",
    "pm": "pm p afternoon evening noon midday nachmittag nachmittags nachm abends tarde apresmidi "
    "soir 下午 午後 오후",
    "night": "night midnight nachts noche nuit",
}
_HALVES = {plain(word): half for half, words in _WORDS.items() for word in words.split()}
_IS_PM = dict.fromkeys(("1", "yes", "y", "x", "true"), "pm")
_IS_PM |= dict.fromkeys(("0", "no", "n", "false"), "am")
_OWNER_KEYS = ("person", "recording", "file", WORKSHEET)
_CURE = "add AM and PM, or use the 24-hour clock"


@dataclass
class _Time:
    """A cell's time of day. It is `open` while it could be in either half of the day."""

    row: int
    match: re.Match[str]
    minute: int
    open: bool
    marked: bool

    @classmethod
    def of(cls, row: int, cell: str) -> "_Time | None":
        match = dates.match_stamp(clock_text(cell))
        found = match.groupdict() if match else {}
        if not match or not found.get("hour"):
            return None
        hour, half = int(found["hour"]), (found.get("half") or "").lower()
        if half and hour > 12:
            return None
        minute = (hour % 12 + 12 * (half == "p") if half else hour) * 60
        minute += int(found.get("minute") or 0)
        is_open = not half and not found.get("zone") and 1 <= hour <= 12
        return cls(row, match, minute, is_open, bool(half))

    @property
    def day(self) -> str:
        """What stands before the hour: a date, or nothing."""
        return self.match.string[: self.match.start("hour")]

    def first_from(self, minute: int) -> int:
        """When the clock next shows this time, counting on past midnight."""
        return minute + (self.minute - minute) % (_HALF_DAY if self.open else _DAY)

    def settle(self, minute: int) -> None:
        self.minute, self.open = minute % _DAY, False

    def text(self) -> str:
        rest = self.match.string[self.match.end("hour") :]
        return self.match.string if self.marked else f"{self.day}{self.minute // 60:02}{rest}"


Times = list[_Time | None]


def on_24_hour_clock(sheet: Sheet, start: str, end: str) -> Sheet:
    """The table, with the times of its columns `start` and `end` on the 24-hour clock.

    The half of the day comes from a column of AM and PM, a heading, the row's other time (as in
    `7:00-7:30 PM`), or, with a warning, from rows that run 11, 12, 1.

    Raises:
        BeltlineError: The table uses the 12-hour clock, and a time could be in either half.
    """
    columns = {
        key: [_Time.of(row, cell) for row, cell in enumerate(sheet.text(key))]
        for key in (start, end)
    }
    starts, ends = columns.values()
    times = [time for time in starts + ends if time]
    written = [time.minute for time in times]
    on_24 = any(not time.open and not time.marked for time in times)
    twelve_hour = any(time.marked for time in times)
    for key, halves in _half_columns(sheet, start, end).items():
        _mark(sheet, columns[key], halves)
        twelve_hour = True
    for key, column in columns.items():
        if said := re.search(r"[(\[]([ap])\.?m\.?[)\]]", sheet.heading(key).lower()):
            _mark(sheet, column, [f"{said[1]}m"] * len(column))
            twelve_hour = True
    if twelve_hour:
        _from_other_time(starts, ends, on_24)
    if not on_24:
        _from_order(sheet, starts, ends, twelve_hour)
    if written == [time.minute for time in times]:
        return sheet
    for key, column in columns.items():
        if key in sheet:
            cells = zip(column, sheet.text(key), strict=True)
            sheet = sheet.with_column(key, [time.text() if time else cell for time, cell in cells])
    return sheet


def _half_columns(sheet: Sheet, start: str, end: str) -> dict[str, list[str | None]]:
    """The columns of AM and PM: one for the start and then one for the end, or one for either."""
    found = {}
    for place in range(len(sheet.header)):
        cells = ["" if cell.lower() in MISSING else plain(cell) for cell in sheet.cells(place)]
        words = set(cells) - {""}
        named = "ampm" in plain(sheet.header[place])
        if plain(sheet.header[place]) in ("pm", "ispm") and words <= {*_IS_PM}:
            cells = [_IS_PM.get(cell, "am") for cell in cells]
            words = set(cells) if words else words
        if place in sheet.places.values() or not words:
            continue
        if named and (unknown := words - {*_HALVES}):
            row = min(map(cells.index, unknown))
            raise sheet.error(row, f"{sheet.cells(place)[row]!r} is neither AM nor PM: correct it")
        if words <= {*_HALVES} and (named or not words <= {"a", "p"}):
            found[place] = [_HALVES.get(cell) for cell in cells]
    keys = [start, end]
    if len(found) == 1 and re.search(r"end|stop|finish", sheet.header[min(found)].lower()):
        keys = [end]
    elif len(found) == 1 and any(sheet.text(end)) and min(found) > sheet.place_in_file(end):
        keys = [start] if re.search(r"start|from", sheet.header[min(found)].lower()) else [end]
    sheet.used.update(list(found)[:2])
    return dict(zip(keys, found.values(), strict=False))


def _mark(sheet: Sheet, times: Times, halves: list[str | None]) -> None:
    for time, half in zip(times, halves, strict=True):
        if not time or not half:
            continue
        if time.open:
            late = half == "pm" or (half == "night" and time.minute % _HALF_DAY >= _DAWN + 60)
            time.settle(time.minute % _HALF_DAY + _HALF_DAY * late)
        elif half != "night" and (time.minute % _DAY >= _HALF_DAY) != (half == "pm"):
            raise sheet.error(time.row, f"{time.match.string!r} is not {half.upper()}: correct one")


def _from_other_time(starts: Times, ends: Times, on_24: bool) -> None:
    """A span with one known end is the shorter of the two that it could be."""
    for start, end in zip(starts, ends, strict=True):
        if not start or not end or (end.day and end.day != start.day):
            continue
        if start.open and not end.open and (end.marked or not on_24):
            start.settle(end.minute - ((end.minute - start.minute) % _HALF_DAY or _HALF_DAY))
        elif end.open and not start.open and (start.marked or not on_24):
            end.settle(end.first_from(start.minute + 1))


def _from_order(sheet: Sheet, starts: Times, ends: Times, twelve_hour: bool) -> None:
    """Follow each day's rows through noon, if anything shows that they are on the 12-hour clock."""
    days = _days(sheet, starts)
    spans = [(s, e) for s, e in zip(starts, ends, strict=True) if s and e and e.day in ("", s.day)]
    steps = [*(pair for day in days for pair in pairwise(day)), *spans]
    unsettled = [time for day in days for time in day if time.open]
    if not twelve_hour and not any(_passes_twelve(*pair) for pair in steps):
        early = [t for t in unsettled if t.minute < _DAWN and t.match["hour"][0] != "0"]
        if early:
            sheet.warn(
                f"{sheet.line(early[0].row)}: {early[0].match.string} is read as the early "
                f"morning; if it is on the 12-hour clock, {_CURE}"
            )
        return
    moved = [time for day in days for time in _walk(sheet, day)]
    for start, end in spans:
        if end.open and end.minute != end.first_from(start.minute) % _DAY:
            end.settle(end.first_from(start.minute))
            moved.append(end)
    if moved:
        first = moved[0]
        sheet.warn(
            f"times without AM or PM are read on the 12-hour clock, by the order of the rows "
            f"({sheet.line(first.row)}: {first.match.string} is {first.text()})"
        )


def _days(sheet: Sheet, starts: Times) -> list[list[_Time]]:
    """The times of each person and date, from the earliest: a table may list the latest first."""
    days: dict[tuple[str, ...], list[_Time]] = {}
    names = [sheet.filled_down(key) for key in (*_OWNER_KEYS, "date")]
    for time in filter(None, starts):
        days.setdefault((*(column[time.row] for column in names), time.day), []).append(time)
    steps = [(b.minute - a.minute) % _HALF_DAY for day in days.values() for a, b in pairwise(day)]
    back = sum(step > _HALF_DAY * 3 / 4 for step in steps)
    return [day[::-1] if back > len(steps) / 2 else day for day in days.values()]


def _passes_twelve(before: _Time, after: _Time) -> bool:
    falls = after.open and after.minute < before.minute
    return falls and after.first_from(before.minute) - before.minute <= _LONGEST_STEP


def _walk(sheet: Sheet, day: list[_Time]) -> list[_Time]:
    """Settle one day's times, each as the next after the one before. Returns those that moved."""

    def from_minute(minute: int) -> list[int]:
        return [minute, *(minute := time.first_from(minute) for time in day[1:])]

    first = replace(day[0])
    minutes = from_minute(first.minute)
    if first.open and first.minute >= _HALF_DAY and minutes[-1] >= _DAY + _DAWN:
        minutes = from_minute(first.minute - _HALF_DAY)  # A whole day, from 12:00 at midnight.
    moved = [t for t, minute in zip(day, minutes, strict=True) if t.minute != minute % _DAY]
    if (moved and minutes[-1] - minutes[0] >= _DAY) or (
        first.open and first.minute < _DAWN and minutes[-1] < _HALF_DAY
    ):
        row = (moved or day)[0]
        raise sheet.error(
            row.row, f"{row.match.string!r} is on a 12-hour clock, in either half: {_CURE}"
        )
    for time, minute in zip(day, minutes, strict=True):
        time.settle(minute)
    return moved
