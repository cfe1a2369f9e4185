import numpy as np
import pytest
from scipy.signal import butter, sosfilt

import made_signals


@pytest.fixture(scope="session")
def trembling():
    """Makes seconds at 40 Hz of legs that tremble at 4 to 7 Hz while the feet stay put."""

    def make(seconds, seed=0):
        noise = np.random.default_rng(seed).normal(size=(round(seconds * 40), 3))
        knees = sosfilt(butter(2, [4, 7], "bandpass", fs=40, output="sos"), noise, axis=0)
        return made_signals.table(seconds) + 0.07 * knees / knees.std()

    return make


@pytest.fixture(scope="session")
def frozen_walk(trembling):
    """A minute's walk that freezes from 20 s to 35 s."""
    slow = {"vigour": 0.7, "stride_s": 1.25}
    parts = [made_signals.walking(20, **slow), trembling(15), made_signals.walking(25, **slow)]
    return np.concatenate(parts)
