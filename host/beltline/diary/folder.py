"""A diary's folder: whose it is, and whether its tables are behind the diary."""

import html
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from beltline import outputs
from beltline.diary.file import FILE_NAME, DiaryFile, Study
from beltline.errors import BeltlineError
from beltline.util import atomic

STALE_FILE = "OUT_OF_DATE.txt"
STALE = (
    "The tables and the report in this folder are out of date: a download or a correction did not "
    "finish. Download again, or run `beltline rebuild` on the folder."
)
_BANNER = f'<ul class="urgent" role="alert"><li>{html.escape(STALE)}</li></ul>'


def check_free(folder: Path) -> None:
    """Refuse a folder whose tables did not come from a diary there, and would be lost."""
    atomic.check_folder(folder)
    if (folder / "study.json").exists() and (folder / "roster.csv").exists():
        raise BeltlineError(f"{folder} is a study: download into it with `beltline study download`")
    held = [name for name in (outputs.SUMMARY, "minutes.csv") if (folder / name).exists()]
    if held and not (folder / FILE_NAME).exists():
        raise BeltlineError(
            f"{folder} holds results ({held[0]}) that no diary there made, such as an analysis, "
            "and they would be replaced: give another --out"
        )


def mark_stale(folder: Path) -> None:
    """Say in the folder, its summary and its report that the diary is about to change.

    The marks go in first, so that they stand even if the program is killed. Writing the tables
    again removes them.
    """
    if not (folder / outputs.SUMMARY).exists() or is_stale(folder):
        return
    with suppress(BeltlineError, KeyError, TypeError):  # A damaged summary misleads nobody.
        summary = outputs.read_summary(folder)
        summary |= {"stale": True, "warnings": [STALE, *summary["warnings"]]}
        atomic.write_text(folder / outputs.SUMMARY, json.dumps(summary, indent=1) + "\n")
    with suppress(FileNotFoundError, UnicodeDecodeError):
        page = (folder / outputs.REPORT).read_text(encoding="utf-8")
        atomic.write_text(folder / outputs.REPORT, re.sub("(?<=<body>)", _BANNER, page, count=1))
    atomic.write_text(folder / STALE_FILE, STALE + "\n")


def is_stale(folder: Path) -> bool:
    """Whether the tables are marked as older than the diary."""
    return (folder / STALE_FILE).exists()


def study_in(path: Path) -> Study | None:
    """Whose diary that file is; None if it is absent or unreadable."""
    with suppress(BeltlineError, OSError):
        if path.is_file():
            with DiaryFile(path) as file:
                return file.study()
    return None


def copies_nearby(folder: Path, study: Study) -> Iterator[Path]:
    """Folders beside a new one that already hold this diary, as when its name was mistyped."""
    parent = next(path for path in folder.absolute().parents if path.exists())
    for pattern in ("*", "*/*") if parent != folder.absolute().parent else ("*",):
        for path in sorted(parent.glob(f"{pattern}/{FILE_NAME}")):
            theirs = study_in(path)
            if theirs and (theirs.serial, theirs.id) == (study.serial, study.id):
                yield path.parent
