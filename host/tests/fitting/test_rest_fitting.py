import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beltline import BeltlineError, rest_fitting
from beltline.fitting.grades import balanced_knots, rescale, to_grades
from beltline_codegen.synthetic_limbs import AT_REST, rest_cohort


def minutes(pf4_percent, start=None):
    start_s = 60.0 * np.arange(len(pf4_percent))
    columns = {"pf4_percent": pf4_percent, **AT_REST}
    columns |= dict.fromkeys(["jerk_mean", "jerk_moving", "moving_percent"], 1.0)
    times = pd.Timestamp(start) + pd.to_timedelta(start_s, unit="s")
    return pd.DataFrame({"start_s": start_s, "start": times, **columns})


@pytest.fixture(scope="module")
def examples():
    sessions = [(rest_fitting.variables(sensors), labels) for sensors, labels in rest_cohort(6)]
    return rest_fitting.examples(sessions).iloc[::3]


def test_the_threshold_lies_halfway_between_the_states_on_either_side():
    off = [False, False, True, True]
    above, below = (rest_fitting.fit_threshold(x, off) for x in ([1, 2, 6, 7], [7, 6, 2, 1]))
    assert (above.value, above.off_above, above.distance) == (4, True, 0)
    assert (below.value, below.off_above, below.distance) == (4, False, 0)


@given(st.lists(st.integers(0, 9), min_size=8, max_size=8))
def test_no_threshold_is_nearer_the_corner_than_the_fitted_one(values):
    values, off = np.array(values), np.arange(8) < 3

    def distance(says):
        return np.hypot(1 - says[off].mean(), says[~off].mean())

    best = min(
        distance(sign * values > sign * cut) for sign in (1, -1) for cut in np.arange(-0.5, 10)
    )
    assert rest_fitting.fit_threshold(values, off).distance == pytest.approx(best)


@given(st.lists(st.integers(0, 4), min_size=2, max_size=30).filter(any), st.integers(0, 99))
def test_balanced_knots_make_misses_equal_false_alarms_at_every_step(grades, seed):
    grades = np.array(grades)
    scores = grades + np.random.default_rng(seed).normal(size=len(grades))
    found = to_grades(rescale(scores, balanced_knots(scores, grades)))
    for step in range(grades.max()):
        assert (found > step).sum() == (grades > step).sum()


def test_smoothing_halves_a_swing_at_one_millihertz_without_delay():
    swing = 10 * np.sin(2 * np.pi * 0.001 * 60 * np.arange(300))
    smoothed = rest_fitting.variables({"trunk": minutes(40 + swing)})["trunk:pf4_percent"]
    np.testing.assert_allclose(smoothed[50:250], 40 + swing[50:250] / 2, atol=0.05)


def test_sensors_are_matched_by_the_clock_and_unusable_minutes_left_out():
    trunk, leg = minutes([30.0] * 10, "2024-05-01 09:00"), minutes([60.0] * 10, "2024-05-01 09:04")
    leg.loc[2, "worn"] = False
    table = rest_fitting.variables({"trunk": trunk, "leg": leg})
    assert table["start_s"].to_list() == [240, 300, 420, 480, 540]


def test_five_minutes_around_a_switch_are_left_out():
    table = rest_fitting.variables({"trunk": minutes([30.0] * 40)})
    spans = {"start_s": [0, 600, 1230], "end_s": [600, 1230, 2400]}
    labels = pd.DataFrame({"person": "a", "state": ["on", "on", "OFF"], **spans})
    found = rest_fitting.examples([(table, labels)])
    assert ((~found["off"]).sum(), found["off"].sum()) == (18, 17)


def test_forward_selection_finds_the_two_variables_that_carry_the_state(examples, tmp_path):
    rest_fitting.train(examples, most_inputs=2).save(tmp_path / "model.json")
    model = rest_fitting.Model.load(tmp_path / "model.json")
    assert set(model.scaler.columns) == {"leg:pf4_percent", "trunk:moving_percent"}
    assert ((model.predict(examples)["state"] == "off") == examples["off"]).mean() > 0.97


def test_a_version_1_model_gives_its_worked_answer_and_needs_its_sensor(golden):
    model = rest_fitting.Model.load(golden / "rest-v1.json")
    found = model.predict(pd.DataFrame({"trunk:pf4_percent": [35.0]})).iloc[0]
    assert found.to_list() == pytest.approx(["on", np.tanh(-0.5), "off"])
    with pytest.raises(BeltlineError, match="trunk=FILE"):
        model.predict(pd.DataFrame({"leg:pf4_percent": [35.0]}))


def test_labels_of_one_state_are_refused(examples):
    with pytest.raises(BeltlineError, match="only one state"):
        rest_fitting.train(examples[examples["off"]])


def test_each_person_is_scored_and_one_state_gives_its_one_figure():
    off = np.tile(np.arange(20) < 10, 3)
    table = pd.DataFrame({"person": np.repeat(["a", "b", "c"], 20), "off": off})
    table["trunk:pf4_percent"] = np.where(off, 60.0, 20.0)
    table.loc[40:, "off"] = True  # Half of c's minutes look ON.
    people = rest_fitting.evaluate(table, 1).people.query("method == 'best threshold'")
    assert people["person"].tolist() == ["a", "b", "c"]
    assert people["performance"].tolist() == [1, 1, 0.5]
    assert people["specificity"].isna().tolist() == [False, False, True]
