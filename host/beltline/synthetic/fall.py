"""A fall drawn from simple shapes, to show that one reaches the diary."""

import numpy as np

from beltline.recording import Floats
from beltline.synthetic.shapes import bump, ease

IMPACT_S = 5.0
PEAK_G = 3.5
RISING_S, STANDING_S = 2.0, 6.0


def fall(down_s: float, rate_hz: float, seed: int = 0) -> Floats:
    """Standing, toppling backward, lying, getting up and standing. In g; axes: up, left, backward.

    Args:
        down_s: From the impact, at `IMPACT_S`, to half way up.
        rate_hz: The rate of the samples.
        seed: Seeds the sensor's noise.
    """
    count = round((IMPACT_S + down_s + RISING_S / 2 + STANDING_S) * rate_hz)
    since_s = np.arange(count) / rate_hz - IMPACT_S
    lying = ease((since_s + 0.7) / 0.8) - ease((since_s - down_s) / RISING_S + 0.5)
    angle = lying * np.pi / 2
    weight_g = 1 - 0.55 * bump(since_s + 0.25, 0.12) + (PEAK_G - 1) * bump(since_s, 0.05)
    rebound_g = 0.9 * np.exp(-np.abs(since_s) / 0.25) * np.sin(2 * np.pi * 4 * since_s.clip(0))
    breath_g = 0.004 * np.sin(2 * np.pi * 0.27 * since_s)
    axes = [
        weight_g * np.cos(angle) + rebound_g,
        rebound_g / 2,
        breath_g - weight_g * np.sin(angle),
    ]
    return np.random.default_rng(seed).normal(np.column_stack(axes), 0.001)
