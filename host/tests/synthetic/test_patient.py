from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from beltline import BeltlineError
from beltline.synthetic import patient

MADRID = ZoneInfo("Europe/Madrid")
MORNING = datetime(2025, 6, 2, 7, 3, 20, tzinfo=MADRID)


@pytest.fixture(scope="module")
def day():
    return patient(days=1, seed=1, rate_hz=40)


def band_sums(day, start_s, end_s):
    """The method's posture, dyskinesia and walk sums for each window, in floating point."""
    samples = day.recording.acc_g[round(start_s * 40) : round(end_s * 40)] * 9.80665
    windows = np.lib.stride_tricks.sliding_window_view(samples, 128, axis=0)[::64]
    amplitudes = np.abs(np.fft.rfft(windows)).sum(axis=1) / 128
    return [amplitudes[:, low : high + 1].sum(axis=1) for low, high in ((1, 2), (3, 12), (26, 64))]


def test_a_seed_fixes_the_samples_and_the_stream_gives_the_same():
    first, again, other = (patient(0.05, seed, 52.5, MORNING) for seed in (0, 0, 1))
    chunks = list(again.stream().chunks())
    assert len(first.counts()) == 0.05 * 86400 * 52.5
    np.testing.assert_array_equal(np.vstack([c.acc_g for c in chunks]) * 8192, first.counts())
    np.testing.assert_array_equal(np.hstack([c.time_s for c in chunks]), first.recording.time_s)
    assert (first.counts() != other.counts()).mean() > 0.9


def test_doses_keep_to_the_local_clock_when_it_changes():
    doses = patient(3, start=datetime(2025, 3, 29, tzinfo=MADRID)).doses
    assert doses.time.dt.hour.tolist() == [7, 11, 15, 19] * 3


def test_each_dose_is_taken_off_and_brings_an_on_period(day):
    assert set(day.truth(day.doses.time_s + 15 * 60).state) == {"off"}
    assert set(day.truth(day.doses.time_s + 90 * 60).state) == {"on"}
    assert set(day.diary.state) == {"on", "off", "intermediate"}
    assert set(day.diary.state[day.diary.dyskinesia]) == {"on"}


def test_freezes_come_within_walks_when_off(day):
    truth = day.truth(day.freezes.mean(axis=1))
    assert len(truth) >= 3
    assert set(truth.activity) == {"walking"}
    assert "on" not in set(truth.state)


@pytest.mark.parametrize("dyskinetic", [False, True])
def test_sitting_meets_the_papers_dyskinesia_rule_only_when_dyskinetic(day, dyskinetic):
    scene = next(s for s in day.scenes if s.activity == "sitting" and s.dyskinetic == dyskinetic)
    posture, dyskinesia, walk = band_sums(day, scene.start_s, scene.end_s)
    judged = (posture < 0.95) & (walk < 1)
    assert judged.mean() > 0.5
    assert np.mean(dyskinesia[judged] > 1.75) == pytest.approx(int(dyskinetic), abs=0.15)


def test_the_belt_on_a_table_reads_gravity_and_sensor_noise_only(day):
    scene = next(scene for scene in day.scenes if scene.activity == "table")
    samples = day.recording.acc_g[round(scene.start_s * 40) + 1 : round(scene.end_s * 40)]
    assert np.linalg.norm(samples.mean(axis=0, dtype=float)) == pytest.approx(1, abs=1e-3)
    np.testing.assert_allclose(samples.astype(float).std(axis=0), 0.0015, rtol=0.05)


@pytest.mark.parametrize("arguments", [{"days": 0}, {"days": np.nan}, {"rate_hz": 5}, {"seed": -1}])
def test_impossible_arguments_are_refused(arguments):
    with pytest.raises(BeltlineError, match="synthetic patient needs"):
        patient(**arguments)
