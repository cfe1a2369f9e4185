"""Whatever goes wrong, the belt ends up recording again, and its diary says what happened."""

import pytest

from beltline.device import LinkLost
from beltline.schema import ENUMS
from harness.targets import logged, of_kind

CAUSES = ENUMS["cause"].numbers
SLOTS_A_PAGE = 56
TURNED = pytest.approx([0, 127, 0], abs=4)  # a minute's first windows begin in the one before
one_board = pytest.mark.one_board


def records_again(emulated, since):
    """Turn the belt over. Return the records from `since`, once a whole minute has shown that."""
    emulated.emulator.sensor.wear([[0, 1, 0]], 1)
    into_minute_s = emulated.belt.info().clock_ns / 1e9 % 60
    emulated.wait(60 - into_minute_s + 60 + 12)
    records = emulated.belt.records(since)
    last = of_kind(records, "minute")[-1]
    assert (last["samples"], last["up"]) == (2400, TURNED)
    return records


def begin(emulated, seconds_to_the_minute):
    """Set the clock, so that recovery is soon followed by a new minute. Give the next record's
    number."""
    emulated.belt.set_clock(1_750_000_020 * 10**9 - seconds_to_the_minute * 10**9)
    emulated.wait(1.5)
    return emulated.belt.info().end


def values(records, what):
    return [event["value"] for event in logged(records, what)]


@pytest.mark.parametrize("operation", ["program", "erase"])
def test_a_power_cut_inside_a_flash_operation_costs_no_record(emulated, operation):
    emulator, belt = emulated.emulator, emulated.belt
    begin(emulated, 3)
    before, torn = belt.records(), []
    emulator.cut_power_in(operation, skip=int(operation == "program"))
    emulator.watch("bl_nmi_handler", torn.append)
    if operation == "program":
        emulated.wait(16)  # the write of a minute
    else:
        for number in range(SLOTS_A_PAGE):  # up to the next page, which is erased first
            belt.mark_dose(str(number))
    assert emulator.mcu.resets == ["BORRSTF"] * 2

    # The clock starts from zero, so the first minute lacks the boot, and is mostly of the new pose.
    emulator.sensor.wear([[0, 1, 0]], 1)
    emulated.wait(72 - belt.info().clock_ns / 1e9)
    records = belt.records()
    assert torn, "the boot or the download must meet the ECC fault of a torn cell"
    assert records[: len(before)] == before
    assert values(records[len(before) :], "boot") == [CAUSES["power"]]
    last = of_kind(records[len(before) :], "minute")[-1]
    assert last["samples"] > 2300
    assert last["up"][1] > 64
    assert len(of_kind(records, "dose")) == (SLOTS_A_PAGE if operation == "erase" else 0)


def test_an_overrun_is_logged_and_the_axes_are_not_rotated_after_it(emulated):
    since = begin(emulated, 6)
    emulated.emulator.sensor.overrun()
    emulated.wait(2)
    assert len(logged(records_again(emulated, since), "sensor_overrun")) == 1


def test_a_hung_radio_is_reset_without_a_sample_lost_and_serves_the_diary(emulated):
    since = begin(emulated, 4)
    emulated.pair()
    emulated.belt.info()
    emulated.emulator.radio.hang()
    emulated.emulator.sensor.wear([[0, 1, 0]], 1)
    emulated.wait(76)
    records = emulated.belt.records(since)
    assert values(records, "radio_fault") == [1]  # no answer
    assert not logged(records, "boot")
    last = of_kind(records, "minute")[-1]
    assert (last["samples"], last["up"]) == (2400, [0, 127, 0])


@one_board
def test_a_radio_that_resets_itself_is_set_up_again(emulated):
    since = begin(emulated, 60)
    emulated.pair()
    emulated.belt.info()
    emulated.emulator.radio.restart(reason=5)
    assert values(emulated.belt.records(since), "radio_fault") == [2]  # it reset itself


def test_a_sensor_that_stops_answering_is_logged_once_and_taken_back(emulated):
    since, sensor = begin(emulated, 22), emulated.emulator.sensor
    sensor.answering = False
    emulated.wait(12)
    assert emulated.belt.info().rate_hz is None
    sensor.answering = True
    emulated.wait(6)
    assert values(records_again(emulated, since), "sensor_fault") == [3]  # no answer


@one_board
def test_the_watchdog_ends_a_hang_and_the_clock_is_kept(emulated):
    since, mcu = begin(emulated, 40), emulated.emulator.mcu
    mcu.watchdog.may_reset = True
    mcu.hang()
    emulated.wait(35)
    assert emulated.belt.info().clock_is_set
    assert values(records_again(emulated, since), "boot") == [CAUSES["watchdog"]]


@one_board
def test_a_hard_fault_is_logged_with_its_address(emulated):
    since, emulator = begin(emulated, 6), emulated.emulator
    emulator.mcu.fault()
    emulated.wait(2)
    (boot,) = logged(records_again(emulated, since), "boot")
    assert boot["value"] == CAUSES["fault"]
    assert emulator.image.function_at(boot["detail"]) == "bl_sleep"


@one_board
def test_a_flat_battery_stores_the_open_minute_and_charging_resumes(emulated):
    emulator = emulated.emulator
    if "gauge" not in emulator.meters:
        pytest.skip("this board has no fuel gauge")
    emulator.gauge.millivolts = 3350
    since = begin(emulated, 25)
    emulated.wait(20)
    records = emulated.belt.records(since)
    assert len(logged(records, "shut_down")) == 1
    assert 0 < of_kind(records, "minute")[-1]["samples"] < 2400
    assert emulator.sensor.meter.state == "power-down"
    emulator.gauge.millivolts = 3700
    emulated.wait(55)
    records_again(emulated, since)


@one_board
def test_without_its_crystal_the_belt_says_so_and_records(emulated):
    since = emulated.belt.info().end
    emulated.emulator.mcu.rcc.lse_start_s = None
    emulated.power_cycle()
    emulated.wait(75)
    records = emulated.belt.records(since)
    assert len(logged(records, "clock_fault")) == 1
    assert of_kind(records, "minute")[-1]["samples"] > 2300
    assert emulated.belt.self_test() == ["clock"]


def test_the_self_test_names_the_parts_that_fail(emulated):
    emulator = emulated.emulator
    emulator.sensor.self_test_g = 0.05
    emulator.gauge.answering = False
    emulator.radio.hang()
    expected = ["sensor", "radio", *(["gauge"] if "gauge" in emulator.meters else [])]
    assert emulated.belt.self_test() == expected


@one_board
def test_a_belt_that_is_off_gives_no_answer(emulated):
    emulated.emulator.power(False)
    with pytest.raises(LinkLost, match="no answer"):
        emulated.belt.info()


@pytest.mark.parametrize("how", ["power", "pin"])
def test_the_belt_recovers_from_a_reset_in_the_middle_of_reading_the_sensor(emulated, how):
    emulator = emulated.emulator
    since, timeline = emulated.belt.info().end, emulator.timeline
    emulator.watch("bl_lsm6dsm_read", lambda _: timeline.after(400e-6, timeline.pause))
    emulator.run(2)
    assert any(bus.busy for bus in (*emulator.mcu.spis.values(), *emulator.mcu.i2cs.values()))
    if how == "power":
        emulator.power_cycle()
    else:
        emulator.mcu.request_reset()
    while emulator.now_s < 12:
        emulator.run(1)
    records = emulated.belt.records(since)
    assert values(records, "boot") == [CAUSES[how]]
    assert not logged(records, "sensor_fault")
    assert emulated.belt.info().rate_hz == pytest.approx(52, rel=0.02)
