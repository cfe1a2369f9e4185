"""Other people and other sensors, made from the recordings at hand. Signals are counts at 40 Hz."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import resample_poly

from beltline.recording import Floats
from beltline_codegen import everyday_signals
from beltline_codegen.datasets.common import Mask
from beltline_codegen.everyday_signals import RATE_HZ

MILLI_G = 8.192
DISTURBED_S = 25


def varied(
    samples: Floats,
    labels: Floats,
    rng: np.random.Generator,
    twentieths: tuple[int, int] = (17, 23),
    vigour_sd: float = 0.2,
) -> tuple[Floats, Floats]:
    """The samples and their labels at another pace, vigour, sharpness, mounting and noise.

    Args:
        samples: Rows of x, y and z.
        labels: A value or a row for each sample.
        rng: The source of every choice.
        twentieths: The least and most that the duration becomes, in twentieths of itself.
        vigour_sd: The deviation of the logarithm of the movement's size.
    """
    skipped, stretch = rng.integers(RATE_HZ), rng.integers(*twentieths, endpoint=True)
    samples = resample_poly(samples[skipped:], stretch, 20, axis=0, padtype="edge")
    labels = labels[skipped + np.arange(len(samples)) * 20 // stretch]
    gravity = _gravity(samples)
    movement = samples - gravity
    smooth = uniform_filter1d(movement, 5, axis=0)
    movement = smooth + (movement - smooth) * rng.lognormal(0, 0.25)
    # Elsewhere on the trunk, the same motion has other sizes and leaks between the axes.
    mounting = np.eye(3) + rng.normal(0, 0.12, (3, 3))
    movement = movement @ mounting * rng.lognormal(0, vigour_sd) * min(20 / stretch, 1)
    noise = rng.normal(0, rng.uniform(0, 5) * MILLI_G, samples.shape)
    return gravity + movement + noise, labels


def disturbed(samples: Floats, kinds: Sequence[str], rng: np.random.Generator) -> Floats:
    """A recording with `everyday_signals` added to its rests, another every `DISTURBED_S`."""
    resting = uniform_filter1d(1.0 * at_rest(samples), RATE_HZ)[:, None]
    added = np.zeros_like(samples)
    for start in range(0, len(samples), DISTURBED_S * RATE_HZ):
        part = slice(start, start + DISTURBED_S * RATE_HZ)
        up, length = samples[part].mean(axis=0), len(samples[part])
        kind = rng.choice(kinds)
        added[part] = getattr(everyday_signals, kind)(length, up / max(np.linalg.norm(up), 1), rng)
        added[part] *= 1 if kind == "dyskinesia" else resting[part]
    return samples + added * MILLI_G


def at_rest(samples: Floats) -> Mask:
    """The samples around which the wearer moves by less than 60 mg rms."""
    activity = uniform_filter1d(((samples - _gravity(samples)) ** 2).sum(axis=1), 2 * RATE_HZ)
    return np.asarray(activity < (60 * MILLI_G) ** 2)


def _gravity(samples: Floats) -> Floats:
    return np.asarray(uniform_filter1d(samples, 2 * RATE_HZ, axis=0, mode="nearest"))
