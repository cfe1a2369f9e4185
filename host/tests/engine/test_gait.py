"""The gait measures, and the motor state that the belt works out from them."""

import ctypes
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beltline.engine import events
from beltline.engine.reference import gait as gait_stage
from beltline.engine.reference import motor, pipeline, state, strides
from beltline.model import load_model
from beltline_codegen.datasets import random_rotation
from made_gait import DAY, FLUCTUATING, records, with_nights


def stride(length, turn, rise_mm=40, rocking_mm=6, surge_mm=24, phase=0.0):
    """The counts of a trunk that moves in sines of those sizes, peak to peak, for one stride."""
    angle, rate = 2 * np.pi * np.arange(length) / length + phase, 2 * np.pi * 40 / length

    def acc_g(size_mm, harmonic, lag=0.0):
        return size_mm / 2000 * (harmonic * rate) ** 2 * np.sin(harmonic * angle - lag) / 9.80665

    axes = [1 + acc_g(rise_mm, 2) + acc_g(rocking_mm, 1), acc_g(30, 1), acc_g(surge_mm, 2, 1)]
    return strides.transform(np.rint(8192 * np.column_stack(axes) @ turn).astype(np.int64))


def minute_of(walk):
    sums = gait_stage.of_strides(walk)
    return gait_stage.of_minutes(np.zeros(1), lambda name: sums[name].sum(keepdims=True))[0]


@pytest.mark.parametrize("length", [32, 45, 70])
@pytest.mark.parametrize("seed", [0, 1])
def test_the_excursions_are_those_of_the_trunk_however_the_belt_sits(length, seed):
    minute = minute_of([stride(length, random_rotation(seed))] * 3)
    found_mm = [
        2 ** (minute[f"{name}_log_q8"] / 256) / 1000 for name in ("rise", "rocking", "surge")
    ]
    assert found_mm == pytest.approx([40, 6, 24], rel=0.04, abs=0.5)
    assert (minute["strides"], minute["stride_ms"]) == (3, 25 * length)
    assert minute["similarity_q8"] == pytest.approx(256, abs=2)


def test_the_similarity_of_two_strides_is_their_correlation():
    """Shifting a stride by a phase turns its harmonic k by k times that."""
    walk = [stride(44, np.eye(3), rocking_mm=0, phase=phase) for phase in (0, 0.5)]
    first, second = 30**2, 4**2 * (40**2 + 24**2)
    wanted = (first * np.cos(0.5) + second * np.cos(1.0)) / (first + second)
    assert minute_of(walk)["similarity_q8"] / 256 == pytest.approx(wanted, abs=0.01)


def belt_states(probe, minutes, gait, *, weighted=True, levels=None):
    """The C core's periods, after checking them against the reference's if it starts afresh."""
    model = load_model()
    minutes = pipeline.judged(minutes.copy(), model, bytes(events.TUNING.itemsize))
    weights = np.array(astuple(model.gait), np.int16)
    periods = np.zeros(len(minutes), events.PERIOD)
    learnt = np.zeros(4, np.int16) if levels is None else levels
    afresh, pointer = not learnt.any(), weights.ctypes if weighted else ctypes.c_void_p()
    count = probe.periods_by_gait(
        minutes.ctypes, gait.ctypes, len(minutes), pointer, learnt.ctypes, periods.ctypes
    )
    if afresh:
        wanted = motor.judged(
            state.periods(minutes), minutes, gait, model.gait if weighted else None
        )
        assert (periods[:count] == wanted).all()
    return np.array(events.STATES)[periods["gait_state"][:count]], periods["reason"][:count]


def test_the_belt_learns_a_responder_on_the_first_day_and_judges_the_second(probe):
    states, reasons = belt_states(probe, *records(with_nights(*[0.2 * FLUCTUATING] * 2)))
    assert set(states[:24]) == {"unknown"}
    assert [events.REASONS[reasons[at]] for at in (5, 20, 100)] == [
        "too_little_data",
        "steady_gait",
        "no_walking",
    ]
    assert np.mean(states[144 : 144 + DAY] == np.where(FLUCTUATING, "on", "off")) > 0.8


def test_the_belts_verdicts_never_depend_on_what_comes_later(probe):
    minutes, gait = records(np.tile(0.2 * FLUCTUATING, 2))
    whole, _ = belt_states(probe, minutes, gait)
    assert (belt_states(probe, minutes[:900], gait[:900])[0] == whole[:90]).all()


@pytest.mark.parametrize("outing", [0, 0.25])
def test_the_belt_finds_no_off_in_steady_days(probe, outing):
    day = outing * (np.arange(DAY) // 9 == 3)
    assert set(belt_states(probe, *records(with_nights(day, day, day)))[0]) == {"unknown"}


def test_saved_levels_judge_at_once_and_are_dropped_if_the_gait_stays_steady(probe):
    levels = np.zeros(4, np.int16)
    belt_states(probe, *records(0.2 * FLUCTUATING), levels=levels)
    states, _ = belt_states(probe, *records(np.full(90, 0.2), 1, walks=6), levels=levels)
    assert np.mean(states[:60] == "on") > 0.9
    assert set(states[80:]) == {"unknown"}
    assert not levels.any()


@settings(max_examples=8)
@given(st.integers(0, 2**32), st.booleans())
def test_both_engines_give_the_same_state_on_any_gait(probe, seed, weighted):
    rng = np.random.default_rng(seed)
    size = (rng.normal(0, rng.choice([0.1, 0.5]), 20) * rng.choice([1, 1, 1, np.nan], 20)).repeat(
        10
    )
    minutes, gait = records(size, seed, walks=rng.uniform(1, 9), dyskinetic=rng.integers(0, 200, 9))
    count = len(minutes)
    jumps = rng.choice([1, 40, 5000, -25], count, p=[0.994, 0.002, 0.002, 0.002])
    minutes["minute"] = gait["minute"] = 10**5 + jumps.cumsum()
    minutes["worn"] = rng.random(count) < 0.95
    minutes["frozen_s"] = rng.integers(0, 64, count) * (rng.random(count) < 0.05)
    wild = (rng.random(count) < 0.01) & (gait["strides"] > 0)
    gait["strides"][wild], gait["similarity_q8"][wild] = 255, -256
    for name in ("fluency", "rise", "rocking", "surge"):
        gait[f"{name}_log_q8"][wild] = rng.choice([0, 3328 if name == "fluency" else 5103])
    belt_states(probe, minutes, gait, weighted=weighted)
