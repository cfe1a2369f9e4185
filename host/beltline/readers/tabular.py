"""The one reader of tables: it finds the axes, their unit and the clock, and streams the rows."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from beltline.errors import BeltlineError
from beltline.readers import axes, units
from beltline.readers.clock import find_clock
from beltline.readers.options import Options
from beltline.readers.preamble import Preamble
from beltline.readers.table import SAMPLE_ROWS, Batch, Column, Table, numbers_of
from beltline.readers.timeline import Signal
from beltline.readers.unwind import Unwinder
from beltline.recording import Chunk, Floats

T = TypeVar("T")
_EMPTY_RUN = 4  # So many rows of bare separators are missing samples; fewer are only spacing.


@dataclass
class Selection:
    """Columns that are read together, divided by `divisor`, with `plus` added first."""

    columns: list[Column]
    divisor: float = 1.0
    plus: Sequence[Column] = ()

    def values(self, batch: Batch) -> Floats:
        """One row for each of the batch's."""
        values = np.empty((len(batch[self.columns[0].index]), len(self.columns)))
        for axis, column in enumerate(self.columns):
            values[:, axis] = numbers_of(batch[column.index])
        for axis, column in enumerate(self.plus):
            values[:, axis] += numbers_of(batch[column.index])
        if self.divisor != 1:
            values /= self.divisor
        return values


def open_table(table: Table, options: Options) -> Signal:
    """The acceleration in a table, and its gyroscope if it has one."""
    table = _accelerometer_rows(table)
    notes, preamble = table.notes, Preamble.of(table.preamble)
    if options.column_names:
        acc = axes.chosen_triple(table.columns, options.column_names)
    else:
        acc = axes.acceleration(table.columns, table.name, notes)
    notes.inferred["acceleration"] = f"columns {acc}"
    unit = _unit(table, acc, preamble, options)
    main = Selection(acc.columns, units.per_g(unit), acc.plus.columns if acc.plus else ())
    gyro = axes.gyroscope(table.columns, acc)
    if gyro is None:
        return open_channels(table, options, main)

    def turning(rate_hz: float) -> Selection:
        stated = gyro.unit(units.PER_DPS)
        if options.gyro_units:
            stated = units.unit_in(options.gyro_units, units.PER_DPS)
        found = stated or units.gyro_unit_by_size(gyro.values, acc.values, unit, rate_hz)
        remark = "" if stated else " (from their size; --gyro-units overrules)"
        notes.inferred["gyroscope"] = f"columns {gyro}, in {found}{remark}"
        return Selection(gyro.columns, units.PER_DPS[found])

    return open_channels(table, options, main, turning)


def open_channels(
    table: Table,
    options: Options,
    main: Selection,
    turning: Callable[[float], Selection] | None = None,
) -> Signal:
    """Some columns on the table's clock. `turning` gives the gyroscope, once the rate is known."""
    notes, preamble = table.notes, Preamble.of(table.preamble)
    clock, origin = find_clock(table, main.columns, preamble, options)
    rate_hz = options.rate_hz or preamble.rate_hz
    if clock is None and rate_hz is None:
        raise BeltlineError(
            "has no time column with a known unit, and states no rate: give --rate, in samples a "
            "second"
        )
    notes.inferred["time"] = f"column {clock.about}" if clock else "rows counted at the rate"
    notes.warn("clock", clock.doubt if clock else None)
    exact = clock is None or clock.rate_hz is not None
    if exact:
        whence = "as given" if options.rate_hz else "from the file's header"
        notes.inferred["rate"] = f"{rate_hz:g} Hz, {whence}"
    gyro = turning(rate_hz or (clock.rough_rate_hz() if clock else 1)) if turning else None
    wanted = [*main.columns, *main.plus, *(gyro.columns if gyro else ())]
    wanted += clock.columns if clock else ()

    def convert(batch: Batch) -> Chunk:
        if all(cells.null_count for cells in batch.values()):
            keep = pa.array(~_spacing(batch, keep_runs=clock is None))
            batch = {index: cells.filter(keep) for index, cells in batch.items()}
        time_s = clock.seconds(batch) if clock else np.empty(0)
        return Chunk(time_s, main.values(batch), gyro.values(batch) if gyro else None)

    def chunks() -> Iterator[Chunk]:
        unwind = Unwinder(clock, options.zone, notes) if clock else None
        count = 0
        for chunk in table.batches(wanted, convert):
            if unwind:
                time_s = unwind(chunk.time_s)
            else:
                time_s = np.arange(count, count := count + len(chunk.acc_g), dtype=float)
                time_s /= rate_hz or 1
            yield Chunk(time_s, chunk.acc_g, chunk.gyro_dps)

    return Signal(
        chunks, origin, rate_hz, exact, notes, clock.first / clock.per_second if clock else 0
    )


