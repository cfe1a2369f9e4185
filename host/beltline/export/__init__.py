"""Results for other software: tidy CSV, Parquet and FHIR."""

import json
import shutil
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from beltline import outputs
from beltline.errors import BeltlineError
from beltline.export import fhir, tidy
from beltline.export.spool import Spool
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
    study: str | None = None,
) -> list[Path]:
    """Export (person, result) pairs, and return the files written.

    Each result is used once and then let go, so a study need not fit in memory.

    Args:
        results: Pairs with the same name are one person.
        folder: Where to write. Nothing in it changes until every file is ready.
        formats: Of `FORMATS`. Default: all, less FHIR if a recording has no start time.
        signal: Add the tables of windows, steps, strides and freeze scores.
        study: The name of the study in FHIR, for results that are not from a study's folder.

    Raises:
        BeltlineError: If the folder holds results, or FHIR cannot express them.

    Example:
        >>> write([("P07", beltline.analyze(recording))], "export", formats=["csv"])
    """
    folder = Path(folder)
    _check(results, folder, formats)
    bundle = fhir.Bundle(study) if "fhir" in (formats or FORMATS) else None
    tabular = [name for name in ("csv", "parquet") if name in (formats or FORMATS)]
    written: list[Path] = []
    atomic.check_folder(folder)
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    with ExitStack() as stack:

        def staged(name: str) -> Path:
            written.append(folder / name)
            return stack.enter_context(atomic.replacing(folder / name))

        scratch = Path(stack.enter_context(TemporaryDirectory(prefix=".export-", dir=nearest)))
        entries = stack.enter_context((scratch / "entries").open("w+", encoding="utf-8"))
        spools: dict[str, Spool] = {}
        for number, (person, result) in enumerate(results, 1):
            for name, frame in tidy.tables_of(number, person, result, signal) if tabular else ():
                if name not in spools:
                    spools[name] = Spool(scratch / name)
                spools[name].add(frame)
            if result.start is None and "fhir" in formats:
                raise BeltlineError(
                    f"{person} has no start time, and FHIR needs each day's date: export it as csv "
                    "or parquet, or analyse a file that has a time column"
                )
            bundle = None if result.start is None else bundle
            for entry in bundle.add(person, result) if bundle else ():
                entries.write(",\n" + json.dumps(entry, allow_nan=False))
        if tabular:
            samples = {name: spool.sample() for name, spool in spools.items()}
            csvfile.write(tidy.dictionary(samples), staged("dictionary.csv"), bom=True)
        for name, spool in spools.items():
            if "csv" in tabular:
                spool.write_csv(staged(f"{name}.csv"))
            if "parquet" in tabular:
                spool.write_parquet(staged(f"{name}.parquet"))
        if bundle:
            with staged("fhir.json").open("w", encoding="utf-8") as file:
                file.write(json.dumps(fhir.bundle([])).removesuffix("]}"))  # An entry a line.
                entries.seek(0)
                shutil.copyfileobj(entries, file)
                file.write("\n]}\n")
    return written


def _check(results: Sequence[tuple[str, Result]], folder: Path, formats: Collection[str]) -> None:
    if not results:
        raise BeltlineError("nothing to export: name a diary file or an analysis folder")
    for name in formats:
        if name not in FORMATS:
            raise BeltlineError(f"unknown format {name!r}: use {', '.join(FORMATS)}")
    if (folder / outputs.SUMMARY).exists():
        raise BeltlineError(
            f"{folder} holds an analysis, whose tables would be replaced: give another --out"
        )
