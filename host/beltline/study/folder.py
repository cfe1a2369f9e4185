"""The study's folder: its name, its roster, and where each diary and each wearer's files lie."""

import json
import re
import shutil
import uuid
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote

from beltline.diary import FILE_NAME, Study
from beltline.errors import BeltlineError
from beltline.model import Model, load_model
from beltline.study import roster
from beltline.study.roster import Loan
from beltline.util import atomic
from beltline.util.zones import zone_of

STUDY_FILE = "study.json"
ROSTER = "roster.csv"
FORMAT, VERSION = "beltline-study", 1
_MODEL = "model.json"
_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


@dataclass(frozen=True)
class StudyFolder:
    """A study on the disk.

    Attributes:
        path: Its folder.
        name: What pages and exports call it.
        id: A UUID, which tells its wearers from those of the same pseudonym in another study.
        zone: The time zone of roster rows that name none.
    """

    path: Path
    name: str
    id: str
    zone: str

    def loans(self) -> list[Loan]:
        """The roster in order of time; empty before one is imported."""
        if not (self.path / ROSTER).exists():
            return []
        return roster.closed(roster.read(self.path / ROSTER, zone_of(self.zone) or UTC)[0])

    def import_roster(
        self, table: str | Path, *, date_order: str | None = None, encoding: str | None = None
    ) -> list[str]:
        """Replace the roster, and return notes on how the table was read.

        The former roster is kept in `rosters/`. No diary changes.

        Args:
            table: A CSV or xlsx file.
            date_order: `dmy` or `mdy`, where the dates do not show it.
            encoding: Of a CSV file. Default: inferred.

        Raises:
            BeltlineError: Naming the line, if the table cannot be right. Nothing is changed.

        Example:
            >>> notes = load("trial").import_roster("roster.csv", date_order="dmy")
        """
        zone, path = zone_of(self.zone) or UTC, self.path / ROSTER
        loans, notes = roster.read(Path(table), zone, date_order=date_order, encoding=encoding)
        if path.exists():
            kept = self.path / "rosters" / f"until-{datetime.now(UTC):%Y%m%dT%H%M%S%f}.csv"
            with atomic.replacing(kept) as scratch:
                shutil.copyfile(path, scratch)
        roster.write(loans, path)
        return notes

    def model(self) -> Model:
        """The model of the study's belts."""
        return load_model(self.path / _MODEL if (self.path / _MODEL).exists() else None)

    def diary_path(self, study: Study) -> Path:
        """The place of a belt's diary. Each set-up of the belt has one, whoever wore it."""
        if not re.fullmatch("[0-9A-F]{8}-[0-9a-f]{16}", name := f"{study.serial}-{study.id}"):
            raise BeltlineError(
                f"{name!r} is not a belt's serial number and study: restore a backup"
            )
        return self.path / "diaries" / name / FILE_NAME

    def diary_paths(self) -> list[Path]:
        """Every diary that was downloaded or added."""
        found = sorted(self.path.glob(f"diaries/*/{FILE_NAME}"))
        return [path for path in found if path.stat().st_size]

    def wearer_path(self, wearer: str) -> Path:
        """The folder of a wearer's tables and report. Any pseudonym gives a safe name."""
        name = "".join(c if c.isalnum() or c in "-_" else _escaped(c) for c in wearer)
        if _RESERVED_ON_WINDOWS.fullmatch(name):
            name = _escaped(name[0]) + name[1:]
        return self.path / "wearers" / name


def create(
    path: str | Path, *, zone: str, name: str | None = None, model: str | Path | None = None
) -> StudyFolder:
    """Begin a study in a new or empty folder, or one that holds only tables.

    Args:
        path: The folder.
        zone: The time zone of roster rows that name none.
        name: Default: the folder's.
        model: The belts' model file, if it is not the default. It is copied into the study.

    Raises:
        BeltlineError: If the folder holds a study, a diary or results already.

    Example:
        >>> create("trial", zone="Europe/Madrid").import_roster("roster.xlsx")
    """
    path = Path(path)
    zone_of(zone)
    load_model(model)
    atomic.check_folder(path)
    if is_study(path):
        raise BeltlineError(f"{path} is a study already: `beltline study import` gives it a roster")
    for taken in (FILE_NAME, "summary.json", "diaries", "wearers", "belts"):
        if (path / taken).exists():
            raise BeltlineError(f"{path} already holds {taken}: begin the study in another folder")
    if model is not None:
        with atomic.replacing(path / _MODEL) as scratch:
            shutil.copyfile(model, scratch)
    study = StudyFolder(path, name or path.resolve().name, str(uuid.uuid4()), zone.strip())
    facts = {"format": FORMAT, "name": study.name, "id": study.id, "zone": study.zone}
    write_json(path / STUDY_FILE, facts)
    return study


def is_study(path: str | Path) -> bool:
    """Whether that is a study's folder. Another program's study.json does not make it one."""
    file = Path(path) / STUDY_FILE
    return file.is_file() and (FORMAT.encode() in file.read_bytes() or _has_diaries(Path(path)))


def load(path: str | Path) -> StudyFolder:
    """The study in a folder.

    Raises:
        BeltlineError: If there is none, or it is damaged or from a later Beltline.

    Example:
        >>> [loan.wearer for loan in load("trial").loans()]
        ['P07', 'P08']
    """
    path = Path(path)
    if not is_study(path):
        raise BeltlineError(f"{path} is not a study: `beltline study init` begins one")
    facts = read_json(path / STUDY_FILE)
    try:
        study = StudyFolder(path, str(facts["name"]), str(uuid.UUID(facts["id"])), facts["zone"])
        zone_of(study.zone.strip())
    except (KeyError, ValueError, TypeError, AttributeError):
        raise BeltlineError(f"{path / STUDY_FILE} is damaged: restore it from a backup") from None
    return study


def write_json(path: Path, content: dict[str, Any]) -> None:
    """Save one of the study's own files, with the format's version."""
    atomic.write_text(path, json.dumps({"version": VERSION} | content, indent=1) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    """One of the study's own files; empty if it is absent or unreadable.

    Raises:
        BeltlineError: If a later Beltline wrote it.
    """
    try:
        content = json.loads(path.read_text(encoding="utf-8-sig"))
    except (FileNotFoundError, ValueError):
        return {}
    if not isinstance(content, dict) or not isinstance(
        version := content.pop("version", None), int
    ):
        return {}
    if version > VERSION:
        raise BeltlineError(
            f"{path} has format version {version} and this Beltline reads up to {VERSION}: "
            "upgrade Beltline"
        )
    return content


def _has_diaries(path: Path) -> bool:
    return (path / "diaries").is_dir() and (path / ROSTER).is_file()


def _escaped(letter: str) -> str:
    return f"%{ord(letter):02X}" if letter.isascii() else quote(letter)
