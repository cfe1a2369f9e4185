"""What a file's path says about whose recording it is."""

import re


def stem(name: str) -> str:
    """A file's name without its folders and suffixes."""
    name = re.sub(r"\.(gz|bz2|xz)$", "", name.replace("\\", "/").rsplit("/", 1)[-1])
    first, dot, suffix = name.rpartition(".")
    return first if dot and not suffix.isdigit() else name


def path_parts(path: str) -> list[str]:
    """The folders of a Windows or POSIX path, and last the file's `stem`."""
    parts = [part for part in re.split(r"[/\\]", path) if part not in ("", ".", "..")]
    return [*parts[:-1], *map(stem, parts[-1:])]


def bids_subject(path: str) -> str:
    """The subject of a path in a BIDS tree, such as `sub-07`; else empty."""
    found = re.findall(r"(?:^|[/\\])(sub-[A-Za-z0-9]+)(?=[_/\\.]|$)", path)
    return found[-1] if found else ""
