"""The activity stage: its features, what it withdraws, and the gait and posture that follow it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

import beltline
import made_signals
from beltline.engine import core, events
from beltline.engine.operations import steady, to_counts
from beltline.engine.reference import activity, activity_features, posture, spectrum
from beltline.engine.verify import compare_engines
from beltline.model import load_model
from beltline_codegen import datasets
from beltline_codegen.training.augment import dulled
from beltline_measure.validate.walking import share_found

STEP_HZ = 6 * 40 / 128  # on a bin


def features(acc_g):
    window = to_counts(acc_g[:128]).astype(int).T[None]
    return activity_features.features_of(spectrum.transform(window), posture.gravity(window)[0])[0]


def ellipse(lag):
    """A bounce of 0.2 g, and a surge of 0.1 g that follows it by that share of a cycle."""
    phase = 2 * np.pi * STEP_HZ * made_signals.times(3.2)
    waves = [0.2 * np.sin(phase), 0 * phase, 0.1 * np.sin(phase - 2 * np.pi * lag)]
    return made_signals.UP + np.column_stack(waves)


def test_a_sine_gives_its_power_in_its_band_and_its_bin():
    found = features(ellipse(0)) / 256
    assert found[[2, 9]] == pytest.approx(np.log2((np.array([0.2, 0.1]) * 8192) ** 2 / 8), abs=0.05)
    assert {found[15], found[17]} <= {5, 6}


@pytest.mark.parametrize("lag", [0, 1 / 8, 1 / 4])
def test_coherence_is_the_cosine_and_sine_of_the_phase_between_bounce_and_surge(lag):
    expected = [np.cos(2 * np.pi * lag), np.sin(2 * np.pi * lag)]
    assert features(ellipse(lag))[20:22] / 1024 == pytest.approx(expected, abs=0.02)


def test_turning_the_belt_leaves_the_features_alone():
    signal = made_signals.walking(3.2) + np.random.default_rng(0).normal(0, 0.03, (128, 3))
    for seed in range(5):
        assert features(signal @ datasets.random_rotation(seed)) == pytest.approx(
            features(signal), abs=25
        )


def test_a_minute_is_named_by_two_fifths_of_its_windows():
    windows = np.array([[22, 0, 15, 0], [23, 0, 14, 0], [10, 8, 9, 10], [0, 0, 0, 5], [0, 0, 0, 6]])
    names = [events.ACTIVITIES[code] for code in activity.of_minutes(windows)]
    assert names == ["cycling", "unknown", "unknown", "unknown", "vehicle"]


@pytest.fixture(scope="module")
def sport(recordings_dir):
    return {trial.name: trial for trial in datasets.dsads(recordings_dir)}


@pytest.mark.parametrize(("code", "name"), [("a12", "running"), ("a16", "cycling")])
def test_a_strangers_exercise_is_named_and_feeds_no_symptom(sport, code, name):
    trial = datasets.turned(sport[f"dsads/{code}-p2"])
    assert datasets.is_locked(trial.person)
    found, difference = compare_engines(steady(trial.acc_g, trial.rate_hz))
    assert difference is None
    minutes = found["minutes"]
    assert [events.ACTIVITIES[code] for code in minutes["activity"]] == [name] * 5
    assert not minutes["strides"].any()
    assert not minutes["judged_windows"].any()
    assert not minutes["walking_up"].any()
    assert len(found["gait"]) == len(found["freezes"]) == 0


def test_the_core_is_the_reference_where_activities_change_within_minutes(sport):
    codes = ["09", "12", "05", "15", "01", "19", "10", "16", "08", "18", "17", "06"]
    signal = np.concatenate([sport[f"dsads/a{code}-p4"].acc_g[:850] for code in codes])
    found, difference = compare_engines(steady(signal, 25))
    assert difference is None
    assert found["minutes"]["activity"].any()
    assert found["minutes"]["strides"].any()


def test_parkinsonian_walking_is_found_through_a_logger_that_filters(recordings_dir):
    trials = [t for t in datasets.tdcsfog(recordings_dir) if not datasets.is_locked(t.person)]
    assert share_found([dulled(trial, 6) for trial in trials[::4]], load_model()) > 0.95


def test_very_slow_gait_gives_one_contact_a_step(recordings_dir):
    (trial,) = [t for t in datasets.slow_gait(recordings_dir) if not datasets.is_locked(t.person)]
    found, difference = compare_engines(steady(datasets.turned(trial).acc_g, trial.rate_hz))
    assert difference is None
    error_s = np.abs(found["steps"]["time_ns"][:, None] / 1e9 - trial.contacts_s)
    assert np.mean(error_s.min(axis=0) <= 0.25) > 0.85
    assert np.mean(error_s.min(axis=1) <= 0.25) > 0.85


@pytest.mark.parametrize(("seconds", "then"), [(8, "lying"), (30, "upright")])
def test_a_few_steps_do_not_make_lying_upright_but_a_real_walk_does(seconds, then):
    flat = np.array([[0, 0, 1], [0, 1, 0], [-1, 0, 0]])
    later = [made_signals.resting(10), made_signals.walking(seconds), made_signals.resting(120)]
    signal = np.concatenate([made_signals.walking(60), np.concatenate(later) @ flat])
    minutes = core.run(steady(signal, 40))["minutes"]
    assert minutes["walking_up"][1].any()
    assert events.POSTURES[minutes["posture"][2]] == then
    assert beltline.analyze(signal, 40).minutes.posture[2] == then
    assert compare_engines(steady(signal, 40))[1] is None


def test_shaking_with_a_flat_spectrum_and_no_steps_is_worn():
    noise = np.random.default_rng(0).normal(size=(180 * 40, 3))
    signal = made_signals.UP + 0.03 * sosfilt(butter(12, 10.5, fs=40, output="sos"), noise, axis=0)
    found, difference = compare_engines(steady(signal, 40))
    assert difference is None
    assert found["minutes"]["worn"].all()
    assert not found["minutes"]["steps"].any()
    without = core.run(steady(signal, 40), replace(load_model(), activity=None))
    assert not without["minutes"]["worn"].any()


def test_a_model_without_the_stage_names_nothing_and_takes_running_for_walking(sport):
    trial = sport["dsads/a12-p2"]
    found = core.run(steady(trial.acc_g, trial.rate_hz), replace(load_model(), activity=None))
    assert not found["minutes"]["activity"].any()
    assert found["windows"]["walking"].mean() > 0.5
