"""The microcontroller's model, driven by the small programs of probe.c."""

from pathlib import Path

import numpy as np
import pytest

from beltline_emulator.calls import compile_program
from beltline_emulator.emulator import Emulator
from beltline_emulator.errors import Violation
from beltline_emulator.image import Image

HERE = Path(__file__).parent
CELL = 0x08080000


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    elf = tmp_path_factory.mktemp("probe") / "probe.elf"
    image = Image(compile_program([HERE / "probe.c"], elf, ["-O2", "-T", str(HERE / "probe.ld")]))

    def start(scenario):
        address = image.symbol(scenario).address | 1
        return Emulator(elf, "sensortile", unique_id=address.to_bytes(12, "little"))

    return start


def results(belt, seconds):
    belt.run(seconds)
    return np.frombuffer(belt.mcu.cpu.uc.mem_read(0x10000000, 12), "<u4").tolist()


@pytest.mark.parametrize(
    ("scenario", "complaint"),
    [
        ("unclocked", "GPIOA.MODER is used without its clock"),
        ("wrong_pin", "PA5 is not set to AF5"),
        ("write_twice", "0x08080004 is written a second time"),
        ("write_locked", "outside programming mode"),
        ("write_cached", "data cache on"),
        ("write_byte", "two words of an aligned cell"),
        ("erase_itself", "erases a page of itself"),
        ("unknown_register", "unknown register at 0x40021024"),
        ("unmodelled_register", "TIM2.CR1 is used, but not modelled"),
        ("unmodelled_field", "RCC.CR.PLLON is set, but not modelled"),
        ("reserved_bit", "reserved bits 0x2 of RCC.APB2ENR"),
        ("too_fast", "48 MHz is too fast for 0 wait states"),
        ("protected_clock", "DBP protects it"),
        ("wide_frame", "32 bits wide instead of 8"),
        ("isolated_port", "IOSV isolates port G"),
        ("driven_net", "PA1 is driven, but it is the sensor's INT2"),
        ("starve_watchdog", r"watchdog was not fed in time.* at 0\.48"),
        ("wild_pointer", "UNMAPPED.*wild_pointer"),
    ],
)
def test_a_mistake_fails_with_its_name(start, scenario, complaint):
    with pytest.raises(Violation, match=complaint):
        start(scenario).run(1)


def test_interrupts_leave_no_trace_in_the_code_they_interrupt(start):
    quiet, busy = start("churn"), start("churn_interrupted")
    expected, _, _ = results(quiet, 1)
    actual, interrupts, _ = results(busy, 1)
    assert actual == expected != 0
    assert interrupts > 200 * 200 * 8 / 97
    added = busy.profile().total - busy.profile().by_function()["on_tick"] - quiet.profile().total
    assert 0 < added < 10  # starting the timer
    assert busy.profile().total == busy.mcu.cpu.instructions


def test_a_masked_interrupt_ends_a_wait_and_is_taken_once_unmasked(start):
    belt = start("masked_wait")
    assert results(belt, 0.0009) == [0, 0, 0]
    assert results(belt, 0.0002) == [100, 1, 1]


def test_sleep_skips_time_and_the_calendar_keeps_it(start):
    belt = start("wake_each_second")
    wake_ups, time, _ = results(belt, 3725.5)
    assert (wake_ups, time) == (3723, 0x010203)  # the crystal takes two seconds to start
    assert {wake_up.instructions for wake_up in belt.mcu.wake_ups[1:]} < set(range(30))
    states = belt.power_states()["mcu"]
    assert sum(states.values()) == pytest.approx(3725.5)
    assert states["run 4 MHz"] == pytest.approx(belt.profile().total / 4e6 + 3723 * 17e-6, rel=0.01)


def test_the_calendar_survives_a_reset_but_not_a_power_cut(start):
    belt = start("wake_each_second")
    belt.run(12.5)
    belt.power_cycle()
    assert results(belt, 5.5)[1] == 0x03
    belt.mcu.request_reset()
    belt.run(1e-6)
    assert belt.mcu.rtc.read_tr() == 0x03


def test_an_erased_cell_can_be_written_again_and_takes_its_time(start):
    belt = start("write_erase_write")
    belt.run(1)
    assert belt.mcu.flash.word(CELL) == 0x12345678
    states = belt.power_states()["flash"]
    assert (states["program"], states["erase"]) == pytest.approx((2 * 82e-6, 22e-3))


@pytest.mark.parametrize("faults", [True, False])
def test_a_torn_cell_holds_neither_value_and_may_raise_an_nmi(start, faults):
    belt = start("read_or_write_cell")
    belt.mcu.flash.tear_faults = faults
    belt.run_into_flash("program", within_s=1)
    belt.power_cycle()
    value, ecc, _ = results(belt, 1)
    assert value not in (0xFFFFFFFF, 0x12345678)
    assert ecc == (0x80080000 if faults else 0)  # a double error, at the start of bank 2


def test_a_watchdog_that_may_reset_leaves_its_flag(start):
    belt = start("starve_watchdog")
    belt.mcu.watchdog.may_reset = True
    assert results(belt, 0.1)[0] >> 24 == 0x0C
    assert results(belt, 0.5)[0] >> 24 == 0x2C


def test_a_fault_that_is_allowed_reaches_its_handler(start):
    belt = start("wild_pointer")
    belt.mcu.may_fault = True
    belt.run(1)
    assert belt.mcu.resets == ["BORRSTF", "SFTRSTF"]
