"""A table of numbers that another reader has decoded, so that the table reader can interpret it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import TypeVar

import pyarrow as pa

from beltline.errors import BeltlineError
from beltline.readers import sites
from beltline.readers.clocks.timeline import Signal
from beltline.readers.options import Notes, Options
from beltline.readers.table import SAMPLE_ROWS, Batch, Column
from beltline.readers.tables.tabular import open_table
from beltline.recording import Floats

T = TypeVar("T")
TIME = "time (s)"


class ArrayTable:
    """`blocks` yields rows with a column for each of `names`, from the start each time."""

    def __init__(
        self, names: Sequence[str], blocks: Callable[[], Iterator[Floats]], notes: Notes
    ) -> None:
        self.name, self.preamble, self.notes, self._blocks = "", list[str](), notes, blocks
        first = next(filter(len, blocks()), None)
        if first is None:
            raise BeltlineError("holds no samples: it is empty")
        self.columns = [
            Column(index, name, "number", first[:SAMPLE_ROWS, index].copy())
            for index, name in enumerate(names)
        ]

    def batches(self, wanted: Sequence[Column], convert: Callable[[Batch], T]) -> Iterator[T]:
        """Every row, in order."""
        for block in filter(len, self._blocks()):
            yield convert({column.index: pa.array(block[:, column.index]) for column in wanted})

    def signal(self, options: Options, origin: datetime | None) -> Signal:
        """The acceleration, on the column `TIME`, which counts from `origin`."""
        signal = open_table(self, replace(options, time_column=TIME, time_units="s"))
        del self.notes.inferred["time"]
        return with_origin(signal, origin)


def with_origin(signal: Signal, origin: datetime | None) -> Signal:
    """The signal of a table whose time column counts from `origin`, if that is known."""
    if origin is None or signal.origin is not None:
        return signal
    if not abs(signal.first_s) < 1e9:
        raise BeltlineError("its first time is impossible: the file is damaged")
    return replace(signal, origin=origin + timedelta(seconds=signal.first_s))


def axis_names(sensor: str, unit: str) -> list[str]:
    """The headings of a sensor's three axes. An empty unit is left to be inferred."""
    return [f"{sensor} {axis}" + (f" ({unit})" if unit else "") for axis in "xyz"]


def note_sensor(notes: Notes, chosen: str, names: Sequence[str]) -> None:
    """Say which of a file's sensors is read, and warn if its name puts it away from the waist."""
    notes.inferred["sensor"] = chosen
    if others := ", ".join(name for name in names if name != chosen)[:200]:
        notes.inferred["other sensors"] = f"{others}, which --columns can name"
    notes.warn("site", sites.elsewhere(chosen))
