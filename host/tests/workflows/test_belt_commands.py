"""The commands, through pyserial to a simulated belt on a loopback port."""

import json
import re
from datetime import UTC, datetime
from functools import partial

import pandas as pd
import pytest

from beltline import belts, device, diary, synthetic
from beltline.simulator.belts import bring_up_to_date
from beltline.simulator.server import Server
from beltline.workflows import demo
from beltline_measure.bench import link
from made_diaries import held, padded, recording, served, worn


@pytest.fixture
def simulator():
    return bring_up_to_date(worn(doses=1))


@pytest.fixture
def on_belt(simulator, run):
    with served(simulator) as url:
        yield lambda name, *rest, **options: run(name, "--device", url, *rest, **options)


def status(on_belt):
    return json.loads(on_belt("info", "--json"))


def test_download_writes_what_report_and_export_open(on_belt, run, tmp_path):
    on_belt("dose", "=1+1 <b>")
    assert f"Report: {tmp_path / 'report.html'}" in on_belt("download", "--out", tmp_path)
    assert len(pd.read_csv(tmp_path / "minutes.csv")) == 20
    assert "'=1+1 <b>" in (tmp_path / "tables" / "doses.csv").read_text()
    assert "Added 0 records" in on_belt("download", "--out", tmp_path)
    assert re.search("To download +nothing", on_belt("info"))
    path = tmp_path / "diary.sqlite"
    assert "P07: 2 Jun 2025, 08:00 to 2 Jun 2025, 08:20" in run("report", path)
    run("export", path, "--out", tmp_path / "export")
    assert set(pd.read_csv(tmp_path / "export" / "minutes.csv").iloc[:, 0]) == {"P07"}


@pytest.mark.parametrize("command", ["setup", "erase"])
def test_records_are_destroyed_only_once_downloaded(on_belt, tmp_path, command):
    before = status(on_belt)
    refusal = on_belt(command, code=2)
    assert "not been downloaded (20 minutes, 20 worn, and 1 dose)" in refusal
    assert (status(on_belt)["study"], status(on_belt)["end"]) == (before["study"], before["end"])
    on_belt("download", "--out", tmp_path)
    on_belt(command)
    assert status(on_belt)["first"] >= before["end"]
    assert "another folder" in on_belt("download", "--out", tmp_path, code=2)


@pytest.mark.parametrize("command", ["setup", "erase"])
def test_force_destroys_records(on_belt, tmp_path, command):
    on_belt(command, "--force")
    on_belt("download", "--out", tmp_path)
    assert {record.kind for record in diary.read(tmp_path).records} == {"event"}


def test_a_long_diary_is_not_read_just_to_refuse():
    with pytest.raises(device.Refused, match=r"\(about 3\d\d\)"):
        belts.erase(padded(worn(), 300).connect())


def test_setup_sets_the_study_and_update_changes_only_what_is_given(on_belt, simulator):
    def settings():
        found = status(on_belt)
        return found["pseudonym"], found["zone"], found["threshold"], simulator.passkey

    options = "--pseudonym", "Ñ-08", "--tz", "Asia/Tokyo", "--threshold", "6.5"
    assert "Passkey: 004217" in on_belt("setup", "--force", *options, "--passkey", "004217")
    assert settings() == ("Ñ-08", "Asia/Tokyo", 6.5, 4217)
    on_belt("dose")
    study = status(on_belt)["study"]
    on_belt("setup", "--update", "--tz", "-03:00")
    assert settings() == ("Ñ-08", "-03:00", 6.5, 4217)
    shown = on_belt("setup", "--update", "--threshold", "auto", "--passkey", "new")
    assert settings() == ("Ñ-08", "-03:00", None, int(re.findall(r"Passkey: (\d{6})", shown)[0]))
    on_belt("setup", "--update", "--passkey", "off")
    assert simulator.passkey is None
    assert status(on_belt)["study"] == study
    assert "1 dose" in on_belt("erase", code=2)


@pytest.mark.parametrize("name", ["America/Lima", None])
def test_the_zone_is_this_computers_by_default(monkeypatch, name):
    monkeypatch.setattr("tzlocal.get_localzone_name", lambda: name)
    belt = worn(0).connect()
    belts.set_up(belt)
    assert belt.info().zone == (name or datetime.now(UTC).astimezone().strftime("%z"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--tz", "Madrid"], "unknown time zone"),
        (["--threshold", "nan"], "no fluency"),
        (["--threshold", "6,5"], "as 6.5"),
        (["--passkey", "1234"], "six digits"),
        (["--pseudonym", "x" * 33], "shorten it"),
        (["--pseudonym", "P08", "--update"], "keeps its pseudonym"),
    ],
)
def test_a_bad_setting_changes_nothing_even_when_forced(on_belt, arguments, words):
    before = status(on_belt)
    assert words in on_belt("setup", "--force", *arguments, code=2)
    assert status(on_belt) | {"clock_ns": 0} == before | {"clock_ns": 0}


