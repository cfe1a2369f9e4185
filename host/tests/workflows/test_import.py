"""`beltline import` gives what a download gives."""

from pathlib import Path

import pytest

from beltline import diary, store
from beltline.analysis import feed
from beltline.cli import main
from beltline.simulator import Simulator
from worn_belts import play, small_belt, touch_minutes, walking

GOLDEN = Path(__file__).parents[1] / "simulator" / "golden" / "flash-v1.bin"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(data, out="P01", name="any name.txt"):
        if data is not None:
            Path(name).write_bytes(data)
        with pytest.raises(SystemExit) as stopped:
            main(["import", name, "--out", out])
        return stopped.value.code, *capsys.readouterr()

    return run


def worn_belt():
    simulator = small_belt()
    simulator.connect().set_up("P01", zone="Europe/Madrid", threshold=6.5)
    play(simulator, feed.Start(simulator.now_ns(), 25_000_000), feed.Push(walking(185)))
    return simulator


def saved(simulator, folder):
    store.Backup("51B00001", simulator.flash()).save(folder / "saved")
    return (folder / "saved").read_bytes()


def test_a_dump_gives_the_tables_of_a_download_and_the_belt_continues_it(run, tmp_path):
    simulator = worn_belt()
    assert run(simulator.flash())[0] == 0
    diary.download(simulator.connect(), "downloaded")
    for name in ("minutes.csv", "periods.csv"):
        assert Path("P01", name).read_text() == Path("downloaded", name).read_text()
    assert diary.read("P01").study.model_hash == diary.read("downloaded").study.model_hash

    touch_minutes(simulator, 2)
    diary.fetch(simulator.connect(), "P01/diary.sqlite")
    whole = diary.read("P01")
    assert (whole.records, whole.study.serial) == (simulator.connect().records(), "51B00001")


def test_an_older_store_fills_what_was_overwritten_and_undoes_no_setting(run, tmp_path):
    simulator = worn_belt()
    belt = simulator.connect()
    diary.fetch(belt, "P01/diary.sqlite")
    touch_minutes(simulator, 120)
    older, held = saved(simulator, tmp_path), belt.records()
    belt.acknowledge(belt.info().end)  # by another computer
    touch_minutes(simulator, 60)
    belt.set_up("P01", zone="Asia/Tokyo", study=belt.info().study)
    diary.fetch(belt, "P01/diary.sqlite")
    assert diary.read("P01").missed

    assert run(older)[0] == 0
    whole = diary.read("P01")
    assert whole.records == sorted({*held, *belt.records()}, key=lambda record: record.number)
    assert (whole.missed, whole.study.zone, whole.study.threshold) == ([], "Asia/Tokyo", None)


def test_a_released_dump_opens_alone_or_inside_a_whole_chip(run):
    chip = (bytes(0x1_0000) + GOLDEN.read_bytes()).ljust(1 << 20, b"\xff")
    served = Simulator(flash=GOLDEN.read_bytes()).connect().records()[:-1]  # less its own boot
    assert f"Added {len(served)} records" in run(GOLDEN.read_bytes())[1]
    assert "Added 0 records" in run(chip)[1]
    imported = diary.read("P01")
    assert imported.records == served
    assert (imported.study.pseudonym, imported.study.zone) == ("P-017", "Europe/Madrid")


def test_a_saved_store_of_version_1_opens(run):
    assert run(GOLDEN.with_name("saved-v1.store").read_bytes())[0] == 0
    study = diary.read("P01").study
    assert (study.serial, study.pseudonym, study.threshold) == ("51B00001", "P-017", 6.5)


def test_a_mistake_is_one_line_and_changes_nothing(run, tmp_path):
    good = saved(worn_belt(), tmp_path)
    mistakes = [
        (b"", "holds no belt's diary"),
        (b"time,x,y,z\n" * 3000, "beltline analyze"),
        (b"\xff" * 462 * 2048, "holds no belt's diary"),
        (GOLDEN.read_bytes()[:-100], "cut short"),
        (good[:-2048], "is damaged"),
        (good[:40], "is damaged"),
        (good.replace(b'"version": 1', b'"version": 2'), "upgrade Beltline"),
    ]
    for data, complaint in mistakes:
        code, out, err = run(data)
        assert (code, out, err.count("\n"), complaint in err) == (2, "", 1, True), err
    assert "is a folder" in run(None, name=".")[2]
    assert "absent" in run(None, name="absent")[2]
    assert not Path("P01").exists()

    diary.fetch(worn_belt().connect(), "P01/diary.sqlite")
    before = diary.read("P01").records
    assert "another folder" in run(good)[2]
    assert diary.read("P01").records == before
