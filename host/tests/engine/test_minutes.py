"""What a minute holds, on made signals."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal
from scipy.spatial.transform import Rotation

from beltline import analyze
from beltline.model import load_model
from beltline.model.svm import Svm
from beltline_codegen.datasets import random_rotation
from made_signals import GAIT_FLUENCY, UP, G, resting, table, times, tone, walking


def minutes_of(*scenes, **options):
    return analyze(np.concatenate(scenes), rate_hz=40, **options).minutes


@pytest.fixture(scope="module")
def walk():
    """Fifty strides, which is a hundred steps, after ten seconds of standing."""
    return np.concatenate([resting(10), walking(55), resting(55)])


def test_a_walk_gives_alternating_steps_at_its_cadence(walk):
    result = analyze(walk, rate_hz=40)
    assert result.walks[["start_s", "end_s"]].to_numpy().tolist() == [
        pytest.approx([10, 65], abs=1)
    ]
    assert len(result.steps) == pytest.approx(100, abs=1)
    # The made walk stops dead in mid-rise, which may count as a late last step.
    assert np.diff(result.steps["time_s"])[:99] == pytest.approx(0.55, abs=0.03)
    sides = result.steps["side"].to_numpy()
    assert (sides[1:] != sides[:-1]).all()
    assert result.minutes["steps"].sum() == len(result.steps)
    assert result.minutes["cadence_spm"][0] == pytest.approx(60 / 0.55, abs=2)
    assert result.minutes["walking_s"].sum() == pytest.approx(55, abs=1)


def leaning(acc_g, times_s, degrees):
    lean = np.interp(times(len(acc_g) / 40), times_s, degrees)
    return Rotation.from_rotvec(np.outer(lean, [0, 1, 0]), degrees=True).apply(acc_g)


@pytest.mark.parametrize("engine", ["c", "numpy"])
def test_jolts_while_getting_up_are_no_steps_but_a_stoop_ends_no_walk(walk, engine):
    credulous = replace(load_model(), walking=Svm("linear", np.zeros(6, int), 1, 0))
    rising = analyze(leaning(walk, [9, 15], [90, 0]), rate_hz=40, engine=engine, model=credulous)
    assert rising.steps["time_s"][0] == pytest.approx(15, abs=1.6)
    stooping = analyze(leaning(walk, [30, 31], [0, 35]), rate_hz=40, engine=engine)
    assert len(stooping.walks) == 1


def test_two_strides_are_dropped_at_each_end_of_a_walk(walk):
    result = analyze(walk, rate_hz=40)
    contacts = result.steps["time_s"].tolist()[::2]
    assert result.strides["start_s"].tolist() == pytest.approx(contacts[2:-3])
    assert result.strides["end_s"].tolist() == pytest.approx(contacts[3:-2])


@pytest.mark.parametrize("turn", range(4))
@pytest.mark.parametrize("vigour", [0.7, 1.5])
def test_fluency_follows_its_formula_however_the_belt_sits(vigour, turn):
    strides = analyze(walking(40, vigour=vigour) @ random_rotation(turn), rate_hz=40).strides
    assert len(strides) > 25
    # The sensor's noise adds a little in the bins that the gait leaves empty.
    assert strides["fluency"].to_numpy() == pytest.approx(vigour * GAIT_FLUENCY, rel=0.01)


@pytest.mark.parametrize("seconds", [0.5, 1.1])
def test_a_step_or_two_is_no_walk(seconds):
    result = analyze(np.concatenate([resting(10), walking(seconds), resting(10)]), rate_hz=40)
    assert len(result.walks) == len(result.steps) == len(result.strides) == 0


@pytest.mark.parametrize(
    ("tones", "verdict"),
    [
        ({2.5: 1.7}, "no"),
        ({2.5: 1.8}, "yes"),
        ({2.5: 1.8, 0.625: 0.9}, "yes"),
        ({2.5: 1.8, 0.625: 1.0}, "unknown"),
        ({2.5: 1.8, 10: 0.9}, "yes"),
        ({2.5: 1.8, 10: 1.05}, "unknown"),
    ],
)
def test_a_windows_dyskinesia(tones, verdict):
    """`tones` gives each frequency's band sum."""
    acc_g = UP + sum(tone(16, hz, 2 * size / G) - UP for hz, size in tones.items())
    rule_alone = replace(load_model(), activity=None)
    assert set(analyze(acc_g, rate_hz=40, model=rule_alone).windows["dyskinesia"]) == {verdict}


def test_walking_is_not_judged_for_dyskinesia():
    assert minutes_of(walking(60))["dyskinesia"].tolist() == ["unknown"]


