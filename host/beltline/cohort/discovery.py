"""Which files of a cohort's folders are recordings, and what each is called."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from beltline.cohort.job import RESULTS
from beltline.errors import BeltlineError
from beltline.readers import Options
from beltline.readers.formats import SUFFIXES, is_recording_folder, why_passed_over

TABLE = "cohort.csv"
FAILURES = "failures.csv"
PASSED_OVER = "passed_over.csv"


def is_one_recording(paths: Sequence[Path]) -> bool:
    """Whether the paths name a single recording."""
    return len(paths) == 1 and (not paths[0].is_dir() or is_recording_folder(paths[0]))


def find_recordings(paths: Sequence[Path], out: Path) -> dict[str, Path]:
    """The recordings, named by their path below the folder that holds them all."""
    return survey(paths, out, Options())[0]


def survey(
    paths: Sequence[Path], out: Path, options: Options
) -> tuple[dict[str, Path], dict[str, str]]:
    """The recordings, as `find_recordings` gives them, and why each other file is passed over."""
    roots = [Path(os.path.abspath(path)) for path in paths]
    files = sorted({file for root in roots for file in _walk(root, out.resolve(), set())})
    base = os.path.commonpath([root.parent if is_one_recording([root]) else root for root in roots])
    found, passed_over = {}, {}
    for path in files:
        name = os.fsencode(path.relative_to(base).as_posix()).decode(errors="backslashreplace")
        if path not in roots and (why := why_passed_over(path, options)):
            passed_over[name] = why
        else:
            found[name] = path
    if not found:
        others = "".join(f"; {name} {why}" for name, why in list(passed_over.items())[:3])
        endings = " ".join(sorted(SUFFIXES))
        where = ", ".join(map(str, paths))
        raise BeltlineError(f"found no recordings in {where} ({endings}){others}")
    return found, passed_over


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
        if results and entry.name in (TABLE, FAILURES, PASSED_OVER, RESULTS):
            continue
        if entry.is_dir():
            if not ((entry / "summary.json").exists() and (entry / "periods.csv").exists()):
                yield from _walk(entry, out, seen)
        else:
            yield entry
