"""Format 1 to format 2. The firmware's own C reads what the host writes."""

import struct
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from beltline import store
from beltline.errors import BeltlineError
from beltline.schema import STRUCTS
from beltline.simulator import Simulator
from worn_belts import minutes, small_belt, touch_minutes

STEPS = st.lists(st.sampled_from(["record"] * 6 + ["boot", "clock_set", "reflash"]), max_size=130)


def sealed(contents):
    return contents + struct.pack("<I", zlib.crc32(contents))


def dose(number, era, model):
    return struct.pack("<IBHH", number, 0x13, era, model) + bytes([number % 251]) * 27


def format_1(records, pages=12, version=1, **settings):
    """As docs/storage.md describes it."""
    flash = bytearray(b"\xff" * pages * 2048)
    fields = {"version": version, "study": 7, "passkey": 42, "era": 900} | settings
    flash[:200] = sealed(STRUCTS["settings"].pack(fields))
    for raw in records:
        page, index = divmod(int.from_bytes(raw[:4], "little"), 51)
        at = (6 + page % (pages - 6)) * 2048 + index * 40
        flash[at : at + 40] = sealed(raw)
    return bytes(flash)


def life(first, steps):
    """A boot skips a slot unless its page is full, and a clock is set without a gap."""
    number, era, model, records = first, 0, 1, []
    for count, step in enumerate(["record", *steps], 1):
        if step in ("boot", "reflash"):
            number += number % 51 != 0
            era, model = count, 3 - model if step == "reflash" else model
        elif step == "clock_set":
            era = 0
        records.append(dose(number, era, model))
        number += 1
    return records


@given(st.integers(0, 80_000_000), STEPS)
def test_every_record_keeps_its_bytes_and_the_belt_goes_on_after_them(page, steps):
    records = life(51 * page, steps)
    simulator = Simulator(flash=format_1(records, first=51 * page, acknowledged=51 * page))
    for _ in range(8):  # any wiping is done
        simulator.wait(0)
    found = simulator.connect().records()
    assert [record.raw for record in found[:-1]] == records
    assert (found[-1].kind, simulator.passkey, simulator.port.violations) == ("event", 42, 0)
    assert list(store.read(simulator.flash()).records) == found


def test_a_released_dump_boots_with_a_belts_own_room():
    assert len(Simulator(flash=format_1([dose(0, 0, 1)], pages=480)).flash()) == 462 * 2048


def test_erasing_a_carried_diary_leaves_nothing_of_it():
    records = life(102, ["record"] * 100)
    simulator = Simulator(flash=format_1(records, first=102, acknowledged=102, pseudonym="Wilma"))
    belt = simulator.connect()
    belt.erase(force=True)
    while belt.info().erasing:
        pass
    assert not any(raw[9:] in simulator.flash() for raw in records)
    assert b"Wilma" not in simulator.flash()


def test_an_earlier_study_and_an_earlier_pass_are_not_carried_over():
    stale, earlier, present = dose(51, 0, 1), dose(600, 0, 1), dose(612, 0, 1)
    assert [r.raw for r in store.read(format_1([earlier, present], first=612)).records] == [present]
    assert [r.raw for r in store.read(format_1([stale, present])).records] == [present]


def test_records_that_cannot_be_paired_are_refused_and_not_dropped():
    with pytest.raises(BeltlineError, match="change their model too often"):
        store.read(format_1([dose(n, 0, n) for n in range(12)])).encode()


def test_a_later_format_is_refused():
    with pytest.raises(BeltlineError, match=r"version 3 .* upgrade Beltline"):
        store.read(format_1([], version=3))


def test_the_host_reads_a_wrapped_store_as_the_belt_serves_it():
    simulator = small_belt()
    belt = simulator.connect()
    for _ in range(9):
        touch_minutes(simulator, 45)
        belt.acknowledge(belt.info().end)
        simulator.power_cycle()
    held = store.read(simulator.flash())
    assert list(held.records) == belt.records()
    assert len(minutes(held.records)) > 100
    assert held.settings["acknowledged"] == belt.info().acknowledged
