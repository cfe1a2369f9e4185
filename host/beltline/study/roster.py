"""The roster: who wore which belt and when, from a table that a person typed."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta, timezone, tzinfo
from itertools import pairwise
from pathlib import Path

import pandas as pd

from beltline.analysis.tables import threshold_q8
from beltline.engine.events import END_OF_TIME_NS
from beltline.errors import BeltlineError
from beltline.readers import dates
from beltline.readers.tables.headings import MISSING
from beltline.readers.tables.sheet import Sheet, clock_text, read_sheet
from beltline.util import atomic, csvfile, zones
from beltline.util.height import parse_height

_PEOPLE = ("pseudonym", "participant", "patient", "subject", "person")
COLUMNS = {
    "wearer": (*_PEOPLE, *(f"{word} id" for word in ("wearer", *_PEOPLE)), "record id", "id"),
    "belt": ("serial", "serial number", "belt serial", "belt id", "device", "device id"),
    "from": ("start", "start date", "from date", "date from", "first day", "issued", "begin"),
    "to": ("end", "end date", "to date", "date to", "last day", "returned", "until"),
    "from_time": ("start time",),
    "to_time": ("end time",),
    "height_m": ("height", "height cm"),
    "zone": ("time zone", "tz"),
    "threshold": (),
    "set_up_as": (),
}
_PSEUDONYM_BYTES = 32
_DAY_NS = 86_400 * 10**9


@dataclass(frozen=True)
class Loan:
    """One row of the roster: a belt in one wearer's hands.

    Attributes:
        wearer: The pseudonym.
        belt: The serial number, as eight hex digits.
        start: With a zone. Midnight stands for a whole day.
        end: The moment after the last, or None while the loan is open.
        height_m: The wearer's height.
        zone: The wearer's time zone; empty for the belt's own.
        threshold: A clinician's fluency threshold in m/s².
        set_up_as: The pseudonym on the belt, where that is not the wearer's.
    """

    wearer: str
    belt: str
    start: datetime
    end: datetime | None = None
    height_m: float | None = None
    zone: str = ""
    threshold: float | None = None
    set_up_as: str = ""

    @property
    def from_ns(self) -> int:
        """`start` in UTC nanoseconds."""
        return round(self.start.timestamp()) * 10**9

    @property
    def until_ns(self) -> int:
        """`end` in UTC nanoseconds; the end of the belt's calendar for an open loan."""
        return END_OF_TIME_NS if self.end is None else round(self.end.timestamp()) * 10**9

    def fits(self, pseudonym: str) -> bool:
        """Whether a belt set up under that pseudonym may be this loan. One with none may."""
        return folded(pseudonym) in ("", folded(self.wearer), folded(self.set_up_as))

    def sure_ns(self) -> tuple[int, int]:
        """Its span less a first or last day given only as a date, which another loan may share."""
        from_ns = self.from_ns + _DAY_NS * _is_day(self.start)
        return from_ns, self.until_ns - _DAY_NS * bool(self.end and _is_day(self.end))


def folded(pseudonym: str) -> str:
    """A pseudonym as it is compared: without case, and however its accents were encoded."""
    return unicodedata.normalize("NFC", pseudonym.strip()).casefold()


def read(
    path: Path, zone: tzinfo, *, date_order: str | None = None, encoding: str | None = None
) -> tuple[list[Loan], list[str]]:
    """The loans of a CSV or xlsx table in its order, and notes on what was not used.

    Args:
        path: The table. docs/belts.md lists its columns.
        zone: Of the dates in rows that name none.
        date_order: `dmy` or `mdy`, where the dates do not show it.
        encoding: Of a CSV file. Default: inferred.

    Raises:
        BeltlineError: Naming the line, if a cell cannot be read or two rows contradict each other.
    """
    dates.check_order(date_order)
    sheet = read_sheet(path, COLUMNS, required=("wearer", "belt", "from"), encoding=encoding)
    if not len(sheet):
        raise BeltlineError(f"{path.name} has no rows below its header: fill it in")
    cells = {key: _cells(sheet, key) for key in COLUMNS}
    moments = _moments(sheet, cells, date_order)
    loans = []
    for row in range(len(sheet)):
        try:
            typed = {key: column[row] for key, column in cells.items()}
            loans.append(_loan(typed, moments[row], moments[len(sheet) + row], zone))
        except BeltlineError as error:
            raise sheet.error(row, str(error)) from None
    _check_wearers(sheet, loans)
    for earlier, later in _successions(loans):
        _check_succession(sheet, loans, earlier, later)
    notes = [f"{path.name}: dates read as {v}" for k, v in sheet.inferred.items() if "date" in k]
    return loans, notes + sheet.notes()


