"""Columns of written dates and times, as seconds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta, tzinfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from beltline.errors import BeltlineError
from beltline.readers import dates
from beltline.readers.options import Notes, Options
from beltline.readers.preamble import Preamble
from beltline.readers.table import Batch, Column, Table, cells_of
from beltline.recording import Floats
from beltline.util import zones

_SHAPES = 64  # More shapes than this in one batch are damage, not spellings.


@dataclass
class StampColumns:
    """A column of times, with a column of dates after it if the times have none."""

    columns: list[Column]
    order: str
    first_ns: int = 0
    zoned: bool = False
    iso: bool = False
    unpadded: bool = False
    origin: datetime | None = None
    sample_s: Floats = field(default_factory=lambda: np.empty(0))
    wraps_s: Sequence[float] = ()
    local: bool = False

    def seconds(self, batch: Batch) -> Floats:
        """Seconds since the first row; NaN where a cell is not a time like the first."""
        if pa.types.is_timestamp((typed := batch[self.columns[0].index]).type):
            ticks = typed.view(pa.int64()).fill_null(0).to_numpy()
            ticks = ticks * {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}[typed.type.unit]
            known = typed.is_valid().to_numpy(zero_copy_only=False)
            return np.where(known, (ticks - self.first_ns) / 1e9, np.nan)
        cells = [batch[column.index].view(pa.string()) for column in self.columns]
        if self.iso and not self.unpadded and not cells[0].null_count:
            try:
                moments = cells[0].cast(pa.timestamp("ns", "UTC" if self.zoned else None))
                fast: Floats = (moments.view(pa.int64()).to_numpy() - self.first_ns) / 1e9
                return fast
            except (pa.ArrowInvalid, UnicodeError):
                pass
        trimmed = [pc.ascii_trim_whitespace(part) for part in cells]
        return self.since_first(self.parse(trimmed))

    def parse(self, cells: Sequence[pa.Array | list[str]]) -> dates.Stamps:
        """The times of some rows, with their dates added."""
        stamps, *days = (
            dates.parse_stamps(part, self.order, _SHAPES, self.unpadded) for part in cells
        )
        for day in days:
            stamps.wall_ns += day.wall_ns
            stamps.valid &= day.valid
        return stamps

    def since_first(self, stamps: dates.Stamps) -> Floats:
        """Parsed times as seconds."""
        seconds = (stamps.wall_ns - stamps.offset_ns - self.first_ns) / 1e9
        return np.where(stamps.valid & (stamps.zoned == self.zoned), seconds, np.nan)


def stamp_columns(
    table: Table, columns: Sequence[Column], preamble: Preamble, options: Options
) -> list[StampColumns]:
    """Each column that holds times of day, joined with whatever gives their date."""
    times: list[tuple[Column, bool]] = []
    days: list[tuple[Column, bool]] = []
    for column in columns:
        if column.kind == "stamp":
            probe = dates.parse_stamps(column.cells[:200], "dmy")
            (times if probe.timed.any() else days).append((column, bool(probe.dated.any())))
    found = []
    for column, dated in times:
        parts = [column] if dated or not days else [column, days[0][0]]
        stamps = StampColumns(parts, _order(table, parts[-1], preamble, options))
        parsed = stamps.parse([part.cells for part in parts])
        if not parsed.valid.any():
            continue
        if falls := _falls(parsed):
            other = replace(stamps, unpadded=True)
            if _falls(again := other.parse([part.cells for part in parts])) < falls / 4:
                stamps, parsed = other, again
                table.notes.inferred["milliseconds"] = "written without their leading zeros"
        at = int(np.argmax(parsed.valid))
        stamps.first_ns = int(parsed.wall_ns[at] - parsed.offset_ns[at])
        stamps.zoned, stamps.iso = bool(parsed.zoned[at]), dated and column.cells[at][4:5] == "-"
        stamps.sample_s = stamps.since_first(parsed)
        if dated or days:
            stamps.origin = parsed.moment(at)
            if not stamps.zoned and (zone := _zone_in(column.name, table.notes)):
                stamps.origin = stamps.origin.replace(tzinfo=zone)
            stamps.local = stamps.origin.tzinfo is None and preamble.zone is None
        else:
            stamps.wraps_s = [86400.0, 43200.0] if column.cells[at].count(":") > 1 else [3600.0]
            stamps.origin = on_the_day(parsed.wall_ns[at], preamble, options)
        found.append(stamps)
    return found


def _zone_in(name: str, notes: Notes) -> tzinfo | None:
    if not (stated := zones.named_in(name)):
        return None
    if (zone := zones.zone_named(stated)) is None:
        notes.warn("zone", f"{stated}, in column {name}, stands for several zones: --tz names it")
    return zone


def _falls(stamps: dates.Stamps) -> int:
    return int((np.diff(stamps.wall_ns[stamps.valid]) < 0).sum())


def read_start(preamble: Preamble, options: Options, timed: bool = True) -> datetime | None:
    """The start that the preamble states, with a time of day unless `timed` is false."""
    if preamble.start is None:
        return None
    order = options.date_order or preamble.date_order or dates.settle_order([preamble.start])
    stamps = dates.parse_stamps([preamble.start], order or "dmy")
    if not stamps.valid[0] or (timed and not stamps.timed[0]):
        return None
    if order is None:
        raise BeltlineError(dates.ambiguous_order(preamble.start))
    return stamps.moment(0)


def on_the_day(clock_ns: int, preamble: Preamble, options: Options) -> datetime | None:
    """The preamble's date with a time of day; but a time that starts at zero is time elapsed."""
    start = read_start(preamble, options, timed=False)
    if start is None or clock_ns < dates.SECOND_NS:
        return None
    midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
    moment = midnight + timedelta(microseconds=int(clock_ns) // 1000)
    return moment + timedelta(days=1) if start - moment > timedelta(hours=12) else moment


def _order(table: Table, column: Column, preamble: Preamble, options: Options) -> str:
    """Day or month first. If the first rows leave it open, the first change of date shows it."""
    example = next(filter(dates.match_stamp, column.cells), "")
    match = dates.match_stamp(example)
    if not match or "a" not in match.re.groupindex:
        return "dmy"
    order = options.date_order or preamble.date_order or dates.settle_order(column.cells)
    if order not in dates.ORDERS:
        day = example[: match.end("year")]
        for cells in table.batches([column], lambda batch: batch[column.index]):
            others = cells.filter(pc.invert(pc.starts_with(cells, day)))
            if later := next(filter(dates.match_stamp, cells_of(others[:100])), None):
                order = dates.settle_order([example, later]) or _nearer(example, later)
                break
    if order is None:
        raise BeltlineError(dates.ambiguous_order(example))
    if order not in dates.ORDERS:
        return "dmy"
    if not dates.parse_stamps(column.cells, order).valid.any():
        raise BeltlineError(f"{example!r} is not a date with the {dates.ORDERS[order]}")
    table.notes.inferred["date order"] = dates.ORDERS[order]
    return order


def _nearer(first: str, later: str) -> str | None:
    for order in dates.ORDERS:
        if 0 < np.diff(dates.parse_stamps([first, later], order).wall_ns)[0] <= 2 * dates.DAY_NS:
            return order
    return None