def test_a_bad_download_option_is_refused_before_the_belt_is_read(on_belt, tmp_path):
    (tmp_path / "file").write_text("mine")
    assert "takes a folder" in on_belt("download", "--out", tmp_path / "file", code=2)
    assert "time zone" in on_belt("download", "--out", tmp_path / "new", "--tz", "X", code=2)
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_a_missing_port_leaves_no_folder(run, tmp_path):
    error = run("download", "--device", tmp_path / "tty", "--out", tmp_path / "new", code=2)
    assert "cannot open" in error
    assert not (tmp_path / "new").exists()


def test_a_dose_after_a_power_loss_has_a_time():
    simulator = worn(0)
    simulator.power_cycle()
    belts.mark_dose(device.Belt(simulator.transport(), now_ns=lambda: 1_800_000_000 * 10**9))
    mark = device.Record(held(simulator)[-1])
    assert (mark.kind, mark.era, mark.fields["time_ms"]) == ("dose", 0, 1_800_000_000_000)


def test_self_test_names_the_parts_that_fail(on_belt, simulator):
    assert on_belt("self-test") == "Passed.\n"
    simulator.port.broken_parts = 1 | 16
    assert "Failed: sensor, gauge." in on_belt("self-test", code=1)


def test_live_prints_minutes_as_they_end(run):
    simulator = worn(0)
    wearing = simulator.wearing(synthetic.patient(1, start=recording(20).start).stream(), piece_s=1)
    with served(simulator, Server(simulator, wearing, speed=600)) as url:
        shown = run("live", "--device", url, "--minutes", 3)
    times = pd.to_datetime(re.findall(r"^(2025-06-02 \d\d:\d\d) +steps \d+", shown, re.MULTILINE))
    assert (times[1:] - times[:-1]).seconds.tolist() == [60, 60]


def test_a_belt_is_found_and_downloaded_over_virtual_bluetooth(run, monkeypatch, tmp_path):
    pytest.importorskip("bumble")
    from beltline.simulator.peripheral import Peripheral
    from beltline.simulator.virtual_radio import Air

    simulator = bring_up_to_date(worn(serial=0xABC))
    simulator.connect().set_passkey(123456)
    with Air() as air:
        Peripheral(air, simulator)
        stack = air.bluetooth(123456)
        monkeypatch.setattr(device, "scan", partial(device.scan, bluetooth=stack))
        monkeypatch.setattr(
            "beltline.workflows.belt_commands.connect", partial(device.connect, bluetooth=stack)
        )
        url = run("scan", "--seconds", 1).split()[0]
        assert url == "ble:00000ABC"
        assert "over the wire" in run("setup", "--device", url, "--force", "--passkey=new", code=2)
        run("download", "--device", url, "--out", tmp_path)
    assert [record.raw for record in diary.read(tmp_path).records] == held(simulator)
    assert len(diary.read(tmp_path).result().minutes) == 20


def test_the_demo_finds_the_synthetic_patients_three_days(run, tmp_path):
    demo.run(tmp_path, days=0.01)
    shown = run("demo", "--out", tmp_path)
    assert "synthetic patient: 2 Jun 2025, 00:00 to 5 Jun 2025, 00:00" in shown
    assert shown.endswith(f"Report: {tmp_path / 'report.html'}\n")
    patient, result = synthetic.patient(), diary.read(tmp_path).result()
    assert result.doses["time_s"].tolist() == pytest.approx(patient.doses["time_s"], abs=11)
    periods = result.periods.assign(truth=patient.truth(result.periods["start_s"] + 300)["state"])
    both = periods[periods[["state", "truth"]].isin(["on", "off"]).all(axis=1)]
    assert len(both) > 150
    assert (both["state"] == both["truth"]).mean() > 0.9


def test_the_demo_never_replaces_a_real_diary(run, tmp_path):
    path = diary.download(worn().connect(), tmp_path).path
    before = path.read_bytes()
    assert "give another --out" in run("demo", "--out", tmp_path, code=2)
    assert path.read_bytes() == before


def test_a_day_fits_the_link_budget():
    load = link.link_load(days=0.25)
    assert load.records >= 360
    assert load.records < load.bytes_to_host < 36 * load.records  # They are packed.
    assert load.ble_s_per_day < link.TARGET_S_PER_DAY
