"""Walking labels for the sets that have none, from the peaks of the acceleration's length.

The rule shares nothing with the classifiers that learn from it. It marks only sustained stepping,
so time outside its labels is unlabelled rather than free of walking.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, find_peaks, sosfiltfilt

from beltline.recording import Floats
from beltline.util.masks import stretches
from beltline_codegen.datasets.common import Mask, mask_of

STEP_BAND_HZ = (0.5, 3.2)
LEAST_PROMINENCE_G = 0.06
STEP_S = (0.28, 1.2)
LEAST_STEPS = 6
GRAVITY_S = 1.5
MOST_TILT_DEG = 8
"""From one step to the next. The trunk swings further when getting up or sitting down."""


def stepping(acc_g: Floats, rate_hz: float) -> Mask:
    """The samples that lie within six or more steps in a row, taken with a steady trunk.

    Args:
        acc_g: Rows of x, y and z in g, with gravity, in any orientation.
        rate_hz: Their rate.
    """
    shortest_s, longest_s = STEP_S
    if len(acc_g) <= LEAST_STEPS * shortest_s * rate_hz:
        return np.zeros(len(acc_g), dtype=bool)
    band = butter(2, STEP_BAND_HZ, "bandpass", fs=rate_hz, output="sos")
    peaks, _ = find_peaks(
        sosfiltfilt(band, np.linalg.norm(acc_g, axis=1)),
        distance=shortest_s * rate_hz,
        prominence=LEAST_PROMINENCE_G,
        wlen=round(longest_s * rate_hz),
    )
    up = uniform_filter1d(acc_g, round(GRAVITY_S * rate_hz), axis=0)[peaks]
    up /= np.maximum(np.linalg.norm(up, axis=1, keepdims=True), 1e-6)
    steady = (up[1:] * up[:-1]).sum(axis=1) > np.cos(np.radians(MOST_TILT_DEG))
    chains = stretches(steady & (np.diff(peaks) <= longest_s * rate_hz))
    chains = chains[chains[:, 1] - chains[:, 0] >= LEAST_STEPS]
    return mask_of(peaks[chains] / rate_hz, len(acc_g), rate_hz)
