"""The weights of the gait index, from made-up trials whose answer is known."""

import math

import numpy as np
import pandas as pd
import pytest

from beltline import BeltlineError
from beltline.analysis.motor.measures import AMPLITUDES, MEASURES, plain_weights
from beltline_codegen.training import gait

SPREADS = np.array([10, 20, 20, 10, -5, -40])
"""Of each measure within a visit, signed by its change on medication."""


def trials(spreads=SPREADS):
    """Visits that differ from each other by far more than ON does from OFF."""
    rng = np.random.default_rng(0)
    visit, on = np.repeat(np.arange(500), 8), np.tile([True, False], 2000)
    within = math.sqrt(0.75) * rng.normal(size=(4000, 6)) + on[:, None]
    values = 100 * rng.normal(size=(500, 6))[visit] + spreads * within
    return pd.DataFrame(values, columns=list(MEASURES)).assign(visit=visit, on=on)


def test_each_measure_counts_equally_for_its_spread_within_a_visit():
    weights = plain_weights(gait.fit(trials()))
    assert sum(weights[name] for name in AMPLITUDES) == pytest.approx(1, abs=0.001)
    assert list(weights.values()) == pytest.approx(1 / SPREADS / 0.3, rel=0.06)


def test_swapped_labels_are_refused():
    with pytest.raises(BeltlineError, match="no larger on medication"):
        gait.fit(trials(-SPREADS))
