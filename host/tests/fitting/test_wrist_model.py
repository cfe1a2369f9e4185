import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF

from beltline import BeltlineError, wrist
from beltline.wrist.layer import fit_layer
from beltline_codegen.synthetic_limbs import wrist_cohort

WINDOW_S = 10


@pytest.fixture(scope="module")
def cohort():
    return list(wrist_cohort(people=5, minutes=32, window_s=WINDOW_S))


@pytest.fixture(scope="module")
def examples(cohort):
    return wrist.examples(cohort[:4], WINDOW_S)


@pytest.fixture(scope="module")
def model(examples):
    return wrist.train(examples)


def test_a_layer_with_every_row_a_centre_is_the_exact_gaussian_process():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(40, 2)), columns=["a", "b"])
    grades = np.clip(np.round(1.5 + table["a"].to_numpy()), 0, 4)
    layer = fit_layer(table, grades, np.ones(40, bool), np.arange(40) % 4, {"both": ["a", "b"]})
    kernel = RBF(layer.length_scale * np.sqrt(2), "fixed")
    exact = GaussianProcessRegressor(kernel, alpha=layer.noise_ratio).fit(
        layer.scaler(table), grades
    )
    new = pd.DataFrame(rng.normal(size=(10, 2)), columns=["a", "b"])
    mean, deviation = exact.predict(layer.scaler(new), return_std=True)
    scores, spread = replace(layer, knots=np.array([0, 0.5, 1]), error_scale=1)(new)
    np.testing.assert_allclose(scores, mean, atol=0.01)
    np.testing.assert_allclose(spread**2, deviation**2 + layer.noise_ratio, atol=0.01)


def test_the_hierarchy_recovers_the_classes_and_severities_of_a_new_synthetic_person(model, cohort):
    motion, labels = cohort[4]
    found = model.predict(wrist.measure(motion, WINDOW_S))
    assert (found["class"] == labels["class"]).mean() >= 0.9
    assert (found["severity"] == labels["severity"]).mean() >= 0.85
    assert ((found["severity"] - labels["severity"]).abs() <= 1).all()


def test_uncertainty_grows_away_from_the_training_data(model, cohort):
    motion = cohort[4][0]
    noise = np.random.default_rng(0).normal(size=motion.acc.shape)
    strange = replace(motion, gyro_dps=2000 * noise)
    usual, unusual = (model.predict(wrist.measure(one, WINDOW_S)) for one in (motion, strange))
    assert unusual["uncertainty"].median() > 1.5 * usual["uncertainty"].median() > 0


def test_tremor_wins_over_a_higher_score_of_the_second_layer(model, examples):
    def always(score):
        return lambda inputs: (np.full(len(inputs), score), np.ones(len(inputs)))

    def rate(*scores):
        layers = dict(
            zip(("tremor", "bradykinesia", "dyskinesia"), map(always, scores), strict=True)
        )
        found = replace(model, layers=layers).rate(examples.features[:1]).iloc[0]
        return found["class"], found["severity"]

    assert rate(0.5, 3.0, 2.0) == ("tremor", 1)
    assert rate(0.49, 1.2, 5.0) == ("dyskinesia", 4)
    assert rate(0.49, 1.6, 1.4) == ("bradykinesia", 2)
    assert rate(0.49, 0.49, -1.0) == ("balanced", 0)


def test_the_papers_layers_leave_out_their_wavelet_levels(examples):
    layers = wrist.train(examples, paper_only=True).layers
    uses = {name: " ".join(layer.scaler.columns) for name, layer in layers.items()}
    assert ["15-30hz" in text for text in uses.values()] == [True, True, False]
    assert ["3.8-7.5hz" in text for text in uses.values()] == [True, False, True]
    assert "spectrum" not in " ".join(uses.values())


def test_a_persons_own_labels_do_not_reach_their_predictions(examples):
    labels = examples.labels
    few = examples.rows(labels["class"].isin(["tremor", "balanced"]).to_numpy())
    own = few.labels["person"] == "p0"
    wrong = few.labels.copy()
    wrong.loc[own, ["class", "severity"]] = "tremor", 4
    first, second = (
        wrist.evaluate(one, baselines=False, paper_only=True).predictions["found_tremor_score"]
        for one in (few, replace(few, labels=wrong))
    )
    assert first[own].equals(second[own])
    assert not first[~own].equals(second[~own])


def test_a_saved_model_predicts_the_same(model, examples, tmp_path):
    model.save(tmp_path / "model.json")
    again = wrist.Model.load(tmp_path / "model.json")
    pd.testing.assert_frame_equal(again.rate(examples.features), model.rate(examples.features))


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        (lambda motion: motion, {"site": "ankle"}, "--site"),
        (lambda motion: motion, {"window_s": 20}, "windows of 10 s"),
        (lambda motion: replace(motion, gyro_dps=None), {}, "gyroscope"),
        (lambda motion: replace(motion, acc=motion.acc[:, :1]), {}, "1-axis"),
        (lambda motion: replace(motion, units="raw"), {}, "in raw"),
        (lambda motion: replace(motion, acc=motion.acc * 9.81), {}, "units differ"),
    ],
)
def test_a_model_refuses_input_unlike_its_training_data(model, cohort, change, options, cause):
    measured = wrist.measure(
        change(cohort[4][0].between(0, 20)), **{"window_s": WINDOW_S} | options
    )
    with pytest.raises(BeltlineError, match=cause):
        model.predict(measured)


def test_a_version_1_model_gives_its_worked_answer(golden):
    found = wrist.Model.load(golden / "wrist-v1.json").rate(
        pd.DataFrame({"acc_spectrum_peak_hz": [5]})
    )
    kernel = np.exp(-0.5)
    assert found.iloc[0].to_list() == pytest.approx(
        ["tremor", 2, 0.5 * np.sqrt(2 - kernel**2 / 2), 3 * kernel]
    )


@pytest.mark.parametrize("damage", [{"weights": [1, 2]}, {"knots": []}, {"length_scale": 0}])
def test_a_damaged_model_is_refused(golden, tmp_path, damage):
    content = json.loads((golden / "wrist-v1.json").read_text())
    content["layers"]["tremor"] |= damage
    (tmp_path / "model.json").write_text(json.dumps(content))
    with pytest.raises(BeltlineError, match="train it again"):
        wrist.Model.load(tmp_path / "model.json")


def test_a_saved_table_becomes_a_lane_for_each_symptom_across_a_clock_change(golden):
    tremor, dyskinesia = wrist.lanes(golden)
    assert (tremor.name, tremor.table["value"].to_list()) == ("Wrist tremor", [2, 0])
    assert dyskinesia.table["value"].to_list() == [0, 3]
    assert tremor.table["start"].diff().iloc[1] == pd.Timedelta(minutes=1)
