"""The one reader of tables: it finds the axes, their unit and the clock, and streams the rows."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from beltline.errors import BeltlineError
from beltline.readers import axes, gyroscopes, units
from beltline.readers.clocks.clock_jumps import Unwinder
from beltline.readers.clocks.interpolation import joined
from beltline.readers.clocks.time_columns import find_clock
from beltline.readers.clocks.timeline import Signal
from beltline.readers.options import Options
from beltline.readers.preamble import Preamble
from beltline.readers.table import SAMPLE_ROWS, Batch, Column, Table, numbers_of
from beltline.readers.tables.channel_clocks import own_clock, own_rate, same_times
from beltline.readers.tables.mixed_sensors import one_sensor
from beltline.recording import Chunk, Floats
from beltline.util.masks import stretches

_EMPTY_RUN = 4  # So many rows of bare separators are missing samples; fewer are only spacing.


@dataclass
class Selection:
    """Columns that are read together, divided by `divisor`, with `plus` added first.

    If `padded`, rows of zeros follow their last sample, to fill the rows of faster channels.
    """

    columns: list[Column]
    divisor: float = 1.0
    plus: Sequence[Column] = ()
    padded: bool = False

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
    table = one_sensor(table, options)
    notes, preamble = table.notes, Preamble.of(table.preamble)
    if options.column_names:
        acc = axes.chosen_triple(table.columns, options.column_names)
    else:
        acc = axes.acceleration(table.columns, table.name, notes)
    notes.inferred["acceleration"] = f"columns {acc}"
    unit = _unit(table, acc, preamble, options)
    main = Selection(acc.columns, units.per_g(unit), acc.plus.columns if acc.plus else ())
    gyro = gyroscopes.gyroscope(table.columns, acc, notes)
    if clock := None if options.time_column else own_clock(table, acc.columns):
        options = replace(options, time_column=str(table.columns.index(clock) + 1))
        main.padded = True
    elif rate := own_rate(acc.columns[0]):
        table.preamble = [f"Accelerometer's sample rate: {rate}", *table.preamble]
        if gyro and own_rate(gyro.columns[0]) != rate:
            notes.warn("gyroscope", f"left out {gyro}, which have another rate and no times")
            gyro = None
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

    if not clock or not (other := own_clock(table, gyro.columns)) or same_times(clock, other):
        return open_channels(table, options, main, turning)
    second = replace(options, time_column=str(table.columns.index(other) + 1))
    turns = open_channels(table, second, replace(turning(100), padded=True))
    notes.inferred["gyroscope"] += ", interpolated to the same times"
    signal = open_channels(table, options, main)
    return joined(signal, turns, lambda chunk, more: replace(chunk, gyro_dps=more))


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
        stated = " and ".join(f"{rate:g}" for rate in preamble.rates_hz[:4])
        stated = f"rates of {stated} Hz" if stated else "no rate"
        raise BeltlineError(
            f"has no time column with a known unit, and states {stated}: "
            "give --rate, in samples a second"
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
        if main.padded and clock:
            live = np.any([numbers_of(batch[c.index]) for c in main.columns + clock.columns], 0)
            batch = {index: cells.filter(pa.array(live)) for index, cells in batch.items()}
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
        for first, end in stretches(empty):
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
    if guess := units.unit_beside_stuck_axis(values):
        notes.inferred["units"] = f"{guess}, assumed"
        notes.warn("units", f"one of {acc} is constant, so their unit is a guess: --units names it")
        return guess
    if size > 1.4:
        raise BeltlineError(
            f"the units of {acc} are unclear: gravity would be {size:.4g}, which is not g, m/s2 "
            "or mg; give --units, as one of those or as the counts per g"
        )
    notes.inferred["units"] = "m/s2, assumed"
    notes.warn("units", f"{acc} show no gravity, so their unit is unknown: --units names it")
    return "m/s2"
