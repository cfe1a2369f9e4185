"""A belt that is not worn spares its diary, and every host still gets the truth."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import beltline
from beltline import belts, diary
from beltline.engine import events
from beltline.export import fhir
from beltline.workflows import card_replay
from made_diaries import MORNING, recording, wear_on, worn

MINUTE_NS = 60 * 10**9


def record(simulator, *stretches):
    """Each stretch is (worn, minutes). Returns whether each minute was worn."""
    flags = np.repeat(*np.transpose(stretches))
    numbers = simulator.now_ns() // MINUTE_NS + np.arange(len(flags))
    walking = {"strides": 30 * flags, "steps": 60 * flags, "fluency_q8": 6 * 256 * flags}
    simulator.record(
        events.records(events.MINUTE, minute=numbers, samples=2400, worn=flags, **walking)
    )
    return flags.astype(bool).tolist()


def fetched(simulator, folder):
    return diary.read(diary.fetch(simulator.connect(), folder / "diary.sqlite").path)


def test_a_month_in_a_drawer_that_is_opened_daily_costs_under_a_days_room(tmp_path):
    simulator = worn(0)
    flags = record(simulator, (1, 603))
    before = simulator.connect().info().end
    flags += record(simulator, *[(0, 1439), (1, 1)] * 15, (0, 16 * 1440))
    assert simulator.connect().info().end - before < 1440
    minutes = fetched(simulator, tmp_path).result().minutes
    assert minutes["worn"].tolist() == flags
    assert minutes["start_s"].tolist() == [60 * n for n in range(len(flags))]


def test_a_night_off_the_body_keeps_every_minutes_record():
    simulator = worn(0)
    record(simulator, *[(1, 12 * 60), (0, 12 * 60)] * 2)
    assert {one.kind for one in simulator.connect().records()} == {"event", "minute"}


@pytest.mark.parametrize("unworn", [95, 101, 107])
def test_a_host_that_skips_runs_judges_every_other_period_alike(tmp_path, unworn):
    simulator = worn(0)
    record(simulator, (1, 12), (0, unworn), (1, 25))
    found = fetched(simulator, tmp_path)
    without = replace(found, records=[one for one in found.records if one.kind != "unworn"])
    whole, seen = (one.result(threshold=8).periods.set_index("start_s") for one in (found, without))
    pd.testing.assert_frame_equal(whole.loc[seen.index], seen)
    assert set(whole.drop(seen.index)["state"]) == {"not_worn"}


def on_a_table(minutes):
    """Five minutes of the synthetic patient, the table, and five more."""
    whole = recording(minutes + 10)
    acc_g, still = whole.acc_g.copy(), (whole.time_s > 300) & (whole.time_s < 60 * (minutes + 5))
    acc_g[still] = np.random.default_rng(0).normal((0, 0, 1), 0.002, (still.sum(), 3))
    return beltline.Recording(acc_g, whole.time_s, whole.rate_hz, whole.start)


def test_a_diary_with_runs_matches_the_analysis_and_the_card(tmp_path):
    simulator, signal = worn(0), on_a_table(58)
    simulator.insert_card(files=2)
    belts.update(simulator.connect(), options=["raw"])
    simulator.wear(signal)
    found, analysed = fetched(simulator, tmp_path), beltline.analyze(signal)
    assert sum(one.fields["minutes"] for one in found.records if one.kind == "unworn") >= 30
    pd.testing.assert_frame_equal(found.result().periods, analysed.periods)
    assert found.result().minutes["worn"].tolist() == analysed.minutes["worn"].tolist()
    simulator.remove_card(tmp_path / "card")
    verdict = card_replay.verify(tmp_path / "card", tmp_path)
    assert (verdict.matched, verdict.stored, verdict.undownloaded) == (68, 68, 0)


def test_a_power_cut_loses_under_two_hours_of_unworn_time(tmp_path):
    simulator = worn(0)
    record(simulator, (0, 239))
    simulator.reset()
    assert len(fetched(simulator, tmp_path).result().minutes) == 120


def test_held_minutes_stay_with_their_clock_and_their_wearer(tmp_path):
    simulator = worn(0)
    simulator.power_cycle()
    record(simulator, (0, 35))
    simulator.connect().set_clock(round(MORNING.timestamp()) * 10**9)
    starts = fetched(simulator, tmp_path).result().minutes["start"]
    assert starts.tolist() == [MORNING - timedelta(minutes=35 - n) for n in range(35)]
    record(simulator, (0, 35))
    simulator.connect().erase(force=True)
    assert {one.kind for one in simulator.connect().records()} == {"event"}


def test_a_zone_holds_from_when_it_was_set_and_past_days_keep_their_ids(tmp_path):
    def observations(found):
        entries = fhir.bundle([("P07", found.result())])["entry"]
        return [entry for entry in entries if entry["resource"]["resourceType"] == "Observation"]

    simulator = worn(0)
    record(simulator, (1, 20 * 60))
    before = observations(fetched(simulator, tmp_path / "early"))
    assert len(before) == 2 * 16  # Two days of 16 measures.
    for zone in ("America/Argentina/ComodRivadavia", "Asia/Tokyo"):
        belts.update(simulator.connect(), zone=zone)
        record(simulator, (1, 6 * 60))
    for folder in ("early", "late"):
        found = fetched(simulator, tmp_path / folder)
        assert found.result().about["zone_changes"] == [
            {"time_s": 20 * 3600, "zone": "America/Argentina/ComodRivadavia"},
            {"time_s": 26 * 3600, "zone": "Asia/Tokyo"},
        ]
        assert [one["fullUrl"] for one in observations(found)[: len(before)]] == [
            one["fullUrl"] for one in before
        ]


def test_a_zone_put_right_before_the_belt_is_worn_leaves_no_trace(tmp_path):
    simulator = worn(0)
    record(simulator, (0, 3))
    belts.update(simulator.connect(), zone="Asia/Tokyo")
    wear_on(simulator, 3)
    result = fetched(simulator, tmp_path).result()
    assert (str(result.start.tzinfo), "zone_changes" in result.about) == ("Asia/Tokyo", False)
