"""The method's decision rules, in both engines, on minutes that are made to order."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beltline.analysis import tables
from beltline.engine import events
from beltline.engine.events import BETWEEN, NO, UNKNOWN, YES
from beltline.engine.reference import bradykinesia, pipeline, state
from beltline.model import load_model


def made(count, **columns):
    columns = {"minute": np.arange(count), "worn": 1, "samples": 2400, "windows": 37, **columns}
    return events.records(events.MINUTE, **columns)


def walked(fluency, **columns):
    fluency_q8 = np.rint(np.nan_to_num(fluency) * 256)
    return made(
        len(fluency), fluency_q8=fluency_q8, **{"strides": 30 * (fluency_q8 > 0), **columns}
    )


def histogram(counts):
    """From minutes by the lower edge of their bin."""
    return [counts.get(2 + number / 2, 0) for number in range(26)]


@pytest.mark.parametrize(
    ("judged", "dyskinetic", "verdict"),
    [(0, 0, UNKNOWN), (11, 11, UNKNOWN), (12, 12, YES), (12, 0, NO), (30, 12, NO), (30, 13, YES)],
)
def test_dyskinesia_needs_30_percent_judged_and_40_percent_of_those(
    judge, judged, dyskinetic, verdict
):
    minutes, _ = judge(made(1, judged_windows=judged, dyskinetic_windows=dyskinetic))
    assert minutes["dyskinesia"] == verdict


def test_smoothing_weighs_minutes_by_a_sigmoid_of_their_strides(judge):
    fluency, strides = np.array([4, 6, 9, 12]), np.array([2, 8, 11, 40])
    weights = 1 / (1 + np.exp(-(strides - 10) / 2))
    minutes, _ = judge(walked(fluency, strides=strides))
    wanted = np.cumsum(weights * fluency) / np.cumsum(weights)
    assert minutes["smoothed_q8"] / 256 == pytest.approx(wanted, abs=0.005)


@pytest.mark.parametrize(
    ("strides", "deviation", "counts"), [(1, 0, False), (2, 1.69, True), (30, 1.7, False)]
)
def test_a_minute_counts_with_two_steady_strides(judge, strides, deviation, counts):
    minutes, _ = judge(walked([6], strides=strides, fluency_sd_q8=round(deviation * 256)))
    assert minutes["smoothed_q8"] == 6 * 256 * counts


def test_a_walk_is_remembered_for_ten_minutes_of_the_clock(judge):
    minutes, _ = judge(walked([6, 0, 0, 0], minute=[100, 101, 109, 110]))
    assert (minutes["smoothed_q8"] > 0).tolist() == [True, True, True, False]


@pytest.mark.parametrize(
    ("fluency", "verdicts"),
    [
        ([5.9], [YES]),
        ([6.0], [NO]),
        ([5.0, 6.8, 6.9], [YES, YES, NO]),
        ([7.0, 5.2, 5.1], [NO, NO, YES]),
        ([5.0, 0, 6.5], [YES, UNKNOWN, NO]),
    ],
)
def test_within_the_margin_the_last_verdict_holds(judge, fluency, verdicts):
    minutes, _ = judge(walked(fluency, minute=10 * np.arange(len(fluency))), set_q8=6 * 256)
    assert minutes["bradykinesia"].tolist() == verdicts


def test_bradykinesia_is_unknown_until_120_minutes_have_tuned_it(judge):
    minutes, _ = judge(walked([6.2] * 121))
    assert (minutes["bradykinesia"] != UNKNOWN).tolist() == [False] * 119 + [True] * 2


@pytest.mark.parametrize(
    ("counts", "value", "rule"),
    [
        ({5: 119}, 0, "none"),
        ({4: 100, 8: 100}, 6.25, "gap"),
        ({4: 100, 5: 3, 6: 3, 8: 100}, 6.25, "gap"),
        ({3: 100, 4.5: 100, 9: 100}, 7, "gap"),
        ({4: 100, 4.5: 4, 5: 6, 5.5: 1, 6: 100}, 5.75, "gap"),
        ({4: 100, 4.5: 1, 5: 6, 5.5: 4, 6: 100}, 4.75, "gap"),
        ({4: 20, 8: 180}, 6.25, "gap"),
        ({4: 19, 8: 181}, 8, "mode"),
        ({5: 50, 5.5: 61, 6: 70, 6.5: 100, 7: 90}, 6.25, "mode"),
        ({6: 60, 6.5: 100, 7: 90}, 6.5, "mode"),
        ({2: 200}, 2, "mode"),
    ],
)
def test_the_threshold_is_the_widest_gap_or_else_below_the_mode(probe, counts, value, rule):
    wanted = (value * 256, events.RULES.index(rule))
    assert bradykinesia.threshold_of(histogram(counts)) == wanted
    tuning, found = np.zeros(1, events.TUNING), np.zeros(2, np.uint16)
    tuning["histogram"] = histogram(counts)
    probe.threshold(tuning.ctypes, found.ctypes)
    assert tuple(found) == wanted


@pytest.fixture(params=["c", "numpy"])
def period_of(request, probe):
    def period(slow=(0, 0), swaying=(0, 0), worn=10):
        """From the numbers of minutes that say yes and no."""
        slow, swaying = (np.repeat([YES, NO, UNKNOWN], [*n, 10 - sum(n)]) for n in (slow, swaying))
        minutes = made(10, bradykinesia=slow, dyskinesia=swaying, worn=np.arange(10) < worn)
        if request.param == "numpy":
            return state.periods(minutes)[0]
        periods = np.zeros(1, events.PERIOD)
        assert probe.periods_of(minutes.ctypes, 10, periods.ctypes) == 1
        return periods[0]

    return period


@pytest.mark.parametrize(
    ("yes", "no", "verdict"),
    [
        (0, 0, UNKNOWN),
        (6, 0, YES),
        (6, 4, YES),
        (0, 6, NO),
        (5, 5, NO),
        (4, 4, NO),
        (5, 0, BETWEEN),
        (0, 5, BETWEEN),
        (5, 4, BETWEEN),
        (1, 0, BETWEEN),
    ],
)
def test_a_periods_bradykinesia(period_of, yes, no, verdict):
    assert period_of(slow=(yes, no))["bradykinesia"] == verdict


@pytest.mark.parametrize(
    ("yes", "no", "verdict"),
    [(0, 0, UNKNOWN), (2, 0, UNKNOWN), (3, 0, YES), (3, 7, YES), (2, 1, NO)],
)
def test_a_periods_dyskinesia(period_of, yes, no, verdict):
    assert period_of(swaying=(yes, no))["dyskinesia"] == verdict


def test_the_state_of_every_pair_of_verdicts(period_of):
    counts = {"yes": (10, 0), "no": (0, 10), "unknown": (0, 0), "between": (1, 1)}
    wanted = {
        "yes": ("unknown", "off", "off"),
        "no": ("on", "on", "on"),
        "between": ("on", "intermediate", "intermediate"),
        "unknown": ("on", "unknown", "unknown"),
    }
    for slow, (column, swaying) in itertools.product(wanted, enumerate(["yes", "no", "unknown"])):
        found = period_of(counts[slow], counts[swaying])["state"]
        assert events.STATES[found] == wanted[slow][column], (slow, swaying)


@pytest.mark.parametrize(("worn", "wanted"), [(4, "not_worn"), (5, "on")])
def test_a_period_must_be_worn_half_the_time(period_of, worn, wanted):
    assert events.STATES[period_of(swaying=(4, 0), worn=worn)["state"]] == wanted


def test_a_minute_not_worn_has_no_verdict(judge):
    off_the_body = walked(
        [4, 0], worn=[1, 0], judged_windows=37, up=[127, 0, 0], walking_up=[127, 0, 0]
    )
    minutes, _ = judge(off_the_body, set_q8=6 * 256)
    assert minutes[["dyskinesia", "bradykinesia", "posture"]].tolist() == [
        (NO, YES, 1),
        (UNKNOWN,) * 3,
    ]


@pytest.mark.parametrize(
    ("periods", "states", "filled"),
    [
        ("Y-Y", "on on on", [1]),
        ("Y--Y", "on unknown unknown on", []),
        ("Y-.", "on unknown not_worn", []),
        (".-.", "not_worn unknown not_worn", []),
        ("Y- Y", "on unknown on", []),
    ],
)
def test_one_unknown_period_between_two_equal_states_is_filled(periods, states, filled):
    """Y is dyskinetic, - not judged, . not worn, and a space not recorded."""
    kinds = np.repeat(list(periods), 10)
    minutes = made(len(kinds), worn=kinds != ".", judged_windows=37 * (kinds == "Y"))
    minutes["dyskinetic_windows"] = minutes["judged_windows"]
    table = tables.from_minutes(
        minutes[kinds != " "], origin_ns=0, start=None, method="paper"
    ).periods
    assert table["state"].tolist() == states.split()
    assert np.flatnonzero(table["filled"]).tolist() == filled


def test_on_the_host_the_last_day_tunes_the_first():
    result = tables.from_minutes(
        walked([4.2] * 100 + [8.2] * 100), origin_ns=0, start=None, method="paper"
    )
    assert (result.threshold.value, result.threshold.rule) == (6.25, "gap")
    assert result.periods["state"].tolist()[:10] == ["off"] * 10


@given(st.integers(0, 2**32))
def test_both_engines_agree_on_any_minutes(probe, seed):
    rng, count = np.random.default_rng(seed), 400
    minutes = walked(
        rng.choice(rng.uniform(0.5, 31, 3), count // 20).repeat(20),
        minute=10**5 + rng.choice([1, 2, 10, 11, 0, -25], count, p=[0.9] + [0.02] * 5).cumsum(),
        strides=rng.integers(0, 128, count) >> rng.integers(0, 8, count),
        fluency_sd_q8=rng.integers(0, 500, count),
        worn=rng.random(count) < 0.9,
        judged_windows=rng.integers(0, 39, count),
        dyskinetic_windows=rng.integers(0, 20, count),
        up=rng.integers(-127, 128, (count, 3)),
        walking_up=rng.integers(-127, 128, (count, 3)) * (rng.random((count, 1)) < 0.1),
    )
    tuning = np.zeros(1, events.TUNING)
    tuning["histogram"] = rng.integers(0, 2 ** rng.integers(1, 11), 26) * (rng.random(26) < 0.5)
    wanted = pipeline.judged(minutes.copy(), load_model(), tuning.tobytes())
    periods = np.zeros(count, events.PERIOD)
    found = probe.judge(minutes.ctypes, count, tuning.ctypes, periods.ctypes)
    assert (minutes == wanted).all()
    papers = ["minute", "state", "bradykinesia", "dyskinesia", "recorded_minutes", "worn_minutes"]
    assert (periods[:found][papers] == state.periods(wanted)[papers]).all()
