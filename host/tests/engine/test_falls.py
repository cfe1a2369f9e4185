"""The fall detector of the core and of the reference, on synthetic falls and on acted ones."""

from dataclasses import replace

import numpy as np
import pytest

import made_signals
from beltline.engine import core, events
from beltline.engine.operations import Push, Start, Stop, steady, to_counts
from beltline.engine.verify import compare_engines
from beltline.model import load_model
from beltline.synthetic import drops
from beltline.synthetic.fall import IMPACT_S, PEAK_G, fall
from beltline_codegen.datasets import random_rotation


def last_reports(acc_g, rate_hz=40, model=None):
    """The second report of each fall, once both engines have agreed on every event."""
    found, difference = compare_engines(steady(acc_g, rate_hz), model)
    assert difference is None
    first, last = found["falls"][::2], found["falls"][1::2]
    assert (first["outcome"] == events.STILL_DOWN).all()
    assert first["time_ns"].tolist() == last["time_ns"].tolist()
    return last


@pytest.mark.parametrize(("rate_hz", "seed"), [(25, 0), (52, 1), (238, 2)])
def test_a_fall_has_its_time_peak_and_time_down_however_the_belt_sits(rate_hz, seed):
    (found,) = last_reports(fall(20, rate_hz) @ random_rotation(seed), rate_hz)
    assert found["time_ns"] / 1e9 == pytest.approx(IMPACT_S, abs=0.05)
    assert found["peak"] / events.COUNTS_PER_G == pytest.approx(PEAK_G, rel=0.05)
    assert found["down_ms"] / 1000 == pytest.approx(20, abs=2)
    assert found["outcome"] == events.GOT_UP


def test_a_fall_is_found_by_a_sensor_of_two_g():
    assert len(last_reports(fall(10, 50).clip(-2, 2), 50)) == 1


@pytest.mark.parametrize("after_s", [0.8, 1.5, 2.4, 2.9, 3.6, 4.1, 9])
def test_a_recording_that_ends_soon_after_a_fall_keeps_it(after_s):
    (found,) = last_reports(fall(20, 40)[: round((IMPACT_S + after_s) * 40)])
    assert found["outcome"] == events.NOT_SEEN_UP
    assert found["down_ms"] / 1000 == pytest.approx(after_s, abs=0.05)


@pytest.mark.parametrize(("before_s", "falls"), [(0.5, 0), (1.3, 1), (2.5, 1)])
def test_a_fall_needs_a_second_of_signal_before_it(before_s, falls):
    assert len(last_reports(fall(6, 40)[round((IMPACT_S - before_s) * 40) :])) == falls


def test_a_fall_is_reported_within_five_seconds_and_before_the_wearer_is_up():
    running = core.Core()
    running.play(Start(0, events.TICK_NS))
    running.play(Push(to_counts(fall(60, 40)[: round((IMPACT_S + 5) * 40)])))
    assert running.take()["falls"]["outcome"].tolist() == [events.STILL_DOWN]
    running.play(Stop())
    assert running.take()["falls"]["outcome"].tolist() == [events.NOT_SEEN_UP]


def test_walking_ends_the_time_down_when_the_belt_has_shifted():
    shifted = made_signals.walking(20) @ np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]])
    (found,) = last_reports(np.vstack([fall(60, 40)[: round((IMPACT_S + 15) * 40)], shifted]))
    assert found["outcome"] == events.GOT_UP
    assert found["down_ms"] / 1000 == pytest.approx(15, abs=2.5)


def test_two_falls_with_standing_between_them_are_two():
    found = last_reports(np.vstack([fall(4, 40), fall(4, 40)]))
    assert (found["time_ns"] / 1e9).tolist() == pytest.approx([5, 21], abs=0.05)


@pytest.mark.parametrize(("lying_s", "falls"), [(10, 1), (40, 2)])
def test_a_second_impact_on_the_floor_is_the_same_fall_for_half_a_minute(lying_s, falls):
    first = fall(99, 40)[: round((IMPACT_S + lying_s) * 40)]
    onto_the_side = fall(99, 40)[: 12 * 40] @ np.array([[0, 0, -1], [1, 0, 0], [0, -1, 0]])
    found = last_reports(np.vstack([first, onto_the_side]))
    assert found["outcome"].tolist() == [events.NOT_SEEN_UP] * falls


@pytest.mark.parametrize("height_m", [0.4, 1.0, 1.5])
def test_a_belt_in_free_fall_is_no_fall_even_if_it_lands_as_a_body_does(height_m):
    acc_g, landing = fall(10, 100), round((IMPACT_S - 0.08) * 100)
    acc_g[landing - round(100 * np.sqrt(2 * height_m / made_signals.G)) : landing] = 0.03
    assert len(last_reports(acc_g, 100)) == 0


@pytest.mark.parametrize("kind", drops.KINDS)
def test_few_loose_belts_are_called_falls(kind):
    rng = np.random.default_rng(2026)
    runs = [steady(drops.loose_belt(kind, rng), drops.RATE_HZ) for _ in range(40)]
    assert sum(len(core.run(run)["falls"]) > 0 for run in runs) <= 1


def test_a_model_without_the_classifier_reports_impacts_and_no_falls():
    found, difference = compare_engines(steady(fall(5, 40), 40), replace(load_model(), falls=None))
    assert difference is None
    assert (len(found["impacts"]), len(found["falls"])) == (1, 0)


def test_the_engines_agree_on_impacts_at_the_ends_of_the_range():
    rng = np.random.default_rng(0)
    levels = rng.choice([-32768, -9000, 0, 9000, 32767], (60, 3))
    counts = np.repeat(levels, rng.integers(20, 200, 60), axis=0)
    spikes = rng.random(len(counts)) < 0.02
    counts[spikes] = rng.choice([-32768, 32767], (spikes.sum(), 3))
    found, difference = compare_engines([Start(0, events.TICK_NS), Push(counts.astype(np.int16))])
    assert difference is None
    assert len(found["impacts"]) >= 10
