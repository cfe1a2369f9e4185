"""From the sensor to the diary, and test mode beside it."""

from datetime import timedelta

import numpy as np
import pytest

from beltline.analysis import feed
from beltline.device import Record
from beltline.engine import core
from beltline.engine.reference import pipeline
from beltline.model import load_model
from beltline.schema import STRUCTS
from beltline.simulator import Simulator
from beltline.synthetic import patient
from worn_belts import (
    MORNING,
    MORNING_MINUTE,
    ask,
    events,
    minutes,
    play,
    refusal,
    small_belt,
    touch_minutes,
    walking,
)


def walk(simulator, seconds, **options):
    play(
        simulator,
        feed.Start(simulator.now_ns(), 25_000_000),
        feed.Push(walking(seconds, **options)),
    )


def test_the_diary_holds_what_the_numpy_reference_measures():
    recording = patient(days=0.1, start=MORNING - timedelta(hours=2, seconds=17)).recording
    simulator = Simulator(clock=MORNING)
    simulator.wear(recording)
    records = simulator.connect().records()
    expected = pipeline.run(feed.Feed(recording.stream()).operations())
    assert expected["minutes"]["strides"].sum() > 100
    for kind in ("minute", "freeze"):
        stored = [record.fields for record in records if record.kind == kind]
        for field in STRUCTS[kind].fields:
            assert [row[field.name] for row in stored] == expected[f"{kind}s"][field.name].tolist()
    assert {record.model for record in records} == {load_model().hash & 0xFFFF}
    assert events(records, "boot")[0]["extra"] == load_model().hash


@pytest.mark.parametrize("true_hz", [49.6, 53.1])
def test_minutes_follow_the_clock_when_the_sensor_runs_off_its_rate(true_hz):
    simulator = small_belt()
    counts, first_ns = walking(30 * 60 + 10, true_hz), simulator.now_ns()
    operations = [feed.Start(first_ns, round(1e9 / 52))]
    for first in range(0, len(counts), 400):
        stamp = feed.Stamp(first_ns + round(first / true_hz * 1e9))
        operations += [stamp, feed.Push(counts[first : first + 400])]
    play(simulator, *operations)
    belt = simulator.connect()
    records = belt.records()
    assert belt.info().rate_hz == pytest.approx(true_hz, rel=1e-3)
    assert minutes(records) == [MORNING_MINUTE + n for n in range(30)]


def test_a_power_loss_costs_the_minute_in_progress_and_the_time():
    simulator = small_belt()
    belt = simulator.connect()
    walk(simulator, 150)
    simulator.power_cycle()
    walk(simulator, 70)
    simulator.power_cycle()
    walk(simulator, 70)
    simulator.reset("watchdog")
    walk(simulator, 70)
    assert not belt.info().clock_is_set
    records = belt.records()
    assert [record.era for record in records if record.kind == "minute"] == [0, 0, 1, 2, 2]
    assert [boot["value"] for boot in events(records, "boot")] == [2, 1, 1, 4]


def test_setting_a_lost_clock_logs_what_places_the_untimed_minutes():
    simulator = small_belt(clock=None)
    belt = simulator.connect()
    walk(simulator, 90)
    lost_ms = simulator.now_ns() // 10**6
    belt.set_clock(MORNING_MINUTE * 60 * 10**9)
    walk(simulator, 70)
    records = belt.records()
    (change,) = events([record for record in records if record.era == 1], "clock_set")
    assert (change["time_ms"], change["extra"]) == (lost_ms, MORNING_MINUTE * 60_000)
    stored = [(r.era, r.fields["samples"]) for r in records if r.kind == "minute"]
    assert stored == [(1, 2400), (1, 1200), (0, 2400)]


def test_the_tuned_threshold_survives_a_power_loss():
    simulator = Simulator(clock=MORNING)
    belt = simulator.connect()
    for mobility in (0, 1):
        for _ in range(8):
            walk(simulator, 600, mobility=mobility)
    tuned = belt.info()
    assert tuned.threshold_rule in ("gap", "mode")
    simulator.power_cycle()
    assert belt.info().threshold == tuned.threshold
    belt.set_up("the next wearer", force=True)
    assert belt.info().threshold is None


def test_a_new_wearer_gets_none_of_the_last_one_s_open_minute():
    simulator = small_belt()
    belt = simulator.connect()
    walk(simulator, 45)
    belt.set_up("second")
    walk(simulator, 20)
    assert [r.fields["samples"] for r in belt.records() if r.kind == "minute"] == [600]


def test_live_records_are_the_stored_ones_and_resume_after_a_reset():
    simulator = small_belt()
    belt = simulator.connect()
    live = belt.live()
    touch_minutes(simulator, 3)
    assert [next(live) for _ in range(3)] == belt.records()[1:]
    simulator.reset()
    waits, wait = iter([lambda: None, lambda: simulator.log("battery", 7)]), simulator.wait
    simulator.wait = lambda seconds: (next(waits)(), wait(seconds))
    assert next(live).fields["value"] == 7


def test_a_full_diary_still_shows_live_minutes():
    simulator = small_belt()
    touch_minutes(simulator, 200)
    live = simulator.connect().live()
    touch_minutes(simulator)
    assert (record := next(live)).number == 0xFFFFFFFF
    assert minutes([record]) == [MORNING_MINUTE + 200]


def test_test_mode_returns_every_stage_and_leaves_the_diary_alone():
    simulator = small_belt()
    belt = simulator.connect()
    belt.set_up(threshold=6)
    walk(simulator, 70, mobility=0)
    simulator.shut_down()
    before, settings = belt.records(), simulator.flash()[: 6 * 2048]
    counts = walking(130, 52)
    operations = [
        feed.Start(0, 19_230_769),
        feed.Push(counts),
        feed.Stamp(130 * 10**9),
        feed.Stop(),
    ]
    found, expected = belt.run_test(operations, trace=True), core.run(operations, trace=True)
    assert len(expected["minutes"]) == 3
    for kind, rows in expected.items():
        np.testing.assert_array_equal(found[kind], rows)
    *old, note = belt.records()
    assert old == before
    assert events([note], "test_mode")
    assert simulator.flash()[: 6 * 2048] == settings


@pytest.mark.parametrize("ending", ["silence", "disconnection", "a missed step"])
def test_recording_resumes_when_a_test_is_abandoned(ending):
    simulator = small_belt()
    belt = simulator.connect()
    ask(simulator, "test_begin", tag=1)
    ask(simulator, "test_start", tag=2, period_ns=25_000_000)
    ask(simulator, "test_push", tag=3, tail=walking(2).tobytes())
    assert belt.info().testing
    if ending == "silence":
        simulator.wait(120)
    elif ending == "disconnection":
        simulator.set_link("wire", False)
        simulator.set_link("wire", True)
    else:
        assert refusal(ask(simulator, "test_stop", tag=5)) == "not_testing"
    assert not belt.info().testing
    first = simulator.now_ns() // 60_000_000_000
    walk(simulator, 70)
    assert minutes(belt.records()) == [first]


def test_the_self_test_names_what_failed():
    simulator = small_belt()
    belt = simulator.connect()
    assert belt.self_test() == []
    simulator.port.broken_parts = 1 | 8
    assert belt.self_test() == ["sensor", "radio"]


def test_a_record_of_a_later_kind_is_kept_whole():
    record = Record(bytes([9, 0, 0, 0, 0xF1]) + bytes(31))
    assert (record.number, record.kind, record.fields) == (9, "code_15", {})
