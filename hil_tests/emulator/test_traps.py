"""The errata and the board's traps. The released image falls into each, which shows that the
emulator models it, and today's image does not."""

import numpy as np
import pytest

from beltline_emulator.emulator import Emulator
from beltline_emulator.errors import Violation
from beltline_emulator.interrupts import InterruptStorm
from beltline_emulator.parts.card import Card, blank_image
from harness import images
from harness.targets import BOOT_S, Emulated, logged

G_PER_COUNT = 0.122e-3  # the datasheet's, at ±4 g


@pytest.fixture(params=[images.released, images.current], ids=["released", "current"])
def booted(request):
    """A SensorTile that only notes hazards. `mended` says whether it runs today's image."""
    target = Emulated("sensortile", request.param())
    target.emulator.hazards.strict = False
    target.mended = request.param is images.current
    with target.cleanup:
        target.wait(BOOT_S)
        yield target


def with_a_card(target, folder):
    card = Card(target.emulator.timeline, blank_image(folder / "card.img"))
    target.emulator.insert_card(card)
    target.belt.set_up("P01", options=["raw"], force=True)
    return card


def test_a_belt_at_rest_meets_no_hazard(booted, tmp_path):
    with_a_card(booted, tmp_path)
    booted.wait(13)  # until the serial port sleeps
    released = {
        "i2c_listener",
        "stop_on_msi",
        "card_pull_up",
        "floating_input",
        "usb_pull_up",
        "idle_dma",
        "wfi_without_isb",
    }
    assert set(booted.emulator.hazards.met) == (set() if booted.mended else released)


def test_the_idle_sensors_never_see_a_start_and_have_their_i2c_turned_off(booted):
    idle = booted.emulator.idle_sensors
    before = idle.starts
    booted.wait(2)
    listening = [name for name, sensor in idle.sensors.items() if sensor.listens]
    assert (idle.starts == before) == booted.mended
    assert len(listening) == (1 if booted.mended else 3)  # one has no bit for it


def test_a_torn_cell_with_a_corrupt_eccr_does_not_make_a_boot_loop(booted):
    mcu = booted.emulator.mcu
    mcu.flash.corrupt_eccr = True
    booted.emulator.cut_power_in("program", off_s=0.1)
    mcu.request_reset()  # a boot writes its settings
    booted.wait(BOOT_S + 0.5)
    assert mcu.flash.faulty
    assert (mcu.resets.count("SFTRSTF") == 0) == booted.mended
    if booted.mended:
        assert booted.belt.info().rate_hz == pytest.approx(52, rel=0.02)


def test_a_brown_out_that_spoils_the_backup_domain_leaves_the_clock_unset_not_wrong(booted):
    booted.belt.set_clock()
    booted.emulator.mcu.brown_out("BKP2R", 1 << 20)  # 52 days
    booted.wait(BOOT_S)
    info = booted.belt.info()
    wrong = info.clock_is_set and abs(info.clock_ns - booted.now_ns()) > 10**9
    assert (info.clock_is_set, wrong) == (not booted.mended,) * 2


def test_an_offset_that_fails_its_checksum_is_dropped_at_any_reset(booted):
    booted.belt.set_clock()
    mcu = booted.emulator.mcu
    mcu.rtc["BKP1R"] ^= 1 << 31
    mcu.request_reset()
    booted.wait(BOOT_S)
    assert booted.belt.info().clock_is_set != booted.mended


def test_a_spurious_bus_error_does_not_fail_the_gauge(booted):
    booted.emulator.mcu.i2cs["I2C3"].spurious_errors = 1000
    assert booted.belt.self_test() == ([] if booted.mended else ["gauge"])


def test_a_wrong_pattern_counter_neither_drops_samples_nor_turns_the_axes(booted):
    since = booted.belt.info().end
    booted.emulator.sensor.pattern_error = 1
    booted.wait(3)
    assert (not logged(booted.belt.records(since), "sensor_fault")) == booted.mended


@pytest.mark.parametrize("fault", ["latched", "lasting"])
def test_a_gauge_with_a_battery_fault_is_reset_or_else_reported(booted, fault):
    booted.emulator.gauge.battery_fault = fault
    booted.power_cycle()
    booted.wait(17 if fault == "latched" else 33)
    measured = booted.belt.info().battery_mv is not None
    reported = bool(logged(booted.belt.records(), "gauge_fault"))
    assert (measured, reported) == (
        booted.mended and fault == "latched",
        booted.mended and fault == "lasting",
    )


def samples_heard(emulator):
    """The list to which each batch that reaches the application is added."""
    heard, memory = [], emulator.mcu.cpu.uc

    def note(words):
        heard.append(np.frombuffer(memory.mem_read(words[1], 6 * words[2]), "<i2").reshape(-1, 3))

    emulator.watch("bl_recorder_samples", note)
    return heard


def test_a_word_that_the_fifo_loses_costs_one_sample_and_not_the_order_of_the_axes(emulated):
    emulator, since = emulated.emulator, emulated.belt.info().end
    emulator.sensor.wear(np.array([[100, 200, 300]]) * G_PER_COUNT, 1)
    emulated.wait(1.5)
    heard = samples_heard(emulator)
    emulator.sensor.slip()
    emulated.wait(3)
    assert np.unique(np.concatenate(heard), axis=0).tolist() == [[100, 200, 300]]
    assert len(np.concatenate(heard)) >= 3 * 52 - 2
    assert [each["value"] for each in logged(emulated.belt.records(since), "sensor_fault")] == [2]


@pytest.mark.both_compilers
def test_an_interrupt_at_every_point_of_every_transfer_changes_nothing(emulated, tmp_path):
    emulator, belt = emulated.emulator, emulated.belt
    tile = emulator.board == "sensortile"
    if tile:
        card = with_a_card(emulated, tmp_path)
    emulated.wait(1.5)
    since, heard = belt.info().end, samples_heard(emulator)
    movement = np.random.default_rng(16).integers(-30_000, 30_000, (6 * 52, 3), np.int16)
    emulator.sensor.wear(movement * G_PER_COUNT, 52)

    storm = InterruptStorm(emulator.mcu, seed=16)
    belt.set_passkey(271828)  # sets the radio up again
    emulated.wait(11 if tile else 8)  # the card is written every few seconds
    assert belt.self_test() == []  # reads the gauge
    storm.stop()

    assert np.concatenate(heard).tobytes().count(movement.tobytes()) == 1
    records = belt.records(since)
    for fault in ("boot", "sensor_fault", "sensor_overrun", "radio_fault", "gauge_fault", "card"):
        assert not logged(records, fault)
    buses = {"SPI1", "SPI2", "SPI3", "I2C3", "TIM6"} if tile else {"SPI1", "I2C1"}
    assert set(storm.fired) >= buses | {"DMA1"}
    if tile:
        assert belt.info().card == "recording"
        assert card.meter.seconds()["writing"] > 0


def test_the_same_interrupts_make_the_released_image_read_past_the_end_of_the_fifo():
    emulator = Emulator(images.released())
    emulator.run(BOOT_S)
    InterruptStorm(emulator.mcu, seed=16)
    with pytest.raises(Violation, match="FIFO is read while it is empty"):
        emulator.run(8)
