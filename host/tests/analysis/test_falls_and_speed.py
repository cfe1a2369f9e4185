"""Falls, stride length and speed: from a signal to the tables, by `analyze` and through a belt."""

import json
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import beltline
import made_signals
from beltline import diary, export, outputs, report
from beltline.analysis.stride_length import with_height
from beltline.device import Record, Refused
from beltline.diary import corrections
from beltline.diary.joining import Part, join
from beltline.engine.operations import steady, to_counts
from beltline.errors import BeltlineError
from beltline.model import load_model
from beltline.recording import Recording
from beltline.schema import STRUCTS
from beltline.simulator import Simulator
from beltline.summary import summarise
from beltline.synthetic.fall import IMPACT_S, fall
from beltline.workflows import card_replay, fall_replay
from carded_belts import NINE, carded, hand_in, wear
from made_diaries import served
from worn_belts import play

FALL_S, DOWN_S, STRIDE_S = 150 + IMPACT_S, 40, 1.1


@cache
def morning(rate_hz=40):
    """A long walk, a short and weaker one, and a fall."""
    walk, rest = made_signals.walking, made_signals.resting
    parts = [walk(100, rate_hz), rest(15, rate_hz), walk(20, rate_hz, 0.6), rest(15, rate_hz)]
    return np.vstack([*parts, fall(DOWN_S, rate_hz), rest(60, rate_hz)])


def true_length_m(vigour, height_m):
    """Zijlstra and Hof's formula with a correction of 1.15, on the sine that made the signal."""
    rise = 2 * vigour * 0.2 * made_signals.G / (4 * np.pi / STRIDE_S) ** 2
    return 2 * 1.15 * 2 * np.sqrt(2 * 0.53 * height_m * rise - rise**2)


def analysed(**options):
    recording = Recording(morning(), np.arange(len(morning())) / 40, 40, start=NINE)
    return beltline.analyze(recording, **options)


def downloaded(folder, acc_g, height_m=None, **options):
    simulator = Simulator(clock=NINE, pages=16, **options)
    belt = simulator.connect()
    belt.set_up("P07", zone="UTC")
    if height_m:
        belt.set_height(height_m)
    play(simulator, *steady(acc_g, 40, simulator.now_ns()))
    return simulator, diary.read(diary.fetch(belt, folder / "diary.sqlite").path)


def test_analyze_gives_the_fall_and_each_strides_length_and_speed():
    result = analysed(height_m=1.75)
    (found,) = result.falls.itertuples()
    assert (found.time_s, found.got_up) == (pytest.approx(FALL_S, abs=0.05), True)
    assert found.down_s == pytest.approx(DOWN_S, abs=2)
    assert result.minutes["falls"].tolist() == [0, 0, 1, 0, 0]
    first_walk = result.strides[result.strides["end_s"] < 100]
    assert np.allclose(first_walk["length_m"], true_length_m(1, 1.75), rtol=0.01)
    assert np.allclose(first_walk["speed_m_s"], true_length_m(1, 1.75) / STRIDE_S, rtol=0.01)


def test_the_summary_parts_longer_walks_from_shorter_ones():
    found = summarise(analysed(height_m=1.6))["gait_speed"]
    for bout, vigour in (("over 30 s", 1), ("10-30 s", 0.6)):
        figures = found["by_bout"][bout]
        assert figures["stride_length_m"] == pytest.approx(true_length_m(vigour, 1.6), rel=0.01)
    speed = true_length_m(0.6, 1.6) / STRIDE_S
    assert found["mobilise_d"]["ws_1030_avg"] == pytest.approx(speed, rel=0.01)


def test_without_a_height_the_figures_are_empty_until_a_saved_result_is_given_one(tmp_path):
    result = analysed()
    assert result.strides[["length_m", "speed_m_s"]].isna().all(axis=None)
    assert outputs.write(result, tmp_path)["total"]["walking_speed_m_s"] is None
    assert "--height" in (tmp_path / "report.html").read_text()
    later, at_once = with_height(outputs.load(tmp_path), 1.75), analysed(height_m=1.75)
    assert later.gait_speed["speed_m_s"].tolist() == at_once.gait_speed["speed_m_s"].tolist()
    assert later.strides["length_m"].tolist() == at_once.strides["length_m"].tolist()


def test_centimetres_for_metres_are_refused():
    with pytest.raises(BeltlineError, match=r"175 m is not plausible.*1\.75"):
        analysed(height_m=175)


def test_a_model_without_the_classifier_gives_falls_as_not_measured():
    result = analysed(model=replace(load_model(), falls=None))
    assert result.minutes["falls"].isna().all()
    assert summarise(result)["total"]["falls"] is None
    assert "Falls were not measured" in report.html(result)


