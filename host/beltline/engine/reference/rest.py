"""The rest spectrum's variables (Keijsers et al., 2006)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beltline.engine.events import HOP
from beltline.engine.reference.dsp_tables import JERK_TAPS_Q12
from beltline.engine.reference.fixed import Ints, ints, root_q14, round_shift, sat16
from beltline.engine.reference.spectrum import Spectrum, amplitude_q14

FIRST_BIN, LAST_BIN = 4, 48
FIRST_BIN_ABOVE_4_HZ = 13


def peak_bin(spectrum: Spectrum) -> Ints:
    """The strongest bin under a Blackman taper, made by blending neighbouring bins."""

    def shifted(by: int) -> Ints:
        return spectrum.bins[:, :, FIRST_BIN + by : LAST_BIN + 1 + by]

    centre, near, far = shifted(0), (shifted(-1) + shifted(1)) >> 1, (shifted(-2) + shifted(2)) >> 1
    blend = centre
    for part in (far, centre, far, centre, centre):  # 27/32 of the centre, 5/32 of the far bins
        blend = (blend + part) >> 1
    return ints(FIRST_BIN + amplitude_q14((blend - near) >> 1).argmax(axis=1))


def jerk_q6(samples: Ints) -> Ints:
    """The length of the low-passed derivative at every second sample, a row for each whole hop."""
    hops, taps = len(samples) // HOP, len(JERK_TAPS_Q12)
    padded = np.pad(samples, ((taps - 1, 0), (0, 0)), mode="edge")
    spans = sliding_window_view(padded, taps, axis=0)[1 : hops * HOP : 2]
    parts_q6 = sat16(round_shift(spans @ JERK_TAPS_Q12, 12))
    return round_shift(root_q14((parts_q6**2).sum(axis=1)), 14).reshape(hops, HOP // 2)
