"""Which episodes count as freezes. The signals are synthetic."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beltline
import made_signals
from beltline.engine.operations import steady
from beltline.engine.verify import compare_engines
from beltline.model import RELEASED_PATHS, load_model
from beltline.model.freezing import FreezeContext

LYING_DOWN = np.array([[0, 0, 1], [0, 1, 0], [-1, 0, 0]])
NEVER_SURE = 2**30


def model_with(**rules):
    detector = load_model().freezing
    return replace(load_model(), freezing=replace(detector, **rules))


def analysed(*parts, sure_q8=NEVER_SURE, **rules):
    context = replace(load_model().freezing.context, sure_q8=sure_q8, **rules)
    return beltline.analyze(np.concatenate(parts), 40, model=model_with(context=context))


@pytest.fixture
def shaking(trembling):
    """Trembling with the small bounce of an attempt to step, which opens the effort gate."""
    return trembling(12) + made_signals.tone(12, 2, 0.03, axis=0) - made_signals.UP


def walk(seconds=20):
    return made_signals.walking(seconds, vigour=0.7, stride_s=1.25)


def test_trembling_far_from_any_walk_is_scored_but_is_no_freeze(shaking):
    result = analysed(walk(), made_signals.resting(30), shaking, made_signals.resting(30), walk())
    assert result.freeze_scores.score[52:60].min() > 0
    assert result.freezes.empty
    assert result.minutes.frozen_s.sum() == result.minutes.freezes.sum() == 0


def test_start_hesitation_counts_in_full_once_the_walk_begins(shaking):
    result = analysed(made_signals.resting(30), shaking, walk())
    assert result.freezes.to_numpy() == pytest.approx(np.array([[30, 42]]), abs=2)
    assert result.minutes.frozen_s.sum() == (result.freezes.end_s - result.freezes.start_s).sum()
    assert result.minutes.freezes.sum() == 1


def test_enough_evidence_makes_a_freeze_without_a_walk(shaking):
    parts = made_signals.resting(30), shaking, made_signals.resting(30)
    assert len(analysed(*parts, sure_q8=256).freezes) == 1


def test_an_episode_with_too_little_evidence_is_no_freeze_even_in_a_walk(shaking):
    assert len(analysed(walk(), shaking, walk()).freezes) == 1
    assert analysed(walk(), shaking, walk(), least_q8=100 * 256).freezes.empty


def test_a_context_needs_a_network_that_gives_evidence():
    released = load_model(RELEASED_PATHS[0]).freezing
    with pytest.raises(beltline.BeltlineError, match="shape"):
        replace(released, context=load_model().freezing.context)


def test_trembling_in_bed_straight_after_a_walk_is_no_freeze(shaking):
    pause = made_signals.resting(4)
    any_evidence = {"least_q8": 0, "sure_q8": 0}
    assert len(analysed(walk(), pause, shaking, **any_evidence).freezes) == 1
    assert analysed(walk(), pause @ LYING_DOWN, shaking @ LYING_DOWN, **any_evidence).freezes.empty


@settings(max_examples=15)
@given(st.integers(0, 2**32), st.integers(0, 20), st.integers(1, 12), st.integers(5, 30))
def test_the_core_holds_and_reports_episodes_as_the_reference_does(
    trembling, seed, sure, walk_s, memory_s
):
    rng = np.random.default_rng(seed)
    scenes = [
        trembling,
        trembling,
        walk,
        made_signals.resting,
        lambda seconds: trembling(seconds) @ LYING_DOWN,
        lambda seconds: made_signals.walking(seconds, vigour=4, stride_s=0.7),
        lambda seconds: made_signals.walking(seconds, vigour=0.3, stride_s=2.2),
    ]
    signal = np.concatenate([scenes[n](rng.uniform(1, 14)) for n in rng.integers(7, size=16)])
    context = FreezeContext(int(rng.integers(4 * 256)), sure * 256, walk_s, memory_s)
    model = model_with(context=context, effort_q8=0, onset_q8=-256, release_q8=-384)
    assert compare_engines(steady(signal, 40), model)[1] is None
