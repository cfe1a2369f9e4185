"""Whatever happens to a download, the diary ends up holding what the belt holds."""

import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from beltline import BeltlineError, diary
from beltline.device import Belt, LinkLost
from beltline.diary.file import DiaryFile
from beltline.simulator import Simulator
from made_diaries import (
    MORNING,
    BadLink,
    held,
    padded,
    served,
    stored,
    through,
    wear_on,
    worn,
)


def long_belt():
    return padded(worn(), 900)


def dump(path):
    with closing(sqlite3.connect(path)) as db:
        return list(db.iterdump())


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    simulator, path = long_belt(), tmp_path_factory.mktemp("clean") / "diary.sqlite"
    diary.fetch(simulator.connect(), path)
    assert stored(path) == held(simulator)
    assert len(stored(path)) > 920
    return path


@pytest.fixture
def path(tmp_path):
    return tmp_path / "P07" / "diary.sqlite"


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "faults",
    [
        {"drop": 0.02},
        {"double": 0.02},
        {"damage": 0.02},
        {"cut": 0.005},
        {"drop": 0.01, "double": 0.01, "damage": 0.01, "cut": 0.002},
    ],
    ids="+".join,
)
def test_a_bad_link_gives_the_clean_diary(clean, path, faults, seed):
    simulator = long_belt()
    link = BadLink(simulator, seed, **faults)
    diary.fetch(through(link, simulator), path)
    assert link.faults >= 3
    assert dump(path) == dump(clean)
    assert simulator.connect().info().acknowledged == simulator.connect().info().end


@pytest.mark.parametrize("cause", ["watchdog", "power"])
@pytest.mark.parametrize("heard", [1, 5000, 30_000])
def test_a_belt_that_resets_midway_gives_the_clean_diary(clean, path, cause, heard):
    simulator = long_belt()
    link = BadLink(simulator, after={heard: lambda: simulator.reset(cause)})
    diary.fetch(through(link, simulator), path)
    assert link.faults == 1
    assert dump(path) == dump(clean)


def test_a_belt_that_dies_leaves_what_came_and_the_next_download_resumes(clean, path):
    simulator = long_belt()
    before = simulator.connect().info().acknowledged

    def die():
        simulator.port.powered = False

    with pytest.raises(LinkLost, match=r"no answer.*new records are saved"):
        diary.fetch(through(BadLink(simulator, after={20_000: die}), simulator), path)
    assert 500 < len(stored(path)) < 600
    simulator.port.powered = True
    assert simulator.connect().info().acknowledged == before
    link = BadLink(simulator)
    diary.fetch(through(link, simulator), path)
    assert dump(path) == dump(clean)
    assert link.heard < 16_000


