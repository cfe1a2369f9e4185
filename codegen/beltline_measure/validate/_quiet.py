"""Whole minutes of one posture, from hapt's twenty-second stretches of it."""

import numpy as np

from beltline.recording import Floats
from beltline_codegen.datasets import Trial

_EDGE_S = 2.0


def held(trial: Trial, label: str, seconds: float) -> list[Floats]:
    """Each stretch with that label, less its ends, run forward and backward for that long."""
    stretches = [
        trial.acc_g[
            round((start_s + _EDGE_S) * trial.rate_hz) : round((end_s - _EDGE_S) * trial.rate_hz)
        ]
        for start_s, end_s in trial.spans_s(label)
        if end_s - start_s > 4 * _EDGE_S
    ]
    length = round(seconds * trial.rate_hz)
    return [np.pad(part, ((0, length), (0, 0)), mode="reflect")[:length] for part in stretches]
