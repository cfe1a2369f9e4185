"""Where the C takes a quicker way than the reference, on the inputs likeliest to part them."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from beltline.analysis import rest_spectrum
from beltline.engine.reference import fixed, strides
from beltline.engine.reference.rest import peak_bin
from beltline.engine.reference.spectrum import Spectrum


def test_the_vector_root_gives_both_ends_of_every_entry_of_the_tables(probe):
    starts = (np.arange(128, 257)[:, None] << np.arange(24)).ravel()
    values = np.concatenate([np.arange(256), starts, starts - 1]).clip(max=2**31 - 1)
    roots = values.astype(np.uint32)
    probe.roots_by_lanes(roots.ctypes, len(roots))
    np.testing.assert_array_equal(roots, fixed.root_q14(values))


@pytest.mark.parametrize("swing", [30, 3000, 20_000])
def test_fluency_at_every_length_of_stride(probe, swing):
    rng = np.random.default_rng(swing)
    for length in range(4, 121):
        samples = rng.integers(-swing, swing, (length, 3)) + rng.integers(-12_000, 12_000, 3)
        counts = samples.astype(np.int16)
        assert probe.fluency(counts.ctypes, length) == strides.fluency_q8(samples), length


@pytest.mark.parametrize("size", [2, 12, 100, 4000])
def test_no_bin_that_is_skipped_could_have_been_the_peak(probe, size):
    """Equal axes make the bound on a bin's amplitude tight, and flat spectra make near ties."""
    rng = np.random.default_rng(size)
    flat = (-1.0) ** np.arange(64)[:, None] * rng.uniform(0.97, 1, (300, 1, 64, 2))
    bins = np.rint(size * flat).astype(np.int64).repeat(3, axis=1)
    found = [probe.peak_bin(each.ctypes) for each in bins.astype("<i2")]
    assert found == peak_bin(Spectrum(bins, np.ones(len(bins), int))).tolist()


def test_the_rest_smoothing_is_scipys_butterworth(monkeypatch):
    values = np.random.default_rng(0).uniform(20, 60, 200)
    monkeypatch.setattr(rest_spectrum, "resting", lambda minutes: np.ones(len(minutes), bool))
    found = rest_spectrum.smoothed(
        pd.DataFrame({"start_s": 60.0 * np.arange(200), "x": values}), "x"
    )
    sections = signal.butter(2, rest_spectrum.CUTOFF_HZ, fs=1 / 60, output="sos")
    expected = signal.sosfiltfilt(sections, np.pad(values, 30, mode="symmetric"), padlen=0)
    assert found == pytest.approx(expected[30:-30], abs=1e-9)
