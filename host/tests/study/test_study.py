"""A study's course, through the commands and from Python."""

import json
import re
import socket
from dataclasses import replace
from functools import partial

import pandas as pd
import pytest

from beltline import BeltlineError, device, diary, study
from beltline.device.key_store import KeyStore
from beltline.device.keys import Key
from beltline.diary import joining
from beltline.model import load_model
from beltline.simulator.belts import bring_up_to_date
from beltline.study import status_page
from beltline_measure.bench.study import prove
from made_diaries import MORNING, NOON_MS, diary_of, minutes, served, wear_on, worn

DAY_NS = 86_400 * 10**9
MORNING_NS = round(MORNING.timestamp()) * 10**9


def with_roster(tmp_path, *rows):
    (tmp_path / "typed.csv").write_text("\n".join(["wearer,belt,from,to,set_up_as", *rows]))
    path = tmp_path / "trial"
    folder = study.load(path) if path.exists() else study.create(path, zone="Europe/Madrid")
    folder.import_roster(tmp_path / "typed.csv")
    return folder


def collect(folder, *simulators):
    return list(study.collect(folder, {str(n): one.connect for n, one in enumerate(simulators)}))


def counts(folder):
    wearers = study.refresh(folder)
    return {name: len(wearers.result(name).minutes) for name in wearers.shares}


def attention(folder, days=0):
    rows = study.status(study.refresh(folder), MORNING_NS + 3600 * 10**9 + days * DAY_NS)
    return {row.wearer: " ".join(row.attention) for row in rows}


def test_with_every_mistake_each_minute_reaches_its_wearer_once(tmp_path):
    proof = prove(tmp_path, belts=10, days=0.25)
    assert (proof.wearers, proof.failed_downloads) == (11, 1)
    assert proof.worn_minutes == 9 * 360 - 90  # Two belts share a wearer; one was in the post.
    assert proof.misplaced_minutes == 0
    assert study.refresh(study.load(tmp_path / "study")).result("P2001").about["height_m"] == 1.65
    entries = json.loads((tmp_path / "export" / "fhir.json").read_text())["entry"]
    kinds = [entry["resource"]["resourceType"] for entry in entries]
    assert kinds.count("Patient") == 11
    assert kinds.count("Observation") == 11 * 16  # 16 measures a day.


def test_one_belt_failing_stops_no_other_and_the_study_is_a_source(run, tmp_path, monkeypatch):
    monkeypatch.setattr("beltline.device.channel.time.sleep", lambda _: None)
    table = tmp_path / "roster.csv"
    table.write_text("wearer,belt,from\nP07,1,2025-06-02\n<b>/..,2,2025-06-02\nP09,3,2025-06-02\n")
    trial = tmp_path / "trial"
    run("study", "init", trial, "--roster", table, "--tz", "Europe/Madrid")
    with socket.create_server(("127.0.0.1", 0)) as closed:
        dead = f"socket://127.0.0.1:{closed.getsockname()[1]}"
    first, second = worn(20, serial=1), worn(10, serial=2, pseudonym="<b>/..")
    with served(bring_up_to_date(first)) as one, served(bring_up_to_date(second)) as two:
        devices = "--device", one, "--device", dead, "--device", two
        shown = run("study", "download", trial, *devices, code=1)
    assert "2 downloaded, 1 failed, 1 not reached" in shown
    assert re.search(r"P09 +00000003 +wearing +never", shown)
    page = (trial / "status.html").read_text()
    assert '<a href="wearers/%253Cb%253E%252F%252E%252E/report.html">&lt;b&gt;/..</a>' in page
    assert (trial / "wearers" / "%3Cb%3E%2F%2E%2E" / "report.html").exists()

    assert run("report", trial, "--out", tmp_path / "reports").count("Report: ") == 2
    run("export", trial, *trial.glob("diaries/*"), "--out", tmp_path / "export", "--format", "csv")
    people = pd.read_csv(tmp_path / "export" / "minutes.csv")["person"]
    assert people.value_counts().to_dict() == {"P07": 20, "<b>/..": 10}
    table.write_text("person,time,end,state\nP07,2025-06-02 08:00,2025-06-02 08:20,on\n")
    run("evaluate", trial, "--diary", table, "--out", tmp_path / "scores")
    assert pd.read_csv(tmp_path / "scores" / "pairs.csv")["person"].tolist() == ["P07", "P07"]