def test_a_released_folder_has_no_falls_measured_and_takes_a_height(repo_root):
    result = with_height(outputs.load(repo_root / "host/tests/outputs/version_1"), 1.7)
    total = summarise(result)["total"]
    assert (total["falls"], total["stride_length_m"]) == (None, None)
    assert "Falls were not measured" in report.html(result)


@pytest.mark.parametrize(
    ("end_s", "words"), [(-3, "6 s, ending 3 s before"), (1, "6 s, up to the fall"), (-11, "none")]
)
def test_the_report_gives_the_state_and_any_freeze_just_before_a_fall(end_s, words):
    result = analysed()
    freezes = pd.DataFrame({"start_s": [FALL_S + end_s - 6], "end_s": [FALL_S + end_s]})
    result = replace(result, freezes=freezes, periods=result.periods.assign(state="off"))
    (found,) = summarise(result)["falls"]
    assert (found["state"], found["after_freeze"]) == ("off", words != "none")
    assert f">{words}<" in report.html(result)


def test_a_belts_diary_gives_what_analyze_gives_with_the_height_it_was_set_up_with(tmp_path):
    result, expected = downloaded(tmp_path, morning(), 1.75)[1].result(), analysed(height_m=1.75)
    pd.testing.assert_frame_equal(result.falls, expected.falls)
    pd.testing.assert_frame_equal(result.gait_speed, expected.gait_speed)
    assert result.minutes["falls"].tolist() == [0, 0, 1, 0]


def test_a_fall_is_in_the_diary_while_the_wearer_is_still_down(tmp_path):
    result = downloaded(tmp_path, morning()[: round((FALL_S + 30) * 40)])[1].result()
    (found,) = result.falls.itertuples()
    assert np.isnan(found.down_s)
    assert not found.got_up


@pytest.mark.parametrize("has_classifier", [True, False])
def test_a_diary_says_itself_whether_its_belt_looked_for_falls(tmp_path, has_classifier):
    stored = downloaded(tmp_path, made_signals.walking(70))[1]
    if not has_classifier:  # As a released belt logs it.
        head = STRUCTS["record_head"].size
        records = [
            Record(r.raw[:head] + STRUCTS["event"].pack(r.fields | {"value": 0}))
            if r.kind == "event"
            else r
            for r in stored.records
        ]
        stored = replace(stored, records=records)
    result = stored.result(model=replace(load_model(), falls=None))
    assert summarise(result)["total"]["falls"] == (0 if has_classifier else None)


def test_the_next_wearer_does_not_get_the_last_ones_height(tmp_path):
    simulator, _ = downloaded(tmp_path, made_signals.walking(70), 1.9)
    belt = simulator.connect()
    belt.set_up("P08", zone="UTC", force=True)
    play(simulator, *steady(made_signals.walking(70), 40, simulator.now_ns()))
    assert diary.download(belt, tmp_path / "next").summary["gait_speed"]["height_m"] is None


def test_a_height_given_at_a_download_holds_for_it_and_for_the_next(tmp_path):
    belt = downloaded(tmp_path, made_signals.walking(70), 1.9)[0].connect()
    for height_m in (1.6, None):
        summary = diary.download(belt, tmp_path, height_m=height_m).summary
        assert summary["total"]["stride_length_m"] == pytest.approx(true_length_m(1, 1.6), rel=0.01)


def test_the_height_given_last_holds_until_it_is_undone(tmp_path):
    belt = downloaded(tmp_path, made_signals.walking(70), 1.9)[0].connect()
    diary.rebuild(tmp_path, height_m=1.6)
    belt.set_height(1.7)
    assert diary.download(belt, tmp_path).summary["about"]["height_m"] == 1.7
    assert diary.rebuild(tmp_path, height_m=1.8)["about"]["height_m"] == 1.8
    corrections.undo(tmp_path, 2)
    assert diary.read(tmp_path).height_m == 1.7


def test_a_boot_repeats_the_height_for_a_diary_that_lacks_its_record(tmp_path):
    simulator, stored = downloaded(tmp_path, made_signals.walking(70), 1.9)
    simulator.reset()
    play(simulator, *steady(made_signals.walking(70), 40, simulator.now_ns()))
    later = simulator.connect().records(stored.records[-1].number + 1)
    assert replace(stored, records=later).height_m == 1.9


@pytest.mark.parametrize("height_mm", [0, 999, 2301])
def test_the_belt_itself_refuses_an_implausible_height(height_mm):
    belt = Simulator(clock=NINE, pages=16).connect()
    with pytest.raises(Refused) as refusal:
        belt._ask("set_height", study=belt.info().study, height_mm=height_mm)
    assert refusal.value.code == "bad_value"


