"""Band sums against numpy.fft in float64."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from beltline.engine import core
from beltline.engine.operations import steady
from made_signals import G, table, tone

BINS = {"posture": (1, 2), "dyskinesia": (3, 12), "walk": (26, 64), "h1": (1, 9), "h2": (1, 32)}


def worst_error(acc_g, rate_hz):
    """As a share of the bound: 0.5%, or 0.005 m/s² if that is larger."""
    found = core.run(steady(acc_g, rate_hz), trace=True)
    if len(found["windows"]) == 0:
        return 0
    signal = np.hstack(found["samples"]["axes"]) * (G / 8192)
    windows = sliding_window_view(signal, 128, axis=1)[:, ::64]
    amplitudes = np.abs(np.fft.rfft(windows)).sum(axis=0) / 128
    errors = []
    for name, (first, last) in BINS.items():
        exact = amplitudes[:, first : last + 1].sum(axis=1)
        error = np.abs(found["windows"][f"{name}_q16"] / 65536 - exact)
        errors.append((error / np.maximum(0.005 * exact, 0.005)).max())
    return max(errors)


@pytest.mark.parametrize("name", ["hapt", "tdcsfog", "daphnet", "voisard", "mobilised"])
def test_every_window_of_the_public_recordings_is_within_the_bound(trials_of, name):
    trials = trials_of(name)
    assert max(worst_error(trial.acc_g, trial.rate_hz) for trial in trials) <= 1


@given(st.floats(-4, 0.5), st.integers(0, 1000))
def test_noise_of_any_size_is_within_the_bound(exponent, seed):
    assert worst_error(table(30, noise_g=10**exponent, seed=seed), 40) <= 1


@pytest.mark.parametrize("k", [1, 2, 3, 9, 10, 12, 13, 25, 26, 32, 33, 63])
def test_a_tone_adds_half_its_amplitude_to_the_bands_that_hold_its_bin(k):
    window = core.run(steady(tone(3.2, k * 40 / 128, 0.1), 40))["windows"][0]
    for name, (first, last) in BINS.items():
        wanted = 0.1 * G / 2 if first <= k <= last else 0
        assert window[f"{name}_q16"] / 65536 == pytest.approx(wanted, abs=0.005), name