def test_every_known_belt_in_bluetooth_range_is_downloaded(run, monkeypatch, tmp_path):
    pytest.importorskip("bumble")
    from beltline.simulator.peripheral import Peripheral
    from beltline.simulator.virtual_radio import Air

    folder = with_roster(tmp_path, "P07,1,2025-06-02,", "P07,2,2025-06-02,")
    KeyStore.default().put("00000001", [key := Key.new()])
    keyed = bring_up_to_date(worn(5, serial=1, key=key))
    stranger = bring_up_to_date(worn(0, serial=9))
    stranger.connect().set_passkey(123456)
    with Air() as air:
        for simulator in (keyed, stranger):
            Peripheral(air, simulator)
        stack = air.bluetooth(123456)
        monkeypatch.setattr(device, "scan", partial(device.scan, bluetooth=stack))
        connect = partial(device.connect, bluetooth=stack)
        monkeypatch.setattr("beltline.workflows.study_commands.connect", connect)
        shown = run("study", "download", folder.path, "--seconds", 1)
    assert "left alone: 00000009" in shown
    assert "1 downloaded, 0 failed, 1 not reached" in shown
    assert counts(folder) == {"P07": 5}


def test_a_belt_and_a_roster_that_disagree_give_nobody_the_minutes(tmp_path):
    folder = with_roster(tmp_path, "P08,1,2025-06-02,")
    collect(folder, worn(10, serial=1, pseudonym="P07"))
    assert counts(folder) == {}
    assert "set up for 'P07', and the roster has it with P08" in "".join(attention(folder).values())
    assert counts(with_roster(tmp_path, "P08,1,2025-06-02,,P07")) == {"P08": 10}
    assert counts(with_roster(tmp_path, "P07,1,2025-06-02,")) == {"P07": 10}
    assert not folder.wearer_path("P08").exists()
    assert len(list(folder.path.glob("rosters/*.csv"))) == 2


def test_on_a_day_that_two_loans_share_only_the_pseudonym_decides(tmp_path):
    folder = with_roster(tmp_path, "P07,1,2025-06-01,2025-06-02", "P08,1,2025-06-02,")
    simulator = worn(10, serial=1)
    for pseudonym, length in (("P08", 5), ("", 3)):
        collect(folder, simulator)
        simulator.wait(120)
        simulator.connect().set_up(pseudonym, zone="Europe/Madrid")
        wear_on(simulator, length)
    collect(folder, simulator)
    wearers = study.refresh(folder)
    walked = {name: wearers.result(name).minutes["worn"].sum() for name in wearers.shares}
    own = [diary.read(path).result() for path in folder.diary_paths()]
    assert walked == {
        r.about["pseudonym"]: r.minutes["worn"].sum() for r in own if r.about["pseudonym"]
    }


def test_the_status_says_what_needs_attention(tmp_path):
    folder = with_roster(tmp_path, "P07,1,2025-06-02,2025-06-30", "P08,2,2026-01-01,")
    simulator = worn(10, serial=1)
    simulator.battery(3400, 10)
    assert [one.error for one in collect(folder, simulator)] == [""]
    assert attention(folder) == {"P07": "Charge belt 00000001: its battery was at 10%.", "P08": ""}
    assert "No download of belt 00000001 for 8 days" in attention(folder, 8)["P07"]
    assert "it has room for about" in attention(folder, 25)["P07"]
    assert "has ended, and its last days are not downloaded" in attention(folder, 40)["P07"]
    rows = study.status(study.refresh(folder), MORNING_NS)
    assert re.match(
        r"P07 +00000001 +wearing +2 Jun 2025, 08:\d\d +10% .* 0 of 1", status_page.lines(rows)[1]
    )
    (path,) = folder.diary_paths()
    path.write_bytes(b"not a diary")
    assert "not a Beltline diary" in attention(folder)["P07"]


