"""Parquet files, as tables."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

import pyarrow as pa
import pyarrow.parquet

from beltline.errors import BeltlineError
from beltline.readers import limits
from beltline.readers.clocks.timeline import Signal
from beltline.readers.options import Notes, Options
from beltline.readers.table import SAMPLE_ROWS, Batch, Column, cells_of, numbers_of
from beltline.readers.tables.layout import kind_of
from beltline.readers.tables.tabular import open_table
from beltline.recording import CHUNK_SAMPLES
from beltline.util.text import counted

T = TypeVar("T")
_DAMAGE = (pa.ArrowException, OSError, ValueError)
_MOST_ROWS = limits.UNPACKED_BYTES // 32


def open_signal(path: Path, options: Options) -> Signal:
    """Open a Parquet file."""
    return open_table(ParquetTable(path), options)


class ParquetTable:
    """The file's flat columns. Its metadata serve as the preamble."""

    def __init__(self, path: Path) -> None:
        self.name, self.notes, self._path = path.name, Notes({"format": "Parquet"}), path
        try:
            with self._open() as file:
                schema, rows = file.schema_arrow, file.metadata.num_rows
                self._names = [field.name for field in schema if not pa.types.is_nested(field.type)]
                if len(schema) > limits.COLUMNS or rows > _MOST_ROWS:
                    raise BeltlineError(
                        f"is over the limit of {limits.COLUMNS:,} columns or {_MOST_ROWS:,} rows"
                    )
                sample = next(file.iter_batches(SAMPLE_ROWS, columns=self._names), None)
                if sample is None:
                    raise BeltlineError("holds no samples: it is empty")
                self.columns = [
                    _column(at, name, sample[name]) for at, name in enumerate(self._names)
                ]
        except BeltlineError:
            raise
        except (*_DAMAGE, KeyError) as error:
            raise BeltlineError(
                f"is cut off or damaged, and Parquet cannot be read without its end ({error}): "
                "copy it again"
            ) from None
        self.preamble = [
            f"{key.decode(errors='replace')}: {value.decode(errors='replace')}"
            for key, value in (schema.metadata or {}).items()
            if len(value) < 100
        ] + [f"time zone: {field.type.tz}" for field in schema if getattr(field.type, "tz", None)]

    def _open(self) -> pyarrow.parquet.ParquetFile:
        # Buffered, so that a row group of a whole week is not loaded at once.
        return pyarrow.parquet.ParquetFile(
            self._path, buffer_size=1 << 20, pre_buffer=False, page_checksum_verification=True
        )

    def batches(self, wanted: Sequence[Column], convert: Callable[[Batch], T]) -> Iterator[T]:
        """Every row, in order. Where rows are counted, damage leaves a gap of the right length."""
        names = {column.index: self._names[column.index] for column in wanted}
        lost = 0
        with self._open() as file:
            for group in range(file.num_row_groups):
                left = file.metadata.row_group(group).num_rows
                batches = file.iter_batches(CHUNK_SAMPLES, [group], [*names.values()], False)
                while left > 0:
                    try:
                        rows = next(batches)
                        batch = {index: _plain(rows[name]) for index, name in names.items()}
                    except (*_DAMAGE, StopIteration):
                        break
                    left -= len(rows)
                    yield convert(batch)
                if left > 0:
                    lost += left
                    self.notes.warn("damage", f"left out {counted(lost, 'row')} of damaged groups")
                for first in range(0, min(left, _MOST_ROWS), CHUNK_SAMPLES):
                    count = min(CHUNK_SAMPLES, left - first)
                    yield convert({c.index: pa.nulls(count, _type_of(c)) for c in wanted})


def _type_of(column: Column) -> pa.DataType:
    return pa.float64() if column.kind == "number" else pa.binary()


def _plain(cells: pa.Array) -> pa.Array:
    """Numbers and durations as float64, moments as they are, and all else as bytes."""
    kind = cells.type
    if pa.types.is_timestamp(kind):
        return cells
    if pa.types.is_duration(kind):
        return cells.cast(pa.duration("ns")).view(pa.int64()).cast(pa.float64(), safe=False)
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return cells.cast(pa.float64(), safe=False)
    return (cells if pa.types.is_binary(kind) else cells.cast(pa.string())).cast(pa.binary())


def _column(index: int, name: str, cells: pa.Array) -> Column:
    plain = _plain(cells)
    name = "" if name.startswith("__index_level") else name
    if pa.types.is_duration(cells.type):
        return Column(index, f"{name} time (ns)".strip(), "number", numbers_of(plain))
    if pa.types.is_floating(plain.type):
        return Column(index, name, "number", numbers_of(plain))
    if pa.types.is_timestamp(plain.type):
        plain = plain.cast(pa.timestamp("ns", plain.type.tz and "UTC")).cast(pa.string())
    texts = cells_of(plain.cast(pa.binary()))
    kind = kind_of(next(filter(None, texts), ""))
    return Column(index, name, "stamp" if kind == "stamp" else "text", cells=texts)
