"""The diary file's format, and files that are not what they should be."""

import random
import shutil
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import pytest

from beltline import BeltlineError, diary
from beltline.diary import file
from beltline.workflows import sources
from made_diaries import held, stored, worn

GOLDEN = Path(__file__).parent / "golden" / "diary-v1.sqlite"


@pytest.fixture
def path(tmp_path):
    return Path(shutil.copy(GOLDEN, tmp_path / "diary.sqlite"))


def execute(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(statement).fetchall()


def test_a_version_1_diary_reads_as_it_was_written(path):
    read = diary.read(path)
    assert read.study == diary.Study(
        "1A2B3C4D",
        "8123456789abcdef",
        "P07",
        "Europe/Madrid",
        6.5,
        "simulator",
        "0.1.0",
        "600df00d",
    )
    assert (len(read.records), read.missed) == (30, [(30, 51)])
    result = sources.open_result(path)
    assert result.start.isoformat() == "2025-06-02T14:00:05+02:00"
    assert result.minutes["steps"].tolist() == [100] * 10 + [0] * 10
    assert result.minutes["fluency"].dropna().tolist() == [4.5] * 10
    assert result.periods[["start_s", "state", "dyskinesia"]].to_numpy().tolist() == [
        [-5, "off", "no"],
        [3595, "on", "yes"],
    ]
    assert result.freezes.to_numpy().tolist() == [[120, 127.5]]
    assert result.doses[["time_s", "label"]].to_numpy().tolist() == [[600, "lévodopa"]]
    assert result.events["kind"].tolist() == ["study", "recording", "boot", "boot", "clock_set"]
    assert result.about["unplaced_minutes"] == 3
    assert path.read_bytes() == GOLDEN.read_bytes()


def test_a_released_belts_default_model_is_recognised(tmp_path):
    released = Path(__file__).parents[1] / "workflows" / "released_card" / "diary.sqlite"
    result = diary.read(shutil.copy(released, tmp_path)).result()
    assert result.about["model"]["name"] == "default"
    assert not any("model" in warning for warning in result.warnings)
    assert result.minutes["falls"].isna().all()


def test_a_new_diary_has_the_layout_of_the_golden_one(path, tmp_path):
    new = diary.fetch(worn().connect(), tmp_path / "new.sqlite").path
    for query in ("SELECT sql FROM sqlite_master", "PRAGMA application_id", "PRAGMA user_version"):
        assert execute(new, query) == execute(path, query)
    for number, raw, crc in execute(new, "SELECT * FROM records"):
        assert (raw[:4], zlib.crc32(raw)) == (number.to_bytes(4, "little"), crc)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("PRAGMA user_version = 2", "version 2.*upgrade Beltline"),
        ("PRAGMA application_id = 0", "not a Beltline diary"),
        ("UPDATE records SET raw = zeroblob(36) WHERE number = 60", "record 60 fails its checksum"),
        ("UPDATE records SET number = 99 WHERE number = 60", "record 99 fails"),
        ("UPDATE study SET threshold = 'high'", "damaged"),
        ("DELETE FROM study", "damaged"),
        ("DROP TABLE records", "damaged"),
    ],
)
def test_a_changed_diary_is_neither_read_nor_added_to(tmp_path, change, words):
    simulator = worn()
    path = diary.fetch(simulator.connect(), tmp_path / "diary.sqlite", acknowledge=False).path
    execute(path, change)
    ours, theirs = path.read_bytes(), simulator.connect().info()
    with pytest.raises(BeltlineError, match=words):
        diary.read(path)
    with pytest.raises(BeltlineError, match=words):
        diary.fetch(simulator.connect(), path)
    assert (path.read_bytes(), simulator.connect().info()) == (ours, theirs)


def test_another_kind_of_file_is_left_alone(path):
    path.write_text("time,state\n08:00,ON\n")
    with pytest.raises(BeltlineError, match="not a Beltline diary"):
        diary.fetch(worn().connect(), path)
    assert path.read_text() == "time,state\n08:00,ON\n"


def test_damage_anywhere_is_a_clear_error_or_changes_no_record(path):
    sound, rng, refused = diary.read(path).records, random.Random(0), 0
    whole = GOLDEN.read_bytes()
    used = [at for at, byte in enumerate(whole) if byte]
    flipped = [
        whole[:at] + bytes([whole[at] ^ 1 << rng.randrange(8)]) + whole[at + 1 :]
        for at in rng.sample(used, 400)
    ]
    for damaged in (*flipped, *(whole[:size] for size in range(0, len(whole), 1000))):
        path.write_bytes(damaged)
        try:
            assert diary.read(path).records == sound
        except BeltlineError:
            refused += 1
    assert refused > 200


def test_a_diary_open_in_another_program_says_so(tmp_path, monkeypatch):
    simulator = worn()
    path = diary.fetch(simulator.connect(), tmp_path / "diary.sqlite").path
    monkeypatch.setattr(file, "_BUSY_S", 0)
    with closing(sqlite3.connect(path)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(BeltlineError, match="close the program"):
            diary.fetch(simulator.connect(), path)


def test_any_folder_name_serves(tmp_path):
    simulator = worn(pseudonym="'); DROP TABLE records; --")
    path = diary.fetch(simulator.connect(), tmp_path / "été #1 %20?mode=ro" / "diary.sqlite").path
    assert stored(path) == held(simulator)
    assert sources.open_result(path.parent).about["pseudonym"] == "'); DROP TABLE records; --"
