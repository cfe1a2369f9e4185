"""`beltline import` of the file that the wearer's page saves."""

import base64
import hashlib
import struct
from datetime import timedelta
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from beltline import diary
from beltline.diary import saved
from beltline.errors import BeltlineError
from made_diaries import MORNING, held, stored, wear_on, worn
from worn_belts import ask

VERSION_1 = Path(__file__).with_name("golden") / "saved-v1.txt"
MORNING_MS = int(MORNING.timestamp()) * 1000


def save(belt, path, phone_ms=MORNING_MS, records=None):
    """The file as docs/companion.md describes it."""
    (info,), records = ask(belt, "get_info"), held(belt) if records is None else records
    contents = phone_ms.to_bytes(6, "little") + struct.pack("<HI", len(info.body), len(records))
    contents += info.body + b"".join(records)
    lines = base64.encodebytes(contents + hashlib.sha256(contents).digest())
    path.write_bytes(b"Beltline saved diary, version 1\n" + lines)
    return path


def test_an_import_writes_what_a_download_does(run, tmp_path):
    belt = worn(20, doses=1)
    run("import", save(belt, tmp_path / "Anhang 1.dat"), "--out", tmp_path / "a")
    diary.download(belt.connect(), tmp_path / "b")
    assert stored(tmp_path / "a/diary.sqlite") == stored(tmp_path / "b/diary.sqlite")
    for name in ("minutes.csv", "periods.csv", "tables/doses.csv", "summary.json"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()


def test_files_and_downloads_may_come_in_any_order(run, tmp_path):
    belt, out = worn(3), tmp_path / "P07"
    early = save(belt, tmp_path / "early.txt")
    wear_on(belt, 3)
    run("import", save(belt, tmp_path / "late.txt"), "--out", out)
    assert "Added 0 records" in run("import", early, "--out", out)
    wear_on(belt, 3)
    diary.fetch(belt.connect(), out / "diary.sqlite")
    assert stored(out / "diary.sqlite") == held(belt)


def test_another_studys_file_or_a_damaged_one_changes_nothing(run, tmp_path):
    belt, out, path = worn(3), tmp_path / "P07", tmp_path / "diary.txt"
    whole = save(belt, path).read_bytes()
    run("import", path, "--out", out)
    before = {path: path.read_bytes() for path in out.rglob("*.*")}
    for contents, complaint in [
        (whole[:-77], "damaged"),
        (whole[:32], "damaged"),
        (whole + b"Sent from my phone!", "damaged"),
        (whole.replace(b"version 1", b"version 2"), "upgrade Beltline"),
        (save(belt, path, records=held(belt)[::-1]).read_bytes(), "out of order"),
        (save(worn(0, serial=7), path).read_bytes(), "belt 00000007"),
        (belt.connect().set_up("P08", force=True) or save(belt, path).read_bytes(), "'P07'"),
    ]:
        path.write_bytes(contents)
        assert complaint in run("import", path, "--out", out, code=2)
    assert {path: path.read_bytes() for path in out.rglob("*.*")} == before


@pytest.mark.parametrize(("phone_min", "placed"), [(130, True), (-600, False)])
def test_the_phone_dates_a_belt_that_lost_the_time_if_its_clock_fits(
    run, tmp_path, phone_min, placed
):
    belt = worn(10)
    belt.power_cycle()
    wear_on(belt, 10)
    path = save(belt, tmp_path / "diary.txt", MORNING_MS + phone_min * 60_000)
    assert "phone's clock" in run("import", path, "--out", tmp_path / "P07")
    run("import", path, "--out", tmp_path / "P07")
    found = diary.read(tmp_path / "P07")
    assert len(found.corrections) == placed
    last = MORNING + timedelta(minutes=129 if placed else 9)
    assert abs(found.result().minutes["start"].iloc[-1] - last) <= timedelta(minutes=1)


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_version_1_opens_however_mail_or_an_editor_saved_it(tmp_path, encoding):
    path = tmp_path / "diary.txt"
    path.write_text("\n" + VERSION_1.read_text() + "\n\n", encoding, newline="\r\n")
    found = saved.read(path)
    assert saved.is_saved(path)
    assert (found.info.pseudonym, found.phone_ns // 10**6) == ("P07", MORNING_MS + 4_201_000)
    assert [record.kind for record in found.records].count("mark") == 1


@given(st.integers(0), st.binary(max_size=3))
def test_a_changed_file_is_refused_or_reads_the_same(tmp_path_factory, at, inserted):
    whole, path = VERSION_1.read_bytes(), tmp_path_factory.getbasetemp() / "changed.txt"
    at %= len(whole)
    path.write_bytes(whole[:at] + inserted + whole[at + 1 :])
    try:
        found = saved.read(path)
    except BeltlineError:
        return
    assert found == saved.read(VERSION_1)
