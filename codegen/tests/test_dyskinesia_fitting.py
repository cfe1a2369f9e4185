"""`beltline train --fit dyskinesia`, on made recordings whose band sums follow from a formula."""

import numpy as np
import pandas as pd
import pytest

import beltline
from beltline import BeltlineError
from beltline.cli import main
from beltline.engine.events import NO, YES
from beltline.evaluate import evaluate
from beltline.model import Thresholds, load_model
from beltline_codegen import training
from beltline_codegen.training import dyskinesia
from beltline_codegen.training.dyskinesia_labels import Observed

TIME_S = np.arange(12 * 60 * 40) / 40
START = pd.Timestamp("2026-03-02 10:00", tz="Europe/Madrid")
SWAYING_S = [(120, 300), (480, 600)]
TURNING_S = [(start_s, start_s + 8) for start_s in range(310, 460, 30)]
RESTLESS, MILD, SLIGHT, TURN = 0.4, 1.2, 0.2, 0.7
"""Band sums in m/s². A sine of amplitude A on a bin adds A / 2."""


def during(spans_s):
    return np.any([(start_s <= TIME_S) & (end_s > TIME_S) for start_s, end_s in spans_s], axis=0)


def recording(seed):
    """Sitting, with dyskinesia and posture changes that are both under the default thresholds."""
    acc = np.random.default_rng(seed).normal([9.81, 0, 0], 0.003, (len(TIME_S), 3))
    acc[:, 1] += 2 * np.where(during(SWAYING_S), MILD, RESTLESS) * np.sin(2 * np.pi * 2.5 * TIME_S)
    acc[:, 2] += 2 * np.where(during(TURNING_S), TURN, SLIGHT) * np.sin(2 * np.pi * TIME_S / 1.6)
    stamps = (START.timestamp() + TIME_S).round(3)
    return pd.DataFrame(acc.round(4), columns=["x", "y", "z"]).assign(timestamp=stamps)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("observed"), ["file,patient,start_s,end_s,label"]
    for seed in range(3):
        recording(seed).to_csv(folder / f"{seed}.csv", index=False)
        for label, spans_s in (("dyskinesia", SWAYING_S), ("transition", TURNING_S)):
            rows += [f"{seed}.csv,secret{seed},{a},{b},{label}" for a, b in spans_s]
    (folder / "labels.csv").write_text("\n".join(rows))
    return folder


def fitted(folder, text, **options):
    (folder / "table.csv").write_text(text)
    sources = training.Sources.at([folder / "table.csv"], **options)
    return training.train(load_model(), sources, ["dyskinesia"], training.Settings(), name="a")


def test_thresholds_fall_between_the_classes_and_find_what_the_defaults_miss(folder, tmp_path):
    with pytest.raises(SystemExit) as stopped:
        main(
            [
                "train",
                "--fit=dyskinesia",
                str(folder / "labels.csv"),
                "-o",
                str(tmp_path / "m.json"),
            ]
        )
    assert stopped.value.code == 0
    model = load_model(tmp_path / "m.json")
    assert model.thresholds.dyskinesia_q16 / 65536 == pytest.approx((RESTLESS + MILD) / 2, abs=0.15)
    assert model.thresholds.posture_q16 / 65536 == pytest.approx((SLIGHT + TURN) / 2, abs=0.15)
    assert model.walking.to_json() == load_model().walking.to_json()
    assert "secret" not in (tmp_path / "m.json").read_text(encoding="utf-8")

    notes = model.training["dyskinesia"]
    assert notes["minutes_by_the_thresholds_before"]["sensitivity"] == 0
    results = [(f"{n}", beltline.analyze_file(folder / f"{n}.csv", model=model)) for n in range(3)]
    scored = evaluate(results, dyskinesia=[folder / "labels.csv"]).scores()["dyskinesia"]["pooled"]
    for counts in (notes["minutes_of_people_left_out"], scored):
        assert [counts[key] for key in ("tp", "tn", "fp", "fn")] == [15, 21, 0, 0]


def test_one_person_with_clock_times_and_no_posture_changes_keeps_that_threshold(folder):
    text = "file,date,from,to\n0.csv,2026-03-02,10:02,10:05\n,,10:08,10:10"
    model = fitted(folder, text, tz="Europe/Madrid")
    assert model.thresholds.posture_q16 == Thresholds().posture_q16
    assert RESTLESS < model.thresholds.dyskinesia_q16 / 65536 < MILD
    assert model.training["dyskinesia"]["minutes_of_people_left_out"] == "too few people to tell"


def person(name, *minutes):
    """Each minute is (positive, windows that can be judged, how many sway, their band sum)."""
    rows = [
        (number, 0, round(65536 * (size if n < swaying else 0.1)), YES if n < swaying else NO)
        for number, (_, judged, swaying, size) in enumerate(minutes)
        for n in range(judged)
    ]
    windows = pd.DataFrame(rows, columns=["minute", "posture_q16", "dyskinesia_q16", "dyskinesia"])
    positive = np.array([minute[0] for minute in minutes], dtype=bool)
    return Observed(name, windows.assign(transition=NO), positive)


def test_the_share_of_windows_moves_just_far_enough_to_part_the_minutes():
    found = dyskinesia.fit(
        [person("a", (True, 30, 27, 3), (False, 30, 18, 3), (False, 30, 0, 3))], Thresholds()
    )
    assert (found.judged_permille, found.dyskinetic_permille) == (300, 600)


@pytest.mark.parametrize(("misleading", "judged_permille"), [(2, 400), (3, 300)])
def test_doubtful_minutes_are_given_up_only_while_half_stay_judged(misleading, judged_permille):
    minutes = [(True, 30, 30, 3), (False, 30, 0, 3), *[(False, 13, 13, 3)] * misleading]
    assert dyskinesia.fit([person("a", *minutes)], Thresholds()).judged_permille == judged_permille


def test_a_person_left_out_has_no_say_in_the_thresholds_that_judge_them(monkeypatch):
    people = [
        person(n, (True, 30, 30, size), (False, 30, 0, 0)) for n, size in enumerate((9, 9, 2))
    ]
    monkeypatch.setattr(dyskinesia, "observed", lambda *_: people)
    sources = training.Sources(tables=["labels.csv"])
    model = dyskinesia.train(load_model(), sources, training.Settings())
    assert model.thresholds.dyskinesia_q16 < 2 * 65536
    assert model.training["dyskinesia"]["minutes_of_people_left_out"]["fn"] == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("start_s,end_s\n120,300", "no file column"),
        ("file,start_s,end_s\n0.csv,9000,9300", "line 2.*outside its recording"),
        ("file,start_s,end_s\n0.csv,120,130", "windows with dyskinesia"),
        ("file,start_s,end_s\n0.csv,0,720", "0 windows without dyskinesia"),
        ("file,start_s,end_s\n0.csv,0,120\n0.csv,300,480", "moves no more than the rest"),
        ("file,person,start_s,end_s\n0.csv,a,0,9\n0.csv,b,9,20", "line 3.*one person"),
    ],
)
def test_labels_that_cannot_be_fitted_are_refused_with_their_cause(folder, text, message):
    with pytest.raises(BeltlineError, match=message):
        fitted(folder, text)
