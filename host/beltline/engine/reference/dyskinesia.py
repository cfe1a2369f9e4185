"""Dyskinesia: sway at 0.7-4 Hz while the wearer neither walks nor changes posture."""

import numpy as np

from beltline.engine.events import NO, UNKNOWN, YES, Records
from beltline.engine.reference import svm
from beltline.engine.reference.fixed import Ints, ints
from beltline.model import GATE_FEATURES, Model, Thresholds


def gate_inputs_q12(amplitude_q16: Ints) -> Ints:
    """What the variant's SVM is given: the amplitudes of the walk band."""
    return ints(np.minimum(amplitude_q16[:, -GATE_FEATURES:] >> 4, 32767))


def of_windows(window: dict[str, Ints], model: Model) -> Ints:
    thresholds = model.thresholds
    if model.dyskinesia_gate is None:
        moving = window["walk_q16"] >= thresholds.walk_q16
    else:
        moving = svm.decide(model.dyskinesia_gate, gate_inputs_q12(window["amplitude_q16"])) > 0
    busy = moving | (window["posture_q16"] >= thresholds.posture_q16) | (window["walking"] != 0)
    return np.select(
        [busy, window["dyskinesia_q16"] > thresholds.dyskinesia_q16], [UNKNOWN, YES], NO
    )


def of_minutes(minutes: Records, thresholds: Thresholds) -> Ints:
    judged, dyskinetic = ints(minutes["judged_windows"]), ints(minutes["dyskinetic_windows"])
    too_few = (minutes["worn"] == 0) | (2000 * judged <= 75 * thresholds.judged_permille)
    many = 1000 * dyskinetic > thresholds.dyskinetic_permille * judged
    return np.select([too_few, many], [UNKNOWN, YES], NO)
