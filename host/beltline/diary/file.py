"""The diary file: one study's records in SQLite, as the belt sent them. See docs/diaries.md."""

import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path, PurePath
from typing import Any, Literal, Self

from beltline.device import Info, Record
from beltline.device.records import RECORD_BYTES
from beltline.errors import BeltlineError
from beltline.util import atomic

FILE_NAME = "diary.sqlite"
APPLICATION_ID = int.from_bytes(b"BELT")
VERSION = 1
UNKNOWN_SERIAL = "00000000"
"""Of a diary begun from a bare dump of flash. The first download of its belt replaces it."""
_BUSY_S = 10
_TABLES = (
    """CREATE TABLE study (
    serial TEXT NOT NULL,
    id TEXT NOT NULL,
    pseudonym TEXT NOT NULL,
    zone TEXT NOT NULL,
    threshold REAL,
    board TEXT NOT NULL,
    firmware TEXT NOT NULL,
    model_hash TEXT NOT NULL,
    reached INTEGER NOT NULL
)""",
    "CREATE TABLE records (number INTEGER PRIMARY KEY, raw BLOB NOT NULL, crc32 INTEGER NOT NULL)",
    "CREATE TABLE missed (first INTEGER PRIMARY KEY, end INTEGER NOT NULL)",
)
# Each is created when first needed. A Beltline that does not know them still reads the records.
_CORRECTIONS = """CREATE TABLE IF NOT EXISTS corrections (
    number INTEGER PRIMARY KEY,
    version INTEGER NOT NULL,
    kind TEXT NOT NULL,
    record INTEGER NOT NULL,
    value_ns INTEGER NOT NULL,
    text TEXT NOT NULL,
    zone TEXT NOT NULL,
    made TEXT NOT NULL,
    height_m REAL NOT NULL,
    undone TEXT
)"""
_FORMER_ZONES = (
    "CREATE TABLE IF NOT EXISTS former_zones (reached INTEGER NOT NULL, zone TEXT NOT NULL)"
)
_CORRECTION_VERSION = 1
_ELSEWHERE = "download into another folder"


@dataclass(frozen=True)
class Study:
    """One wearer's time with one belt, as the belt described it at the last download.

    `serial`, `id` and `pseudonym` say whose diary it is. `threshold` is a clinician's, or None.
    """

    serial: str
    id: str
    pseudonym: str
    zone: str
    threshold: float | None
    board: str
    firmware: str
    model_hash: str

    @classmethod
    def of(cls, info: Info) -> Self:
        """The study that a belt is in."""
        return cls(
            serial=info.serial,
            id=f"{info.study:016x}",
            pseudonym=info.pseudonym,
            zone=info.zone,
            threshold=info.threshold if info.threshold_rule == "set" else None,
            board=info.board,
            firmware=info.firmware,
            model_hash=f"{info.model_hash:08x}",
        )


@dataclass(frozen=True)
class Correction:
    """What a user knows about a diary's times or its wearer, and the belt did not.

    Attributes:
        kind: `clock`, `zone` or `height`.
        record: For a clock, the number of any record made on it. For a height, that of the
            diary's last record, so that a height which the belt is given later replaces it.
        value_ns: For a clock, UTC minus its reading. For a zone, the UTC time from which it holds.
        text: What the report says of it.
        zone: The zone's name.
        made: When it was stored, in ISO 8601.
        number: From 1, once it is stored.
        height_m: The wearer's height.
    """

    kind: Literal["clock", "zone", "height"]
    record: int
    value_ns: int
    text: str
    zone: str = ""
    made: str = ""
    number: int = 0
    height_m: float = 0.0


_STUDY_COLUMNS = [field.name for field in fields(Study)]
_CORRECTION_COLUMNS = [field.name for field in fields(Correction)]


