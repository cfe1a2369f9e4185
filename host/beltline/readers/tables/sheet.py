"""Small tables that people type: diaries, doses and labels, as CSV or xlsx."""

import logging
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from beltline.errors import BeltlineError
from beltline.readers import dates
from beltline.readers.source import naming
from beltline.readers.tables import worksheets
from beltline.readers.tables.cells import Rows, readings
from beltline.readers.tables.headings import MISSING, Columns, plain
from beltline.readers.tables.worksheets import STATED_ZONE, WORKSHEET, Worksheet
from beltline.util import zones

__all__ = ["Sheet", "clock_text", "plain", "read_sheet"]

T = TypeVar("T")
_REMARKS = re.compile(r"(note|comment|remark|observation|nota|comentario|bemerkung)(s|en)?")
_FORMAT_WORD = re.compile(r"local|time|date|clock|hours?|hrs?|iso|e|g|[dmyhsjat]+", re.IGNORECASE)
_BROKEN_RANGE = re.compile(r":\d\d ?-\d:?\d\d\b")  # An offset has two digits for its hours.
_ZONE_AFTER_TIME = re.compile(r"(?<=[\dmM.]) *[(\[]?([A-Z]{2,4}T|[A-Z]\w+/[\w/+-]+)[)\]]?$")


