"""The rows of a small CSV file or workbook, as trimmed text."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path

from beltline.errors import BeltlineError
from beltline.readers import limits
from beltline.readers.source import Source
from beltline.readers.tables.encoding import LEGACY, LEGACY_NOTE, detect_encoding

Rows = list[tuple[int, list[str]]]
"""Each row that is not empty, with its line number."""

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)


def readings(path: Path, encoding: str | None) -> Iterator[tuple[Rows, dict[str, str]]]:
    """Each way to take the file as a table (by worksheet or by separator), and what it assumes."""
    source = Source.of(path)
    data = source.head(limits.SHEET_BYTES + 1)
    if len(data) > limits.SHEET_BYTES:
        raise BeltlineError(f"is over the limit of {limits.SHEET_BYTES >> 20} MB for a table")
    if source.warnings:
        raise BeltlineError("is cut off or damaged: copy it again")
    if data.startswith(b"PK\x03\x04"):
        yield from _worksheets(data)
        return
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise BeltlineError("is an old or locked Excel workbook: save it as .xlsx or CSV")
    codec = detect_encoding(data, encoding)
    text = data.decode(codec, "replace").lstrip("\ufeff").rstrip("\x1a\0")
    noted = {"encoding": LEGACY_NOTE} if codec == LEGACY and not encoding else {}
    declared = SEPARATOR_LINE.match(text)
    for separator in [declared[1]] if declared else SEPARATORS:
        try:
            reader = csv.reader(
                io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True
            )
            rows = _tidy((reader.line_num, list(row)) for row in reader)
        except (csv.Error, ValueError) as error:
            if isinstance(error, BeltlineError):
                raise
            continue
        yield rows, noted | {"separator": SEPARATORS.get(separator, separator)}


def _worksheets(data: bytes) -> list[tuple[Rows, dict[str, str]]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 8 * limits.SHEET_BYTES:
                raise BeltlineError(f"unpacks to over the limit of {limits.SHEET_BYTES >> 17} MB")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = []
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Writers misstate them.
                rows = enumerate(map(list, sheet.iter_rows(values_only=True)), start=1)
                hidden = {} if sheet.sheet_state == "visible" else {"hidden": "yes"}
                sheets.append((_tidy(rows), {"worksheet": sheet.title} | hidden))
            return sheets
    except BeltlineError:
        raise
    except Exception as error:  # openpyxl lets the errors of zip, XML and its own checks through.
        raise BeltlineError(f"is not a readable workbook ({error}): save it as CSV") from None


def _tidy(rows: Iterator[tuple[int, Sequence[object]]]) -> Rows:
    texts = ((line, [_text(cell) for cell in row]) for line, row in rows)
    kept = list(islice((row for row in texts if any(row[1])), limits.SHEET_ROWS + 1))
    if len(kept) > limits.SHEET_ROWS:
        raise BeltlineError(f"is over the limit of {limits.SHEET_ROWS:,} rows for a table")
    return kept


def _text(cell: object) -> str:
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(cell, datetime | time):
        return cell.isoformat()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else " ".join(str(cell).replace("\u200b", "").split())
