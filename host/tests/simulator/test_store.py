"""What the diary keeps, and what it may overwrite."""

import struct
import zlib
from pathlib import Path

import pytest

from beltline.analysis import feed
from beltline.device import Refused
from beltline.errors import BeltlineError
from beltline.simulator import Simulator
from worn_belts import (
    MORNING,
    MORNING_MINUTE,
    SLOTS,
    events,
    minutes,
    play,
    small_belt,
    touch_minutes,
    walking,
)

GOLDEN = Path(__file__).with_name("golden") / "flash-v1.bin"


def test_fourteen_days_fit_with_three_hours_of_walking_and_197_other_records_a_day():
    """Events stand in for the record that each minute of walking adds: every record is a slot."""
    simulator = Simulator(clock=MORNING)
    belt = simulator.connect()
    for _ in range(14):
        touch_minutes(simulator, 1440)
        for _ in range(180 + 197):
            simulator.log("battery")
    simulator.shut_down()
    assert not belt.info().full
    assert minutes(belt.records()) == [MORNING_MINUTE + 1 + n for n in range(14 * 1440)]


def test_a_full_diary_says_so_keeps_what_it_has_and_resumes_after_a_download():
    simulator = small_belt()
    belt = simulator.connect()
    touch_minutes(simulator, 201)
    info, held = belt.info(), belt.records()
    kept = minutes(held)
    assert (info.full, info.room) == (True, 0)
    assert kept == [MORNING_MINUTE + 1 + n for n in range(len(kept))]
    assert events(held[-1:], "store_full")
    with pytest.raises(Refused, match="full: run `beltline download`"):
        belt.mark_dose()

    belt.acknowledge(info.end)
    touch_minutes(simulator)
    later = belt.records(info.end)
    assert events(later, "store_resumed")[0]["value"] == 200 - len(kept) + 1
    assert minutes(later) == [MORNING_MINUTE + 201]
    assert not belt.info().full


def test_a_full_diary_that_boots_again_and_again_can_still_log_its_clock():
    simulator = small_belt()
    belt = simulator.connect()
    touch_minutes(simulator, 200)
    before = belt.records()
    for _ in range(100):
        simulator.power_cycle()
    belt.set_clock(1_750_000_000 * 10**9)
    after = belt.records()
    assert after[: len(before)] == before
    assert events(after[-1:], "clock_set")


def test_only_acknowledged_records_are_overwritten():
    simulator = small_belt()
    belt = simulator.connect()
    touch_minutes(simulator, 100)
    before = belt.records()
    belt.acknowledge(60)
    touch_minutes(simulator, 300)
    after = belt.records()
    assert after[0].number == 56
    assert after[: len(before) - 56] == before[56:]


