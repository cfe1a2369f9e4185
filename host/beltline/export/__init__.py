"""Results for other software: tidy CSV, Parquet and FHIR."""

import json
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from pathlib import Path

from beltline import outputs
from beltline.errors import BeltlineError
from beltline.export import fhir, tidy
from beltline.result import Result
from beltline.util import atomic, csvfile

__all__ = ["FORMATS", "write"]

FORMATS = ("csv", "parquet", "fhir")


def write(
    results: Sequence[tuple[str, Result]],
    folder: str | Path,
    *,
    formats: Collection[str] = (),
    signal: bool = False,
) -> list[Path]:
    """Export (person, result) pairs, and return the files written.

    Without `formats` that is all of them, less FHIR if a recording has no start time. `signal`
    adds the tables of windows, steps, strides and freeze scores.
    """
    folder = Path(folder)
    formats = _formats(results, formats)
    if (folder / outputs.SUMMARY).exists():
        raise BeltlineError(
            f"{folder} holds an analysis, whose tables would be replaced: give another --out"
        )
    written: list[Path] = []
    with ExitStack() as stack:

        def staged(name: str) -> Path:
            written.append(folder / name)
            return stack.enter_context(atomic.replacing(folder / name))

        if "csv" in formats or "parquet" in formats:
            frames = tidy.tables(results, signal)
            csvfile.write(tidy.dictionary(frames), staged("dictionary.csv"), bom=True)
            for name, frame in frames.items():
                if "csv" in formats:
                    csvfile.write(frame, staged(f"{name}.csv"), bom=True)
                if "parquet" in formats:
                    frame.to_parquet(staged(f"{name}.parquet"), index=False)
        if "fhir" in formats:
            text = json.dumps(fhir.bundle(results), indent=1, allow_nan=False)
            staged("fhir.json").write_text(text + "\n", encoding="utf-8")
    return written


def _formats(results: Sequence[tuple[str, Result]], asked: Collection[str]) -> Collection[str]:
    if not results:
        raise BeltlineError("nothing to export: name a diary file or an analysis folder")
    for name in asked:
        if name not in FORMATS:
            raise BeltlineError(f"unknown format {name!r}: use {', '.join(FORMATS)}")
    undated = [person for person, result in results if result.start is None]
    if undated and "fhir" in asked:
        raise BeltlineError(
            f"{undated[0]} has no start time, and FHIR needs each day's date: export it as csv or "
            "parquet, or analyse a file that has a time column"
        )
    return asked or [name for name in FORMATS if name != "fhir" or not undated]