@pytest.mark.parametrize(("own", "height_m"), [(True, 1.9), (False, None)])
def test_a_study_takes_a_belts_height_unless_wearers_share_its_diary(tmp_path, own, height_m):
    stored = downloaded(tmp_path, made_signals.walking(130), 1.9)[1]
    part = Part(stored, from_ns=(round(NINE.timestamp()) + 60) * 10**9, untimed=own)
    assert join([part], "P07", model=load_model()).about.get("height_m") == height_m


def test_each_command_takes_a_height(run, tmp_path):
    def stride_m(folder):
        return pytest.approx(
            pd.read_csv(tmp_path / folder / "days.csv")["stride_length_m"][0], 0.01
        )

    file, analysis, worn = tmp_path / "waist.csv", tmp_path / "analysis", tmp_path / "worn"
    pd.DataFrame(made_signals.walking(70), columns=list("xyz")).to_csv(file, index=False)
    analyze = ("analyze", file, "--rate", 40, "--out", analysis, "--height")
    assert "such as 1.75" in run(*analyze, 175, code=2)
    run(*analyze, "175cm")
    assert stride_m("analysis") == true_length_m(1, 1.75)
    printed = run("report", analysis, "--height", 1.5).partition("strides of ")[2].split()[0]
    assert float(printed) == pytest.approx(true_length_m(1, 1.5), abs=0.015)
    run("export", analysis, "--height", 1.5, "--out", tmp_path / "export")
    assert stride_m("export") == true_length_m(1, 1.5)

    simulator = Simulator(pages=16)
    with served(simulator) as url:
        assert "such as 1.9" in run("setup", "--device", url, "--height", 190, code=2)
        run("setup", "--device", url, "--tz", "UTC", "--height", 1.9)
    play(simulator, *steady(made_signals.walking(130), 40, simulator.now_ns()))
    with served(simulator) as url:
        run("download", "--device", url, "--out", worn, "--no-set-clock")
    assert stride_m("worn") == true_length_m(1, 1.9)
    run("rebuild", worn, "--height", 1.6)
    assert stride_m("worn") == true_length_m(1, 1.6)
    assert "one wearer's" in run("export", f"a={analysis}", f"b={worn}", "--height", 1.6, code=2)


def test_a_comparison_gives_the_speeds_and_doubts_unequal_heights(tmp_path):
    report.write_comparison(analysed(height_m=1.5), analysed(height_m=1.9), tmp_path / "both.html")
    page = (tmp_path / "both.html").read_text()
    speeds = re.findall(r">([\d.]+) m/s<", page)
    expected = [true_length_m(1, height_m) / STRIDE_S for height_m in (1.5, 1.9)]
    assert list(map(float, speeds)) == pytest.approx(expected, abs=0.015)
    assert "The heights differ" in page


def test_a_cards_replay_checks_the_falls(tmp_path):
    simulator = carded()
    wear(simulator, to_counts(morning(52)))
    card, path = hand_in(simulator, tmp_path)
    verdict, records = card_replay.verify(card, path), diary.read(path).records
    assert (verdict.difference, verdict.matched) == (None, 5)
    minutes = [record for record in records if record.kind == "minute"]
    first, last = (record.fields | {"era": 0} for record in records if record.kind == "fall")
    altered, lost = [first, last | {"down_ms": 1}], [r for r in records if r.kind != "fall"]
    compare = fall_replay.first_difference
    assert "does not give the fall" in compare(records, minutes, [], altered)[1]
    assert "the diary has none" in compare(lost, minutes, [], [first, last])[1]
    assert compare(records, minutes, minutes[3:4], altered) is None


def test_the_export_has_both_in_its_tables_and_in_fhir(tmp_path):
    result = analysed(height_m=1.75)
    export.write([("P07", result)], tmp_path)
    assert len(pd.read_csv(tmp_path / "falls.csv")) == 1
    assert pd.read_csv(tmp_path / "gait_speed.csv")["speed_m_s"].notna().all()
    entries = json.loads((tmp_path / "fhir.json").read_text())["entry"]
    found = {
        one["code"]["coding"][0]["code"]: one
        for one in (entry["resource"] for entry in entries)
        if one["resourceType"] == "Observation"
    }
    assert found["falls"]["valueQuantity"]["value"] == 1
    assert found["fall"]["effectiveDateTime"].startswith("2026-03-01T09:02:35")
    speed = found["walking-speed"]["valueQuantity"]
    assert speed["code"] == "m/s"
    assert speed["value"] == pytest.approx(true_length_m(1, 1.75) / STRIDE_S, rel=0.01)
