"""What to call the wearer of a result that carries no pseudonym.

Two results are one person only when something says so. A shared file name does not.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from beltline import outputs
from beltline.cohort.discovery import TABLE
from beltline.cohort.job import RESULTS
from beltline.util.names import bids_subject, path_parts, stem


def names_from_paths(found: Sequence[tuple[Path, str]]) -> list[str]:
    """A name for each result, given as its own path and that of its source.

    It is the source's BIDS subject, else its file name. Where recordings in different folders share
    a file name, the folders that tell them apart come first, as in `p07/week1`. A cohort's result
    has the same name whether or not the rest of the cohort is given with it.
    """
    _repeated_in_cohort.cache_clear()
    names = [
        bids_subject(source) or _in_cohort(path.resolve()) or stem(source) or path.resolve().name
        for path, source in found
    ]
    sharing = defaultdict(list)
    for at, (_, source) in enumerate(found):
        if not bids_subject(source):
            sharing[names[at].casefold()].append(at)
    for places in sharing.values():
        sources = [path_parts(found[at][1]) or [names[at]] for at in places]
        relative = not all(Path(found[at][1]).is_absolute() for at in places)
        if relative and len(set(map(tuple, sources))) < len(places):
            # Each may have been analysed from within its own folder.
            sources = [[*_folder(found[at][0]).parts, names[at]] for at in places]
        for at, name in zip(places, _shortest_ends(sources), strict=True):
            if len(name) > len(names[at]):
                names[at] = name
    return names


def _folder(path: Path) -> Path:
    return path.resolve() if path.is_dir() else path.resolve().parent


def _shortest_ends(paths: list[list[str]]) -> list[str]:
    """The paths, cut to as few last parts as keep different ones different."""
    distinct = len(set(map(tuple, paths)))
    count = 1
    while len({tuple(parts[-count:]) for parts in paths}) < distinct:
        count += 1
    return ["/".join(parts[-count:]) for parts in paths]


def _in_cohort(path: Path) -> str:
    """A result's path within its cohort, if that has its file name in another folder too."""
    for root in path.parents:
        if root.name == RESULTS and (root.parent / TABLE).is_file():
            parts = path_parts(_folder(path).relative_to(root).as_posix())
            return "/".join(parts) if parts and parts[-1] in _repeated_in_cohort(root) else ""
    return ""


@lru_cache(maxsize=8)
def _repeated_in_cohort(root: Path) -> set[str]:
    results = {(one.parent.parent, stem(one.parent.name)) for one in root.rglob(outputs.SUMMARY)}
    return {name for name, count in Counter(name for _, name in results).items() if count > 1}
