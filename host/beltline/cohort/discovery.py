"""Which files of a cohort's folders are recordings, and what each is called."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from beltline.cohort.job import RESULTS
from beltline.errors import BeltlineError
from beltline.readers.formats import SUFFIXES, is_recording_folder

TABLE = "cohort.csv"
FAILURES = "failures.csv"


def is_one_recording(paths: Sequence[Path]) -> bool:
    """Whether the paths name a single recording."""
    return len(paths) == 1 and (not paths[0].is_dir() or is_recording_folder(paths[0]))


def find_recordings(paths: Sequence[Path], out: Path) -> dict[str, Path]:
    """The recordings, named by their path below the folder that holds them all."""
    roots = [Path(os.path.abspath(path)) for path in paths]
    found = sorted({file for root in roots for file in _walk(root, out.resolve(), set())})
    if not found:
        endings = " ".join(sorted(SUFFIXES))
        raise BeltlineError(f"found no recordings in {', '.join(map(str, paths))} ({endings})")
    base = os.path.commonpath([root.parent if is_one_recording([root]) else root for root in roots])
    return {
        os.fsencode(path.relative_to(base).as_posix()).decode(errors="backslashreplace"): path
        for path in found
    }


def _walk(path: Path, out: Path, seen: set[Path]) -> Iterator[Path]:
    if is_one_recording([path]):
        yield path
        return
    if (real := path.resolve()) in seen:
        return
    seen.add(real)
    results = real == out or ((path / TABLE).exists() and (path / RESULTS).is_dir())
    for entry in sorted(path.iterdir()):
        if entry.name.startswith((".", "~$", "__MACOSX")):
            continue
        if results and entry.name in (TABLE, FAILURES, RESULTS):
            continue
        if entry.is_dir():
            if not ((entry / "summary.json").exists() and (entry / "periods.csv").exists()):
                yield from _walk(entry, out, seen)
        elif entry.suffix.lower() in SUFFIXES:
            yield entry
