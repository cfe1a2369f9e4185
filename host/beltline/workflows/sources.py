"""Opening what `report`, `evaluate` and `export` start from: a saved analysis or a belt's diary."""

from collections.abc import Iterable
from pathlib import Path

from beltline import outputs
from beltline.errors import BeltlineError
from beltline.result import Result
from beltline.workflows.wearer_names import names_from_paths

Named = list[tuple[str, Result]]


def open_result(path: str | Path) -> Result:
    """A diary file, or a folder that `analyze` or `download` wrote (or its summary.json)."""
    path = Path(path)
    if not path.exists():
        raise BeltlineError(f"{path} does not exist: name a diary file or an analysis folder")
    if (path / outputs.SUMMARY).is_file():
        return outputs.load(path)
    if path.name == outputs.SUMMARY:
        return outputs.load(path.parent)
    if _is_sqlite(path / "diary.sqlite" if path.is_dir() else path):
        from beltline import diary  # It brings the Bluetooth stack, which an analysis can spare.

        return diary.read(path).result()
    if inside := _analyses_in(path):
        raise BeltlineError(f"{path} holds other results' folders: name one, such as {inside[0]}")
    raise BeltlineError(
        f"{path} is neither a diary file nor a finished analysis: for a recording, run "
        "`beltline analyze` first and name its --out folder"
    )


def open_named(arguments: Iterable[str]) -> Named:
    """Results with the names of their wearers.

    An argument is a path or `NAME=PATH`, and a cohort's folder stands for every analysis in it.
    The name is the one given, else the belt's pseudonym, else as `names_from_paths` says.
    """
    named: Named = []
    unnamed: dict[int, tuple[Path, str]] = {}
    seen = set()
    for argument in arguments:
        name, path = "", Path(argument)
        if "=" in argument and not path.exists():
            name, _, rest = argument.partition("=")
            path = Path(rest)
        for one in _analyses_in(path) or [path]:
            if one.resolve() in seen:
                continue
            seen.add(one.resolve())
            result = open_result(one)
            if not (own := name or str(result.about.get("pseudonym") or "")):
                unnamed[len(named)] = one, str(result.about.get("source") or "")
            named.append((own, result))
    for at, name in zip(unnamed, names_from_paths(list(unnamed.values())), strict=True):
        named[at] = name, named[at][1]
    return named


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


def _is_sqlite(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


def _analyses_in(folder: Path) -> list[Path]:
    if not folder.is_dir() or (folder / outputs.SUMMARY).exists():
        return []
    return sorted(found.parent for found in folder.rglob(outputs.SUMMARY))
