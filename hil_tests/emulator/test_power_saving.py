"""What the belt does to spare its battery, and that none of it changes the diary."""

import asyncio
import re
from dataclasses import replace

import numpy as np
import pytest

from beltline.device import connect, scan
from beltline.engine import core
from beltline.engine.events import YES
from beltline.engine.operations import steady
from beltline_codegen.firmware import build
from beltline_emulator.air import EmulatedAir
from beltline_emulator.emulator import Emulator
from harness.targets import BOOT_S, PASSKEY, Emulated, logged, of_kind
from made_signals import walking

pytestmark = pytest.mark.one_board
HIGH, LOW = "high performance 52 Hz", "low power 52 Hz"
VERDICTS = ("worn", "noisy", "posture", "dyskinesia", "bradykinesia")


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


def test_advertising_slows_when_nobody_walks(emulated):
    emulator = emulated.emulator
    emulated.belt.set_passkey(PASSKEY)
    emulated.wait(5)
    assert interval_ms(emulator) == pytest.approx(1025, abs=5)
    emulated.wait(150)
    assert interval_ms(emulator) == pytest.approx(2575, abs=5)
    emulator.wear(walking(15, 52), 52)
    assert interval_ms(emulator) == pytest.approx(1025, abs=5)
    emulated.wait(45)
    assert interval_ms(emulator) == pytest.approx(2575, abs=5)
    assert not logged(emulated.belt.records(), "radio_fault")


def test_a_host_that_misses_two_packets_in_three_finds_a_still_belt_and_connects(emulated):
    emulator, serial, heard_s = emulated.emulator, emulated.belt.info().serial, set()
    emulated.belt.set_passkey(PASSKEY)
    emulated.wait(125)
    with EmulatedAir(emulator, paced=True) as air:
        stack = air.bluetooth(PASSKEY)

        class HardOfHearing(stack.scanner):
            def _on_advertisement(self, heard):
                heard_s.add(round(emulator.now_s, 3))  # its scan response comes at the same time
                if len(heard_s) % 3 == 0:
                    super()._on_advertisement(heard)

        stack = replace(stack, scanner=HardOfHearing)
        air.run(asyncio.sleep(0.1))  # so that the first packet has just gone
        assert [belt.serial for belt in scan(bluetooth=stack)] == [serial]
        assert np.diff(sorted(heard_s)) == pytest.approx(2.575, abs=0.01)
        with connect(f"ble:{serial}", bluetooth=stack) as belt:
            assert belt.info().serial == serial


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


def test_low_power_mode_changes_no_verdict_from_a_shaking_table_to_a_walk(emulated, on_its_table):
    """`emulated` lives through the same, but does not lie for long enough to save power."""
    emulated.emulator.wear(on_a_table(45 - round(BOOT_S)), 52)
    minutes = []
    for target in (emulated, on_its_table):
        emulator = target.emulator
        emulator.sensor.vibration = (50, 0.004)
        emulator.wear(on_a_table(100, seed=2), 52)
        emulator.wear(walking(2, 52), 52)
        assert emulator.sensor.meter.state == HIGH, "a belt that is picked up leaves it at once"
        emulator.wear(walking(104, 52), 52)
        minutes.append(of_kind(target.belt.records(), "minute"))
    assert LOW not in seconds_in(emulated.emulator, "sensor")
    assert seconds_in(on_its_table.emulator, "sensor")[LOW] > 45
    assert [minute["worn"] for minute in minutes[0]] == [0, 0, 1, 1]
    for plain, saving in zip(*minutes, strict=True):
        assert [saving[name] for name in VERDICTS] == [plain[name] for name in VERDICTS]
        assert saving["steps"] == pytest.approx(plain["steps"], abs=3)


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
