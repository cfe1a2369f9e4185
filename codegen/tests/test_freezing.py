"""Training, quantising, emitting and scoring the freezing detector."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score

import made_signals
from beltline import BeltlineError
from beltline.cli import main
from beltline.engine.reference import network
from beltline.model import DEFAULT_PATH, load_model
from beltline.model.network import INPUTS, LIMIT, LOOKAHEAD, Layer, Network
from beltline_codegen import datasets, float_network
from beltline_codegen.datasets import Trial
from beltline_codegen.float_network import HISTORY, Series
from beltline_codegen.freezing import fitting, scoring
from beltline_measure.validate import Data
from beltline_measure.validate import freezing as section


def session(seed):
    """Two minutes of walking, of which the second third trembles in place."""
    rng = np.random.default_rng(seed)
    acc_g = made_signals.walking(120, vigour=rng.uniform(0.6, 1.2), seed=seed)
    acc_g[1600:3200] = made_signals.tone(40, rng.uniform(4, 7), 0.1)
    acc_g += rng.normal(0, 0.01, acc_g.shape)
    return Trial("own", "own/a", "a", acc_g, 40, {"freeze": np.arange(4800) // 1600 == 1})


def run(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main([str(argument) for argument in arguments])
    return stopped.value.code


def table(folder, span):
    rows = ["file,person,start_s,end_s,label"]
    for seed in range(3):
        trial = session(seed)
        samples = pd.DataFrame(trial.acc_g, columns=["x", "y", "z"]).assign(time=trial.time_s)
        samples.to_csv(folder / f"{seed}.csv", index=False)
        rows.append(f"{seed}.csv,p{seed},{span}")
    (folder / "labels.csv").write_text("\n".join(rows))
    return folder / "labels.csv"


@pytest.mark.parametrize("part", ["freezing", "paper-freezing"])
def test_a_detector_trained_on_own_labels_finds_a_new_persons_freeze(tmp_path, capsys, part):
    mine = tmp_path / "mine.json"
    assert run("train", table(tmp_path, "40,80,freeze"), "--fit", part, "-o", mine) == 0
    model = load_model(mine)
    assert isinstance(model.freezing.classifier, Network) == (part == "freezing")
    assert model.training["freezing"]["minutes_frozen"] == 2
    assert scoring.judge(session(9), model).detected_s == pytest.approx(np.array([[40, 80]]), abs=2)

    capsys.readouterr()
    assert run("codegen", mine, "-o", tmp_path / "mine.h") == 0
    assert "No overflow" in capsys.readouterr().out.partition("freezing: ")[2]


@pytest.mark.parametrize(
    ("span", "message"),
    [("0,40,walking", "too little freezing"), ("0,120,freeze", "nearly all movement")],
)
def test_labels_of_one_kind_are_refused_in_one_line(tmp_path, capsys, span, message):
    out = tmp_path / "mine.json"
    assert run("train", table(tmp_path, span), "--fit", "freezing", "-o", out) == 2
    assert message in capsys.readouterr().err
    assert not out.exists()


@pytest.fixture(scope="module")
def fitted():
    rng = np.random.default_rng(0)
    features = rng.normal(3000, 500, (600, INPUTS)).round()
    columns = (features, rng.random(600) < 0.9, features[:, 0] > 3000, rng.random((600, 2)))
    one = Series(*(column.astype(np.float32) for column in columns))
    series = float_network.series_of([one])
    return one, series, float_network.fit(series, seed=0, steps=100)


def test_gradients_are_the_slopes_of_the_loss(fitted):
    _, series, net = fitted
    weights, biases = (
        [part.astype(float) for part in parts] for parts in (net.weights, net.biases)
    )
    net = replace(net, weights=weights, biases=biases)
    inputs, moving = net.standardised(series.features)[:90, None], series.moving[:90, None]
    frozen = series.target[HISTORY:90, None]
    weight = series.weight[HISTORY:90, None]

    def loss():
        log_odds = net.activations(inputs, moving)[-1]
        losses = np.logaddexp(0, log_odds) - frozen[..., None] * log_odds
        return np.mean((weight * losses).sum(axis=-1))

    gradients = net.gradients(inputs, moving, frozen, weight)
    for values, gradient in zip(weights + biases, gradients, strict=True):
        nudge, before = np.random.default_rng(1).normal(0, 1e-7, values.shape), loss()
        values += nudge
        assert loss() - before == pytest.approx((gradient * nudge).sum(), rel=1e-3)


def test_fixed_point_keeps_the_floating_point_scores(fitted):
    one, series, net = fitted
    exact = net.activations(net.standardised(series.features)[:, None], series.moving[:, None])[-1]
    quantised = float_network.quantise(net, series)
    fixed = network.outputs_q8(quantised, one.features.astype(int), one.moving > 0, LOOKAHEAD)
    assert exact.std() > 1
    assert fixed / 256 == pytest.approx(exact[LOOKAHEAD:, 0], abs=0.02)


@given(st.integers(0, 2**32), st.floats(-9, 3))
def test_no_input_can_overflow_a_quantised_layer(seed, exponent):
    rng = np.random.default_rng(seed)
    weights, biases = rng.normal(size=(72, 3)), rng.normal(size=3) * 10 ** rng.uniform(0, 5)
    layer = float_network.quantise_layer(weights * 10**exponent, biases * 10**exponent)
    for row, bias in zip(layer.weights.tolist(), layer.biases.tolist(), strict=True):
        assert sum(abs(weight) * LIMIT for weight in row) + abs(bias) < 2**31


def test_a_layer_that_could_overflow_cannot_be_made():
    Layer(np.full((1, 8), 32767), np.array([0]), 0)
    with pytest.raises(BeltlineError, match="overflow"):
        Layer(np.full((1, 9), 32767), np.array([0]), 0)
    with pytest.raises(BeltlineError, match="too large"):
        float_network.quantise_layer(np.full((72, 1), 1e6), np.zeros(1))


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("weights", [[32767] * 72] * 15, "overflow"),
        ("weights", [[1] * 70] * 15, "shape"),
        ("weights", [[0.5] * 72] * 15, "weights"),
        ("biases", [0], "for each bias"),
        ("shift", 31, "shift"),
    ],
)
def test_codegen_refuses_a_damaged_network(tmp_path, capsys, field, value, message):
    content = json.loads(DEFAULT_PATH.read_text("utf-8"))
    content["freezing"]["network"]["hidden"][field] = value
    (tmp_path / "model.json").write_text(json.dumps(content))
    assert run("codegen", tmp_path / "model.json", "-o", tmp_path / "model.h") == 2
    assert message in capsys.readouterr().err


def test_the_curve_is_scikit_learns_over_every_sample():
    rng = np.random.default_rng(0)
    frozen = np.repeat(rng.random(200) < 0.3, 7).reshape(-1, 10)
    scores = (frozen.mean(axis=1) + rng.normal(0, 0.4, 140)).round(1)
    none = np.empty((0, 2))
    judged = scoring.Judged("a", scores, frozen.mean(axis=1), 1 - frozen.mean(axis=1), none, none)
    expected = roc_auc_score(frozen.ravel(), np.repeat(scores, 10))
    assert scoring.pooled([judged])[0] == pytest.approx(expected)


def test_episodes_count_by_overlap():
    frozen_s = np.isin(np.arange(1800), [10, 11, 12, 13, 20, 21]) * 1.0
    labelled_s, detected_s = np.array([[10, 14], [20, 22]]), np.array([[9, 11], [12, 13], [22, 25]])
    judged = [scoring.Judged("a", np.zeros(1800), frozen_s, 1 - frozen_s, labelled_s, detected_s)]
    assert scoring.share_found(judged) == 1 / 2
    assert scoring.share_found(judged, least_s=3) == 1
    assert scoring.share_true(judged) == 2 / 3
    assert scoring.false_per_hour(judged) == pytest.approx(3600 / 1794)
    assert scoring.by_time(judged) == pytest.approx((2 / 6, 1790 / 1794))
    assert scoring.shares_frozen(judged) == pytest.approx(np.array([[6, 6]]) / 1800)


def test_agreement_is_that_of_shrout_and_fleiss_example():
    ratings = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]
    assert scoring.intraclass_correlation(np.array(ratings)) == pytest.approx(0.29, abs=0.005)


def test_validation_scores_only_locked_people_and_fits_only_on_the_others(tmp_path, monkeypatch):
    sets = {
        name: [replace(session(0), dataset=name, person=f"{name}/{i}") for i in range(10)]
        for name in section.TARGETS
    }
    fitted_on, scored, judge = [], set(), scoring.judge

    def fit(examples):
        fitted_on.append({example.person for example in examples})
        return load_model().freezing

    def noting(trial, model):
        scored.add(trial.person)
        return judge(trial, model)

    monkeypatch.setattr(fitting, "fit_baseline", fit)
    monkeypatch.setattr(scoring, "judge", noting)
    monkeypatch.setattr("beltline_measure.validate._intervals.RESAMPLES", 2)
    list(section.figures(Data(tmp_path, _sets=sets)))
    assert {datasets.is_locked(person) for person in scored} == {True}
    assert {datasets.is_locked(person) for people in fitted_on for person in people} == {False}
    assert not any(person.startswith("daphnet") for people in fitted_on for person in people)


def test_the_default_model_is_quiet_in_daily_activities_that_it_never_saw(recordings_dir):
    trials = datasets.mobilised(recordings_dir)
    judged = [scoring.judge(datasets.turned(trial), load_model()) for trial in trials]
    assert scoring.false_per_hour(judged) <= 1
