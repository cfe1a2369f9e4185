"""The power fails in the middle of a write or an erase, and the belt must lose only that.

No cell may be written twice, with one exception that no firmware can see coming: a boot's first
write was cut and left no trace, so the next boot finds the same flash and makes the same write.
"""

import random
from functools import partial

import pytest
from beltline._simulator import ffi, lib

from beltline.analysis import feed
from beltline.device import Record
from beltline.device.frames import Parser
from beltline.simulator.simulator import TEARS
from worn_belts import SLOTS, ask, events, play, small_belt, touch_minutes, walking

STUDY = 0x51B00001
GAITS = [walking(60, mobility=mobility) for mobility in (0, 0.5, 1)]


def save(simulator):
    port = simulator.port
    memory = ffi.buffer(port), ffi.buffer(port.pages, port.page_count * ffi.sizeof("bl_sim_page"))
    return [(part, part[:]) for part in memory]


def restore(saved):
    for part, contents in saved:
        part[:] = contents


def look(simulator):
    """The belt's info, and its records by number."""
    info = ask(simulator, "get_info")[-1].fields
    frames = ask(simulator, "read", study=info["study"], first=info["first"], end=info["end"])
    while more := simulator.exchange():
        frames += Parser().feed(more)
    data = b"".join(frame.tail for frame in frames if frame.name == "records")
    raws = (data[at : at + 36] for at in range(0, len(data), 36))
    return info, {int.from_bytes(raw[:4], "little"): raw for raw in raws}


def settings(info):
    return [info[key] for key in ("study", "pseudonym", "zone", "acknowledged", "has_passkey")]


def wear_a_minute(simulator, gait):
    play(simulator, feed.Start(simulator.now_ns(), 25_000_000), feed.Push(gait))


def acknowledge_most(simulator):
    info = ask(simulator, "get_info")[-1].fields
    ask(simulator, "acknowledge", study=info["study"], end=max(0, info["end"] - 10))


def wipe(simulator, study):
    ask(simulator, "set_up", study=study, force=1, pseudonym=f"P{study}", threshold_q8=study % 2000)
    for _ in range(3):
        simulator.wait(0)


def life():
    """Steps that take both rings round, with every kind of write and erase among them."""
    yield partial(wipe, study=1500)
    yield partial(ask, name="set_passkey", passkey=271828)
    for minute in range(SLOTS + 10):
        yield partial(wear_a_minute, gait=GAITS[minute % 3])
        if minute % 3 == 2:
            yield acknowledge_most
        if minute % 50 == 20:
            yield partial(ask, name="mark_dose", token=minute, label="levodopa")
            yield lambda simulator: simulator.reset("watchdog")
        if minute == 100:
            yield lambda simulator: simulator.power_cycle()
        if minute == 110:
            yield partial(ask, name="set_clock", utc_ms=1_750_000_000_000)
    yield partial(wipe, study=1700)


def check_recovery(simulator, before, after):
    """The belt is as it was before the step, or after it, or somewhere between."""
    (info_before, held_before), (info_after, held_after) = before, after
    simulator.power_cycle()
    touch_minutes(simulator, 2)
    simulator.power_cycle()  # A weak cell fails only now.
    info, held = look(simulator)
    assert settings(info) in (settings(info_before), settings(info_after))
    assert info["threshold_q8"] in (info_before["threshold_q8"], info_after["threshold_q8"])
    if info["study"] == info_before["study"]:
        for number in range(info["acknowledged"], info_before["end"]):
            assert held.get(number) == held_before.get(number)
    else:
        assert min(held) >= info_before["end"], "the last wearer's records show"
    *old, boot, recording, minute, last_boot = held.items()
    assert dict(old).items() <= (held_before | held_after).items(), "a record was invented"
    assert len(events([Record(boot[1]), Record(last_boot[1])], "boot")) == 2
    assert events([Record(recording[1])], "recording")
    assert Record(minute[1]).kind == "minute", "it records again"


