"""Excursions and classes of bout, on walks whose true values follow from a formula."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import made_signals
from beltline.engine import core, events
from beltline.engine.operations import steady
from beltline.engine.verify import compare_engines
from beltline_codegen.datasets import random_rotation


def true_excursion_um(vigour, stride_s):
    """A sine of amplitude A moves the trunk by 2 A / ω² from peak to peak."""
    amplitude = vigour * made_signals.GAIT_G[1, 0] * made_signals.G
    return 1e6 * 2 * amplitude / (2 * np.pi * 2 / stride_s) ** 2


def between_rests(*walks):
    rest = made_signals.resting(10)
    return np.vstack([rest, *(part for walk in walks for part in (walk, rest))])


@pytest.mark.parametrize(("vigour", "stride_s"), [(1, 1.1), (0.6, 1.4), (1.8, 0.95)])
def test_the_excursion_is_that_of_the_step_harmonic_however_the_belt_sits(vigour, stride_s):
    acc_g = made_signals.walking(45, 40, vigour, stride_s) @ random_rotation(1)
    found, expected = core.run(steady(acc_g, 40)), true_excursion_um(vigour, stride_s)
    assert found["excursions"]["start_ns"].tolist() == found["strides"]["start_ns"].tolist()
    assert np.median(found["excursions"]["value"]) == pytest.approx(expected, rel=0.02)
    (minute,) = found["gait"]
    assert int(minute["longer_root"]) ** 2 == pytest.approx(expected, rel=0.03)
    assert minute["longer_samples_q2"] / 4 / events.SECOND == pytest.approx(stride_s, abs=0.01)


@pytest.mark.parametrize(
    ("seconds", "name"),
    [(8, None), (14, "shorter"), (28, "shorter"), (34, "longer"), (150, "longer")],
)
def test_all_of_a_bouts_strides_count_in_its_class_even_across_a_minute(seconds, name):
    found = core.run(steady(between_rests(made_signals.walking(seconds)), 40, first_ns=44 * 10**9))
    assert len(found["strides"]) > 0
    for other in events.BOUT_CLASSES:
        assert found["gait"][f"{other}_strides"].sum() == len(found["strides"]) * (other == name)


def test_two_walks_with_a_rest_between_them_do_not_make_a_longer_bout():
    found = core.run(steady(between_rests(*[made_signals.walking(20)] * 2), 40))
    assert found["gait"]["shorter_strides"].sum() == len(found["strides"]) > 20


def test_the_variability_is_the_deviation_of_the_stride_times_over_their_mean():
    times_s = np.random.default_rng(0).choice([1.0, 1.1, 1.2], 40)
    strides = [made_signals.walking(time_s, stride_s=time_s) for time_s in times_s]
    found = core.run(steady(np.vstack(strides), 40))
    lengths = found["strides"]["length_ms"]
    expected = 100 * lengths.std(ddof=1) / lengths.mean()
    assert expected > 3
    assert found["gait"]["longer_cv_q2"][0] / 4 == pytest.approx(expected, abs=0.15)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.floats(4, 36), st.floats(0.9, 2.2), st.floats(0, 16)), min_size=1, max_size=4
    ),
    st.integers(0, 59),
)
def test_the_engines_agree_on_any_walks_and_rests(walks, first_s):
    parts = [
        part
        for seconds, stride_s, rest_s in walks
        for part in (made_signals.walking(seconds, stride_s=stride_s), made_signals.resting(rest_s))
    ]
    assert compare_engines(steady(np.vstack(parts), 40, first_s * 10**9))[1] is None
