"""Telling a belt's files from others."""

from pathlib import Path

MARK = b"BLRW"
SUFFIX = ".blr"


def paths_in(folder: Path) -> list[Path]:
    """The belt's files in a folder, without the twins that macOS leaves."""
    try:
        paths = [p for p in folder.iterdir() if p.suffix.lower() == SUFFIX and p.is_file()]
    except OSError:
        return []
    return sorted(path for path in paths if not path.name.startswith("."))
