"""Dates and times in their usual spellings, parsed a column at a time.

A column has few shapes (its cells with every digit blanked). One cell of each shape is matched
against the grammar, and the digits of all its fellows are then read from the same places.
"""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from beltline.errors import BeltlineError
from beltline.util import zones

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

SECOND_NS = 10**9
DAY_NS = 86_400 * SECOND_NS
ORDERS = {"dmy": "day first", "mdy": "month first"}
_LONGEST = 88
PACKED = re.compile(r"20\d\d(0[1-9]|1[0-2])[0-3]\d[0-2]\d([0-5]\d){2}(\d{3}|[.,]\d+)?", re.ASCII)
"""A date and time with nothing between their digits, which looks like a number."""
_WIDE = r"[^\x00-\x7f]+"  # A character outside ASCII, or its bytes.
_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            *("jan ene gen", "feb fev", "mar mrz", "apr abr avr", "may mai mag mei", "jun giu"),
            *("jul lug", "aug ago", "sep set", "oct okt ott out", "nov", "dec dez dic"),
        ),
        start=1,
    )
    for name in names.split()
}
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DATES = (
    r"(?P<year>\d{4})[-/._ ](?P<month>\d\d?)[-/._ ](?P<day>\d\d?)",
    rf"(?P<year>\d{{4}}){_WIDE} ?(?P<month>\d\d?){_WIDE} ?(?P<day>\d\d?){_WIDE}",
    r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)(?=[T _-])",
    rf"(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?{_YEAR}",
    rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?P<name>[a-z]{{3,10}})[.,]?[-/ ]?{_YEAR}",
    r"(?P<name>[a-z]{3,10})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})",
    r"(?P<year>\d{4})[-/ ](?P<name>[a-z]{3,10})[-/ ](?P<day>\d\d?)",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_FRACTION = r"(?:(?P<point>[.,:_ -])(?P<fraction>\d{1,12}))?"
_HALF = rf"(?: |{_WIDE})?(?P<half>[ap])\.?m\.?"
_ZONE = r" ?(?P<zone>(?:Z|UTC|GMT)? ?(?:(?P<sign>[-+])(?P<zh>\d\d?)(?::?(?P<zm>\d\d))?)?)"
# A name after the offset adds nothing, and one such as CST stands for several zones.
_ZONE += r"(?: ?\[[\w/+-]+\]| \([a-z ]+\)|(?: |(?<= ))[a-z]{2,4}t)?"
_CLOCK = (
    r"(?P<hour>\d\d?)(?P<colon>{})(?P<minute>\d\d?)(?:(?P=colon)(?P<second>\d\d?){})?"
    rf"(?:{_HALF})?"
)
_TIMES = (
    _CLOCK.format("[:.h]", _FRACTION.replace(" -]", " ]")),
    _CLOCK.format("[-_]", _FRACTION),
    rf"(?P<hour>\d\d?){_HALF}",
)
_PACKED_TIME = rf"(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d){_FRACTION.replace(' -]', ']')}"
_GRAMMAR = [
    # Spreadsheets are told to keep a cell as text by a leading ' or by ="...".
    re.compile(rf"(?:'|=\")?{pattern}['\"]?", re.IGNORECASE | re.ASCII)
    for pattern in (
        *(
            rf"{_WEEKDAY}{date}(?:[T_:-]|,? +|,| at | - ){time}{_ZONE}"
            for date in _DATES
            for time in (*_TIMES, _PACKED_TIME)
        ),
        rf"{_WEEKDAY}(?P<name>[a-z]{{3}}) +(?P<day>\d\d?) {_TIMES[0]}{_ZONE} (?P<year>\d{{4}})",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?P<hour>\d\d)(?P<minute>\d\d)"
        r"(?P<second>\d\d)(?P<point>[.,]?)(?P<fraction>\d*)",
        *(_WEEKDAY + date for date in _DATES),
        _CLOCK.format("[:h]", _FRACTION.replace(" -]", " ]")) + _ZONE,
        _TIMES[2],
        r"(?P<days>\d{1,3}) days?,? " + _TIMES[0],
        r"(?P<minute>\d\d?):(?P<second>\d\d)(?P<point>[.,])(?P<fraction>\d{1,9})",
    )
]