def test_setup_saves_the_last_wearer_first_and_takes_the_rosters_settings(run, tmp_path):
    folder = with_roster(tmp_path, "P07,1,2025-06-02,2025-06-03", "P08,1,2025-07-01,")
    simulator = bring_up_to_date(worn(10, serial=1))
    with served(simulator) as url:
        assert "no present or future loan" in run(
            "study", "setup", folder.path, "P07", "--device", url, code=2
        )
        run("study", "setup", folder.path, "P08", "--device", url)
    assert simulator.connect().info().pseudonym == "P08"
    assert counts(folder)["P07"] == 10


def test_a_plain_download_into_a_study_is_refused_or_pointed_out(tmp_path):
    folder, belt = with_roster(tmp_path, "P07,1,2025-06-02,"), worn(3, serial=1).connect()
    with pytest.raises(BeltlineError, match="is a study"):
        diary.download(belt, folder.path)
    diary.fetch(belt, folder.path / "P07" / "diary.sqlite")
    assert "beltline study add" in attention(folder)[""]


def test_copies_of_a_diary_count_once_with_all_that_either_holds(run, tmp_path):
    simulator = worn(10, serial=1)
    diary.download(simulator.connect(), tmp_path / "old" / "P07")
    simulator.wait(60)
    wear_on(simulator, 5)
    whole = len(diary.download(simulator.connect(), tmp_path / "old" / "P7").summary["days"])
    length = len(diary.read(tmp_path / "old" / "P7").result().minutes)
    run("export", tmp_path / "old", "--out", tmp_path / "export", "--format", "csv")
    assert len(pd.read_csv(tmp_path / "export" / "minutes.csv")) == length > 10
    assert len(pd.read_csv(tmp_path / "export" / "days.csv")) == whole
    folder = with_roster(tmp_path, "P07,1,2025-06-02,")
    run("study", "add", folder.path, tmp_path / "old")
    assert study.add_diary(folder, tmp_path / "old" / "P07") == 0
    assert counts(folder) == {"P07": length}
    assert collect(folder, simulator)[0].error == ""


def test_where_two_belts_overlap_the_worn_one_gives_the_minute_and_its_freezes():
    def freeze(minute):
        return (
            "freeze",
            0,
            {"start_ns": (NOON_MS + 60_000 * minute + 45_000) * 10**6, "length_ms": 3000},
        )

    dose = ("dose", 0, {"time_ms": NOON_MS + 1000, "token": 1, "label": "L"})
    first = diary_of(*minutes(NOON_MS, 20, steps=1), freeze(5), freeze(15))
    second = diary_of(
        dose, *minutes(NOON_MS, 10, worn=0), *minutes(NOON_MS + 600_000, 20, steps=2), freeze(15)
    )
    parts = [joining.Part(first), joining.Part(replace(second, path=first.path / "second"))]
    result = joining.join(parts, "P07", model=load_model())
    assert result.minutes["steps"].tolist() == [1] * 10 + [2] * 20
    assert result.freezes["start_s"].tolist() == [345, 945]
    assert result.doses["time_s"].tolist() == [1]
    assert "worn at once for 10 minutes" in result.warnings[0]


def test_only_a_wearer_whose_diaries_changed_is_written_again(tmp_path):
    folder = with_roster(tmp_path, "P07,1,2025-06-02,", "P08,2,2025-06-02,")
    simulators, written = [worn(3, serial=1), worn(3, serial=2, pseudonym="P08")], []
    collect(folder, *simulators)
    study.refresh(folder)
    simulators[1].connect().mark_dose()
    collect(folder, simulators[1])
    assert (folder.wearer_path("P08") / "OUT_OF_DATE.txt").exists()
    assert len(study.refresh(folder, progress=written.append).result("P08").doses) == 1
    assert written == ["P08"]
    assert not (folder.wearer_path("P08") / "OUT_OF_DATE.txt").exists()