@pytest.mark.parametrize("noise_g", [0, 0.0002, 0.001, 0.006])
def test_a_belt_on_a_table_is_not_worn_and_has_no_verdict(noise_g):
    result = analyze(np.concatenate([walking(600), table(3000, noise_g=noise_g)]), 40, threshold=9)
    assert result.periods["state"].tolist() == ["off"] + ["not_worn"] * 5
    after = result.minutes[11:]
    assert not after["worn"].any()
    assert set(after[["dyskinesia", "bradykinesia", "posture", "rest_state"]].stack()) == {
        "unknown"
    }


def test_a_knock_on_the_table_is_not_a_wearer():
    acc_g = table(300)
    acc_g[3000:3004] += 0.5
    assert not minutes_of(acc_g)["worn"].any()


def test_breathing_alone_counts_as_worn():
    assert minutes_of(resting(600))["worn"].all()


@pytest.mark.parametrize("turn", range(3))
def test_upright_is_learnt_from_walking(turn):
    def leaning(degrees):
        return resting(60, up=[np.cos(np.radians(degrees)), 0, np.sin(np.radians(degrees))])

    scenes = [leaning(90), leaning(0), walking(60), leaning(45), leaning(70), leaning(180)]
    postures = minutes_of(np.concatenate(scenes) @ random_rotation(turn))["posture"]
    assert postures.tolist() == ["lying", "upright", "upright", "upright", "lying", "unknown"]


def test_without_a_walk_posture_is_unknown():
    assert set(minutes_of(resting(120))["posture"]) == {"unknown"}


def test_lying_down_is_one_posture_change():
    angle = np.interp(times(60), [30, 33], [0, np.pi / 2])
    acc_g = resting(60, up=0) + np.column_stack([np.cos(angle), 0 * angle, np.sin(angle)])
    assert minutes_of(acc_g)["posture_changes"].tolist() == [1]


@pytest.mark.parametrize(("hz", "percent", "reading"), [(2.2, 0, "on"), (5.3, 100, "off")])
def test_the_rest_spectrum_finds_the_peak_and_leaves_the_state_alone(hz, percent, reading):
    result = analyze(resting(1200, up=0) + tone(1200, hz, 0.02), rate_hz=40)
    assert result.windows["peak_hz"].to_numpy() == pytest.approx(hz, abs=0.16)
    assert result.minutes["pf4_percent"].to_numpy() == pytest.approx(percent)
    assert set(result.minutes["rest_state"]) == {reading}
    assert set(result.periods["state"]) == {"unknown"}


@pytest.mark.parametrize("hz", [0.9, 2.3, 4.7])
def test_the_movement_variables_match_a_butterworth_in_floating_point(hz):
    acc_g = tone(120, hz, 0.03)
    jerk = np.abs(np.diff(signal.lfilter(*signal.butter(2, 3.5, fs=40), acc_g[:, 1] * G))) * 40
    minute = minutes_of(acc_g).iloc[1]
    assert minute["jerk_mean"] == pytest.approx(jerk.mean(), rel=0.02)
    assert minute["jerk_moving"] == pytest.approx(jerk[jerk > 0.49].mean(), rel=0.03)
    assert minute["moving_percent"] == pytest.approx(100 * (jerk > 0.49).mean(), abs=2)


def test_a_long_walk_is_left_out_of_the_rest_spectrum():
    minutes = minutes_of(resting(120), walking(180), resting(120), walking(240), resting(120))
    assert np.flatnonzero(minutes["pf4_smoothed"].isna()).tolist() == [7, 8, 9, 10]


def test_clipped_samples_are_counted():
    acc_g = resting(120)
    acc_g[3000:3700:100, 2] = -5
    assert minutes_of(acc_g)["clipped"].tolist() == [0, 7]


@pytest.mark.parametrize(("noise_g", "noisy"), [(0.008, False), (0.014, True)])
def test_a_sensor_too_noisy_to_judge_by_is_named(noise_g, noisy):
    result = analyze(table(300, noise_g=noise_g) + tone(300, 0.3, 0.02) - UP, rate_hz=40)
    assert set(result.minutes["noisy"]) == {noisy}
    assert set(result.minutes["dyskinesia"]) == {"unknown" if noisy else "no"}
    assert any("noise" in warning for warning in result.warnings) == noisy


def test_sharp_heel_strikes_are_not_taken_for_noise(trials_of):
    for trial in trials_of("voisard"):
        assert not analyze(trial.recording()).minutes["noisy"].any(), trial.name
