"""Scores and episodes, from the C core."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beltline
import made_signals
from beltline import synthetic
from beltline.engine import core
from beltline.engine.operations import Push, Start, Stop, steady, to_counts
from beltline.engine.reference import freezing
from beltline.engine.verify import compare_engines
from beltline.model import load_model
from beltline.model.freezing import FreezingModel
from beltline.model.network import LIMIT, SHAPES, Layer, Network
from beltline.model.svm import Svm
from beltline_codegen.datasets import random_rotation


def spans(table):
    return table[["start_s", "end_s"]].to_numpy()


def with_rules(**rules):
    model = load_model()
    return replace(model, freezing=replace(model.freezing, **rules))


@pytest.mark.parametrize("seed", range(4))
def test_a_freeze_is_one_episode_however_the_belt_sits(frozen_walk, seed):
    result = beltline.analyze(frozen_walk @ random_rotation(seed), 40)
    assert spans(result.freezes) == pytest.approx(np.array([[20, 35]]), abs=2)


def test_the_minute_counts_the_episode_and_its_seconds(frozen_walk):
    found = core.run(steady(frozen_walk, 40))
    assert found["minutes"]["freezes"].sum() == 1
    assert found["minutes"]["frozen_s"].sum() == found["freezes"]["length_ms"].sum() / 1000


def test_frozen_time_adds_no_strides():
    noon = synthetic.wearer.DEFAULT_START.replace(hour=12)
    walks = synthetic.patient(days=0.01, rate_hz=40, start=noon).recording
    always = with_rules(onset_q8=-LIMIT - 1, release_q8=-LIMIT - 1, context=None)
    assert len(beltline.analyze(walks).strides) > 20
    assert beltline.analyze(walks, model=always).strides.empty


def test_the_detector_reports_an_onset_within_three_seconds_of_the_episodes_start(frozen_walk):
    model = with_rules(context=None)
    start_s = core.run(steady(frozen_walk, 40), model)["freezes"]["start_ns"][0] // 10**9
    onsets = core.run(steady(frozen_walk[: 40 * (start_s + 3)], 40), model)["freeze_onsets"]
    assert onsets["start_ns"].tolist() == [start_s * 10**9]


def test_the_context_confirms_a_plain_freeze_within_six_seconds_of_the_last_step(frozen_walk):
    onsets = core.run(steady(frozen_walk[: 40 * (20 + 6)], 40))["freeze_onsets"]
    assert onsets["start_ns"] / 1e9 == pytest.approx([20], abs=1)


@pytest.mark.parametrize("seconds", [3.5, 10, 61.3])
def test_scores_cover_the_recording_without_a_gap(seconds):
    edges = spans(beltline.analyze(made_signals.walking(seconds, 50), 50).freeze_scores)
    assert edges[0, 0] == 0
    assert edges[1:, 0] == pytest.approx(edges[:-1, 1])
    assert edges[-1, 1] == pytest.approx(seconds, abs=0.05)


def test_a_gap_ends_the_episode(frozen_walk):
    start, push = steady(frozen_walk[: 40 * 30], 40)
    later = steady(made_signals.walking(10), 40, first_ns=100 * 10**9)
    (episode,) = core.run([start, push, Stop(), *later])["freezes"]
    assert episode["start_ns"] / 1e9 + episode["length_ms"] / 1e3 == pytest.approx(30, abs=0.05)


def test_no_episode_begins_in_the_last_two_seconds_of_a_run():
    eager = with_rules(onset_q8=-4000, release_q8=-4000, context=None)
    found = [core.run(steady(made_signals.walking(s), 40), eager)["freezes"] for s in (2.5, 3.5)]
    assert [len(episodes) for episodes in found] == [0, 1]


def test_no_episode_begins_unless_the_wearer_walked_or_tried_to():
    eager = with_rules(onset_q8=-4000, release_q8=-4000, context=None)
    shaking = made_signals.tone(30, 6, 0.1)
    assert not len(core.run(steady(shaking, 40), eager)["freezes"])
    after_a_step = np.concatenate([made_signals.walking(2), shaking])
    assert len(core.run(steady(after_a_step, 40), eager)["freezes"]) == 1


@pytest.mark.parametrize("hz", [4, 5, 6])
@pytest.mark.parametrize("amplitude_g", [0.02, 0.08])
def test_a_rest_tremor_some_time_after_a_walk_is_no_freeze(hz, amplitude_g):
    parts = [made_signals.walking(20), made_signals.resting(6)]
    acc_g = np.concatenate([*parts, made_signals.tone(60, hz, amplitude_g)])
    assert beltline.analyze(acc_g, 40).freezes.empty


def test_stillness_has_the_lowest_score():
    scores = beltline.analyze(made_signals.resting(30), 40).freeze_scores.score
    assert (scores == -16).all()


def test_an_episode_begins_above_one_score_and_lasts_until_another():
    scores = np.array([3, 9, 4, 1, 0, 5, 9, 9, 9])
    allowed = np.arange(9) != 6
    starts, ends = freezing.episodes(scores, allowed, onset_q8=5, release_q8=0)
    assert (starts.tolist(), ends.tolist()) == ([1, 7], [4, 9])


def test_the_synthetic_patients_freezes_are_found_and_nothing_else():
    patient = synthetic.patient(days=1, seed=11, rate_hz=40)
    found, true = spans(beltline.analyze(patient.stream()).freezes), spans(patient.freezes)
    overlap = (found[:, None, 0] < true[:, 1]) & (found[:, None, 1] > true[:, 0])
    assert len(true) >= 5
    assert overlap.any(axis=0).mean() > 0.8
    assert overlap.any(axis=0)[np.diff(true)[:, 0] >= 8].all()
    assert overlap.any(axis=1).all()


def heaviest_network(rng):
    """Random weights and biases that use nearly all of each 32-bit sum."""
    layers = []
    for outputs, inputs in SHAPES.values():
        weights = rng.choice([-1, 1, 1], (outputs, inputs)) * (2**31 // LIMIT // inputs - 50)
        biases = rng.integers(-(2**22), 2**22, outputs)
        layers.append(Layer(weights, biases, int(rng.integers(12, 20))))
    return Network(*layers)


@settings(max_examples=30)
@given(st.integers(0, 2**32), st.booleans())
def test_c_and_numpy_agree_on_any_detector(frozen_walk, seed, paper):
    rng = np.random.default_rng(seed)
    svm = Svm("linear", rng.integers(-(2**20), 2**20, 18), 0, 16)
    release_q8, onset_q8 = np.sort(rng.integers(-3000, 3000, 2)).tolist()
    rules = (int(rng.integers(10**5)), int(rng.integers(4000)), int(rng.integers(1, 9)))
    detector = FreezingModel(svm if paper else heaviest_network(rng), onset_q8, release_q8, *rules)
    scenes = [
        to_counts(frozen_walk[600:1000] @ random_rotation(rng)),
        to_counts(made_signals.resting(rng.uniform(1, 9))),
        rng.choice([-32768, 32767], (200, 3)),
        rng.integers(-300, 300, (200, 3)),
    ]
    counts = np.concatenate([scenes[i] for i in rng.permutation(4)]).astype(np.int16)
    operations = []
    for number, part in enumerate(np.split(counts, np.sort(rng.integers(len(counts), size=3)))):
        operations += [Start(number * 10**11, 25_000_000), Push(part), Stop()]
    assert compare_engines(operations, replace(load_model(), freezing=detector))[1] is None
