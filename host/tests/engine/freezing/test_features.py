"""The fixed-point features against floating-point formulas."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import periodogram

import made_signals
from beltline.engine.operations import to_counts
from beltline.engine.reference import freezing_baseline, freezing_features
from beltline_codegen.datasets import random_rotation

BANDS_HZ = 0.625 * np.array([1, 2, 3, 4, 5, 7, 9, 12, 16, 21])


def features(acc_g, still_variance=0):
    return freezing_features.features_of(to_counts(acc_g).astype(int), still_variance)


def test_band_powers_are_those_of_scipys_periodogram(frozen_walk):
    acc_g = frozen_walk + made_signals.table(60, noise_g=0.03, up=np.zeros(3), seed=1)
    rows = features(acc_g)[0]
    for second in range(3, 60):
        window = 8192 * acc_g[40 * (second + 1) - 64 : 40 * (second + 1)]
        up = window.mean(axis=0) / np.linalg.norm(window.mean(axis=0))
        signals = np.column_stack([window @ up, window - np.outer(window @ up, up)])
        hz, power = periodogram(signals, 40, "hann", scaling="spectrum", axis=0)
        bands = np.add.reduceat(power, np.searchsorted(hz, BANDS_HZ - 0.01))[:-1]
        # The core counts in twos, and its taper halves each amplitude again.
        expected = np.log2(np.r_[bands[:, 0], bands[:, 1:].sum(axis=1)] / 16 + 20)
        assert rows[second, :18] / 256 == pytest.approx(expected, abs=0.35)


def test_a_steady_sway_repeats_itself_after_one_period():
    # At 1 Hz, half a period lies among a step's lags and a whole one among a stride's. The lags
    # overlap 27 and 22 of the window's 32 points.
    _, _, trough, stride = features(made_signals.tone(10, 1, 0.1))[0][-1, 18:22] / 1024
    assert (trough, stride) == pytest.approx((-27 / 32, 22 / 32), abs=0.04)


@given(st.integers(0, 2**32))
def test_no_feature_depends_on_how_the_belt_sits(frozen_walk, seed):
    acc_g = frozen_walk + made_signals.table(60, noise_g=0.03, up=np.zeros(3), seed=1)
    change = features(acc_g @ random_rotation(seed))[0] - features(acc_g)[0]
    assert np.abs(change).mean() < 0.04 * 256
    assert np.abs(change).max() < 0.5 * 256


@pytest.mark.parametrize(("rms_g", "moves"), [(0.014, False), (0.016, True)])
def test_a_second_is_still_below_the_variance_given(rms_g, moves):
    rows, moving = features(made_signals.tone(5, 2, rms_g * 2**0.5), round((0.015 * 8192) ** 2))
    assert (moving == moves).all()
    assert rows.any() == moves


@pytest.mark.parametrize(("hz", "freeze_share"), [(1.875, 0), (6.25, 1)])
def test_the_papers_six_features_of_a_sine(hz, freeze_share):
    counts = to_counts(made_signals.tone(10, hz, 0.2)).astype(int)
    power, share, peak_bin, deviation, peaks, crossings = freezing_baseline.features_of(counts)[
        5, 6:12
    ]
    rms = 0.2 * 8192 / 2**0.5
    assert power * 1024 == pytest.approx(rms**2, rel=0.08)
    assert share / 1024 == pytest.approx(freeze_share, abs=0.04)
    assert peak_bin * 0.3125 == hz
    assert deviation == pytest.approx(rms, rel=0.04)
    assert peaks == pytest.approx(2 * hz, abs=1)
    assert crossings == pytest.approx(4 * hz, abs=1.5)