@dataclass
class Sheet:
    """A table's rows, by the caller's keys. Every error names the file, the line and the value.

    Tables derived from one file share `inferred`, `warnings` and `used`, which holds the places of
    the columns that were understood under no key, or under one that has since been rewritten.
    """

    path: Path
    header: list[str]
    places: dict[str, int]
    rows: Rows
    inferred: dict[str, str]
    warnings: list[str] = field(default_factory=list)
    used: set[int] = field(default_factory=set)
    found_at: dict[str, int] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, key: str) -> bool:
        return key in self.places

    def error(self, row: int, message: str) -> BeltlineError:
        """An error to raise about a row, counted from 0."""
        return BeltlineError(f"{self.path.name}, {self.line(row)}: {message}")

    def line(self, row: int) -> str:
        """Where a row stands in the file: `line 3`, or `worksheet 'Day 2', line 3`."""
        line, cells = self.rows[row]
        within = f"worksheet {cells[self.places[WORKSHEET]]!r}, " if WORKSHEET in self else ""
        return f"{within}line {line}"

    def warn(self, text: str) -> None:
        """Add a warning, once."""
        if text not in self.warnings:
            self.warnings.append(text)

    def notes(self) -> list[str]:
        """The warnings, and the columns that were not used, each after the file's name."""
        unused = [
            self.header[place] or f"number {place + 1}"
            for place in self.unused()
            if not _REMARKS.fullmatch(plain(self.header[place]))
        ]
        listed = [f"columns not used: {', '.join(unused)[:300]}"] if unused else []
        return [f"{self.path.name}: {text}" for text in self.warnings + listed]

    def log_notes(self) -> None:
        """Log `notes` as warnings, for a caller whose result has no place for them."""
        for note in self.notes():
            logging.getLogger("beltline").warning("warning: %s", note)

    def unused(self) -> list[int]:
        """The places of the columns that hold something, and that nothing has read."""
        taken = self.used | set(self.places.values())
        return [at for at in range(len(self.header)) if at not in taken and any(self.cells(at))]

    def heading(self, key: str) -> str:
        """A column's heading, as typed; empty if the file has no such column."""
        place = self.place_in_file(key)
        return self.header[place] if 0 <= place < len(self.header) else ""

    def place_in_file(self, key: str) -> int:
        """Where a column stood before it was rewritten; -1 if the file has no such column."""
        return self.found_at.get(key, self.places.get(key, -1))

    def cells(self, place: int) -> list[str]:
        """The trimmed cells of the column at a place."""
        return [row[place] if place < len(row) else "" for _, row in self.rows]

    def text(self, key: str) -> list[str]:
        """A column's trimmed cells; all empty if the table lacks the column."""
        return self.cells(self.places[key]) if key in self else [""] * len(self)

    def filled_down(self, key: str) -> list[str]:
        """A column in which an empty cell repeats the one above, within a worksheet."""
        cells, names = self.text(key), self.text(WORKSHEET)
        for row in range(1, len(cells)):
            cells[row] = cells[row] or (cells[row - 1] if names[row] == names[row - 1] else "")
        return cells

    def with_column(self, key: str, cells: Sequence[str]) -> "Sheet":
        """The table with a column added or replaced."""
        width = max([len(self.header), *(len(row) for _, row in self.rows)])
        rows = [
            (line, [*row, *[""] * (width - len(row)), cell])
            for (line, row), cell in zip(self.rows, cells, strict=True)
        ]
        self.used.update(self.places.values())
        found_at = {key: self.place_in_file(key)} | self.found_at
        return replace(self, rows=rows, places=self.places | {key: width}, found_at=found_at)

    def choices(self, key: str, meanings: Mapping[str, T]) -> list[T | None]:
        """What each cell means, however it is capitalised or spaced; None for an empty one."""
        known = {plain(word): meaning for word, meaning in meanings.items()}
        cells = self.text(key)
        for row, cell in enumerate(cells):
            if plain(cell) not in known and cell.lower() not in MISSING:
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
            if cell.lower() in MISSING:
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
        it, unless the table states their zone. `near`, the span of the recording, may settle
        whether the day or the month is first.
        """
        dates.check_order(date_order)
        zones.check_repeated_hour(repeated_hour)
        zone = zones.zone_of(tz)
        clocks = [clock_text(cell) for cell in self.text(key)]
        days = [_from_serial(cell) for cell in self.text(date or "")]
        names, stated = self.text(WORKSHEET), self.text(STATED_ZONE)
        order = date_order or self._order(clocks + days, near)
        stamps, day_stamps = dates.parse_stamps(clocks, order), dates.parse_stamps(days, order)
        moments: list[datetime | None] = []
        day_ns, last_ns = None, 0
        for row, cell in enumerate(clocks):
            if names[row] != names[row - 1]:
                day_ns = None
            if days[row]:
                if not (day_stamps.valid[row] and day_stamps.dated[row]):
                    raise self.error(row, f"{days[row]!r} is not a date: write it as 2024-03-31")
                day_ns, last_ns = day_stamps.wall_ns[row] // dates.DAY_NS * dates.DAY_NS, 0
            if cell.lower() in MISSING:
                moments.append(None)
                continue
            ns = stamps.wall_ns[row]
            if not (stamps.valid[row] and stamps.timed[row]) or (
                not stamps.dated[row] and ns > dates.DAY_NS
            ):
                raise self.error(row, f"{cell!r} is not a time: write it as 2024-03-31 14:30")
            if _BROKEN_RANGE.search(cell):
                raise self.error(row, f"{cell!r} may be a span or an offset: write 19:00-19:30")
            if remark := not stamps.zoned[row] and _remark_after_time(cell):
                self.warn(f"the remark {remark!r} after a time is not used")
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
            elif name := (found[1] if (found := _ZONE_AFTER_TIME.search(cell)) else stated[row]):
                moment = moment.replace(tzinfo=self._stated_zone(row, name, moment, zone))
            moments.append(moment)
        return self._localise(moments, zone, repeated_hour)

    def _stated_zone(
        self, row: int, name: str, wall: datetime, local: tzinfo | None
    ) -> tzinfo | None:
        """The zone of a name in the table; None if it is the local one, or is not known."""
        if plain(name) in ("local", "localtime") or zones.is_called(local, name, wall):
            return None
        zone = zones.zone_named(name)
        if zone is None:
            self.warn(f"{name!r} is not one known zone, so its times are read as local (see --tz)")
        elif zones.offsets(wall, zone)[0] != zones.offsets(wall, zone)[1]:
            raise self.error(row, f"the clocks change in {name} at this time: give its UTC offset")
        else:
            self.inferred["zone"] = f"{name}, as it states"
        return zone

    def _order(self, cells: list[str], near: tuple[datetime, datetime] | None) -> str:
        order = dates.settle_order(cells)
        if order is None:
            parsed = {name: dates.parse_stamps(cells, name) for name in dates.ORDERS}
            fitting, differing = [], parsed["dmy"].wall_ns != parsed["mdy"].wall_ns
            for name, stamps in parsed.items() if near else ():
                first, last = map(zones.wall_ns, near or ())
                ns = stamps.wall_ns[stamps.valid & stamps.dated & differing]
                if ((ns > first - 2 * dates.DAY_NS) & (ns < last + 2 * dates.DAY_NS)).any():
                    fitting.append(name)
            if len(fitting) != 1:
                at = int(np.argmax(differing))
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
    columns: Columns,
    *,
    required: Collection[str] = (),
    encoding: str | None = None,
    suits: Callable[[Worksheet], bool] | None = None,
) -> Sheet:
    """Read a table whose header may stand below a title, from every worksheet that has it.

    Args:
        path: A CSV or xlsx file.
        columns: Each key, and the other names its column may have, best first. Names are compared
            without case, accents or punctuation, and failing that without a remark in brackets.
        required: The keys whose columns must be there.
        encoding: Of a CSV file. Default: inferred.
        suits: Whether a worksheet holds this kind of table. Without it, the worksheets with the
            same columns as the best are joined. The others are named in `warnings`.

    Raises:
        BeltlineError: The file is not such a table.
    """
    path = Path(path)
    with naming(path):
        found = [
            Worksheet.of(rows, inferred, columns, required)
            for rows, inferred in readings(path, encoding)
            if rows
        ]
        if not found:
            raise BeltlineError("is empty")
        chosen, passed_over = worksheets.choose(found, required, suits)
        for one in chosen:
            _check_header(one, columns, required)
    if not chosen[0].name:
        for line, cells in chosen[0].rows:
            if any(cells[len(chosen[0].header) :]):
                raise BeltlineError(
                    f"{path.name}, line {line}: has more cells than the header: quote text with "
                    "separators"
                )
    with naming(path):
        whole = worksheets.joined([worksheets.with_context(one, columns) for one in chosen])
    width = max([0, *(len(cells) for _, cells in whole.rows)])
    header = whole.header + [""] * (width - len(whole.header))
    sheet = Sheet(path, header, whole.places, whole.rows, whole.inferred)
    if passed_over:
        sheet.warn(f"worksheets passed over: {', '.join(passed_over)}")
    for heading in map(sheet.heading, worksheets.TIME_KEYS):
        for remark in re.findall(r"[(\[]([^)\]]{1,40})", heading):
            if not _is_format(remark) and not zones.named_in(heading):
                sheet.warn(f"the remark in the heading {heading!r} is not used: times are local")
    return sheet


def _is_format(remark: str) -> bool:
    """Whether a heading's remark only says how its times are written, as `hh:mm` does."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?i)\b[ap]\.?m\b|ampm", "", remark))
    return all(map(_FORMAT_WORD.fullmatch, words))


