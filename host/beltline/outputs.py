"""Saving a result as a folder of tables, a summary and a report, and opening it again."""

import json
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import pandas as pd

from beltline import report
from beltline.errors import BeltlineError
from beltline.result import COLUMNS, Fluctuation, Result, Threshold
from beltline.summary import FORMAT, VERSION, days, summarise
from beltline.util import atomic, csvfile
from beltline.util.localtime import Clock

__all__ = ["check_destination", "load", "read_summary", "write"]

SUMMARY = "summary.json"
REPORT = "report.html"
_DAYS = "days.csv"
_MAIN_TABLES = ("minutes", "periods")
_BLOCK_ROWS = 1 << 14


def write(
    result: Result,
    folder: str | Path,
    *,
    more_rows: Mapping[str, Iterable[pd.DataFrame]] | None = None,
) -> dict[str, Any]:
    """Save a result, and return its summary.

    Nothing in the folder changes until every file is ready. `summary.json` is taken away first and
    put in place last, so a folder that has one is whole.

    Args:
        result: From `analyze` or a diary.
        folder: Made if it is missing. Earlier results in it are replaced, and other files kept.
        more_rows: By table, blocks of rows that follow the result's own, so that a long table need
            not be in memory at once.

    Raises:
        OSError: If the folder cannot be written.

    Example:
        >>> write(beltline.analyze_file("waist.cwa"), "P01")["version"]
        1
    """
    folder, clock = Path(folder), Clock.of(result)
    tables = {name: getattr(result, name) for name in COLUMNS}
    tables = {name: t for name, t in tables.items() if len(t) or name in _MAIN_TABLES}
    summary = summarise(result)
    summary["tables"] = {}
    with ExitStack() as stack:

        def staged(path: Path) -> Path:
            return stack.enter_context(atomic.replacing(path))

        summary_path = staged(folder / SUMMARY)
        staged(folder / REPORT).write_text(report.html(result), encoding="utf-8")
        csvfile.write(days(result), staged(folder / _DAYS))
        for name, table in tables.items():
            more = (more_rows or {}).get(name, ())
            summary["tables"][name] = {
                "rows": _write_table(table, more, clock, staged(_path_of(folder, name))),
                "types": {key: _type_of(table[key]) for key in table},
            }
        text = json.dumps(summary, indent=1, allow_nan=False)
        summary_path.write_text(text + "\n", encoding="utf-8")
        (folder / SUMMARY).unlink(missing_ok=True)
        for name in COLUMNS.keys() - tables.keys():
            _path_of(folder, name).unlink(missing_ok=True)
    return summary


def check_destination(folder: Path, recording: Path) -> None:
    """Refuse a folder where a recording's results would replace it, or a belt's results.

    Raises:
        BeltlineError: If `folder` holds a diary, or `recording` is one of the files written there.
    """
    if (folder / "diary.sqlite").exists():
        raise BeltlineError(
            f"{folder} holds a belt's diary, whose results would be replaced: give another --out"
        )
    written = [folder / _DAYS, *(_path_of(folder, name) for name in COLUMNS)]
    if recording.exists() and any(path.exists() and path.samefile(recording) for path in written):
        raise BeltlineError(f"{recording} would be replaced by its results: give another --out")


