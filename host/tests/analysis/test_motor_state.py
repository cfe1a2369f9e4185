"""ON and OFF over whole recordings. The days are made up; `validate` uses real walks."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

from beltline import BeltlineError
from beltline.analysis.motor import markov
from beltline.analysis.rejudge import on_one_scale, rejudged
from beltline.summary import formatting, summarise
from made_gait import DAY, FLUCTUATING, judged, with_nights

RESPONDER = 0.2 * FLUCTUATING
STEADY = np.zeros(DAY)
OUTING = (np.arange(DAY) >= 30) & (np.arange(DAY) < 39)


def states(result):
    return result.periods["state"].to_numpy()


def share_right(result, on):
    return np.mean(states(result)[: len(on)] == np.where(on, "on", "off"))


def entries(on, periods):
    start_s = 600.0 * np.asarray(periods)
    state = np.where(on[periods], "on", "off")
    return pd.DataFrame({"start_s": start_s, "end_s": start_s + 600, "state": state})


def with_doses(result, periods):
    return rejudged(replace(result, doses=pd.DataFrame({"time_s": 600.0 * np.asarray(periods)})))


def test_the_probabilities_are_those_of_summing_over_every_path():
    time_s, ratios = np.array([0.0, 600, 1200, 4800, 5400]), np.array([1.0, -0.5, 0, 2, -3])
    change = (1 - np.exp(-np.diff(time_s) / 3600)) / 2  # Each state is left once in two hours.
    paths = np.array(list(product([0, 1], repeat=5)))
    odds = np.where(np.diff(paths) != 0, change, 1 - change).prod(axis=1) * np.exp(paths @ ratios)
    np.testing.assert_allclose(markov.off_probability(time_s, ratios), odds @ paths / odds.sum())


@pytest.mark.parametrize("released", [False, True])
def test_a_responder_is_found_with_the_size_of_the_difference(released):
    result = judged(RESPONDER, released=released)
    found = result.fluctuation
    assert (result.method, found.found, found.basis, found.changes) == ("gait", True, "repeats", 5)
    assert found.size == pytest.approx(100 * (1 - np.exp(-0.2)), abs=3)
    assert ("rise" in found.weights) != released
    assert share_right(result, FLUCTUATING) > 0.9
    assert ((result.periods["off_probability"] > 0.8) == (states(result) == "off")).all()
    slow = result.minutes["bradykinesia"].to_numpy()[::10] == "yes"
    assert (slow == (states(result) == "off")).all()


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("noise", [0.02, 0.08])
def test_steady_gait_is_neither_on_nor_off(seed, noise):
    result = judged(0.03 * np.sin(np.arange(DAY) / 5), seed, noise=noise)
    assert (result.fluctuation.found, result.fluctuation.reason) == (False, "steady_gait")
    assert set(states(result)) == set(result.minutes["bradykinesia"]) == {"unknown"}
    assert set(result.periods["reason"]) == {"steady_gait"}
    assert result.periods["off_probability"].isna().all()


def test_the_papers_method_finds_off_in_that_steady_gait():
    result = judged(STEADY, 1, method="paper", walks=6)
    assert "off" in states(result)
    assert (states(result) == judged(STEADY, 1, walks=6).periods["paper_state"]).all()


def test_an_hour_is_too_little_to_say():
    result = judged(RESPONDER[11:17])
    assert set(result.periods["reason"]) == {result.fluctuation.reason} == {"too_little_data"}


def test_dyskinesia_means_on_even_in_steady_gait():
    result = judged(STEADY, dyskinetic=[20, 21])
    assert np.flatnonzero(states(result) != "unknown").tolist() == [20, 21]
    assert set(states(result)[20:22]) == {"on"}


def test_a_state_reaches_twenty_minutes_from_a_walk_and_no_further():
    size = np.concatenate([RESPONDER[:20], np.full(12, np.nan), RESPONDER[20:]])
    periods = judged(size, walks=9).periods
    assert periods["state"][20:32].tolist() == ["off"] * 2 + ["unknown"] * 8 + ["off"] * 2
    assert set(periods["reason"][22:30]) == {"no_walking"}
    assert np.flatnonzero(periods["filled"]).tolist() == [20, 21, 30, 31]


@pytest.mark.parametrize("days", [1, 5])
@pytest.mark.parametrize("cadence", [0, 0.08])
def test_an_outing_each_day_does_not_make_the_rest_off(days, cadence):
    size = with_nights(*[0.25 * OUTING] * days)
    result = judged(size, cadence=cadence * (size > 0))
    assert "off" not in states(result)
    assert result.fluctuation.outing


def test_an_outing_does_not_hide_a_fluctuation():
    result = judged(0.15 * FLUCTUATING + 0.4 * OUTING * FLUCTUATING, cadence=0.08 * OUTING)
    assert share_right(result, FLUCTUATING) > 0.85


def test_a_hurried_outing_and_a_drift_do_not_add_up_to_a_fluctuation():
    drift = np.isin(np.arange(DAY), [*range(6, 15), *range(54, 63)])
    size = 0.1 * OUTING + 0.09 * drift
    result = judged(size, fluency=0.16 * OUTING, cadence=0.08 * OUTING, noise=0.03)
    assert "off" not in states(result)
    assert result.fluctuation.outing


@pytest.mark.parametrize("seed", range(3))
def test_days_with_many_stairs_are_not_off_days(seed):
    stairs = -0.25 * (np.random.default_rng(seed).random((2, DAY)) < 0.7)
    assert not judged(with_nights(*stairs, STEADY, STEADY), seed).fluctuation.found


def test_flights_of_stairs_are_no_state():
    assert not judged(np.where(np.arange(DAY) % 9 == 4, -0.4, 0)).fluctuation.found


def test_a_belt_that_sits_differently_each_day_is_no_fluctuation():
    assert not judged(
        with_nights(*[STEADY + 0.2 * (day % 2) for day in range(6)])
    ).fluctuation.found


@pytest.mark.parametrize(("gap", "basis"), [(0.15, None), (0.5, "large")])
def test_a_single_drop_counts_only_if_it_is_deep(gap, basis):
    assert judged(gap * (np.arange(DAY) < 40)).fluctuation.basis == basis


def test_steps_that_are_as_long_but_far_slower_are_off():
    result = judged(-0.02 * FLUCTUATING, fluency=0.4 * FLUCTUATING, cadence=0.2 * FLUCTUATING)
    assert share_right(result, FLUCTUATING) > 0.9


@pytest.mark.parametrize(("gap", "found"), [(0.3, False), (0.8, True)])
def test_larger_but_weaker_steps_are_on_only_if_they_are_far_larger(gap, found):
    result = judged(gap * FLUCTUATING, fluency=-(gap + 0.06) * FLUCTUATING, noise=0.04)
    assert result.fluctuation.found == found


def test_short_spells_count_once_they_follow_the_doses():
    on = np.isin(np.arange(DAY), [*range(10, 18), *range(46, 54)])
    result = judged(with_nights(*[0.2 * on] * 3))
    assert not result.fluctuation.found
    doses = np.add.outer([0, 144, 288], [5, 41]).ravel()
    assert with_doses(result, doses).fluctuation.basis == "doses"
    assert share_right(with_doses(result, doses), on) > 0.9
    assert not with_doses(result, doses + 20).fluctuation.found


def test_gait_that_is_worse_after_each_dose_gives_no_states():
    on = np.arange(DAY) % 24 // 4 % 5 != 0  # From 40 minutes after each dose, for 160.
    result = judged(with_nights(*[-0.2 * on] * 2))
    assert result.fluctuation.found
    dosed = with_doses(result, np.add.outer([0, 144], [0, 24, 48]).ravel())
    assert set(states(dosed)) == {"unknown"}
    assert "worse after most doses" in formatting.fluctuation(summarise(dosed))


@pytest.mark.parametrize("daily_doses", [[25], [3, 25, 47, 60]])
def test_a_daily_outing_after_one_dose_is_not_its_effect(daily_doses):
    result = judged(with_nights(*[0.25 * OUTING] * 6))
    doses = np.add.outer(144 * np.arange(6), daily_doses).ravel()
    assert not with_doses(result, doses).fluctuation.found


def test_a_few_labelled_walks_give_a_steady_day_its_verdict():
    on = np.arange(DAY) >= 2
    result = rejudged(judged(0.2 * on, walks=5), calibration=entries(on, [0, 1, 3, 4]))
    assert result.fluctuation.basis == "calibration"
    assert np.flatnonzero(result.periods["calibrating"]).tolist() == [0, 1, 3, 4]
    assert share_right(result, on) > 0.95
    assert rejudged(result) is result


def test_a_diary_finds_a_response_that_the_usual_index_misses():
    result = judged(-0.03 * FLUCTUATING, fluency=0.12 * FLUCTUATING)
    assert not result.fluctuation.found
    result = rejudged(result, calibration=entries(FLUCTUATING, np.arange(24)))
    assert share_right(result, FLUCTUATING) > 0.85


def test_labels_of_one_state_place_the_other_and_say_so():
    result = rejudged(judged(RESPONDER), calibration=entries(FLUCTUATING, np.arange(10)))
    assert share_right(result, FLUCTUATING) > 0.85
    assert "no walk is labelled OFF" in result.warnings[0]


def test_labels_that_do_not_differ_invent_nothing():
    result = rejudged(judged(STEADY, 2), calibration=entries(FLUCTUATING, np.arange(48)))
    assert set(states(result)) == {"unknown"}
    assert "do not differ" in result.warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "choose gait or paper"),
        ({"method": "gait", "threshold": 6}, "belongs to the paper's"),
        ({"threshold": 6, "calibration": entries(FLUCTUATING, [0])}, "belongs to the gait"),
        ({"calibration": entries(np.ones(999, bool), [900])}, "no walking was recorded"),
        ({"calibration": pd.DataFrame({"time": [0]})}, "has no start_s"),
    ],
)
def test_what_cannot_be_meant_is_refused(options, message):
    with pytest.raises(BeltlineError, match=message):
        rejudged(judged(STEADY), **options)


def test_each_method_is_reached_again_from_the_other():
    by_gait, by_paper = (judged(RESPONDER, walks=5, method=name) for name in ("gait", "paper"))
    for source, wanted in ((by_gait, by_paper), (by_paper, by_gait)):
        again = rejudged(source, method=wanted.method)
        pd.testing.assert_frame_equal(again.periods, wanted.periods)
        pd.testing.assert_frame_equal(again.minutes, wanted.minutes)


@pytest.mark.parametrize(("level", "state"), [(0.2, "on"), (0, "off")])
def test_a_steady_visit_is_judged_by_the_levels_of_one_that_fluctuated(level, state):
    (before, after), leading = on_one_scale([judged(RESPONDER), judged(STEADY + level, 1)])
    assert leading == 0
    assert share_right(before, FLUCTUATING) > 0.9
    assert np.mean(states(after) == state) > 0.95
