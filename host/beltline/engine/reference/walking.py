"""Whether a window is walking, by features that turning the belt leaves unchanged."""

import numpy as np

from beltline.engine.reference import svm
from beltline.engine.reference.fixed import Ints, ints, log2_q8, round_shift
from beltline.engine.reference.spectrum import Spectrum, power
from beltline.model import INPUTS_PAPER, Model


def features(spectrum: Spectrum, up_q14: Ints) -> Ints:
    """The logarithms of the six band powers that firmware/core/walking.h lists."""
    every = power(spectrum.bins).sum(axis=1)
    vertical = power(round_shift(np.einsum("wakc,wa->wkc", spectrum.bins[:, :, :11], up_q14), 14))
    powers = [
        vertical[:, 4:11].sum(axis=1),
        vertical[:, 1:4].sum(axis=1),
        np.maximum((every[:, 3:11] - vertical[:, 3:11]).sum(axis=1), 0),
        every[:, 1:3].sum(axis=1),
        every[:, 11:26].sum(axis=1),
        every[:, 26:].sum(axis=1),
    ]
    gain_q1 = spectrum.gain_q1[:, None]
    return log2_q8(np.column_stack(powers) + 64 * gain_q1**2) - 2 * log2_q8(gain_q1)


def paper_inputs_q8(h1_q16: Ints, h2_q16: Ints) -> Ints:
    """What the paper's two-feature SVM is given."""
    return ints(np.minimum(np.column_stack([h1_q16, h2_q16]) >> 8, 32767))


def score_q12(window: dict[str, Ints], model: Model) -> Ints:
    inputs = window["features"]
    if model.walking_inputs == INPUTS_PAPER:
        inputs = paper_inputs_q8(window["h1_q16"], window["h2_q16"])
    return ints(svm.decide(model.walking, inputs))