def _spacing(batch: Batch, keep_runs: bool) -> NDArray[np.bool_]:
    """The empty rows. Where rows are counted, a run of them must keep its place as a gap."""
    nulls = [cells.is_null().to_numpy(zero_copy_only=False) for cells in batch.values()]
    empty: NDArray[np.bool_] = np.all(nulls, axis=0)
    if keep_runs:
        for first, end in np.flatnonzero(np.diff(empty, prepend=0, append=0)).reshape(-1, 2):
            empty[first:end] = end - first < _EMPTY_RUN
    return empty


def _unit(table: Table, acc: axes.Triple, preamble: Preamble, options: Options) -> str:
    notes = table.notes
    if options.units:
        notes.inferred["units"] = f"{options.units}, as given"
        return units.unit_in(options.units, units.PER_G) or options.units
    values = units.live_rows(acc.values)
    if not len(values):  # The file opens with padding, so look further.
        later = table.batches(acc.columns, Selection(acc.columns).values)
        values = next(filter(len, map(units.live_rows, later)), values)[:SAMPLE_ROWS]
    size = units.steady_size(values)
    by_size = units.unit_by_size(size)
    if stated := acc.unit(units.PER_G) or preamble.unit:
        notes.inferred["units"] = f"{stated}, from the header"
        if by_size and not 0.5 < units.PER_G[by_size] / units.PER_G[stated] < 2:
            notes.warn(
                "units", f"the header says {stated}, but the size suggests --units {by_size}"
            )
        return stated
    if by_size:
        notes.inferred["units"] = f"{by_size}, from the size of gravity"
        return by_size
    if size > 1.4:
        raise BeltlineError(
            f"the units of {acc} are unclear: gravity would be {size:.4g}, which is not g, m/s2 "
            "or mg; give --units, as one of those or as the counts per g"
        )
    notes.inferred["units"] = "m/s2, assumed"
    notes.warn("units", f"{acc} show no gravity, so their unit is unknown: --units names it")
    return "m/s2"


def _accelerometer_rows(table: Table) -> Table:
    """The table, less other sensors' rows if a column says which sensor each row is from."""
    for column in table.columns:
        sensors = set(column.cells) - {""} if column.kind == "text" else set()
        words = {name: axes.words_of(name) for name in sensors} if 1 < len(sensors) < 24 else {}
        ours = [name for name, word in words.items() if axes.ACCELERATION.search(word)]
        if ours and any(re.search(r"gyr|^mag|gravity|linear", word) for word in words.values()):
            plain = [name for name in ours if not re.search("lin|user", words[name])]
            return _Filtered(table, column, min(plain or ours, key=lambda name: (len(name), name)))
    return table


class _Filtered:
    """The rows of a table that have one value in one column."""

    def __init__(self, table: Table, key: Column, value: str) -> None:
        self._table, self._key, self._value = table, key, value
        self.name, self.preamble, self.notes = "", table.preamble, table.notes
        self.notes.inferred["rows"] = f"those whose column {key.label} is {value}"
        rows = np.flatnonzero(np.array(key.cells) == value)
        self.columns = [
            Column(c.index, c.name, c.kind, numbers=c.numbers[rows])
            if c.kind == "number"
            else Column(c.index, c.name, c.kind, cells=[c.cells[row] for row in rows])
            for c in table.columns
        ]

    def batches(self, wanted: Sequence[Column], convert: Callable[[Batch], T]) -> Iterator[T]:
        def select(batch: Batch) -> T:
            names = pc.ascii_trim_whitespace(batch[self._key.index].view(pa.string()))
            keep = pc.equal(names, self._value)
            return convert({column.index: batch[column.index].filter(keep) for column in wanted})

        return self._table.batches([*wanted, self._key], select)
