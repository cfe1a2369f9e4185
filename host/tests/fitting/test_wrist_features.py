from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
import pywt
from scipy import signal

from beltline import BeltlineError, wrist
from beltline_codegen.datasets import random_rotation

approx = pytest.approx


def times(seconds, rate_hz=60):
    return np.arange(round(seconds * rate_hz)) / rate_hz


def circling(radius, time_s, hz=2.0):
    """A vector that turns steadily, so that its length is `radius` whatever the phase."""
    phase = 2 * np.pi * hz * time_s
    return np.column_stack([radius * np.cos(phase), radius * np.sin(phase), 0 * phase])


def shaking(amplitude_g=0.2, hz=5.0, seconds=60, rate_hz=60):
    wave = amplitude_g * np.sin(2 * np.pi * hz * times(seconds, rate_hz))
    return wrist.Motion.from_samples(np.column_stack([wave, 0 * wave, 1 + 0 * wave]), rate_hz)


def test_a_minute_with_a_gyroscope_has_the_papers_132_features():
    motion = replace(shaking(), gyro_dps=circling(3, times(60)))
    measured = wrist.measure(motion)
    assert sum("_spectrum_" not in name for name in measured.features) == 132
    assert measured.left_out == []


def test_wavelet_statistics_of_a_sine_match_their_closed_forms():
    # The length is 0.5 + 0.1 sin(2π 5.3 t), and its 3.8-7.5 Hz level keeps this share of the power.
    hz, time_s = 5.3, times(180)
    wavelet = pywt.Wavelet("db3")
    stages = ((wavelet.dec_lo, 60), (wavelet.dec_lo, 30), (wavelet.dec_hi, 15))
    share = np.prod(
        [abs(signal.freqz(taps, worN=[hz], fs=fs)[1][0]) ** 2 / 2 for taps, fs in stages]
    )
    acc = circling(0.5 + 0.1 * np.sin(2 * np.pi * hz * time_s), time_s)
    found = wrist.measure(wrist.Motion.from_samples(acc, 60)).features.iloc[1]
    rms = 0.1 * np.sqrt(share / 2)
    assert found["acc_3.8-7.5hz_rms"] == approx(rms, rel=0.01)
    assert found["acc_3.8-7.5hz_sd"] == approx(rms, rel=0.01)
    assert found["acc_3.8-7.5hz_norm"] == approx(rms * np.sqrt(3600), rel=0.01)


def test_the_shape_of_a_level_that_passes_a_sine_whole_is_a_sines():
    # At 15 Hz, the edge of the band, the fastest level gives back a pure sine.
    time_s = times(180)
    acc = circling(0.5 + 0.1 * np.sin(2 * np.pi * 15 * time_s), time_s)
    found = wrist.measure(wrist.Motion.from_samples(acc, 60)).features.iloc[1]
    ratio = found["acc_15-30hz_derivative_rms"] / found["acc_15-30hz_rms"]
    assert ratio == approx(2 * 60 * np.sin(np.pi * 15 / 60), rel=0.01)
    assert found["acc_15-30hz_skewness"] == approx(0, abs=0.02)
    assert 1 <= found["acc_15-30hz_kurtosis"] <= 2


@pytest.mark.parametrize("rate_hz", [50, 60, 100])
def test_a_tremors_frequency_amplitude_and_rest_match_their_closed_forms(rate_hz):
    found = wrist.measure(shaking(0.2, 4.75, 180, rate_hz)).features.iloc[1]
    assert found["acc_spectrum_peak_hz"] == 4.75
    assert found["acc_spectrum_peak_rms"] == approx(0.2 / np.sqrt(2), rel=0.01)
    assert found["acc_spectrum_peak_share"] == approx(1, abs=0.001)
    assert found["acc_rest_0.1"] == approx(2 / np.pi * np.arcsin(0.1 / 0.2), abs=0.01)
    assert found["acc_rest_0.25"] == 1


def test_voluntary_movement_gives_its_size_and_mean_power():
    motion = wrist.Motion.from_samples(circling(0.3, times(180), 1), 60)
    found = wrist.measure(motion).features.iloc[1]
    assert found["acc_voluntary_max"] == approx(0.3, rel=0.01)
    assert found["acc_voluntary_power"] == approx(0.3**2 / 3.8, rel=0.01)


