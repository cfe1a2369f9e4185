"""Small tables that people type: diaries, doses and labels, as CSV or xlsx."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from beltline.errors import BeltlineError
from beltline.readers import dates
from beltline.readers.source import naming
from beltline.readers.tables.cells import Rows, readings
from beltline.readers.units import is_unit
from beltline.util import zones

T = TypeVar("T")
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "?"}
_HEADER_ROWS = 50


def plain(text: str) -> str:
    """Text without case, accents, spaces or punctuation: `Start (s)` is `starts`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


@dataclass
class Sheet:
    """A table's rows, by the caller's keys. Every error names the file, the line and the value."""

    path: Path
    header: list[str]
    places: dict[str, int]
    rows: Rows
    inferred: dict[str, str]

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, key: str) -> bool:
        return key in self.places

    def error(self, row: int, message: str) -> BeltlineError:
        """An error to raise about a row, counted from 0."""
        return BeltlineError(f"{self.path.name}, line {self.rows[row][0]}: {message}")

    def text(self, key: str) -> list[str]:
        """A column's trimmed cells; all empty if the table lacks the column."""
        place = self.places.get(key)
        return ["" if place is None or place >= len(row) else row[place] for _, row in self.rows]

    def choices(self, key: str, meanings: Mapping[str, T]) -> list[T | None]:
        """What each cell means, however it is capitalised or spaced; None for an empty one."""
        known = {plain(word): meaning for word, meaning in meanings.items()}
        cells = self.text(key)
        for row, cell in enumerate(cells):
            if plain(cell) not in known and cell.lower() not in _MISSING:
                words = ", ".join(meanings)
                raise self.error(row, f"{cell!r} is not a known {key}: use one of {words}")
        return [known.get(plain(cell)) for cell in cells]

    def numbers(self, key: str) -> NDArray[np.float64]:
        """A column of numbers with decimal points or commas; NaN for an empty cell."""
        cells = [cell.replace("−", "-").replace(" ", "") for cell in self.text(key)]
        values = np.full(len(cells), np.nan)
        grouped = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
        decimal_comma = any("," in cell and not grouped.fullmatch(cell) for cell in cells)
        decimal_point = any("." in cell for cell in cells)
        for row, cell in enumerate(cells):
            if cell.lower() in _MISSING:
                continue
            if decimal_comma and re.fullmatch(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?", cell):
                cell = cell.replace(".", "")
            elif not decimal_comma and grouped.fullmatch(cell):
                if not decimal_point:
                    raise self.error(
                        row, f"{cell!r} is ambiguous: use a decimal point, and no thousands mark"
                    )
                cell = cell.replace(",", "")
            if not re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d\d?)?", cell):
                raise self.error(row, f"{key} should be a number, not {cell!r}")
            values[row] = float(cell.replace(",", "."))
        return values

    def times(
        self,
        key: str,
        *,
        date: str | None = None,
        tz: str | tzinfo | None = None,
        date_order: str | None = None,
        repeated_hour: str | None = None,
        near: tuple[datetime, datetime] | None = None,
    ) -> list[datetime | None]:
        """A column of dates and times; None for an empty cell.

        A time of day takes its date from the column `date`, where an empty cell repeats the date
        above (and passes midnight with the times). Local times are in `tz`, or stay naive without
        it. `near`, the span of the recording, may settle whether the day or the month is first.
        """
        dates.check_order(date_order)
        zones.check_repeated_hour(repeated_hour)
        zone = zones.zone_of(tz)
        clocks = [re.sub(r"^(\d\d?)\.(\d\d)\b(?![./-])", r"\1:\2", c) for c in self.text(key)]
        days = self.text(date) if date else [""] * len(self)
        clocks, days = ([_from_serial(cell) for cell in cells] for cells in (clocks, days))
        order = date_order or self._order(clocks + days, near)
        stamps, day_stamps = dates.parse_stamps(clocks, order), dates.parse_stamps(days, order)
        moments: list[datetime | None] = []
        day_ns, last_ns = None, 0
        for row, cell in enumerate(clocks):
            if days[row]:
                if not (day_stamps.valid[row] and day_stamps.dated[row]):
                    raise self.error(row, f"{days[row]!r} is not a date: write it as 2024-03-31")
                day_ns, last_ns = day_stamps.wall_ns[row] // dates.DAY_NS * dates.DAY_NS, 0
            if cell.lower() in _MISSING:
                moments.append(None)
                continue
            ns = stamps.wall_ns[row]
            if not (stamps.valid[row] and stamps.timed[row]) or (
                not stamps.dated[row] and ns > dates.DAY_NS
            ):
                raise self.error(row, f"{cell!r} is not a time: write it as 2024-03-31 14:30")
            if not stamps.dated[row]:
                if day_ns is None:
                    raise self.error(row, f"{cell!r} has no date: add a date column")
                if ns < last_ns - dates.DAY_NS // 2:
                    day_ns += dates.DAY_NS
                last_ns, ns = ns, ns + day_ns
            moment = zones.wall_clock(ns)
            if stamps.zoned[row]:
                offset = timedelta(microseconds=int(stamps.offset_ns[row]) // 1000)
                moment = moment.replace(tzinfo=timezone(offset))
            moments.append(moment)
        return self._localise(moments, zone, repeated_hour)

    def _order(self, cells: list[str], near: tuple[datetime, datetime] | None) -> str:
        order = dates.settle_order(cells)
        if order is None:
            parsed = {name: dates.parse_stamps(cells, name) for name in dates.ORDERS}
            fitting = []
            for name, stamps in parsed.items() if near else ():
                first, last = map(zones.wall_ns, near or ())
                ns = stamps.wall_ns[stamps.valid & stamps.dated]
                if ((ns > first - 2 * dates.DAY_NS) & (ns < last + 2 * dates.DAY_NS)).any():
                    fitting.append(name)
            if len(fitting) != 1:
                at = int(np.argmax(parsed["dmy"].wall_ns != parsed["mdy"].wall_ns))
                raise self.error(at % len(self), dates.ambiguous_order(cells[at]))
            self.inferred["date order"] = f"{dates.ORDERS[fitting[0]]}, to fit the recording"
            return fitting[0]
        if order != "any":
            self.inferred["date order"] = dates.ORDERS[order]
        return order

    def _localise(
        self, moments: list[datetime | None], zone: tzinfo | None, repeated_hour: str | None
    ) -> list[datetime | None]:
        if zone is None:
            zoned = {row: bool(m.tzinfo) for row, m in enumerate(moments) if m}
            if len(set(zoned.values())) > 1:
                row = min(zoned, key=zoned.__getitem__)
                raise self.error(row, "this time has no zone, while others have: give --tz")
            return moments
        placed = [m.astimezone(zone) if m and m.tzinfo else None for m in moments]
        repeated: dict[object, list[tuple[int, datetime]]] = {}
        for row, wall in enumerate(moments):
            if wall is None or wall.tzinfo:
                continue
            before, after = zones.offsets(wall, zone)
            if before < after:
                raise self.error(
                    row, f"{wall:%Y-%m-%d %H:%M} does not exist in {zone}, where the clocks went "
                    "forward: correct the time or --tz",
                )  # fmt: skip
            if before > after:
                repeated.setdefault(wall.date(), []).append((row, wall))
            placed[row] = wall.replace(tzinfo=zone)
        instants = [moment.astimezone(UTC) for moment in placed if moment]
        for night in repeated.values():
            # Rows in order that pass through the hour twice show which is which.
            turns = [i for i in range(1, len(night)) if night[i][1] <= night[i - 1][1]]
            shown = len(turns) == 1 and instants[0] <= instants[-1]
            if not shown and repeated_hour is None:
                raise self.error(night[0][0], zones.ambiguous_hour(night[0][1], zone))
            for index, (row, wall) in enumerate(night):
                fold = index >= turns[0] if shown else zones.FOLDS[repeated_hour or "first"]
                placed[row] = wall.replace(tzinfo=zone, fold=int(fold))
        return placed


def read_sheet(
    path: str | Path,
    columns: Mapping[str, Sequence[str]],
    *,
    required: Collection[str] = (),
    encoding: str | None = None,
) -> Sheet:
    """Read a table whose header may stand below a title, in any worksheet.

    `columns` maps each key to the other names its column may have, best first. Names are compared
    without case, accents or punctuation, and failing that without a remark in brackets.
    """
    path = Path(path)
    sheets = []
    with naming(path):
        for rows, inferred in readings(path, encoding):
            found = [_places(cells, columns) for _, cells in rows[:_HEADER_ROWS]]
            if found:
                at = max(range(len(found)), key=lambda row: _fit(found[row], required))
                header = rows[at][1]
                body = [row for row in rows[at + 1 :] if row[1] != header]
                body = [row for row in body if not row[1][0].startswith("# ")]
                if body and all(cell == "-" or is_unit(cell) for cell in filter(None, body[0][1])):
                    del body[0]
                sheets.append(Sheet(path, header, found[at], body, inferred))
        if not sheets:
            raise BeltlineError("is empty")
        sheet = max(sheets, key=lambda one: (_fit(one.places, required), len(one.header)))
        missing = [key for key in required or columns if key not in sheet]
        if missing and (required or not sheet.places):
            names = ", ".join(dict.fromkeys([missing[0], *columns[missing[0]]]))
            has = ", ".join(sheet.header)[:200]
            if re.search(r"[\0-\x1f]", has):
                raise BeltlineError("is not a table of text: give a CSV or xlsx file")
            raise BeltlineError(f"has no {missing[0]} column (found: {has}): name one {names}")
        for key, place in sheet.places.items():
            if sheet.header.count(sheet.header[place]) > 1:
                raise BeltlineError(f"has two {key} columns: rename or remove one")
    for row, (_, cells) in enumerate(sheet.rows):
        if "separator" in sheet.inferred and any(cells[len(sheet.header) :]):
            raise sheet.error(row, "has more cells than the header: quote text with separators")
    return sheet


def _from_serial(cell: str) -> str:
    """A spreadsheet's count of days, from 2009 to 2064, as a date; any other cell as it is."""
    if not re.fullmatch(r"[45]\d{4}([.,]\d+)?", cell):
        return cell
    seconds = round(float(cell.replace(",", ".")) * 86400)
    return (datetime(1899, 12, 30) + timedelta(seconds=seconds)).isoformat()


def _fit(places: dict[str, int], required: Collection[str]) -> tuple[int, int]:
    return sum(key in places for key in required), len(places)


def _places(cells: list[str], columns: Mapping[str, Sequence[str]]) -> dict[str, int]:
    places: dict[str, int] = {}
    for names in (
        [plain(cell) for cell in cells],
        [plain(re.split(r"[(\[]", cell)[0]) for cell in cells],
    ):
        for key, others in columns.items():
            for name in map(plain, (key, *others)):
                if key not in places and name in names and names.index(name) not in places.values():
                    places[key] = names.index(name)
    return places
