"""The C passes over a recording, against the NumPy that they stand for."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from beltline.engine import scan
from beltline.engine.operations import to_counts

ROWS = st.tuples(st.integers(0, 30), st.just(3))
TIES = st.integers(-70_000, 70_000).map(lambda halves: halves / 16384)


@pytest.mark.parametrize("bits", [32, 64])
@given(data=st.data())
def test_counts_are_those_of_numpy_or_none_at_all(bits, data):
    values = TIES | st.floats(width=bits, allow_nan=False, allow_infinity=False)
    acc_g = data.draw(arrays(f"float{bits}", ROWS, elements=values, fill=st.nothing()))
    with np.errstate(over="ignore"):
        expected = to_counts(acc_g)
    zeros = expected.ravel() == 0
    for layout in (acc_g, np.asfortranarray(acc_g)):
        found = scan.flawless_counts(layout)
        if (zeros[:-2] & zeros[1:-1] & zeros[2:]).any():
            assert found is None
        else:
            np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("flaw", [np.nan, np.inf, -np.inf])
def test_a_missing_value_is_seen_wherever_it_lies(dtype, flaw):
    for place in range(21):
        acc_g = np.ones((7, 3), dtype)
        acc_g.flat[place] = flaw
        assert scan.flawless_counts(acc_g) is None


@given(arrays(float, st.integers(2, 40), elements=st.floats(-1e6, 1e6)), st.floats(0, 10))
def test_steps_and_strays_are_those_of_numpy(time_s, step_s):
    steps = np.diff(time_s)
    assert scan.step_range_s(time_s) == (steps.min(), steps.max())
    assert scan.stray_s(time_s, step_s) == np.ptp(time_s - np.arange(len(time_s)) * step_s)