# The client kills itself inside its nth transaction, with dirty pages already in the file.
DYING_CLIENT = """
import os, signal, sqlite3, sys
from beltline import device, diary

commits, connect = int(sys.argv[3]), sqlite3.connect

def trace(statement):
    global commits
    commits -= statement == "COMMIT"
    if commits == 0:
        os.kill(os.getpid(), signal.SIGKILL)

def traced(*arguments, **options):
    db = connect(*arguments, **options)
    db.execute("PRAGMA cache_size = 1")
    db.set_trace_callback(trace)
    return db

sqlite3.connect = traced
diary.fetch(device.connect(sys.argv[1]), sys.argv[2], set_clock=False)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_client_gives_the_clean_diary(clean, path):
    simulator = long_belt()
    before = simulator.connect().info().acknowledged
    with served(simulator) as url:
        for commits in ("1", "3", "3"):
            command = [sys.executable, "-c", DYING_CLIENT, url, str(path), commits]
            assert subprocess.run(command, check=False).returncode == -signal.SIGKILL
            assert path.with_name("diary.sqlite-journal").exists()
    assert 500 < len(diary.read(path).records) < 600
    assert simulator.connect().info().acknowledged == before
    diary.fetch(simulator.connect(), path)
    assert dump(path) == dump(clean)
    assert [file.name for file in path.parent.iterdir()] == ["diary.sqlite"]


def test_another_reader_sees_every_record_before_the_belt_hears_of_it(path):
    simulator, seen = long_belt(), []

    class Watched(Belt):
        def acknowledge(self, end, study=None):
            seen.append(stored(path))
            super().acknowledge(end, study)

    diary.fetch(Watched(simulator.transport(), now_ns=simulator.now_ns), path)
    assert seen == [held(simulator)]


def test_a_full_disk_acknowledges_nothing(clean, path, monkeypatch):
    simulator, opened = long_belt(), DiaryFile.__init__
    before = simulator.connect().info().acknowledged

    def cramped(self, *arguments, **options):
        opened(self, *arguments, **options)
        self._db.execute("PRAGMA max_page_count = 10")

    with monkeypatch.context() as patch:
        patch.setattr(DiaryFile, "__init__", cramped)
        with pytest.raises(BeltlineError, match="free space"):
            diary.fetch(simulator.connect(), path)
    assert simulator.connect().info().acknowledged == before
    diary.fetch(simulator.connect(), path)
    assert dump(path) == dump(clean)


def test_downloading_again_adds_only_what_is_new(path):
    simulator = long_belt()
    diary.fetch(simulator.connect(), path)
    link, before = BadLink(simulator), dump(path)
    assert diary.fetch(through(link, simulator), path).added == 0
    assert dump(path) == before
    assert link.heard < 1000
    simulator.connect().mark_dose()
    assert diary.fetch(simulator.connect(), path).added == 1
    assert stored(path) == held(simulator)


def test_progress_rises_to_its_total(path):
    calls = []
    diary.fetch(long_belt().connect(), path, progress=lambda *call: calls.append(call))
    done, totals = zip(*calls, strict=True)
    assert list(done) == sorted(done)
    assert (done[0], {done[-1]}) == (0, set(totals))
    assert len(calls) > 50


def test_a_look_without_acknowledging_leaves_the_belt_as_it_was(path):
    simulator = worn()
    before = simulator.connect().info()
    host = Belt(simulator.transport(), now_ns=lambda: simulator.now_ns() + 10**12)
    diary.fetch(host, path, acknowledge=False, set_clock=False)
    assert simulator.connect().info() == before
    assert stored(path) == held(simulator)


def test_a_wrong_clock_is_set_and_the_download_says_so(path):
    simulator = worn()
    now_ns = simulator.now_ns() + 40 * 10**9
    done = diary.fetch(Belt(simulator.transport(), now_ns=lambda: now_ns), path)
    assert done.notes == ("Set the belt's clock, which was 40 s slow.",)
    assert simulator.now_ns() == pytest.approx(now_ns, abs=10**6)


def test_a_computer_that_thinks_it_is_1970_still_gets_the_diary(path):
    simulator = worn()
    done = diary.fetch(Belt(simulator.transport(), now_ns=lambda: 0), path)
    assert "could not be set" in done.notes[0]
    assert stored(path) == held(simulator)


def refused_untouched(simulator, path, words):
    ours, theirs = path.read_bytes(), simulator.connect().info()
    with pytest.raises(BeltlineError, match=words):
        diary.fetch(simulator.connect(), path)
    assert path.read_bytes() == ours
    assert simulator.connect().info() == theirs


def test_two_belts_never_mix(path):
    diary.fetch(worn(serial=1).connect(), path)
    refused_untouched(worn(serial=2), path, "of belt 00000001, and this is belt 00000002")


@pytest.mark.parametrize("pseudonym", ["P07", "P08"])
def test_two_wearers_never_mix_even_under_one_name(path, pseudonym):
    simulator = worn()
    diary.fetch(simulator.connect(), path)
    simulator.connect().set_up(pseudonym)
    wear_on(simulator, 3)
    refused_untouched(simulator, path, "diary of 'P07'.*set up anew")


@pytest.mark.parametrize("minutes", [3, 20])
def test_a_wiped_belt_that_was_never_set_up_is_not_its_former_self(path, minutes):
    first, second = Simulator(clock=MORNING), Simulator(clock=MORNING.replace(day=9))
    wear_on(first, 10)
    wear_on(second, minutes)
    diary.fetch(first.connect(), path)
    refused_untouched(second, path, "do not continue")


def test_a_belt_set_up_anew_midway_adds_nothing_of_the_next_wearer(path):
    simulator = long_belt()
    first_wearers = held(simulator)

    def hand_over():
        simulator.connect().set_up("P08", force=True)
        padded(simulator, 900)

    with pytest.raises(BeltlineError, match="set up anew"):
        diary.fetch(through(BadLink(simulator, after={5000: hand_over}), simulator), path)
    assert stored(path) == first_wearers[: len(stored(path))]


def test_records_that_went_to_another_diary_are_said_to_be_missing(tmp_path):
    simulator = worn(pages=10)
    diary.fetch(simulator.connect(), tmp_path / "clinic")
    for _ in range(3):
        diary.fetch(padded(simulator, 100).connect(), tmp_path / "home")
    diary.fetch(simulator.connect(), tmp_path / "clinic")
    diary.fetch(simulator.connect(), tmp_path / "late")
    home, clinic, late = (diary.read(tmp_path / name) for name in ("home", "clinic", "late"))
    missed = len(home.records) - len(clinic.records)
    assert missed > 0
    assert f"up to {missed} records went into another diary" in clinic.result().warnings[0]
    assert "begins part way" in late.result().warnings[0]
    assert not any("another diary" in warning for warning in home.result().warnings)


def test_a_full_belt_is_emptied_and_the_report_says_what_was_lost(tmp_path):
    simulator = padded(worn(pages=10), 300)
    assert simulator.connect().info().full
    done = diary.download(simulator.connect(), tmp_path)
    assert not simulator.connect().info().full
    assert any("filled up" in warning for warning in done.summary["warnings"])
    assert done.summary["quality"]["faults"] == 1