def read_summary(folder: str | Path) -> dict[str, Any]:
    """The summary of a saved result, without reading its tables.

    Raises:
        BeltlineError: As `load` does.
    """
    path = Path(folder) / SUMMARY
    if not path.is_file():
        raise BeltlineError(
            f"{folder} has no {SUMMARY}: name a folder that `beltline analyze` or "
            "`beltline download` finished writing"
        )
    try:
        summary = json.loads(path.read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise _damaged(path, "it is not JSON") from error
    if not isinstance(summary, dict) or summary.get("format") != FORMAT:
        raise BeltlineError(f"{path} is not a Beltline summary: name a folder that Beltline wrote")
    if not isinstance(summary.get("version"), int):
        raise _damaged(path, "it has no version")
    if summary["version"] > VERSION:
        raise BeltlineError(
            f"{path} has format version {summary['version']} and this Beltline reads up to "
            f"{VERSION}: upgrade Beltline"
        )
    return summary


def load(folder: str | Path) -> Result:
    """The result that `write`, `beltline analyze` or `beltline download` saved in `folder`.

    Raises:
        BeltlineError: If the folder is unfinished, damaged, or from a later release.

    Example:
        >>> load("P01").periods["state"].value_counts()
    """
    folder = Path(folder)
    summary = read_summary(folder)
    try:
        clock = Clock(_start_of(summary))
        threshold = summary["threshold"]
        tables = {
            name: _read_table(_path_of(folder, name), summary["tables"][name], clock)
            for name in COLUMNS
            if name in summary["tables"] or name in _MAIN_TABLES
        }
        return Result(
            threshold=Threshold(
                threshold["value"],
                threshold["rule"],
                threshold["margin"],
                tuple(threshold["histogram"]),
            ),
            start=clock.start,
            about=dict(summary["about"]),
            warnings=list(summary["warnings"]),
            method=summary.get("method", "paper"),
            fluctuation=Fluctuation(**summary.get("fluctuation", {})),
            **tables,
        )
    except BeltlineError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        raise _damaged(folder / SUMMARY, f"{error} is missing or wrong") from error


def _write_table(
    table: pd.DataFrame, more: Iterable[pd.DataFrame], clock: Clock, path: Path
) -> int:
    """Write a block at a time, since the cells take several times a table's memory. Count rows."""
    csvfile.write(table.head(0), path)
    own = (table[first : first + _BLOCK_ROWS] for first in range(0, len(table), _BLOCK_ROWS))
    rows = 0
    for block in chain(own, more):
        csvfile.append(_on_local_clock(block, clock), path)
        rows += len(block)
    return rows


def _on_local_clock(table: pd.DataFrame, clock: Clock) -> pd.DataFrame:
    """In memory a column has one zone. In a file, each time has the offset that held then."""
    for name in ("start", "time") if clock.changes else ():
        if name in table:
            local = clock.local_times(table[f"{name}_s"])
            table = table.assign(**{name: [None if pd.isna(t) else t.isoformat() for t in local]})
    return table


def _path_of(folder: Path, table: str) -> Path:
    # The lesser tables keep apart, where they cannot replace a user's own doses.csv.
    return (folder if table in _MAIN_TABLES else folder / "tables") / f"{table}.csv"


def _damaged(path: Path, cause: str) -> BeltlineError:
    return BeltlineError(f"{path} is damaged ({cause}): analyse or download the recording again")


def _type_of(column: "pd.Series[Any]") -> str:
    names = {"b": "boolean", "i": "integer", "u": "integer", "f": "number", "M": "time"}
    return "time" if column.name in ("start", "time") else names.get(column.dtype.kind, "text")


def _start_of(summary: dict[str, Any]) -> datetime | None:
    if summary["start"] is None:
        return None
    start = datetime.fromisoformat(summary["start"])
    try:
        zoned = start.astimezone(ZoneInfo(summary["zone"]))
    except (TypeError, ValueError, ZoneInfoNotFoundError):
        return start  # No zone, or a bare offset, which the text itself carries.
    return zoned if zoned.utcoffset() == start.utcoffset() else start


def _read_table(path: Path, saved: dict[str, Any], clock: Clock) -> pd.DataFrame:
    types: dict[str, str] = saved["types"]
    dtypes: dict[str, Any] = {"boolean": "boolean", "integer": "Int64", "number": float}
    try:
        table = pd.read_csv(
            path,
            usecols=list(types),
            dtype={name: dtypes.get(kind, str) for name, kind in types.items()},
            keep_default_na=False,
            na_values=[""],
        )
    except ValueError as error:
        raise _damaged(path, "its columns are not as they were saved") from error
    if len(table) != saved["rows"]:
        raise _damaged(path, f"it has {len(table)} rows of {saved['rows']}")
    for name, kind in types.items():
        if kind == "time":
            table[name] = clock.times(table[f"{name}_s"])
        elif name == "reason":
            table[name] = table[name].fillna("")
        elif kind == "text":
            words = table[name].dropna().unique()
            table[name] = table[name].map({word: csvfile.unguard(word) for word in words})
        elif kind != "number" and not table[name].hasnans:
            table[name] = table[name].to_numpy(bool if kind == "boolean" else "int64")
    return table