@pytest.mark.parametrize("tear", TEARS)
def test_a_cut_at_every_flash_operation_of_a_run_that_wraps_the_store(tear):
    simulator = small_belt()
    for step in life():
        before, start, first = look(simulator), save(simulator), simulator.port.operations
        step(simulator)
        after, end, last = look(simulator), save(simulator), simulator.port.operations
        for operation in range(1, last - first + 1):
            restore(start)
            simulator.port.random = first + operation
            simulator.cut_power(operation, tear)
            boots = simulator.boots
            step(simulator)
            assert not simulator.port.powered
            traceless = tear == "blank" and simulator.boots > boots
            check_recovery(simulator, before, after)
            assert simulator.port.violations <= traceless
        restore(end)
    assert min(simulator.port.pages[page].erases for page in range(9)) >= 2
    print(f"{simulator.port.operations} operations")


@pytest.mark.parametrize("tear", TEARS)
def test_a_cut_in_the_first_boot_leaves_a_working_belt(tear):
    for operation in range(1, 33):
        simulator = small_belt()
        lib.bl_sim_format(simulator.port)
        simulator.cut_power(operation, tear)
        for _ in range(3):
            simulator.power_cycle()
        touch_minutes(simulator, 2)
        assert simulator.connect().records()[-1].kind == "minute"
        assert simulator.port.violations == 0


class Witness:
    """Lives a belt's life at random, and notes each record that the belt says it has stored."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.simulator = small_belt()
        self.simulator.port.random = seed
        self.promised = {}
        self.seen = {}
        self.minutes = set()
        self.acknowledged = self.token = 0

    def live_until_the_power_fails(self):
        simulator = self.simulator
        self.note(ask(simulator, "set_live", on=1))
        while simulator.port.powered:
            choice = self.random.random()
            if choice < 0.7:
                touch_minutes(simulator)
                self.minutes.add(simulator.now_ns() // 60_000_000_000)
                self.note(Parser().feed(simulator.exchange()))
            elif choice < 0.8:
                self.token += 1
                self.note(ask(simulator, "mark_dose", label=str(self.token)))
            elif choice < 0.85:
                self.note(
                    ask(simulator, "set_clock", utc_ms=self.random.randrange(10**12, 10**12 * 2))
                )
            else:
                self.download()

    def note(self, frames):
        for record in (Record(frame.tail) for frame in frames if frame.name == "live"):
            if record.number != 0xFFFFFFFF:
                self.promised[record.number] = record.raw

    def download(self):
        info, held = look(self.simulator)
        assert (info["study"], info["pseudonym"]) == (STUDY, "")
        assert info["acknowledged"] <= self.acknowledged
        assert self.promised.items() <= held.items(), "a stored record was lost"
        for number in held.keys() - self.seen.keys() - self.promised.keys():
            self.check_it_happened(Record(held[number]))
        for number, raw in held.items():
            assert self.seen.setdefault(number, raw) == raw, "one number names two records"
        self.promised.clear()
        self.acknowledged = info["end"]
        self.note(ask(self.simulator, "acknowledge", study=STUDY, end=info["end"]))

    def check_it_happened(self, record):
        """One that was not announced: made during a boot, or completed just as the power failed."""
        if record.kind == "minute":
            assert record.fields["minute"] in self.minutes
            assert 15 <= record.fields["samples"] <= 25
        elif record.kind == "dose":
            assert 1 <= int(record.fields["label"]) <= self.token
        else:
            expected = ("boot", "recording", "clock_set", "store_full", "store_resumed")
            assert any(events([record], what) for what in expected)


@pytest.mark.parametrize("seed", range(4))
def test_random_cuts_one_after_another(seed):
    """10,000 in all. Damage piles up, and about one cut in four falls in the boot after a cut."""
    witness = Witness(seed)
    simulator = witness.simulator
    traceless = 0
    for _ in range(2500):
        tear = witness.random.choice(TEARS)
        simulator.cut_power(witness.random.randint(1, 120), tear)
        simulator.power_cycle()
        traceless += tear == "blank" and not simulator.port.powered
        witness.live_until_the_power_fails()
    simulator.power_cycle()
    witness.download()
    assert simulator.port.violations <= traceless
    assert len(witness.seen) > 20 * SLOTS
