"""Opening what `report`, `evaluate` and `export` start from: an analysis, a diary or a study."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import overload

from beltline import outputs
from beltline.analysis.stride_length import with_height
from beltline.errors import BeltlineError
from beltline.result import Result
from beltline.workflows.wearer_names import names_from_paths

# The diary and study packages bring the Bluetooth stack, so they are imported only when needed.
_DIARY, _STUDY = "diary.sqlite", "study.json"


@dataclass(frozen=True)
class Named(Sequence[tuple[str, Result]]):
    """(wearer, result) pairs. A study's results are read as they are asked for, and not kept."""

    openers: list[tuple[str, Callable[[], Result]]]

    def __len__(self) -> int:
        return len(self.openers)

    @overload
    def __getitem__(self, at: int) -> tuple[str, Result]: ...
    @overload
    def __getitem__(self, at: slice) -> "Named": ...
    def __getitem__(self, at: int | slice) -> "tuple[str, Result] | Named":
        if isinstance(at, slice):
            return Named(self.openers[at])
        name, opener = self.openers[at]
        return name, opener()

    def changed(self, change: Callable[[str, Result], Result]) -> "Named":
        """The same wearers, each result passed through `change` with its wearer's name."""

        def opened(at: int) -> Result:
            return change(*self[at])

        return Named([(name, partial(opened, at)) for at, (name, _) in enumerate(self.openers)])


def is_study(path: Path) -> bool:
    """Whether that is a study's folder."""
    if not (path / _STUDY).is_file():
        return False
    from beltline import study

    return study.is_study(path)


def open_result(path: str | Path) -> Result:
    """A diary file, or a folder that `analyze` or `download` wrote (or its summary.json).

    Tables that are marked as out of date are passed over for the diary beside them.
    """
    path = Path(path)
    if not path.exists():
        raise BeltlineError(f"{path} does not exist: name a diary file or an analysis folder")
    if path.name == outputs.SUMMARY:
        path = path.parent
    if is_study(study_path := path.absolute().parent.parent) and path.parent.name == "wearers":
        from beltline.workflows.study_commands import refreshed

        refreshed(study_path)
    saved = (path / outputs.SUMMARY).is_file()
    file = _diary_file(path)
    if saved and not (file and outputs.read_summary(path).get("stale")):
        return outputs.load(path)
    if file:
        from beltline import diary

        result = diary.read(file).result()
        stale = "the folder's tables are out of date, so its diary was read: run `beltline rebuild`"
        return replace(result, warnings=[stale] * saved + result.warnings)
    if inside := _analyses_in(path):
        raise BeltlineError(f"{path} holds other results' folders: name one, such as {inside[0]}")
    raise BeltlineError(
        f"{path} is neither a diary file nor a finished analysis: for a recording, run "
        "`beltline analyze` first and name its --out folder"
    )


def open_named(arguments: Iterable[str]) -> Sequence[tuple[str, Result]]:
    """Results with the names of their wearers.

    An argument is a path or `NAME=PATH`. A cohort's folder stands for every analysis in it, and a
    study's for every wearer. The name is the one given, else the roster's, else the belt's
    pseudonym, else as `names_from_paths` says. Copies of one diary count once.
    """
    given: dict[Path, tuple[str, Path]] = {}
    for argument in arguments:
        name, path = "", Path(argument)
        if "=" in argument and not path.exists():
            name, _, rest = argument.partition("=")
            path = Path(rest)
        for one in [path] if is_study(path) else _analyses_in(path) or [path]:
            if name and is_study(one):
                raise BeltlineError(
                    f"{one} is a study, whose roster names its wearers: drop {name}="
                )
            given.setdefault(one.resolve(), (name, one))
    studies = [path for _, path in given.values() if is_study(path)]
    wearers, in_studies = _wearers_of(studies)
    copies: dict[object, list[tuple[str, Path]]] = defaultdict(list)
    for real, (name, path) in given.items():
        if not any(real.is_relative_to(study.resolve()) for study in studies):
            copies[_identity(path) or real].append((name, path))
    named: list[tuple[str, Result]] = []
    unnamed: dict[int, tuple[Path, str]] = {}
    for same in (same for identity, same in copies.items() if identity not in in_studies):
        for name, path, result in _once(same):
            if not (own := name or str(result.about.get("pseudonym") or "")):
                unnamed[len(named)] = path, str(result.about.get("source") or "")
            named.append((own, result))
    for at, name in zip(unnamed, names_from_paths(list(unnamed.values())), strict=True):
        named[at] = name, named[at][1]
    return Named(wearers + lazily(named).openers) if studies else named


