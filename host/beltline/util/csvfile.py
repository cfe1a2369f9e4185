"""CSV that a spreadsheet opens without running anything, and that reads back as it was."""

import codecs
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow
import pyarrow.csv

# A cell that already begins with apostrophes gains one more, so the guard can be undone.
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r\n])")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    """Undo `guard`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write(frame: pd.DataFrame, path: Path, *, bom: bool = False) -> None:
    """Write UTF-8 with ISO 8601 times, guarded text, and missing values as empty cells.

    With `bom`, a file that is not plain ASCII gets the mark without which Excel garbles it.
    """
    cells, options, foreign = _cells(frame)
    with path.open("wb") as file:
        file.write(codecs.BOM_UTF8 if bom and foreign else b"")
        file.write(frame.head(0).to_csv(index=False, lineterminator="\n").encode())
        pyarrow.csv.write_csv(cells, file, options)


def append(frame: pd.DataFrame, path: Path) -> None:
    """Add rows to a file that `write` began with the same columns."""
    cells, options, _ = _cells(frame)
    with path.open("ab") as file:
        pyarrow.csv.write_csv(cells, file, options)


def _cells(frame: pd.DataFrame) -> tuple[pyarrow.Table, pyarrow.csv.WriteOptions, bool]:
    """The cells as they are written, how to quote them, and whether any is not ASCII."""
    columns, quoted, foreign = {}, False, False
    for name, column in frame.items():
        if column.dtype.kind in "iuf":
            columns[name] = pyarrow.array(column, from_pandas=True)
            continue
        codes, values = pd.factorize(column)
        words = [_spell(value) for value in values]
        quoted = quoted or any(map(_NEEDS_QUOTES.search, words))
        foreign = foreign or not all(map(str.isascii, words))
        indices = pyarrow.array(np.maximum(codes, 0), mask=codes < 0)
        columns[name] = pyarrow.array(words, pyarrow.string()).take(indices)
    options = pyarrow.csv.WriteOptions(
        include_header=False, quoting_style="needed" if quoted else "none"
    )
    return pyarrow.table(columns), options, foreign


def _spell(value: object) -> str:
    if isinstance(value, str):
        return guard(value)
    return value.isoformat() if isinstance(value, pd.Timestamp) else str(value)