def closed(loans: Sequence[Loan]) -> list[Loan]:
    """The loans in order of time. An open one ends where the next loan of its belt begins."""
    ended = list(loans)
    for earlier, later in _successions(loans):
        if loans[earlier].end is None:
            start = loans[later].start
            # With only a date, either wearer may have had the belt on that day.
            ended[earlier] = replace(loans[earlier], end=start + timedelta(days=_is_day(start)))
    return sorted(ended, key=lambda loan: loan.from_ns)


def write(loans: Sequence[Loan], path: Path) -> None:
    """Save loans as a CSV file that `read` gives back."""
    rows = [
        {
            "wearer": loan.wearer,
            "belt": f"ble:{loan.belt}",  # A spreadsheet would read 12345E67 as a number.
            "from": _spelt(loan.start, last=False),
            "to": _spelt(loan.end, last=True),
            "height_m": loan.height_m or math.nan,
            "zone": loan.zone,
            "threshold": loan.threshold or math.nan,
            "set_up_as": loan.set_up_as,
        }
        for loan in loans
    ]
    with atomic.replacing(path) as scratch:
        csvfile.write(pd.DataFrame(rows), scratch, bom=True)


def serial_of(text: str) -> str:
    """A belt's serial number as `beltline info` shows it."""
    serial = text.upper().removeprefix("BLE:").removeprefix("0X").replace(" ", "")
    if re.fullmatch(r"\d{1,7}(\.0+)?", serial):  # A spreadsheet drops the zeros in front.
        return serial.partition(".")[0].zfill(8)
    if not re.fullmatch("[0-9A-F]{8}", serial):
        raise BeltlineError(
            f"{text!r} is not a belt's serial number: give the eight hex digits that `beltline "
            "info` shows, in a column formatted as text"
        )
    return serial


def _cells(sheet: Sheet, key: str) -> list[str]:
    cells = [unicodedata.normalize("NFC", csvfile.unguard(cell)) for cell in sheet.text(key)]
    blank = ("",) if key in ("wearer", "set_up_as") else MISSING  # NA may be someone's code.
    return ["" if cell.lower() in blank else cell for cell in cells]