def lazily(named: Sequence[tuple[str, Result]]) -> Named:
    """Any such pairs as `Named`."""
    if isinstance(named, Named):
        return named
    return Named([(name, partial(replace, result)) for name, result in named])


def of_height(
    named: Sequence[tuple[str, Result]], height_m: float | None
) -> Sequence[tuple[str, Result]]:
    """One wearer's results, with their stride lengths and speeds for that height, if any."""
    if height_m is None:
        return named
    if len(wearers := {name for name, _ in lazily(named).openers}) > 1:
        raise BeltlineError(
            f"--height is one wearer's, and these results are of {len(wearers)}: give it to each "
            "with `analyze` or `rebuild`, or in a study's roster"
        )
    return lazily(named).changed(lambda _, result: with_height(result, height_m))


def _wearers_of(paths: Sequence[Path]) -> tuple[list[tuple[str, Callable[[], Result]]], set[str]]:
    """Every wearer with records, and the identities of the studies' diaries."""
    openers: list[tuple[str, Callable[[], Result]]] = []
    identities: set[str] = set()
    ids = set()
    for path in paths:
        from beltline.workflows.study_commands import refreshed

        found = refreshed(path)
        if found.study.id in ids:
            raise BeltlineError(f"{path} is a copy of another study given here: name only one")
        if not found.shares:
            raise BeltlineError(f"no wearer of {path} has records: see `beltline study status`")
        ids.add(found.study.id)
        prefix = f"{path.as_posix()}/" * (len(paths) > 1)  # Each study has its own P01.
        openers += [(prefix + name, partial(found.result, name)) for name in found.shares]
        identities |= {file.parent.name for file in found.outlines}
    return openers, identities


def _identity(path: Path) -> str | None:
    """Which set-up of which belt a diary is of; None for an analysis."""
    if (file := _diary_file(path.parent if path.name == outputs.SUMMARY else path)) is None:
        return None
    from beltline.diary.folder import study_in

    return f"{study.serial}-{study.id}" if (study := study_in(file)) else None


def _once(same: list[tuple[str, Path]]) -> list[tuple[str, Path, Result]]:
    """One result for the copies of a diary, with all that any of them holds."""
    if len(same) == 1:
        return [(*same[0], open_result(same[0][1]))]
    from beltline import diary
    from beltline.diary import copies

    found = [diary.read(path.parent if path.name == outputs.SUMMARY else path) for _, path in same]
    names = {name for name, _ in same if name}
    # Different names say that they are to be kept apart, as when comparing two thresholds.
    if len(names) > 1 or not all(copies.is_same(found[0], other) for other in found[1:]):
        return [(name, path, open_result(path)) for name, path in same]
    whole = copies.merged(found)
    full = (
        path
        for (_, path), one in zip(same, found, strict=True)
        if (len(one.records), len(one.corrections)) == (len(whole.records), len(whole.corrections))
    )
    result = open_result(path) if (path := next(full, None)) else whole.result()
    note = f"{' and '.join(str(path) for _, path in same)} hold the same diary, which counts once"
    return [
        (min(names, default=""), same[0][1], replace(result, warnings=[note, *result.warnings]))
    ]


def split_tables(arguments: Iterable[str]) -> tuple[list[str], list[Path]]:
    """The arguments that name results, and those after the first that name CSV or xlsx files."""
    results: list[str] = []
    tables = []
    for argument in arguments:
        path = Path(argument)
        if results and path.suffix.lower() in (".csv", ".xlsx") and path.is_file():
            tables.append(path)
        else:
            results.append(argument)
    return results, tables


def _diary_file(path: Path) -> Path | None:
    path = path / _DIARY if path.is_dir() else path
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return path if file.read(16) == b"SQLite format 3\0" else None


def _analyses_in(folder: Path) -> list[Path]:
    """The studies, and the folders of results or of a diary that lie outside them."""
    if not folder.is_dir() or (folder / outputs.SUMMARY).exists() or _diary_file(folder):
        return []
    studies = [path.parent for path in folder.glob(f"*/**/{_STUDY}") if is_study(path.parent)]
    found = {path.parent for path in folder.rglob(outputs.SUMMARY)}
    found |= {path.parent for path in folder.rglob(_DIARY) if _diary_file(path)}
    return sorted([*studies, *(one for one in found if not any(map(one.is_relative_to, studies)))])
