"""Variations of real trials that show a classifier what the public sets lack."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.ndimage import gaussian_filter1d
from scipy.signal import butter, sosfiltfilt

from beltline.recording import Floats
from beltline.synthetic.shapes import band_noise, log_uniform
from beltline_codegen.datasets import Trial

MIN_RATE_HZ, MAX_RATE_HZ = 25.0, 1000.0
DULLED_HZ = (4.5, 11)
"""The cut-offs of a soft belt, or of a logger that filters."""
GRAVITY_SMOOTHING_S = 0.6
BURST_S = 10


def paced(trial: Trial, speed: float, vigour: float) -> Trial:
    """The trial played at `speed`, with all but gravity multiplied by `vigour`."""
    gravity = gaussian_filter1d(trial.acc_g, GRAVITY_SMOOTHING_S * trial.rate_hz, axis=0)
    rate_hz = float(np.clip(trial.rate_hz * speed, MIN_RATE_HZ, MAX_RATE_HZ))
    return replace(trial, acc_g=gravity + vigour * (trial.acc_g - gravity), rate_hz=rate_hz)


def dulled(trial: Trial, cutoff_hz: float) -> Trial:
    """The trial as a slow sensor, or a soft belt, would have passed it on."""
    sections = butter(4, cutoff_hz, fs=trial.rate_hz, output="sos")
    return replace(trial, acc_g=sosfiltfilt(sections, trial.acc_g, axis=0))


def resampled(trial: Trial, rate_hz: float) -> Trial:
    """The trial read at another rate with no filter, so that quick movements fold down."""
    time_s = np.arange(0, trial.time_s[-1], 1 / rate_hz)
    nearest = np.round(time_s * trial.rate_hz).astype(int)
    return replace(
        trial,
        acc_g=make_interp_spline(trial.time_s, trial.acc_g)(time_s),
        rate_hz=rate_hz,
        labels={name: mask[nearest] for name, mask in trial.labels.items()},
    )


def noisy(trial: Trial, rms_g: float, rng: np.random.Generator) -> Trial:
    """The trial with white noise added, of which `rms_g` on each axis lies below 20 Hz."""
    deviation_g = rms_g * np.sqrt(max(trial.rate_hz / 40, 1))
    return replace(trial, acc_g=trial.acc_g + rng.normal(0, deviation_g, trial.acc_g.shape))


def shaken(
    trial: Trial, band_hz: tuple[float, float], rms_g: tuple[float, float], rng: np.random.Generator
) -> Trial:
    """The trial with bursts added, each of its own strength, directions and part of the band."""
    length = round(BURST_S * trial.rate_hz)
    bursts = [
        _burst(length + 1, trial.rate_hz, band_hz, rng) * log_uniform(*rms_g, rng)
        for _ in range(0, len(trial.acc_g), length)
    ]
    ramp = np.minimum(1, np.hanning(length + 1) * 40)[:, None]
    added = np.vstack([(burst * ramp)[:-1] for burst in bursts])
    return replace(trial, acc_g=trial.acc_g + added[: len(trial.acc_g)])


def rocked(trial: Trial, rng: np.random.Generator) -> Trial:
    """The trial with tones of 1 to 3 Hz added, often near the vertical, where they mimic gait."""
    acc_g, length = trial.acc_g.copy(), round(BURST_S * trial.rate_hz)
    for part in np.split(acc_g, range(length, len(acc_g), length)):
        line = part.mean(axis=0) + rng.normal(size=3) * rng.random()
        line *= log_uniform(0.03, 0.6, rng) / np.linalg.norm(line)
        cycles = round(BURST_S * rng.uniform(1, 3))
        part += np.outer(np.sin(2 * np.pi * cycles * np.arange(len(part)) / length), line)
    return replace(trial, acc_g=acc_g)


def _burst(
    count: int, rate_hz: float, band_hz: tuple[float, float], rng: np.random.Generator
) -> Floats:
    """From a pure tone along one line to broad noise in all directions, of unit power."""
    low_hz, high_hz = np.sort(rng.uniform(*band_hz, size=2))
    width = rng.choice([0, 1, 1, np.inf])
    band = band_hz if width == np.inf else (low_hz, low_hz + width * (high_hz - low_hz))
    mixing = rng.normal(size=(3, 3)) * rng.random((3, 1)) ** 2
    burst = band_noise(rng, count, rate_hz, *band) @ mixing
    return np.asarray(burst / np.sqrt(np.mean(burst**2) * 3))
