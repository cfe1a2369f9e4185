"""Synthetic signals whose true values follow from a formula. Axes: up, left, backward; in g."""

import numpy as np

G = 9.80665
UP = np.array([1.0, 0.0, 0.0])
QUIET_G = 0.0007


def times(seconds, rate_hz=40):
    return np.arange(round(seconds * rate_hz)) / rate_hz


def tone(seconds, frequency_hz, amplitude_g, rate_hz=40, axis=1):
    """Gravity, and a sine on one axis."""
    wave = amplitude_g * np.sin(2 * np.pi * frequency_hz * times(seconds, rate_hz))
    return UP + np.outer(wave, np.eye(3)[axis])


def table(seconds, rate_hz=40, noise_g=QUIET_G, up=UP, seed=0):
    """Gravity and white noise: a sensor that nobody wears."""
    return np.random.default_rng(seed).normal(up, noise_g, (round(seconds * rate_hz), 3))


def resting(seconds, rate_hz=40, up=UP, seed=0):
    """The same, with 3 mg of breathing."""
    breath = 0.003 * np.sin(2 * np.pi * 0.27 * times(seconds, rate_hz))
    return table(seconds, rate_hz, up=up, seed=seed) + np.outer(breath, [0.3, 0.3, 1])


def walking(seconds, rate_hz=40, vigour=1.0, stride_s=1.1, seed=0):
    """Harmonics of the stride: the even ones up and forward, the odd ones sideways."""
    phase = 2 * np.pi * times(seconds, rate_hz)[:, None] / stride_s
    waves = np.sin(phase * np.arange(1, len(GAIT_G) + 1))
    return table(seconds, rate_hz, seed=seed) + vigour * waves @ GAIT_G


GAIT_G = np.array(
    [
        [0, 0.05, 0],
        [0.2, 0, 0.12],
        [0, 0.04, 0],
        [0.08, 0, 0.05],
        [0, 0.03, 0],
        [0.05, 0, 0.03],
        [0, 0.02, 0],
        [0.03, 0, 0.02],
    ]
)
GAIT_FLUENCY = 1.54 * G * np.linalg.norm(GAIT_G, axis=1).sum() / 2
"""A sine of amplitude A has |X[k]| / N = A / 2."""
