"""What the table reader needs of a table, whether it is text or Parquet."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, Protocol, TypeVar

import numpy as np
import pyarrow as pa

from beltline.errors import BeltlineError
from beltline.readers.options import Notes
from beltline.recording import Floats

T = TypeVar("T")
SAMPLE_ROWS = 3000
Batch = dict[int, pa.Array]
"""Consecutive rows, by column index: float64 for numbers, else bytes. An empty cell is null."""


@dataclass(eq=False)
class Column:
    """A column and its first rows: `numbers` if it is numeric, else `cells`."""

    index: int
    name: str
    kind: Literal["number", "stamp", "text"]
    numbers: Floats = field(default_factory=lambda: np.empty(0))
    cells: list[str] = field(default_factory=list)

    @property
    def is_whole(self) -> bool:
        """Whether the first numbers are all whole."""
        return not (self.numbers[np.isfinite(self.numbers)] % 1).any()

    @property
    def label(self) -> str:
        """The name, or the number from 1 of a column without one."""
        return self.name or str(self.index + 1)


class Table(Protocol):
    """`name` is the file's, and `preamble` the lines above the header."""

    name: str
    columns: list[Column]
    preamble: list[str]
    notes: Notes

    def batches(self, wanted: Sequence[Column], convert: Callable[[Batch], T]) -> Iterator[T]:
        """Every row, in order. `convert` may run on several threads at once."""
        ...


def numbers_of(cells: pa.Array) -> Floats:
    """A numeric column of a batch, with NaN for an empty cell."""
    values: Floats = cells.to_numpy(zero_copy_only=False)
    return values


def cells_of(cells: pa.Array) -> list[str]:
    """A text column of a batch."""
    return [(cell or b"").decode(errors="replace").strip() for cell in cells.to_pylist()]


def listing(columns: Sequence[Column]) -> str:
    """Some columns' names, short enough for a message."""
    names = [column.label[:40] for column in columns]
    return ", ".join(names[:24]) + (", …" if len(names) > 24 else "")


def find_column(columns: Sequence[Column], wanted: str, option: str) -> Column:
    """The column that a user names, with or without its unit, or numbers from 1."""
    for spelling in (str, str.lower, lambda name: name.split("(")[0].split("[")[0].strip().lower()):
        found = [column for column in columns if spelling(column.name) == spelling(wanted)]
        if len(found) == 1:
            return found[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(columns):
        return columns[int(wanted) - 1]
    raise BeltlineError(
        f"{option} {wanted!r} is not one column's name or number; there are: {listing(columns)}"
    )
