"""What the belt does to spare its battery, and that none of it changes the diary."""

import re

import numpy as np
import pytest

from beltline.engine import core
from beltline.engine.events import YES
from beltline.engine.operations import steady
from beltline_codegen.firmware import build
from beltline_emulator.emulator import Emulator
from harness.targets import BOOT_S, Emulated, logged, of_kind
from made_signals import walking

pytestmark = pytest.mark.one_board
HIGH, LOW = "high performance 52 Hz", "low power 52 Hz"


def seconds_in(emulator, part):
    return emulator.power_states()[part]


def interval_ms(emulator):
    return float(re.fullmatch(r"advertising ([\d.]+) ms", emulator.radio.meter.state)[1])


def test_the_gauge_stands_by_between_readings_and_still_follows_the_cell(emulated):
    emulator = emulated.emulator
    emulated.wait(10)
    before = dict(seconds_in(emulator, "gauge"))
    emulator.gauge.millivolts, emulator.gauge.percent = 3750, 45
    emulated.wait(120)
    running_s = seconds_in(emulator, "gauge")["voltage only"] - before["voltage only"]
    assert running_s == pytest.approx(10, abs=2.5)
    info = emulated.belt.info()
    assert (info.battery_mv, info.battery_percent) == (pytest.approx(3750, abs=2), 45)


@pytest.mark.parametrize(("debugger", "state"), [(False, "off"), (True, "into the pull-down")])
def test_the_green_led_s_pin_is_released_unless_a_debugger_needs_it(emulated, debugger, state):
    emulator = Emulator(emulated.emulator.image.path)
    emulator.run(1e-6)
    assert emulator.meters["green LED"].state == "into the pull-down"
    emulator.mcu.nvic.debugger_attached = debugger
    emulator.run(BOOT_S)
    assert emulator.meters["green LED"].state == state


def test_advertising_slows_when_nobody_walks_and_a_host_still_connects(emulated):
    emulator = emulated.emulator
    emulated.belt.set_passkey(271828)
    emulated.wait(5)
    assert interval_ms(emulator) == pytest.approx(1025, abs=5)
    emulated.wait(150)
    assert interval_ms(emulator) == pytest.approx(2575, abs=5)
    emulator.wear(walking(15, 52), 52)
    assert interval_ms(emulator) == pytest.approx(1025, abs=5)
    emulated.wait(45)
    assert interval_ms(emulator) == pytest.approx(2575, abs=5)
    assert not logged(emulated.belt.records(), "radio_fault")


def on_a_table(seconds, seed=0):
    """With the datasheet's noise in high-performance mode."""
    return np.random.default_rng(seed).normal([0, 0, 1], 0.0004, (52 * seconds, 3))


@pytest.fixture(scope="module")
def impatient_image():
    """It waits 20 s, not 15 minutes, before it takes itself to be off the body."""
    return build("sensortile", extra_flags=["-DBL_OFF_BODY_S=20"]).elf


@pytest.fixture
def on_its_table(emulated, impatient_image):
    target = Emulated(emulated.name, impatient_image)
    with target.cleanup:
        target.emulator.wear(on_a_table(15), 52)
        assert target.emulator.sensor.meter.state == HIGH
        target.emulator.wear(on_a_table(30, seed=1), 52)
        assert target.emulator.sensor.meter.state == LOW
        yield target


@pytest.mark.parametrize(
    ("frequency_hz", "amplitude_g"), [(50, 0.004), (52.4, 0.004), (50, 0.1), (47, 0.05)]
)
def test_vibration_ends_low_power_mode_before_it_changes_a_verdict(
    on_its_table, frequency_hz, amplitude_g
):
    """A motor at 50 Hz folds to 2 Hz, like dyskinesia, and one at 52.4 Hz looks like breath."""
    emulated, emulator = on_its_table, on_its_table.emulator
    emulator.sensor.vibration = (frequency_hz, amplitude_g)
    before_s = seconds_in(emulator, "sensor")[HIGH]
    emulator.wear(on_a_table(90, seed=2), 52)
    assert seconds_in(emulator, "sensor")[HIGH] > before_s + 19
    minutes = of_kind(emulated.belt.records(), "minute")
    assert len(minutes) >= 2
    assert {(each["worn"], each["noisy"], each["steps"]) for each in minutes} == {(0, 0, 0)}
    assert all(each["dyskinesia"] != YES for each in minutes)


def test_a_belt_that_is_picked_up_leaves_low_power_mode_at_once(on_its_table):
    on_its_table.emulator.wear(walking(2, 52), 52)
    assert on_its_table.emulator.sensor.meter.state == HIGH
    on_its_table.emulator.wear(walking(62, 52), 52)
    assert of_kind(on_its_table.belt.records(), "minute")[-1]["worn"]


def test_low_power_mode_would_hide_a_sleeper_so_it_is_not_used_on_the_body():
    """Breathing of 0.2 mg stands out of the noise of high performance, but not of low power."""
    time_s = np.arange(52 * 600) / 52
    breathing = 0.0002 * np.sin(2 * np.pi * 0.25 * time_s)[:, None] + [0, 0, 1]
    worn = {
        noise_g: core.run(steady(np.random.default_rng(0).normal(breathing, noise_g), 52))[
            "minutes"
        ]["worn"].mean()
        for noise_g in (0.0004, 0.002)
    }
    assert worn[0.0004] > 0.9
    assert worn[0.002] < 0.5
