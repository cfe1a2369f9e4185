"""Synthetic movements that are neither walking nor freezing, in milli-g at 40 Hz.

No public set that may be trained on has a ride, a cough, tremor or dyskinesia at the waist, and
each has power where gait or a freeze has. Every function draws its own rates, sizes and directions
from ranges wider than a real one's, and returns rows of x, y and z to add to a recording.
`up` is the unit vector against gravity.
"""

import numpy as np
from scipy.signal import fftconvolve

from beltline.recording import Floats
from beltline.synthetic.shapes import band_noise, log_uniform

RATE_HZ = 40


def tremor(length: int, _up: Floats, rng: np.random.Generator) -> Floats:
    """A steady oscillation along an ellipse, with its second harmonic."""
    hz = rng.uniform(3.5, 7) + rng.uniform(0, 0.15) * _noise(length, 0.02, 0.3, rng)[:, :1]
    return _oscillation(hz, rng) * _swell(length, 0.4, rng) * log_uniform(8, 100, rng)


def rocking(length: int, up: Floats, rng: np.random.Generator) -> Floats:
    """Rocking or panting: a slower oscillation, mostly along one line."""
    wander = rng.uniform(0, 0.1) * _noise(length, 0.02, 0.5, rng)[:, :1]
    hz = log_uniform(0.6, 3.3, rng) * (1 + wander)
    waves = _oscillation(hz, rng, rng.choice([0, 0.5, 1]))
    waves += rng.choice([0, 1, 1]) * rng.uniform(0, 0.4) * _noise(length, 0.3, 12, rng)
    waves += rng.choice([0, 0.7]) * (_level(waves, up) - waves)
    return np.asarray(waves * _swell(length, 0.4, rng) * log_uniform(15, 200, rng))


def dyskinesia(length: int, up: Floats, rng: np.random.Generator) -> Floats:
    """Irregular sway."""
    sway = _noise(length, rng.uniform(0.5, 1.5), rng.uniform(2, 4), rng)
    sway = sway @ _mixing(rng)
    sway += rng.choice([0, 0.6]) * (_level(sway, up) - sway)
    return np.asarray(sway * log_uniform(20, 200, rng))


def coughing(length: int, up: Floats, rng: np.random.Generator) -> Floats:
    """Coughs or laughter: bouts of jolts that ring briefly, while the trunk tips to and fro."""
    spacing_s, pause_s = log_uniform(0.17, 0.7, rng), log_uniform(0.2, 2.5, rng)
    most = rng.integers(1, 10)
    jolts, time_s = np.zeros((length, 1)), rng.uniform(0, 1)
    while time_s < length / RATE_HZ:
        times_s = time_s + np.cumsum(spacing_s * rng.lognormal(0, 0.15, rng.integers(most) + 1))
        places = (times_s * RATE_HZ).astype(int)
        places = places[places < length]
        jolts[places, 0] = rng.lognormal(0, 0.25) * rng.lognormal(0, 0.25, len(places))
        time_s = times_s[-1] + pause_s * rng.lognormal(0, 0.4)

    ring_s = np.arange(RATE_HZ)[:, None] / RATE_HZ
    hz, decay_s = np.exp(rng.uniform(np.log([2, 0.02]), np.log([10, 0.12]), (3, 2))).T
    rings = np.sin(2 * np.pi * hz * ring_s + rng.uniform(0, 6, 3)) * ring_s / decay_s
    rings *= np.exp(1 - ring_s / decay_s)
    uneven = jolts * rng.normal(1, log_uniform(0.2, 4, rng), (length, 3))
    signal = fftconvolve(uneven, rings - rings.mean(axis=0), axes=0)[:length]
    busy = fftconvolve(jolts, np.hanning(rng.integers(8, 40))[:, None], "same", axes=0)
    busy /= max(busy.max(), 1e-6)
    signal /= max(signal.std(), 1e-6)
    shudder = (
        _noise(length, rng.uniform(1.2, 3), 12, rng) + _noise(length, 1.4, 4, rng) * rng.random()
    )
    signal += busy * shudder * rng.uniform(0.2, 2.5)
    signal = signal @ (_mixing(rng) + np.eye(3) * rng.choice([0.5, 3, 8]))
    signal /= max(signal.std(), 1e-6)
    tipping = busy * rng.normal(size=3) + 0.5 * _noise(length, 0.1, rng.uniform(0.4, 1.5), rng)
    signal += _level(tipping @ _mixing(rng), up) * log_uniform(0.2, 2, rng)
    return np.asarray(signal * log_uniform(15, 140, rng))


def ride(length: int, up: Floats, rng: np.random.Generator) -> Floats:
    """A vehicle: the bounce of its springs, the rumble of the road, and its braking and bends."""

    def shaking(low_hz: float, high_hz: float, level_share: float) -> Floats:
        bounce = _noise(length, low_hz, high_hz, rng)[:, :1]
        sideways = _noise(length, low_hz, high_hz, rng) @ _mixing(rng)
        sideways += bounce * rng.normal(size=3) * rng.random()
        return bounce * up + level_share * _level(sideways, up)

    springs_hz, seat_hz = rng.uniform(1, 2.4), rng.uniform(3, 7)
    road = shaking(0.7 * springs_hz, 1.4 * springs_hz, rng.uniform(0.1, 1))
    road += shaking(0.6 * seat_hz, 1.4 * seat_hz, rng.uniform(0.2, 1.2)) * rng.uniform(0.1, 1)
    road += shaking(0.6, 18, rng.uniform(0.4, 1.5)) * rng.uniform(0.3, 1.2)
    road += shaking(rng.uniform(5, 10), 18, rng.uniform(0.4, 1.5)) * log_uniform(0.2, 4, rng)
    bumps = np.exp(rng.uniform(0.1, 0.5) * _noise(length, 0.1, 1, rng)[:, :1])
    bends = _noise(length, 0.02, rng.uniform(0.1, 0.5), rng) * log_uniform(10, 130, rng)
    road *= bumps * _swell(length, 0.6, rng) * log_uniform(10, 90, rng)
    return np.asarray(road + _level(bends, up))


def _level(signal: Floats, up: Floats) -> Floats:
    """The horizontal part, which is all that a small tilt changes."""
    return np.asarray(signal - np.outer(signal @ up, up))


def _oscillation(hz: Floats, rng: np.random.Generator, roundness: float = 1) -> Floats:
    phase = 2 * np.pi * np.cumsum(hz, axis=0) / RATE_HZ
    waves = np.hstack([np.cos(phase), np.sin(phase), np.cos(2 * phase + rng.uniform(0, 6))])
    sizes = np.c_[[1, roundness * rng.uniform(0, 0.6), roundness * rng.uniform(0, 0.4)]]
    return np.asarray(waves @ (rng.normal(size=(3, 3)) * sizes))


def _swell(length: int, most: float, rng: np.random.Generator) -> Floats:
    """A column that wanders slowly about 1."""
    return np.asarray(np.exp(rng.uniform(0, most) * _noise(length, 0.02, 0.2, rng)[:, :1]))


def _mixing(rng: np.random.Generator) -> Floats:
    """Spreads three channels over the axes, anywhere from along one line to all round."""
    mixing = rng.normal(size=(3, 3)) * np.c_[[1, rng.random(), rng.random()]]
    return np.asarray(mixing * np.sqrt(3) / np.linalg.norm(mixing))


def _noise(length: int, low_hz: float, high_hz: float, rng: np.random.Generator) -> Floats:
    return band_noise(rng, length, RATE_HZ, low_hz, high_hz)
