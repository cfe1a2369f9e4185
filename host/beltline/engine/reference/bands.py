"""Band sums: |X[k]| / 128 in m/s², added over a band's bins and the three axes."""

import numpy as np

from beltline.engine.reference.fixed import Ints
from beltline.engine.reference.spectrum import Spectrum, amplitude_q14

SCALE_Q32 = round(2**32 * 64 * 9.80665 / 8192)
BINS = {
    "posture_q16": (1, 2),
    "dyskinesia_q16": (3, 12),
    "walk_q16": (26, 64),
    "h1_q16": (1, 9),
    "h2_q16": (1, 32),
    "middle_q16": (13, 25),
    "upper_q16": (26, 32),
}


def measure(spectrum: Spectrum) -> dict[str, Ints]:
    """The sums of `BINS`, and bins 1 to 64 one by one as `amplitude_q16`."""
    last_q10 = np.abs(spectrum.bins[:, :, 0, 0]).sum(axis=1) << 11
    bins_q10 = np.column_stack([amplitude_q14(spectrum.bins[:, :, 1:]) >> 4, last_q10])
    scale_q32 = SCALE_Q32 // spectrum.gain_q1
    sums = {
        name: bins_q10[:, first - 1 : last].sum(axis=1) * scale_q32 >> 32
        for name, (first, last) in BINS.items()
    }
    return {**sums, "amplitude_q16": bins_q10 * scale_q32[:, None] >> 32}
