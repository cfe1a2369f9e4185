"""Two files that hold the same diary, as after a download into a mistyped folder."""

import zlib
from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import pairwise
from pathlib import Path

from beltline.diary.file import _FORMER_ZONES, Correction, DiaryFile
from beltline.diary.results import Diary, read
from beltline.errors import BeltlineError


def is_same(one: Diary, other: Diary) -> bool:
    """Whether they are of one set-up of one belt, and agree wherever both have a record."""
    ours = {record.number: record for record in one.records}
    return (one.study.serial, one.study.id) == (other.study.serial, other.study.id) and all(
        ours.get(record.number, record) == record for record in other.records
    )


def merged(copies: Sequence[Diary]) -> Diary:
    """Every record and correction of any copy, with the settings of the latest."""
    copies = sorted(copies, key=_reach)
    records = {record.number: record for copy in copies for record in copy.records}
    missed = {span for copy in copies for span in copy.missed}
    for earlier, later in pairwise(copies):
        if later.records and _reach(earlier) + 1 < later.records[0].number:
            missed.add((_reach(earlier) + 1, later.records[0].number))
    corrections = {_identity(one): one for copy in copies for one in copy.corrections}
    former = {entry for copy in copies for entry in copy.former_zones}
    former |= {
        (_reach(earlier) + 1, earlier.study.zone)
        for earlier, later in pairwise(copies)
        if earlier.study.zone != later.study.zone
    }
    return replace(
        copies[-1],
        records=[records[number] for number in sorted(records)],
        missed=[span for span in sorted(missed) if not any(_covers(one, span) for one in copies)],
        corrections=sorted(corrections.values(), key=lambda one: (one.made, one.number)),
        former_zones=sorted(former),
    )


def merge_into(path: Path, copy: Diary) -> int:
    """Give a diary file, which is begun if there is none, all that a copy has. Count new records.

    Raises:
        BeltlineError: If the two disagree. Nothing is changed.
    """
    ours = [read(path)] if path.exists() and path.stat().st_size else []
    if ours and not is_same(ours[0], copy):
        raise BeltlineError(
            f"{copy.path} and {path} have different records under the same numbers, as happens "
            "when a belt's flash is wiped: keep the first outside the study"
        )
    whole = merged([*ours, copy])
    with _Target(path, create=True) as file:
        file.take(whole)
        known = file.ever_corrected()
        for correction in whole.corrections:
            if (correction.text, correction.made) not in known:
                file.add_correction(correction)
    return len(whole.records) - sum(len(one.records) for one in ours)


class _Target(DiaryFile):
    """A diary file that takes records from another file, and not from a belt."""

    def take(self, whole: Diary) -> None:
        """Hold all that `whole` does, which includes all that is here, in one transaction."""
        rows = [(one.number, one.raw, zlib.crc32(one.raw)) for one in whole.records]
        settings = asdict(whole.study)
        with self._transaction("IMMEDIATE"):
            if self._is_new():
                self._create(whole.study, 0)
            self._db.executemany("INSERT OR IGNORE INTO records VALUES (?, ?, ?)", rows)
            self._db.execute("DELETE FROM missed")
            self._db.executemany("INSERT OR REPLACE INTO missed VALUES (?, ?)", whole.missed)
            self._db.execute(
                f"UPDATE study SET {', '.join(f'{name} = :{name}' for name in settings)}, "
                "reached = max(reached, :reached)",
                settings | {"reached": _reach(whole) + 1},
            )
            if whole.former_zones:
                self._db.execute(_FORMER_ZONES)
                self._db.execute("DELETE FROM former_zones")
                self._db.executemany("INSERT INTO former_zones VALUES (?, ?)", whole.former_zones)

    def ever_corrected(self) -> list[tuple[str, ...]]:
        """The text and time of every correction, so that one undone here is not brought back."""
        return self._optional("corrections", "text, made")


def _reach(diary: Diary) -> int:
    return diary.records[-1].number if diary.records else -1


def _identity(correction: Correction) -> Correction:
    return replace(correction, number=0)


def _covers(diary: Diary, span: tuple[int, int]) -> bool:
    inside = (
        bool(diary.records) and diary.records[0].number <= span[0] and span[1] <= _reach(diary) + 1
    )
    return inside and not any(first < span[1] and span[0] < end for first, end in diary.missed)
