"""Tables whose rows come from several sensors in turn, with a column that says which."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from beltline.errors import BeltlineError
from beltline.readers import axes, units
from beltline.readers.options import Options
from beltline.readers.table import Batch, Column, Table, find_column
from beltline.recording import Floats

T = TypeVar("T")
_MOST_SENSORS = 12
_LONGEST_TURN = 50  # Rows. A column that changes less often holds labels.


def one_sensor(table: Table, options: Options) -> Table:
    """The table, less the rows of every sensor but one accelerometer."""
    for condition in options.rows.split(",") if options.rows else ():
        name, _, value = map(str.strip, condition.partition("="))
        key = find_column(table.columns, name, "--rows")
        if value not in (values := _values(key)):
            seen = ", ".join(np.unique(values)[:_MOST_SENSORS])
            raise BeltlineError(f"--rows {condition}: the first rows of {key.label} hold {seen}")
        table = _Filtered(table, key, value)
    return _by_signal(_by_name(table), options)


def _values(column: Column) -> NDArray[np.str_]:
    if column.kind == "number":
        return np.array([f"{number:.15g}" for number in column.numbers], str)
    return np.array(column.cells, str)


def _ambiguous(key: Column, values: Sequence[str]) -> BeltlineError:
    return BeltlineError(
        f"is ambiguous: it mixes the rows of several sensors (column {key.label} is "
        f"{', '.join(values)}); name the accelerometer at the waist, as --rows "
        f"'{key.label}={values[0]}'"
    )


def _by_name(table: Table) -> Table:
    for column in table.columns:
        sensors = sorted(set(column.cells) - {""}) if column.kind == "text" else []
        words = {name: axes.words_of(name) for name in sensors} if 1 < len(sensors) < 24 else {}
        ours = [name for name, word in words.items() if axes.ACCELERATION.search(word)]
        if ours and any(re.search(r"gyr|^mag|gravity|linear", word) for word in words.values()):
            ours = [name for name in ours if not re.search("lin|user", words[name])] or ours
            ours = [name for name in ours if not re.search("uncal|raw", words[name])] or ours
            if len(ours) > 1:
                raise _ambiguous(column, ours)
            return _Filtered(table, column, ours[0])
    return table


def _by_signal(table: Table, options: Options) -> Table:
    """Where the signal leaps each time that a column changes, the column tells sensors apart."""
    if options.column_names:
        signal = axes.chosen_triple(table.columns, options.column_names).columns
    else:
        triples = [t for t in axes.find_triples(table.columns) if t.role in ("acc", "unnamed")]
        numeric = [c for c in table.columns if c.kind == "number" and not c.is_whole]
        signal = triples[0].columns if triples else numeric[-3:]
    if len(signal) < 3:
        return table
    samples = np.column_stack([column.numbers for column in signal])
    whole = np.isfinite(samples).all(axis=1)
    samples = samples[whole]
    for key in table.columns:
        if key in signal or key.kind == "stamp" or not key.is_whole:
            continue
        if not 1 < len(set(key.cells) or np.unique(key.numbers)) <= _MOST_SENSORS:
            continue
        values = _values(key)[whole]
        groups = {str(value): samples[values == value] for value in np.unique(values)}
        if _take_turns(samples, values[1:] != values[:-1], list(groups.values())):
            weighty = [v for v, own in groups.items() if units.unit_by_size(units.steady_size(own))]
            if len(weighty) != 1:
                raise _ambiguous(key, weighty or list(groups))
            return _Filtered(table, key, weighty[0])
    return table


def _take_turns(samples: Floats, changes: NDArray[np.bool_], groups: list[Floats]) -> bool:
    if changes.sum() < max(20, len(changes) / _LONGEST_TURN):
        return False
    across = np.abs(np.diff(samples, axis=0)).sum(axis=1)[changes]
    within = np.concatenate([np.abs(np.diff(own, axis=0)).sum(axis=1) for own in groups])
    return bool(np.median(across) > 3 * np.mean(within) > 0)


class _Filtered:
    """The rows of a table that have one value in one column."""

    def __init__(self, table: Table, key: Column, value: str) -> None:
        self._table, self._key, self._value = table, key, value
        self.name, self.preamble, self.notes = "", table.preamble, table.notes
        so_far = f"{self.notes.inferred['rows']} and" if "rows" in self.notes.inferred else "those"
        self.notes.inferred["rows"] = f"{so_far} whose column {key.label} is {value}"
        rows = np.flatnonzero(_values(key) == value)
        self.columns = [
            Column(c.index, c.name, c.kind, numbers=c.numbers[rows])
            if c.kind == "number"
            else Column(c.index, c.name, c.kind, cells=[c.cells[row] for row in rows])
            for c in table.columns
        ]

    def batches(self, wanted: Sequence[Column], convert: Callable[[Batch], T]) -> Iterator[T]:
        def select(batch: Batch) -> T:
            cells = batch[self._key.index]
            if self._key.kind == "number":
                keep = pc.equal(cells, float(self._value))
            else:
                keep = pc.equal(pc.ascii_trim_whitespace(cells.view(pa.string())), self._value)
            return convert({column.index: batch[column.index].filter(keep) for column in wanted})

        return self._table.batches([*wanted, self._key], select)
