"""ON and OFF as users meet them: on a belt, in saved folders, and in the commands' options."""

import json
import re
from datetime import timedelta
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from beltline import analyze, diary, outputs, report, synthetic
from beltline.analysis.rejudge import rejudged
from beltline.belts import status_text
from beltline.simulator.server import Server
from made_diaries import MORNING, recording, served, worn
from made_gait import DAY, FLUCTUATING, judged

RELEASED_FOLDER = Path(__file__).parents[1] / "outputs" / "version_1"


@cache
def patient():
    return synthetic.patient(12 / 24, rate_hz=40, start=MORNING)


def saved(folder, size, **options):
    outputs.write(judged(size, start=MORNING, **options), folder)
    return folder


def diary_file(path, periods):
    """The true state of each of those periods of `FLUCTUATING`."""
    rows = ["start,end,state"]
    for period in periods:
        start, end = (MORNING + timedelta(minutes=10 * at) for at in (period, period + 1))
        rows.append(f"{start:%F %H:%M},{end:%F %H:%M},{'ON' if FLUCTUATING[period] else 'OFF'}")
    path.write_text("\n".join(rows))
    return path


def test_the_belt_stores_and_shows_its_own_state(run, tmp_path):
    simulator = worn(0)
    simulator.wear(patient().stream())
    with served(simulator) as url:
        shown = run("info", "--device", url)
        run("download", "--device", url, "--out", tmp_path)
    changes = [record for record in diary.read(tmp_path).records if record.kind == "motor_state"]
    said = [re.search(r"motor state: (\w+)", status_text.line(one, "UTC"))[1] for one in changes]
    assert re.search(f"Motor state +{said[-1]}, by several measures of gait", shown)
    middles_s = [60 * (one.fields["period"] + 5) - MORNING.timestamp() for one in changes]
    pairs = list(zip(said, patient().truth(middles_s)["state"].str.upper(), strict=True))
    assert {"ON", "OFF"} <= set(said)
    assert not {("ON", "OFF"), ("OFF", "ON")} & set(pairs)
    assert outputs.load(tmp_path).belt_states["state"].tolist() == [word.lower() for word in said]


def test_live_shows_the_state_of_every_period(run):
    simulator = worn(0)
    with served(simulator, Server(simulator, simulator.wearing(recording(600)), speed=2400)) as url:
        shown = run("live", "--device", url, "--minutes", 12)
    assert "motor state: Unknown, by several measures of gait; too little data" in shown


def test_the_papers_method_needs_no_threshold_and_blocks_no_new_setup(run, tmp_path):
    with served(worn(0)) as url:
        for method in ("paper", "paper", "gait"):
            run("setup", "--device", url, "--method", method)
            assert ("paper’s method" in run("info", "--device", url)) == (method == "paper")
            if method == "gait":
                run("setup", "--device", url, "--update", "--method", "paper")
        run("download", "--device", url, "--out", tmp_path)
    assert diary.read(tmp_path).result().method == "paper"


def test_a_belt_set_up_for_the_papers_method_uses_it_and_so_does_its_diary(run, tmp_path):
    simulator = worn(0)
    with served(simulator) as url:
        run("setup", "--device", url, "--update", "--method", "paper", "--threshold", 12)
        simulator.wear(recording(40))
        assert re.search("Motor state +OFF, by the paper’s method", run("info", "--device", url))
        run("download", "--device", url, "--out", tmp_path)
        run("setup", "--device", url, "--update", "--method", "gait")
        assert "by several measures" in run("info", "--device", url)
    result = outputs.load(tmp_path)
    assert (result.method, result.threshold.value) == ("paper", 12)
    assert "off" in set(result.periods["state"])


def test_the_synthetic_patient_is_subtle_and_is_still_found():
    result = analyze(patient().stream())
    assert result.fluctuation.found
    assert 8 < result.fluctuation.size < 20
    truth = patient().truth(result.periods["start_s"] + 300)["state"]
    known = truth.isin(["on", "off"])
    assert (result.periods["state"] == truth)[known].mean() > 0.9


def test_evaluate_never_scores_the_periods_that_calibrated(run, tmp_path):
    folder = saved(tmp_path / "visit", 0.2 * FLUCTUATING)
    whole, part = (diary_file(tmp_path / f"{n}.csv", range(n)) for n in (DAY, 24))
    shown = run("evaluate", folder, "--diary", whole, "--calibrate", part, "-o", tmp_path / "a")
    assert "Not scored: 24 periods" in shown
    pairs = pd.read_csv(tmp_path / "a" / "pairs.csv")
    assert pairs["start_s"].tolist() == list(range(24 * 600, DAY * 600, 600))
    refusal = run(
        "evaluate", folder, "--diary", whole, "--calibrate", whole, "-o", tmp_path / "b", code=2
    )
    assert "score on another" in refusal


def test_a_saved_folder_remembers_which_periods_calibrated_it(run, tmp_path):
    entries = pd.DataFrame({"start_s": [0, 9000], "end_s": [1200, 10800], "state": ["on", "off"]})
    result = rejudged(judged(0.2 * FLUCTUATING, start=MORNING, walks=6), calibration=entries)
    outputs.write(result, tmp_path / "visit")
    whole = diary_file(tmp_path / "diary.csv", range(DAY))
    run("evaluate", tmp_path / "visit", "--diary", whole, "-o", tmp_path / "out")
    scored = pd.read_csv(tmp_path / "out" / "pairs.csv")["start_s"] // 600
    assert set(range(DAY)) - set(scored) == {0, 1, 15, 16, 17}


def test_the_report_opens_with_the_verdict_and_gives_the_papers_further_down():
    page = report.html(judged(0.2 * FLUCTUATING, start=MORNING))
    marks = ["Fluctuation found, moderate", "Day by day", "uncertain", "By the paper’s method"]
    assert [page.index(mark) for mark in marks] == sorted(page.index(mark) for mark in marks)


def test_steady_gait_is_reported_with_no_hours_on_or_off(run, tmp_path):
    folder = saved(tmp_path, np.zeros(DAY))
    assert "No fluctuation found" in run("report", folder)
    assert "No fluctuation found" in (folder / "report.html").read_text(encoding="utf-8")
    total = json.loads((folder / "summary.json").read_text(encoding="utf-8"))["total"]
    assert (total["on_h"], total["off_h"]) == (None, None)


def test_a_comparison_shows_a_better_visit_as_on(run, tmp_path):
    before = saved(tmp_path / "before", 0.2 * FLUCTUATING)
    after = saved(tmp_path / "after", np.full(DAY, 0.2), seed=1)
    shown = run("report", before, after).split("\n\n")[1]
    assert float(re.search(r"ON +([\d.]+) h", shown)[1]) > 11
    assert "levels of ON and OFF found before" in (after / "comparison.html").read_text("utf-8")


def test_a_released_folder_keeps_its_states_until_it_is_judged_again():
    result = outputs.load(RELEASED_FOLDER)
    stored = pd.read_csv(RELEASED_FOLDER / "periods.csv")["state"]
    assert (result.method, result.periods["state"].tolist()) == ("paper", stored.tolist())
    again = rejudged(result, method="gait")
    assert list(again.fluctuation.weights) == ["best_fluency"]
