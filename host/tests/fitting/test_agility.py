from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beltline import BeltlineError, agility
from beltline.agility.signals import low_pass
from beltline.fitting.ordinal import fit_ordinal
from beltline_codegen.synthetic_limbs import thigh, thigh_cohort

approx = pytest.approx
SENSORS = {
    "gyroscope": lambda motion: motion,
    "three axes": lambda motion: replace(motion, gyro_dps=None),
    "one channel": lambda motion: agility.Motion.from_samples(
        2.8 * np.linalg.norm(motion.acc, axis=1), motion.rate_hz, "raw"
    ),
}


def steady(period_s=0.5, **options):
    return thigh([period_s] * 10, [20] * 10, **options)


@pytest.fixture(scope="module")
def examples():
    return agility.examples((p, score, agility.measure(one)) for p, score, one in thigh_cohort(5))


def test_the_sixteen_features_of_even_stomps_match_their_closed_forms():
    # The angle is 10° (1 - cos 2πt) for ten seconds.
    trial = agility.measure(steady(1.0))
    speed_dps = 10 * 2 * np.pi
    expected = {
        "movements": 10,
        "mean_interval_s": approx(1, abs=0.005),
        "interval_sd_s": approx(0, abs=0.01),
        "height_fall_percent": approx(0, abs=1),
        "mean_inclination_deg": approx(20, rel=0.02),
        "max_inclination_deg": approx(20, rel=0.02),
        "gyro_max_dps": approx(speed_dps, rel=0.03),
        "gyro_rms_dps": approx(speed_dps / np.sqrt(2), rel=0.02),
        "gyro_range_dps": approx(2 * speed_dps, rel=0.03),
        "gyro_entropy_bits": approx(0, abs=0.05),
        "dominant_hz": approx(1, abs=0.01),
        "dominant_share": approx(1, abs=0.01),
    }
    assert {name: trial.features[name] for name in expected} == expected
    assert len(trial.features) == 16
    assert trial.movement_times_s == approx(3.5 + np.arange(10), abs=0.02)


def test_one_channel_gives_the_ten_features_that_remain():
    time_s = np.arange(1600) / 100
    wave = np.where((time_s >= 3) & (time_s < 13), 0.3 * np.sin(2 * np.pi * time_s), 0)
    trial = agility.measure(agility.Motion.from_samples(1 + wave, 100))
    assert len(trial.features) == 10
    assert trial.features["movements"] == 10
    assert trial.features["acc_max"] == approx(0.3, rel=0.03)
    assert trial.features["acc_rms"] == approx(0.3 / np.sqrt(2), rel=0.03)
    assert trial.features["acc_range"] == approx(0.6, rel=0.03)
    assert len(trial.left_out) == 2


def test_fading_and_uneven_stomps_give_their_fall_and_deviation():
    periods_s = np.array([0.6, 0.6, 0.9, 0.9] * 2 + [0.6, 0.6])
    found = agility.measure(thigh(periods_s, [20] * 5 + [12] * 5)).features
    assert found["height_fall_percent"] == approx(40, abs=2)
    intervals_s = (periods_s[1:] + periods_s[:-1]) / 2
    assert found["interval_sd_s"] == approx(intervals_s.std(ddof=1), abs=0.015)


def test_the_filter_is_flat_to_3_5_hz_and_20_db_down_at_4_hz():
    time_s = np.arange(6000) / 100
    gains = [
        np.abs(low_pass(np.sin(2 * np.pi * hz * time_s))[2000:4000]).max() for hz in (1, 3.5, 4)
    ]
    assert gains[:2] == approx([1, 1], abs=0.03)
    assert gains[2] < 0.1


@pytest.mark.parametrize("sensor", SENSORS)
@settings(max_examples=30)
@given(
    count=st.integers(5, 15),
    period_s=st.floats(0.35, 1.2),
    height_deg=st.floats(10, 25),
    fade=st.floats(0.5, 1),
    pause_s=st.sampled_from([0, 0.3]),
    impact_g=st.sampled_from([0, 0.5, 1.5]),
    rate_hz=st.sampled_from([50, 80, 200]),
    seed=st.integers(0, 1000),
)
def test_every_stomp_is_found_once_however_the_sensor_sits(
    sensor, count, period_s, height_deg, fade, **options
):
    heights = height_deg * np.linspace(1, fade, count)
    found = agility.measure(SENSORS[sensor](thigh([period_s] * count, heights, **options))).features
    # In one channel, the first push-off can look like a landing.
    pushed_off = sensor == "one channel" and found["movements"] == count + 1
    assert found["movements"] == count + pushed_off
    interval_s = period_s + options["pause_s"]
    assert found["mean_interval_s"] == approx(interval_s, rel=0.15 if pushed_off else 0.05)


