"""Writing a file so that a crash leaves the old one or the new one, never half of either."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from beltline.errors import BeltlineError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which takes its place if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        yield scratch
        scratch.replace(path)
    except OSError as error:
        if error.filename in (str(scratch), scratch):
            error.filename = str(path)  # The name that the user knows.
        raise
    finally:
        scratch.unlink(missing_ok=True)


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