@dataclass
class Stamps:
    """A parsed column. `wall_ns` is the clock's reading as if it were UTC; without a date it
    counts from midnight. `offset_ns` is the zone's lead on UTC, where `zoned`."""

    wall_ns: Ints
    offset_ns: Ints
    valid: Flags
    dated: Flags
    timed: Flags
    zoned: Flags

    @classmethod
    def blank(cls, count: int) -> "Stamps":
        """`count` invalid stamps."""
        wall_ns, offset_ns = np.zeros((2, count), np.int64)
        return cls(wall_ns, offset_ns, *np.zeros((4, count), bool))

    def moment(self, at: int) -> datetime:
        """One of them, with its offset from UTC if it has one."""
        wall = zones.wall_clock(self.wall_ns[at])
        offset = timedelta(microseconds=int(self.offset_ns[at]) // 1000)
        return wall.replace(tzinfo=timezone(offset) if offset else UTC) if self.zoned[at] else wall


def moment_of(text: str) -> datetime | None:
    """A date and time as a program writes it; None if the text is not one, or is ambiguous."""
    order = settle_order([text.strip()])
    stamps = parse_stamps([text.strip()], order or "dmy")
    return stamps.moment(0) if order and stamps.valid[0] and stamps.dated[0] else None


def match_stamp(text: str) -> re.Match[str] | None:
    """Match a date, a time of day, or both."""
    if len(text) > _LONGEST:
        return None
    return next(filter(None, (pattern.fullmatch(text) for pattern in _GRAMMAR)), None)


def parse_stamps(
    cells: pa.Array | list[str], order: str, max_shapes: int = 1000, unpadded: bool = False
) -> Stamps:
    """Parse trimmed cells; those that are not dates or times are not `valid`.

    `order` says how 01/02/2024 is read, and `unpadded` that 10:00:00.45 means 45 ms.
    """
    if isinstance(cells, list):
        cells = pa.array([cell.encode(errors="replace") for cell in cells], pa.binary())
    stamps = Stamps.blank(len(cells))
    cells = pc.fill_null(cells.cast(pa.binary()), b"")
    widths = pc.binary_length(cells).to_numpy()
    for width in np.flatnonzero(np.bincount(np.minimum(widths, _LONGEST + 1))):
        if not 0 < width <= _LONGEST:
            continue
        rows = np.flatnonzero(widths == width)
        same = cells if len(rows) == len(cells) else cells.take(rows)
        first = np.frombuffer(same.buffers()[1], np.int32)[same.offset]
        text = np.frombuffer(same.buffers()[2], np.uint8, len(rows) * width, first)
        text = text.reshape(-1, width)
        shapes = (text * (text - np.uint8(48) > 9)).view(f"S{width}").ravel()
        for _ in range(max_shapes):
            alike = shapes == shapes[0]
            whole = alike.all()
            if match := match_stamp(text[0].tobytes().decode("latin-1")):
                _fill(stamps, rows[alike], text if whole else text[alike], match, order, unpadded)
            if whole:
                break
            rows, text, shapes = rows[~alike], text[~alike], shapes[~alike]
    return stamps


def _fill(
    stamps: Stamps,
    rows: Ints,
    text: NDArray[np.uint8],
    match: re.Match[str],
    order: str,
    unpadded: bool,
) -> None:
    found = {name: value for name, value in match.groupdict().items() if value}

    def number(name: str, digits: int = 9) -> Ints:
        value = np.zeros(len(rows), np.int32)
        if name in found:
            for place in range(*match.span(name))[:digits]:
                value *= 10
                value += text[:, place] - np.uint8(48)
        return value.astype(np.int64)

    hour, minute, second = number("hour"), number("minute"), number("second")
    valid = (minute < 60) & (second <= 60)
    if "half" in found:
        valid &= hour <= 12
        hour = hour % 12 + 12 * (found["half"].lower() == "p")
    wall_ns = ((hour * 60 + minute) * 60 + second) * SECOND_NS
    wall_ns += number("days") * DAY_NS
    if "fraction" in found:
        digits = min(len(found["fraction"]), 9)
        # After a colon stands a count of milliseconds, which some apps do not pad.
        wall_ns += number("fraction") * 10 ** (
            9 - (max(digits, 3) if unpadded or found.get("point") == ":" else digits)
        )
    if "year" in found:
        valid &= wall_ns <= DAY_NS
        year, month, day = number("year"), number("month"), number("day")
        if len(found["year"]) == 2:
            year += np.where(year < 70, 2000, 1900)
        if "a" in found:
            day, month = (number(name) for name in ("ab" if order == "dmy" else "ba"))
        elif "name" in found:
            month += _MONTHS.get(found["name"][:3].lower(), 0)
        valid &= (year >= 1900) & (year < 2200) & (month >= 1) & (month <= 12) & (day >= 1)
        index = np.where(valid, (year - 1900) * 12 + month - 1, 0)
        days = _MONTH_STARTS[index] + day - 1
        valid &= days < _MONTH_STARTS[index + 1]
        wall_ns += days * DAY_NS
    if "sign" in found:
        offset_s = (number("zh") * 60 + number("zm")) * 60
        valid &= offset_s <= 18 * 3600
        stamps.offset_ns[rows] = offset_s * SECOND_NS * (-1 if found["sign"] == "-" else 1)
    stamps.wall_ns[rows], stamps.valid[rows] = wall_ns, valid
    stamps.dated[rows], stamps.timed[rows] = "year" in found, bool({"hour", "minute"} & {*found})
    stamps.zoned[rows] = "zone" in found


_MONTH_STARTS = np.arange("1900-01", "2200-02", dtype="M8[M]").astype("M8[D]").astype(np.int64)


def check_order(order: str | None) -> None:
    """Refuse an unknown value of `--date-order`."""
    if order is not None and order not in ORDERS:
        raise BeltlineError(f"unknown date order {order!r}: use dmy or mdy")


def settle_order(cells: list[str]) -> str | None:
    """The order of day and month that the cells show: `dmy`, `mdy`, `any` where it makes no
    difference, or None where they can be read both ways."""
    day_first, month_first = (parse_stamps(cells, order) for order in ORDERS)
    if (lead := int(day_first.valid.sum()) - int(month_first.valid.sum())) != 0:
        return "dmy" if lead > 0 else "mdy"
    differing = np.flatnonzero(day_first.valid & (day_first.wall_ns != month_first.wall_ns))
    if not len(differing):
        return "any"
    match = match_stamp(cells[differing[0]])
    # No country writes the month first with dots.
    return "dmy" if match and match["mark"] == "." else None


def ambiguous_order(example: str) -> str:
    """The message for a date that can be read both ways."""
    return (
        f"the date in {example!r} is ambiguous: it may have the day or the month first; "
        "give --date-order dmy or --date-order mdy"
    )