@pytest.mark.parametrize("sensor", SENSORS)
def test_a_halt_in_the_middle_does_not_end_the_trial(sensor):
    motion = thigh([0.6] * 5 + [3.0] + [0.6] * 5, [18] * 5 + [0] + [18] * 5, impact_g=0)
    assert agility.measure(SENSORS[sensor](motion)).features["movements"] == 10


@pytest.mark.parametrize("sensor", SENSORS)
@pytest.mark.parametrize("rate_hz", [30, 100])
def test_a_leg_at_rest_has_no_movements(sensor, rate_hz):
    found = agility.measure(SENSORS[sensor](thigh([], [], rest_s=10, rate_hz=rate_hz))).features
    assert found["movements"] == 0
    assert np.isnan(found["mean_interval_s"])


def test_more_rest_around_the_trial_changes_little():
    short, long = (agility.measure(steady(rest_s=rest_s)).features for rest_s in (1, 30))
    assert long == approx(short, rel=0.03, abs=0.3)


def test_a_gap_within_the_trial_is_refused():
    motion = steady()
    with pytest.raises(BeltlineError, match=r"no samples from 5\.0 to 6\.0"):
        agility.measure(motion.rows((motion.time_s <= 5) | (motion.time_s >= 6)))


@pytest.mark.parametrize("method", ["ridge", "network", "ordinal"])
def test_a_saved_model_scores_a_new_synthetic_person(examples, method, tmp_path):
    agility.train(examples, method).save(tmp_path / "model.json")
    model = agility.Model.load(tmp_path / "model.json")
    ratings = [model.predict(agility.measure(one)) for _, _, one in thigh_cohort(1, seed=9)]
    assert [rating.score for rating in ratings] == [0, 1, 2, 3, 4]
    assert "always guessing 0 in 20%." in ratings[0].caution
    assert [rating.group for rating in ratings] == ["mild"] * 2 + ["severe"] * 3


def test_evaluation_stands_beside_the_papers_classifiers_and_a_guess(examples):
    methods = agility.evaluate(examples, ["ridge"]).methods.set_index("method")
    assert list(methods.index) == ["ridge", "linear SVM", "5-NN", "LDA", "tree", "always 0"]
    assert methods.loc["ridge", "exact"] >= 0.9
    assert methods.loc["always 0", ["exact", "within_one"]].to_list() == [0.2, 0.4]


def test_evaluation_gives_the_confusion_matrix_and_the_area_under_the_curve(examples):
    found = agility.evaluate(examples, ["ordinal"], baselines=False)
    assert found.methods["auc"].to_list() == [1, 0.5]
    each = len(examples.labels) // 5
    guessed = found.confusion[found.confusion["method"] == "always 0"].iloc[:, 2:]
    assert guessed.to_numpy().tolist() == [[each, 0, 0, 0, 0]] * 5


def test_the_ordinal_fit_recovers_the_model_that_made_its_grades():
    random = np.random.default_rng(0)
    inputs, weights, cuts = random.normal(size=(20_000, 2)), [1.5, -0.7], np.array([-1, 0.5, 2])
    latent = inputs @ weights + random.logistic(size=len(inputs))
    grades = np.array([0.0, 1, 2, 4])[np.searchsorted(cuts, latent)]
    expected = 1 / (1 + np.exp(cuts - (inputs @ weights)[:, None])) @ [1, 1, 2]
    assert fit_ordinal(inputs, grades, 0.01)(inputs) == approx(expected, abs=0.06)


def test_a_model_that_cannot_beat_guessing_says_so_beside_its_score(examples, golden):
    alike = replace(examples, features=examples.features * 0 + 1)
    assert (
        "no better than guessing" in agility.train(alike).predict(agility.measure(steady())).caution
    )
    released = agility.Model.load(golden / "agility-v1.json")
    assert "always guessing" in released.predict(agility.measure(steady())).caution


def test_a_version_1_model_gives_its_worked_answer(golden):
    rating = agility.Model.load(golden / "agility-v1.json").predict(agility.measure(steady()))
    assert rating.estimate == approx(2 + np.log(0.5) + 0.5, abs=0.01)


@pytest.mark.parametrize(
    ("motion", "cause"),
    [(SENSORS["three axes"](steady()), "gyroscope"), (thigh([], []), "too few to score")],
)
def test_a_model_refuses_what_it_cannot_score(golden, motion, cause):
    with pytest.raises(BeltlineError, match=cause):
        agility.Model.load(golden / "agility-v1.json").predict(agility.measure(motion))
