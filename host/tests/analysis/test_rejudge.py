from datetime import datetime

import pandas as pd
import pytest

import beltline
from beltline import outputs, synthetic
from beltline.analysis.rejudge import with_threshold
from made_results import MADRID


@pytest.fixture(scope="module")
def recording():
    start = datetime(2025, 6, 2, 7, 13, 20, tzinfo=MADRID)
    return synthetic.patient(days=0.07, start=start).recording


@pytest.mark.parametrize("threshold", [4.0, 6.8])
def test_a_saved_result_judged_again_equals_an_analysis_by_that_threshold(
    recording, tmp_path, threshold
):
    outputs.write(beltline.analyze(recording), tmp_path / "untuned")
    outputs.write(beltline.analyze(recording, threshold=threshold), tmp_path / "set")
    untuned, expected = (outputs.load(tmp_path / name) for name in ("untuned", "set"))
    found = with_threshold(untuned, threshold)
    assert untuned.threshold.value is None
    assert "on" in set(expected.periods["state"])
    assert (found.threshold, found.warnings) == (expected.threshold, expected.warnings)
    for name in ("minutes", "periods"):
        pd.testing.assert_frame_equal(getattr(found, name), getattr(expected, name))
