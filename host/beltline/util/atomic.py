"""Writing a file so that a crash or power cut leaves the old one or the new one, whole."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from beltline.errors import BeltlineError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which takes its place if the block succeeds.

    The contents reach the disk before the name does, and both before this returns.
    """
    make_folder(path.parent)
    scratch = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
        sync_folder(path.parent)
    except OSError as error:
        if error.filename in (str(scratch), scratch):
            error.filename = str(path)  # The name that the user knows.
        raise
    finally:
        scratch.unlink(missing_ok=True)


def sync_folder(folder: Path) -> None:
    """Put the folder's list of names on the disk."""
    with suppress(OSError):  # Windows opens no folders, and needs no such sync.
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def make_folder(folder: Path) -> None:
    """Create a folder and its parents, so that they survive a power cut."""
    folder = folder.absolute()
    missing = [part for part in (folder, *folder.parents) if not part.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    for made in missing:
        sync_folder(made.parent)


def check_folder(folder: Path) -> None:
    """Refuse, before long work, a folder that its results could not be written to."""
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if not nearest.is_dir():
        raise BeltlineError(f"{nearest} is a file: --out takes a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise BeltlineError(f"{nearest} is read-only: change that, or give another --out")


def write_text(path: Path, text: str) -> None:
    """Replace `path` with UTF-8 text."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
