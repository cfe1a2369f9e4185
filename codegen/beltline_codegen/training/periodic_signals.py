"""Made movements with no noise or drift, so that a classifier cannot lean on either.

Real walking always has some power below 0.7 Hz and above 8 Hz. A treadmill, a soft belt or a
filtering logger may leave none, and such a gait would otherwise be taken for dyskinesia.
"""

from dataclasses import replace

import numpy as np

from beltline.recording import Floats
from beltline.synthetic.shapes import log_uniform
from beltline_codegen.datasets import Trial, random_rotation

RATE_HZ = 50.0
SECONDS = 8
STRIDE_S = (0.8, 1.6)


def repeated_stride(
    trial: Trial, span_s: Floats, rng: np.random.Generator, seconds: int = SECONDS
) -> Trial:
    """The mean of two real strides from a span of 6 s or more, over and over."""
    shortest, longest = (round(limit_s * trial.rate_hz) for limit_s in STRIDE_S)
    first = round((span_s.mean() - STRIDE_S[1]) * trial.rate_hz)
    pairs = (trial.acc_g[first : first + 2 * n].reshape(2, n, 3) for n in range(shortest, longest))
    stride = min(pairs, key=lambda pair: np.mean((pair[0] - pair[1]) ** 2)).mean(axis=0)
    terms = np.fft.rfft(stride, axis=0) / len(stride)
    hz = np.arange(len(terms)) * trial.rate_hz / len(stride)
    terms[1::2] *= rng.random()  # the odd harmonics are what tells left from right
    terms[1:] *= 2
    kept = hz < rng.uniform(5.5, 15)
    return _sum_of_tones(trial, hz[kept], terms[kept], rng, seconds)


def plain_gait(trial: Trial, rng: np.random.Generator, seconds: int = SECONDS) -> Trial:
    """A bounce at 80 to 135 steps a minute with a few harmonics, and a lesser surge and sway."""
    step_hz, bounce_g = rng.uniform(80, 135) / 60, log_uniform(0.05, 0.5, rng)
    # With no harmonic above 3.5 Hz, nothing would tell a gait from sway.
    harmonics = rng.integers(2 if step_hz > 1.8 else 3, 6)
    sizes = np.zeros((harmonics + 2, 3))
    sizes[2:, 0] = rng.uniform(0.3, 0.65) ** np.arange(harmonics)
    sizes[2:, 1] = rng.uniform(0, 0.9) * rng.uniform(0, 0.6) ** np.arange(harmonics)
    sizes[1, 2] = rng.uniform(0, 0.7)
    terms = bounce_g * sizes * np.exp(2j * np.pi * rng.random(sizes.shape))
    terms[0, 0] = 1
    return _sum_of_tones(
        trial, step_hz * np.array([0, 0.5, *range(1, harmonics + 1)]), terms, rng, seconds
    )


def plain_sway(trial: Trial, rng: np.random.Generator) -> Trial:
    """One to three unrelated tones of 0.8 to 3.2 Hz, each along any line."""
    tones = rng.integers(1, 4)
    lines = rng.normal(size=(tones, 3)) * np.exp(2j * np.pi * rng.random((tones, 1)))
    terms = np.vstack([[1, 0, 0], lines * log_uniform(0.01, 0.4, rng) / np.linalg.norm(lines)])
    return _sum_of_tones(trial, np.append(0, rng.uniform(0.8, 3.2, tones)), terms, rng, SECONDS)


def _sum_of_tones(
    trial: Trial, hz: Floats, terms: np.ndarray, rng: np.random.Generator, seconds: int
) -> Trial:
    time_s = np.arange(seconds * RATE_HZ) / RATE_HZ
    acc_g = (np.exp(2j * np.pi * np.outer(time_s, hz)) @ terms).real
    acc_g = acc_g @ random_rotation(rng) + rng.normal(0, log_uniform(1e-4, 0.02, rng), acc_g.shape)
    return replace(trial, acc_g=acc_g, rate_hz=RATE_HZ, labels={})
