"""Any numeric columns of a table, such as one uncalibrated channel, exactly as written."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from beltline.errors import BeltlineError
from beltline.readers.clocks.time_columns import tells_time
from beltline.readers.clocks.timeline import join, stream_of
from beltline.readers.formats import format_of
from beltline.readers.formats.parquet import ParquetTable
from beltline.readers.options import Options
from beltline.readers.source import Source, Unpacked
from beltline.readers.table import Table, find_column, listing
from beltline.readers.tables import tabular
from beltline.readers.tables.text import TextTable
from beltline.recording import Floats


@dataclass
class Channels:
    """`values` is (n, k), a column for each of `names`; the rest is as in a `Recording`."""

    names: list[str]
    values: Floats
    time_s: Floats
    rate_hz: float
    start: datetime | None
    inferred: dict[str, str]
    warnings: list[str]


def load_channels(path: Path, options: Options) -> Channels:
    """The columns of `options`, or else every numeric column that is not a clock."""
    table: Table
    if format_of(path).module in ("delimited", "bids"):
        table = TextTable(Source.of(path), options.encoding)
    elif format_of(path).module == "parquet":
        copy = Unpacked(source) if (source := Source.of(path)).unpacker else None
        table = ParquetTable(copy.path if copy else path)
    else:
        raise BeltlineError("is not a table: single channels are read from text or Parquet")
    columns = [find_column(table.columns, name, "--columns") for name in options.column_names] or [
        column
        for column in table.columns
        if np.isfinite(column.numbers).any() and not tells_time(column)
    ]
    if not columns or any(column.kind != "number" for column in columns):
        raise BeltlineError(f"name numeric columns with --columns, of: {listing(table.columns)}")
    signal = tabular.open_channels(table, options, tabular.Selection(columns))
    stream = stream_of(signal, path, options)
    whole = join(list(stream.chunks()))
    names = [column.label for column in columns]
    return Channels(
        names,
        whole.acc_g,
        whole.time_s,
        stream.rate_hz,
        stream.start,
        stream.inferred,
        stream.warnings,
    )
