"""Text tables: CSV and its kin."""

from pathlib import Path

from beltline.readers.clocks.timeline import Signal
from beltline.readers.formats import phyphox
from beltline.readers.formats.sidecars import PHYPHOX_TIMES
from beltline.readers.options import Options
from beltline.readers.source import Source
from beltline.readers.tables.tabular import open_table
from beltline.readers.tables.text import TextTable


def open_signal(path: Path, options: Options) -> Signal:
    """Open a text table, packed or not. One of an unpacked phyphox export takes its times."""
    signal = open_table(TextTable(Source.of(path), options.encoding), options)
    times = path.parent / PHYPHOX_TIMES
    return phyphox.on_system_time(signal, Source.of(times)) if times.is_file() else signal