def test_rest_around_a_minute_takes_in_two_minutes_on_each_side():
    time_s = times(420)
    gyro = circling(np.where(time_s // 60 == 3, 10, 0.5), time_s)
    found = wrist.measure(replace(shaking(seconds=420), gyro_dps=gyro)).features
    assert found["gyro_rest_2"].to_list() == approx([1, 1, 1, 0, 1, 1, 1], abs=0.01)
    expected = [1, 3 / 4, 4 / 5, 4 / 5, 4 / 5, 3 / 4, 1]
    assert found["gyro_rest_2_around"].to_list() == approx(expected, abs=0.01)


def test_turning_the_sensor_changes_no_feature():
    acc = np.random.default_rng(0).normal(0, 0.1, (3600, 3)) + np.array([0, 0, 1])
    plain, turned = (
        wrist.measure(wrist.Motion.from_samples(values, 60)).features.to_numpy()
        for values in (acc, acc @ random_rotation(1))
    )
    np.testing.assert_allclose(turned, plain, rtol=1e-5, atol=1e-8)


def test_a_minute_needs_a_tenth_of_its_samples_and_a_gap_of_weeks_moves_nothing():
    motion = shaking(seconds=180)
    motion = motion.rows((motion.time_s < 65) | (motion.time_s >= 172))
    weeks_s = 21 * 86_400
    motion = replace(motion, time_s=motion.time_s + weeks_s * (motion.time_s > 100))
    measured = wrist.measure(motion)
    assert measured.windows["start_s"].to_list() == [0, weeks_s + 120]
    assert measured.windows["recorded_percent"].to_list() == approx([100, 100 * 8 / 60], abs=0.1)
    assert measured.features["acc_spectrum_peak_hz"].to_list() == [5, 5]


def test_a_long_recording_shows_no_seam_between_its_blocks():
    measured = wrist.measure(shaking(seconds=22 * 60, rate_hz=25))
    assert (measured.windows["recorded_percent"] == 100).all()
    inner = measured.features["acc_3.8-7.5hz_rms"].iloc[1:-1]
    assert inner.to_numpy() == approx(inner.iloc[0], rel=0.001)


def test_minutes_follow_the_clock():
    motion = replace(shaking(seconds=100), start=datetime(2024, 5, 1, 9, 30, 40))
    windows = wrist.measure(motion).windows
    assert windows["start_s"].to_list() == [-40, 20, 80]
    assert windows["start"].dt.strftime("%H:%M:%S").to_list() == [
        "09:30:00",
        "09:31:00",
        "09:32:00",
    ]


def test_short_windows_without_a_gyroscope_say_what_they_left_out():
    measured = wrist.measure(shaking(seconds=10), window_s=2.56)
    assert "no gyroscope" in measured.left_out[0]
    assert "0.06-0.12hz, 0.23-0.47hz, 0.94-1.9hz" in measured.left_out[1]
    assert not measured.features.columns.str.contains("gyro|0.94").any()
    assert np.isfinite(measured.features).all(axis=None)


def test_a_dead_still_sensor_gives_finite_features():
    assert np.isfinite(wrist.measure(shaking(0)).features).all(axis=None)


@pytest.mark.parametrize(
    ("motion", "cause"), [(shaking(seconds=3), "--window"), (shaking(rate_hz=5), "5 Hz")]
)
def test_too_short_or_slow_a_recording_is_refused(motion, cause):
    with pytest.raises(BeltlineError, match=cause):
        wrist.measure(motion)


def test_a_tremor_along_one_line_shows_in_the_ninth_level():
    time_s = np.arange(3600) / 60
    acc = np.array([0, 0, 1]) + np.outer(0.2 * np.sin(2 * np.pi * 5 * time_s), [1, 0, 0])
    found = wrist.measure(wrist.Motion.from_samples(acc, 60, "g")).features.filter(regex=r"\dhz_sd")
    # |A sin| has a line at twice the frequency, of amplitude 4A / 3π.
    assert found.iloc[0].idxmax() == "acc_7.5-15hz_sd"
    assert found.iloc[0].max() == approx(0.8 / (3 * np.pi) / np.sqrt(2), rel=0.15)
