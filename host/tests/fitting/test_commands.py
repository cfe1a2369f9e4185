import json
from dataclasses import replace

import pandas as pd
import pytest

from beltline import agility, wrist
from beltline_codegen.synthetic_limbs import thigh, thigh_cohort, wrist_cohort

STOMPS = thigh([0.5] * 10, [20] * 10, impact_g=0.5)


def test_agility_prints_the_features_as_json(run, write):
    found = json.loads(run("agility", write("leg.csv", STOMPS), "--json").out)
    assert found["movements"] == 10
    assert found["mean_interval_s"] == pytest.approx(0.5, abs=0.01)
    assert "score" not in found


def test_agility_plots_one_channel_and_says_how_to_train(run, write, tmp_path):
    size = ((STOMPS.acc**2).sum(axis=1)) ** 0.5
    done = run("agility", write("$leg$.csv", agility.Motion.from_samples(size, 100)))
    assert "10 movements" in done.out
    assert "beltline agility train" in done.out
    assert (tmp_path / "$leg$.agility.png").read_bytes().startswith(b"\x89PNG")


def test_agility_json_has_null_for_what_no_movement_defines(run, write):
    found = json.loads(run("agility", "--json", write("still.csv", thigh([], []))).out)
    assert (found["movements"], found["mean_interval_s"]) == (0, None)


def test_agility_trains_predicts_and_evaluates_from_a_table(run, write, tmp_path):
    rows = [
        f"{person};{write(f'{person}-{score}.csv', motion).name};{score}"
        for person, score, motion in thigh_cohort(3)
        if score % 2 == 0
    ]
    (tmp_path / "labels.csv").write_text("\n".join(["Subject;File;Score", *rows]))
    assert run("agility", "train", "labels.csv").code == 0
    found = json.loads(run("agility", "p0-4.csv", "--model", "agility.json", "--json").out)
    assert (found["score"], found["group"]) == (4, "severe")
    methods = json.loads(run("agility", "evaluate", "labels.csv", "--json").out)["methods"]
    assert [row["within_one"] for row in methods[:2]] == [1, 1]


def test_wrist_measures_without_a_model_and_says_what_is_missing(run, write):
    motion = replace(next(wrist_cohort(1, 2))[0], gyro_dps=None)
    done = run("wrist", write("arm.csv", motion), "--out", "out")
    assert done.code == 0
    assert "no gyroscope" in done.out
    assert "beltline wrist train" in done.out
    table = pd.read_csv("out/wrist.csv")
    assert table["start_s"].to_list() == [0, 60]
    assert "class" not in table


def test_wrist_trains_predicts_and_evaluates_from_a_table(run, write, tmp_path):
    tables = []
    for motion, labels in wrist_cohort(3, 16, window_s=5):
        name = write(f"{labels['person'][0]}.csv", motion).name
        tables.append(labels[labels["class"].isin(["balanced", "tremor"])].assign(file=name))
    pd.concat(tables).to_csv(tmp_path / "labels.csv", index=False)
    assert run("wrist", "train", "labels.csv", "--window", 5).code == 0
    assert run("wrist", "p0.csv", "--model", "wrist.json", "--out", "out").code == 0
    (lane,) = wrist.lanes(tmp_path / "out")
    assert lane.table["value"][tables[0].index].to_list() == pytest.approx(
        tables[0]["severity"].to_list(), abs=1
    )
    done = run("wrist", "evaluate", "labels.csv", "--window", 5, "--out", "out")
    classes = pd.read_csv("out/wrist-classes.csv")
    assert {"neural network", "GLM", "SVM", "commonest"} < set(classes["method"])
    assert set(classes["activity"]) == {"all", "sitting", "standing"}
    assert "always 0" in done.out


def test_labels_may_give_clock_times(tmp_path):
    motion = next(wrist_cohort(1, 3))[0]
    table = pd.DataFrame(motion.acc, columns=list("xyz"))
    table.insert(
        0, "time", pd.Timestamp("2024-05-01 09:00:30") + pd.to_timedelta(motion.time_s, "s")
    )
    table.to_csv(tmp_path / "arm.csv", index=False, float_format="%.4f")
    (tmp_path / "labels.csv").write_text(
        "person,file,start,end,class,severity\n"
        "a,arm.csv,2024-05-01 09:02,2024-05-01 09:03,Tremor,2\n"
        "a,arm.csv,2024-05-01 09:00,2024-05-01 09:02,balanced,\n"
    )
    assert wrist.read_examples(tmp_path / "labels.csv").labels["severity"].to_list() == [0, 0, 2]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("", "has no rows"),
        ("a,leg.csv,5,,", "line 2: score should be a whole number"),
        ("a,leg.csv,1,,\n,leg.csv,1,,", "line 3: has no person"),
        ("a,gone.csv,1,,", "does not exist"),
        ("a,leg.csv,1,,\nb,leg.csv,1,,", "another person's"),
        ("a,leg.csv,1,5,2", "does not end after it starts"),
        ("a,leg.csv,1,500,600", "no samples"),
        ("a,leg.csv,1,,", "at least 2 people"),
    ],
)
def test_bad_labels_get_one_line_that_names_the_cause(run, write, tmp_path, rows, cause):
    write("leg.csv", STOMPS)
    (tmp_path / "labels.csv").write_text(f"person,file,score,start_s,end_s\n{rows}\n")
    done = run("agility", "train", "labels.csv")
    assert (done.code, done.err.count("\n")) == (2, 1)
    assert cause in done.err


def test_a_model_of_another_method_is_refused(run, write, golden):
    done = run("wrist", write("leg.csv", STOMPS), "--model", golden / "agility-v1.json")
    assert done.code == 2
    assert "kind 'agility'" in done.err


def test_labels_may_give_a_duration_and_an_unused_column_is_named(write, tmp_path, caplog):
    name = write("leg.csv", thigh([0.5] * 20, [20] * 20, impact_g=0.5)).name
    rows = f"person,file,score,start_s,duration,valid\nA,{name},1,0,6,no"
    (tmp_path / "labels.csv").write_text(rows)
    assert agility.read_examples(tmp_path / "labels.csv").features["movements"][0] < 13
    assert caplog.messages == ["warning: labels.csv: columns not used: valid"]