def test_every_page_of_a_ring_wears_alike():
    simulator = small_belt()
    belt = simulator.connect()
    for _ in range(200):
        touch_minutes(simulator, 20)
        belt.acknowledge(belt.info().end)
    erases = [simulator.port.pages[page].erases for page in range(9)]
    assert set(erases[:6]) == {3, 4}
    assert set(erases[6:]) <= {4000 // SLOTS, 4000 // SLOTS + 1}


def test_worn_out_pages_are_passed_over():
    simulator = small_belt()
    belt = simulator.connect()
    simulator.port.pages[2].worn_out = simulator.port.pages[7].worn_out = True
    found = set()
    for _ in range(100):
        touch_minutes(simulator, 5)
        found.update(minutes(belt.records()))
        belt.acknowledge(belt.info().end)
    assert sorted(found) == [MORNING_MINUTE + 1 + n for n in range(499)]


def test_a_decayed_record_leaves_a_gap_and_nothing_else():
    simulator = small_belt()
    touch_minutes(simulator, 10)
    before = simulator.connect().records()
    simulator.port.pages[6].cells[9 * 2 + 2] ^= 1 << 17
    assert simulator.connect().records() == before[:4] + before[5:]


def test_a_decayed_head_costs_its_two_records():
    simulator = small_belt()
    touch_minutes(simulator, 10)
    before = simulator.connect().records()
    simulator.port.pages[6].cells[9 * 2] ^= 1 << 40
    assert simulator.connect().records() == before[:4] + before[6:]


def test_settings_survive_a_power_loss():
    simulator = small_belt()
    belt = simulator.connect()
    belt.set_up("Núria 7", zone="America/Argentina/Buenos_Aires", threshold=6.5)
    belt.set_passkey(42)
    simulator.power_cycle()
    info = belt.info()
    assert (info.pseudonym, info.zone) == ("Núria 7", "America/Argentina/Buenos_Aires")
    assert (info.threshold, info.threshold_rule, simulator.passkey) == (6.5, "set", 42)


@pytest.mark.parametrize("command", ["erase", "set_up"])
def test_records_not_downloaded_are_destroyed_only_by_force(command):
    simulator = small_belt()
    belt = simulator.connect()
    destroy = getattr(belt, command)
    touch_minutes(simulator, 3)
    with pytest.raises(Refused, match="not been downloaded"):
        destroy()
    assert len(minutes(belt.records())) == 2
    belt.acknowledge(belt.info().end)
    destroy()
    touch_minutes(simulator, 3)
    destroy(force=True)
    assert minutes(belt.records()) == []


@pytest.mark.parametrize("cut", [False, True])
def test_erasing_leaves_nothing_of_the_wearer_in_flash(cut):
    simulator = small_belt()
    belt = simulator.connect()
    belt.set_up("Wilhelmina")
    for _ in range(40):
        touch_minutes(simulator, 4)
        belt.mark_dose("apomorphine")
        belt.acknowledge(belt.info().end)
    assert b"Wilhelmina" in simulator.flash()
    assert b"apomorphine" in simulator.flash()
    belt.erase()
    if cut:
        simulator.power_cycle()
    while belt.info().erasing:
        pass
    assert b"Wilhelmina" not in simulator.flash()
    assert b"apomorphine" not in simulator.flash()


def test_an_acknowledgement_for_another_study_or_for_the_future_is_refused():
    belt = small_belt().connect()
    info = belt.info()
    with pytest.raises(Refused, match="set up anew"):
        belt.acknowledge(info.end, info.study + 1)
    with pytest.raises(Refused, match="out of range"):
        belt.acknowledge(info.end + 1)
    assert belt.info().acknowledged == 0


def test_a_recurring_fault_cannot_flood_the_diary():
    simulator = small_belt()
    for _ in range(25 * 60):
        simulator.log("sensor_fault")
        simulator.wait(1)
    assert len(events(simulator.connect().records(), "sensor_fault")) == 3


def test_the_battery_is_logged_at_each_tenth():
    simulator = small_belt()
    for percent in range(100, 74, -1):
        simulator.battery(3300 + 9 * percent, percent)
    belt = simulator.connect()
    logged = [(e["value"], e["detail"]) for e in events(belt.records(), "battery")]
    assert logged == [(100, 4200), (90, 4110), (80, 4020)]
    assert belt.info().battery_percent == 75


def golden_life():
    """The life of the belt in each golden file. The files themselves never change."""
    simulator = small_belt()
    belt = simulator.connect()
    belt.set_up("P-017", zone="Europe/Madrid", threshold=6.5, study=0x8123456789ABCDEF)
    belt.set_passkey(271828)
    play(simulator, feed.Start(simulator.now_ns(), 25_000_000), feed.Push(walking(185)))
    belt.acknowledge(belt.info().first + 3)
    belt.mark_dose("levodopa")
    simulator.power_cycle()
    touch_minutes(simulator, 2)
    return simulator


@pytest.mark.parametrize(
    ("name", "acknowledged"), [("flash-v1.bin", 54), ("flash-v2.bin", 59), ("saved-v1.store", 59)]
)
def test_the_flash_of_each_format_still_boots_and_downloads(name, acknowledged):
    simulator = Simulator(flash=GOLDEN.with_name(name).read_bytes())
    belt = simulator.connect()
    info, records = belt.info(), belt.records()
    assert (info.pseudonym, info.zone, info.threshold) == ("P-017", "Europe/Madrid", 6.5)
    assert (info.study, simulator.passkey) == (0x8123456789ABCDEF, 271828)
    assert info.acknowledged == acknowledged
    timed, untimed = ([r for r in records if bool(r.era) == era] for era in (False, True))
    assert minutes(timed) == [MORNING_MINUTE + n for n in range(3)]
    assert minutes(untimed) == [946_684_800 // 60 + 1]
    walked = [record.fields for record in timed if record.kind == "minute"][1]
    assert (walked["samples"], walked["up"], walked["worn"]) == (2400, [127, 0, 0], 1)
    assert walked["steps"] == pytest.approx(110, abs=4)
    assert (timed[-1].kind, timed[-1].fields["label"]) == ("dose", "levodopa")


def sound_slots(area, size):
    for page in range(0, len(area), 2048):
        for at in range(page, page + 2048 - size + 1, size):
            if (
                zlib.crc32(area[at : at + size - 4]).to_bytes(4, "little")
                == area[at:][size - 4 : size]
            ):
                yield at, area[at : at + size]


def test_format_2_can_be_read_with_nothing_but_its_documentation():
    flash = golden_life().flash()
    newest = max((slot for _, slot in sound_slots(flash[: 6 * 2048], 200)), key=lambda s: s[3::-1])
    assert (newest[4], newest[96:128].rstrip(b"\0")) == (2, b"P-017")
    found = []
    for page in range(3):
        for index in range(56):
            pair = flash[(6 + page) * 2048 + index // 2 * 72 :][:72]
            first, era, model = struct.unpack_from("<IHH", pair)
            kind, body, crc = struct.unpack_from("<B27sI", pair, 8 + index % 2 * 32)
            record = struct.pack("<IBHH", (first + index) % 2**32, kind, era, model) + body
            if zlib.crc32(record) == crc and (kind, era) == (0x11, 0):
                assert first // 56 % 3 == page
                found.append(int.from_bytes(body, "little") % 2**26)
    assert found == [MORNING_MINUTE + n for n in range(3)]


def test_format_1_can_be_read_with_nothing_but_its_documentation():
    flash = GOLDEN.read_bytes()
    newest = max((slot for _, slot in sound_slots(flash[: 6 * 2048], 200)), key=lambda s: s[3::-1])
    assert struct.unpack_from("<BBHQIII", newest, 4) == (
        1,
        0,
        1,
        0x8123456789ABCDEF,
        51,
        54,
        271828,
    )
    assert newest[96:128].rstrip(b"\0") == b"P-017"
    found = []
    for at, slot in sound_slots(flash[6 * 2048 :], 40):
        number, version_and_kind, era = struct.unpack_from("<IBH", slot)
        assert at == number // 51 % 3 * 2048 + number % 51 * 40
        if version_and_kind == 0x11 and era == 0:
            body = int.from_bytes(slot[9:36], "little")
            found.append((body % 2**26, body >> 26 & 0xFFF))
    assert found == [(MORNING_MINUTE + n, 2400) for n in range(3)]


def test_a_flash_image_must_be_whole_pages():
    with pytest.raises(BeltlineError, match="not whole pages"):
        Simulator(flash=bytes(20_000))
