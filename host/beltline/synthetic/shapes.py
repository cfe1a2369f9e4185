"""Envelopes and noise from which movements are made."""

import numpy as np

from beltline.recording import Floats


def bump(offset: Floats, width: float) -> Floats:
    """A bell of height 1 around an offset of 0."""
    return np.asarray(np.exp(-0.5 * (offset / width) ** 2))


def ease(progress: Floats) -> Floats:
    """From 0 to 1, without a jolt at either end."""
    return np.asarray(0.5 - 0.5 * np.cos(np.pi * np.clip(progress, 0, 1)))


def fade(time_s: Floats, start_s: float, end_s: float, ramp_s: float) -> Floats:
    """A column that is 1 inside a span and eases to 0 at its ends."""
    return ease(np.minimum(time_s - start_s, end_s - time_s) / ramp_s)[:, None]


def log_uniform(low: float, high: float, rng: np.random.Generator) -> float:
    """A random size, as likely in one octave of its range as in another."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def band_noise(
    rng: np.random.Generator, count: int, rate_hz: float, low_hz: float, high_hz: float
) -> Floats:
    """Three columns of Gaussian noise within a band, each with a deviation of 1."""
    length = 1 << max(count, round(4 * rate_hz)).bit_length()
    first = max(1, round(low_hz * length / rate_hz))
    bins = max(1, min(round(high_hz * length / rate_hz), length // 2) - first)
    spectrum = np.zeros((3, length // 2 + 1), dtype=complex)
    spectrum[:, first : first + bins] = rng.normal(size=(3, 2 * bins)).view(complex)
    return np.asarray(np.fft.irfft(spectrum)[:, :count].T * (length / (2 * np.sqrt(bins))))
