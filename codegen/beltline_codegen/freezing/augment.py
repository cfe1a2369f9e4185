"""Other people and other sensors, made from the recordings at hand. Signals are counts at 40 Hz."""

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, resample_poly, sosfilt

from beltline.recording import Floats
from beltline.synthetic.shapes import log_uniform

RATE_HZ = 40
MILLI_G = 8.192


def varied(samples: Floats, frozen: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The samples and their labels at another pace, vigour, sharpness and noise."""
    skipped, twentieths = rng.integers(RATE_HZ), rng.integers(17, 24)
    samples = resample_poly(samples[skipped:], twentieths, 20, axis=0, padtype="edge")
    frozen = frozen[skipped + np.arange(len(samples)) * 20 // twentieths]
    gravity = _gravity(samples)
    movement = samples - gravity
    smooth = uniform_filter1d(movement, 5, axis=0)
    movement = smooth + (movement - smooth) * rng.lognormal(0, 0.25)
    movement *= rng.lognormal(0, 0.2) * rng.lognormal(0, 0.12, size=3)
    noise = rng.normal(0, rng.uniform(0, 5) * MILLI_G, samples.shape)
    return gravity + movement + noise, frozen


def disturbed(samples: Floats, rng: np.random.Generator) -> Floats:
    """A recording without freezes, with synthetic tremor, dyskinesia or a ride added to its rests.

    No public set has these at the waist, and each has power where a freeze has.
    """
    length = len(samples)
    activity = uniform_filter1d(((samples - _gravity(samples)) ** 2).sum(axis=1), 2 * RATE_HZ)
    resting = uniform_filter1d(1.0 * (activity < (60 * MILLI_G) ** 2), RATE_HZ)[:, None]
    added = np.zeros_like(samples)
    for start in range(0, length, 60 * RATE_HZ):
        part = slice(start, start + 60 * RATE_HZ)
        up = _gravity(samples[part])
        up /= np.maximum(np.linalg.norm(up, axis=1, keepdims=True), 1)
        kind = rng.integers(3)
        if kind == 0:
            added[part] = _tremor(len(up), rng) * resting[part]
        elif kind == 1:
            added[part] = _dyskinesia(len(up), rng)
        else:
            added[part] = _ride(up, rng) * resting[part]
    return samples + added * MILLI_G


def _tremor(length: int, rng: np.random.Generator) -> Floats:
    """A steady oscillation along an ellipse, with its second harmonic."""
    hz = rng.uniform(3.5, 7) + rng.uniform(0, 0.15) * _band_noise(length, 0.02, 0.3, rng)[:, :1]
    phase = 2 * np.pi * np.cumsum(hz, axis=0) / RATE_HZ
    waves = np.hstack([np.cos(phase), np.sin(phase), np.cos(2 * phase + rng.uniform(0, 6))])
    shape = rng.normal(size=(3, 3)) * np.c_[[1, rng.uniform(0, 0.6), rng.uniform(0, 0.4)]]
    swell = np.exp(rng.uniform(0, 0.4) * _band_noise(length, 0.02, 0.2, rng)[:, :1])
    return np.asarray(waves @ shape * swell * log_uniform(8, 100, rng))


def _dyskinesia(length: int, rng: np.random.Generator) -> Floats:
    """Irregular sway."""
    sway = _band_noise(length, rng.uniform(0.5, 1.5), rng.uniform(2, 3.5), rng, order=4)
    return sway * rng.lognormal(0, 0.3, size=3) * log_uniform(20, 150, rng)


def _ride(up: Floats, rng: np.random.Generator) -> Floats:
    """A vehicle's bounce and rumble, mostly vertical."""
    bounce = _band_noise(len(up), 1, rng.uniform(2, 6), rng)[:, :1] * up
    rumble = _band_noise(len(up), 1, 18, rng)
    rumble = rumble * rng.uniform(0.2, 0.5) + _band_noise(len(up), 3, 16, rng)[:, :1] * up
    return (bounce + rumble * rng.uniform(0.3, 1)) * log_uniform(15, 70, rng)


def _band_noise(
    length: int, low_hz: float, high_hz: float, rng: np.random.Generator, order: int = 2
) -> Floats:
    """Three channels of unit variance."""
    sections = butter(order, [low_hz, high_hz], "bandpass", fs=RATE_HZ, output="sos")
    noise = sosfilt(sections, rng.standard_normal((length + 60 * RATE_HZ, 3)), axis=0)
    return np.asarray(noise[-length:] / noise.std(axis=0))


def _gravity(samples: Floats) -> Floats:
    return np.asarray(uniform_filter1d(samples, 2 * RATE_HZ, axis=0, mode="nearest"))