def _moments(sheet: Sheet, cells: dict[str, list[str]], order: str | None) -> list[datetime | None]:
    """Every `from`, then every `to`, so that all dates together settle their order."""
    texts = []
    for key in ("from", "to"):
        for day, clock in zip(cells[key], cells[f"{key}_time"], strict=True):
            day = day if re.fullmatch(r"\d\d?\.\d\d?\.\d+", day) else clock_text(day)
            texts.append(f"{day.removesuffix('T00:00:00')} {clock_text(clock)}".strip())
    order = order or dates.settle_order(texts)
    if order is None:
        differ = (
            dates.parse_stamps(texts, "dmy").wall_ns != dates.parse_stamps(texts, "mdy").wall_ns
        )
        at = int(differ.argmax())
        raise sheet.error(at % len(sheet), dates.ambiguous_order(texts[at]))
    if order in dates.ORDERS:
        sheet.inferred["date order"] = dates.ORDERS[order]
    stamps, moments = dates.parse_stamps(texts, order), list[datetime | None]()
    for at, text in enumerate(texts):
        moment = zones.wall_clock(stamps.wall_ns[at]) if stamps.valid[at] else None
        if text and not (moment and stamps.dated[at] and 2000 <= moment.year <= 2096):
            cure = "write it as 2026-03-31, or 2026-03-31 14:30"
            raise sheet.error(at % len(sheet), f"{text!r} is not a date of a study: {cure}")
        if moment and stamps.zoned[at]:
            offset = timedelta(microseconds=int(stamps.offset_ns[at]) // 1000)
            moment = moment.replace(tzinfo=timezone(offset))
        moments.append(moment if text else None)
    return moments


def _loan(
    typed: dict[str, str], start: datetime | None, end: datetime | None, default: tzinfo
) -> Loan:
    for key in ("wearer", "belt", "from"):
        if not typed[key] or (key == "from" and start is None):
            raise BeltlineError(f"its {key} is empty: fill it in, or remove the row")
    assert start is not None
    wearer = typed["wearer"]
    if len(wearer.encode()) > _PSEUDONYM_BYTES or not wearer.isprintable():
        raise BeltlineError(f"{wearer!r} cannot be a pseudonym: give up to 32 bytes of plain text")
    zone = zones.zone_of(typed["zone"] or None) or default
    start = _in_zone(start, zone)
    if end is not None:
        end = _in_zone(end, zone)
        end += timedelta(days=_is_day(end))
        if end.timestamp() <= start.timestamp():
            raise BeltlineError("it ends before it begins: correct its dates, or --date-order")
    return Loan(
        wearer,
        serial_of(typed["belt"]),
        start,
        end,
        _height_m(typed["height_m"]),
        typed["zone"],
        _threshold(typed["threshold"]),
        typed["set_up_as"],
    )


def _height_m(text: str) -> float | None:
    """In a column of heights, 175 can only be centimetres."""
    unit = " cm" if re.fullmatch(r"[12]\d\d([.,]\d+)?", text) else ""
    return parse_height(text + unit) if text else None


def _threshold(text: str) -> float | None:
    if text.lower() in ("", "auto"):
        return None
    if not re.fullmatch(r"\d+([.,]\d*)?", text):
        raise BeltlineError(f"the threshold is {text!r}: give a fluency as 6.5, or leave it empty")
    threshold_q8(value := float(text.replace(",", ".")))
    return value


def _in_zone(moment: datetime, zone: tzinfo) -> datetime:
    return moment.astimezone(zone) if moment.tzinfo else moment.replace(tzinfo=zone)


def _is_day(moment: datetime) -> bool:
    """A spreadsheet stores a date as its midnight."""
    return moment.time() == time()


def _spelt(moment: datetime | None, *, last: bool) -> str:
    if moment is None:
        return ""
    if _is_day(moment):
        return f"{moment - timedelta(days=last):%Y-%m-%d}"
    return (
        moment.isoformat(" ") if moment.fold else f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(":00")
    )


def _successions(loans: Sequence[Loan]) -> Iterator[tuple[int, int]]:
    """The places of each loan and of the next loan of the same belt."""
    order = sorted(range(len(loans)), key=lambda at: (loans[at].belt, loans[at].from_ns))
    return ((a, b) for a, b in pairwise(order) if loans[a].belt == loans[b].belt)


def _check_succession(sheet: Sheet, loans: Sequence[Loan], earlier: int, later: int) -> None:
    first, second = loans[earlier], loans[later]
    if first.end is None:
        clash = first.from_ns == second.from_ns
    else:
        # A date stands for a whole day, and a belt may change hands within it.
        spare_s = 25 * 3600 * (_is_day(first.end) or _is_day(second.start))
        overlap_s = (first.until_ns - second.from_ns) // 10**9
        clash = overlap_s > spare_s or first.from_ns == second.from_ns
    if clash:
        raise sheet.error(
            later,
            f"belt {second.belt} is with {second.wearer} while {sheet.line(earlier)} has it with "
            f"{first.wearer}: correct the dates or the serial number",
        )


def _check_wearers(sheet: Sheet, loans: Sequence[Loan]) -> None:
    spellings: dict[str, int] = {}
    for row, loan in enumerate(loans):
        first = spellings.setdefault(folded(loan.wearer), row)
        if loans[first].wearer != loan.wearer:
            raise sheet.error(
                row,
                f"{loan.wearer!r} differs only by case from {loans[first].wearer!r} on "
                f"{sheet.line(first)}: spell one wearer one way, and two wearers apart",
            )