class DiaryFile:
    """An open diary. Every change is one transaction, and is on the disk when its call returns."""

    def __init__(self, path: Path, *, create: bool = False) -> None:
        self.path = path
        if create:
            atomic.make_folder(path.parent)
        with self._explained():
            # Even a reader asks to write: it may have to roll back what a killed client began.
            address = f"{_uri(path.resolve())}?mode={'rwc' if create else 'rw'}"
            self._db = sqlite3.connect(address, _BUSY_S, isolation_level=None, uri=True)
            try:
                self._db.execute("PRAGMA synchronous = EXTRA")
                self._db.execute("PRAGMA fullfsync = ON")
                self._db.execute("PRAGMA trusted_schema = OFF")
            except sqlite3.Error:
                self._db.close()
                raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._db.close()

    def contents(self) -> tuple[Study, list[Record], list[tuple[int, int]]]:
        """The study, its records in order, and the ranges that were overwritten unread."""
        with self._transaction("DEFERRED"):
            if self._is_new():
                raise BeltlineError(f"{self.path} is empty: download the belt again")
            missed = self._db.execute("SELECT first, end FROM missed ORDER BY first").fetchall()
            if not all(isinstance(number, int) for pair in missed for number in pair):
                raise self._damaged("its missed ranges are not numbers")
            return self._study()[0], self._records(), missed

    def study(self) -> Study:
        """Whose diary it is, without reading its records."""
        with self._transaction("DEFERRED"):
            return self._study()[0]

    def reached(self) -> int:
        """The number of the first record that it has not been offered."""
        with self._transaction("DEFERRED"):
            return self._study()[1]

    def forget_missed(self, first: int, end: int) -> None:
        """Note that the records in this range have been found after all."""
        with self._transaction("IMMEDIATE"):
            query = "SELECT first, end FROM missed WHERE first < ? AND end > ?"
            for low, high in self._db.execute(query, (end, first)).fetchall():
                self._db.execute("DELETE FROM missed WHERE first = ?", (low,))
                rest = [(a, b) for a, b in ((low, first), (end, high)) if a < b]
                self._db.executemany("INSERT INTO missed VALUES (?, ?)", rest)

    def corrections(self) -> list[Correction]:
        """Those in force, oldest first."""
        columns = ", ".join(_CORRECTION_COLUMNS)
        rows = self._optional("corrections", f"version, {columns}", "WHERE undone IS NULL")
        for version, *row in rows:
            if version != _CORRECTION_VERSION:
                raise BeltlineError(f"{self.path} has a newer kind of correction: upgrade Beltline")
            if [type(cell) for cell in row] != [str, int, int, str, str, str, int, float]:
                raise self._damaged("a correction is not as it was stored")
        return [Correction(*row[1:]) for row in rows]

    def former_zones(self) -> list[tuple[int, str]]:
        """Each zone that a download found replaced, after the record number reached before."""
        rows = self._optional("former_zones", "reached, zone")
        if any([type(cell) for cell in row] != [int, str] for row in rows):
            raise self._damaged("a former zone is not as it was stored")
        return [(reached, zone) for reached, zone in rows]

    def add_correction(self, correction: Correction) -> Correction:
        """Store it, and return it with its number."""
        values = asdict(correction) | {"number": None, "version": _CORRECTION_VERSION}
        marks = ", ".join(f":{name}" for name in values)
        with self._transaction("IMMEDIATE"):
            if self._is_new():
                raise BeltlineError(f"{self.path} is empty: download the belt again")
            self._db.execute(_CORRECTIONS)
            insert = f"INSERT INTO corrections ({', '.join(values)}) VALUES ({marks})"
            return replace(correction, number=self._db.execute(insert, values).lastrowid or 0)

    def undo_correction(self, number: int, when: str) -> None:
        """Mark it as withdrawn at that time."""
        with self._transaction("IMMEDIATE"):
            self._db.execute("UPDATE corrections SET undone = ? WHERE number = ?", (when, number))

    def admit(self, info: Info) -> int:
        """Begin this belt's diary, or check that the file is that; return the number reached."""
        theirs = Study.of(info)
        with self._transaction("IMMEDIATE"):
            if self._is_new():
                self._create(theirs, info.first)
            ours, reached = self._study()
            self._records()  # A damaged diary is no ground for acknowledging anything.
            self._check_same(ours, theirs)
            if info.end < reached:
                raise self._other_records()
            return reached

    def add(self, info: Info, records: Sequence[Record], reached: int) -> int:
        """Store what the belt holds from where the diary ends up to `reached`; count what is new.

        Records that the diary has already must be the same again.
        """
        with self._transaction("IMMEDIATE"):
            added = 0
            for record in records:
                row = (record.number, record.raw, zlib.crc32(record.raw))
                if self._db.execute("INSERT OR IGNORE INTO records VALUES (?, ?, ?)", row).rowcount:
                    added += 1
                elif self._records(record.number, record.number) != [record]:
                    raise self._other_records()
            ours, before = self._study()
            if ours.zone != info.zone:
                self._db.execute(_FORMER_ZONES)
                self._db.execute("INSERT INTO former_zones VALUES (?, ?)", (before, ours.zone))
            if before < info.first:
                self._db.execute("INSERT INTO missed VALUES (?, ?)", (before, info.first))
            settings = ", ".join(f"{name} = :{name}" for name in _STUDY_COLUMNS)
            self._db.execute(
                f"UPDATE study SET {settings}, reached = :reached",
                asdict(Study.of(info)) | {"reached": max(before, reached, info.first)},
            )
            return added

    def _optional(self, table: str, columns: str, where: str = "") -> list[tuple[Any, ...]]:
        with self._transaction("DEFERRED"):
            found = self._db.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (table,))
            query = f"SELECT {columns} FROM {table} {where} ORDER BY rowid"
            return self._db.execute(query).fetchall() if found.fetchone() else []

    def _is_new(self) -> bool:
        """Whether the file is blank. If it is neither that nor a sound diary, this raises."""
        application, version, tables = self._db.execute(
            "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if (application, version, tables) == (0, 0, 0):
            return True
        if application != APPLICATION_ID:
            raise self._foreign()
        if version > VERSION:
            raise BeltlineError(
                f"{self.path} has format version {version} and this Beltline reads up to "
                f"{VERSION}: upgrade Beltline"
            )
        layout = {sql for (sql,) in self._db.execute("SELECT sql FROM sqlite_master")}
        if not layout.issuperset(_TABLES):
            raise self._damaged("its tables were changed")
        if self._db.execute("PRAGMA quick_check").fetchone() != ("ok",):
            raise self._damaged("it fails SQLite's own check")
        return False

    def _create(self, study: Study, first: int) -> None:
        self._db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        self._db.execute(f"PRAGMA user_version = {VERSION}")
        for table in _TABLES:
            self._db.execute(table)
        values = ", ".join(f":{name}" for name in (*_STUDY_COLUMNS, "reached"))
        self._db.execute(f"INSERT INTO study VALUES ({values})", asdict(study) | {"reached": first})

    def _study(self) -> tuple[Study, int]:
        rows = self._db.execute(
            f"SELECT {', '.join(_STUDY_COLUMNS)}, reached FROM study"
        ).fetchall()
        types = [*(field.type for field in fields(Study)), int]
        if len(rows) != 1 or not all(map(isinstance, rows[0], types)):  # type: ignore[arg-type]
            raise self._damaged("it does not describe one study")
        return Study(*rows[0][:-1]), rows[0][-1]

    def _records(self, first: int = 0, last: int = 1 << 32) -> list[Record]:
        query = (
            "SELECT number, raw, crc32 FROM records WHERE number BETWEEN ? AND ? ORDER BY number"
        )
        records = []
        for number, raw, crc in self._db.execute(query, (first, last)):
            sound = isinstance(raw, bytes) and len(raw) == RECORD_BYTES and zlib.crc32(raw) == crc
            if not sound or Record(raw).number != number:
                raise self._damaged(f"record {number} fails its checksum")
            records.append(Record(raw))
        return records

    def _check_same(self, ours: Study, theirs: Study) -> None:
        if ours.serial not in (theirs.serial, UNKNOWN_SERIAL):
            raise BeltlineError(
                f"{self.path} is the diary of belt {ours.serial}, and this is belt "
                f"{theirs.serial}: {_ELSEWHERE}"
            )
        if (ours.id, ours.pseudonym) != (theirs.id, theirs.pseudonym):
            wearer = repr(ours.pseudonym) if ours.pseudonym else "an earlier wearer"
            raise BeltlineError(
                f"{self.path} is the diary of {wearer}, and belt {theirs.serial} has since been "
                f"set up anew or erased: {_ELSEWHERE}"
            )

    def _other_records(self) -> BeltlineError:
        return BeltlineError(
            f"the belt's records do not continue those in {self.path}, as happens when its flash "
            f"is wiped: {_ELSEWHERE}"
        )

    def _foreign(self) -> BeltlineError:
        return BeltlineError(
            f"{self.path} is not a Beltline diary: name one that `beltline download` wrote, or "
            f"{_ELSEWHERE}"
        )

    def _damaged(self, cause: str) -> BeltlineError:
        return BeltlineError(
            f"{self.path} is damaged ({cause}): restore a backup, or {_ELSEWHERE} what the belt "
            "still holds"
        )

    @contextmanager
    def _transaction(self, mode: str) -> Iterator[None]:
        with self._explained(), self._db:
            self._db.execute(f"BEGIN {mode}")
            yield

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF
            if code == sqlite3.SQLITE_NOTADB:
                raise self._foreign() from error
            if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR):
                raise self._damaged(str(error)) from error
            cure = (
                "close the program that has it open"
                if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED)
                else "check its permissions and the free space"
            )
            raise BeltlineError(f"cannot use {self.path} ({error}): {cure}, and retry") from error
        except UnicodeDecodeError as error:  # SQLite quotes a damaged schema in its complaint.
            raise self._damaged("its tables cannot be read") from error


def _uri(path: PurePath) -> str:
    """SQLite refuses a host in a `file:` URI, so a network share's goes into the path."""
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)