def _check_header(sheet: Worksheet, columns: Columns, required: Collection[str]) -> None:
    missing = [key for key in required or columns if key not in sheet.places]
    if missing and (required or not sheet.places):
        names = ", ".join(list(dict.fromkeys([missing[0], *columns[missing[0]]]))[:12])
        has = ", ".join(sheet.header)[:200]
        if re.search(r"[\0-\x1f]", has):
            raise BeltlineError("is not a table of text: give a CSV or xlsx file")
        raise BeltlineError(f"has no {missing[0]} column (found: {has}): name one {names}")
    for key, place in sheet.places.items():
        if sheet.header.count(sheet.header[place]) > 1:
            raise BeltlineError(f"has two {key} columns: rename or remove one")


def clock_text(cell: str) -> str:
    """A cell as the grammar of times knows it: `8.30` is `8:30`, and `7:15 p. m.` is `7:15 pm`."""
    cell = re.sub(r"^(\d\d?)\.(\d\d)(?![\d./-])", r"\1:\2", with_plain_half(cell))
    cell = re.sub(r"(?<=\d) ?([ap])(\.? ?m\.?)?$", r" \1m", cell, flags=re.IGNORECASE)
    return _from_serial(cell)


def with_plain_half(cell: str) -> str:
    """A cell that ends in `(PM)` or `in the evening`, ending in `pm` instead."""
    for half, words in (("am", r"a\.? ?m\.?|morning"), ("pm", r"p\.? ?m\.?|afternoon|evening")):
        cell = re.sub(rf"(?i)(?<=\d) ?[(\[]?(in the )?({words})[)\]]?$", f" {half}", cell)
    return cell


def _remark_after_time(cell: str) -> str:
    """Words that the grammar of times skips, unless they name a zone."""
    found = re.search(r"(?i)(\([a-z ]+\)|(?<= )[a-z]{2,4}t)$", cell)
    return found[0] if found and not _ZONE_AFTER_TIME.search(cell) else ""


def _from_serial(cell: str) -> str:
    """A spreadsheet's count of days, from 2009 to 2064, as a date; any other cell as it is."""
    if not re.fullmatch(r"[45]\d{4}([.,]\d+)?", cell):
        return cell
    seconds = round(float(cell.replace(",", ".")) * 86400)
    return (datetime(1899, 12, 30) + timedelta(seconds=seconds)).isoformat()
