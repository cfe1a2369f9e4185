"""The client's retries and messages, on a cable that misbehaves."""

import random

import numpy as np
import pytest

from beltline import device
from beltline.analysis import feed
from beltline.device import Belt, LinkLost
from beltline.device.frames import Frame
from beltline.engine import core
from beltline.errors import BeltlineError
from beltline.simulator.simulator import Cable
from worn_belts import small_belt, touch_minutes, walking


@pytest.fixture(autouse=True)
def seeded_tags(monkeypatch):
    """Tags and tokens change a frame's length, and so which packets a fault hits."""
    chance = random.Random(0)
    monkeypatch.setattr("secrets.randbits", chance.getrandbits)
    monkeypatch.setattr("secrets.randbelow", chance.randrange)


class BadCable(Cable):
    """Drops, doubles and damages packets of 20 bytes in both directions, and comes unplugged."""

    def __init__(self, simulator, seed, rate):
        super().__init__(simulator)
        self.random, self.rate = random.Random(seed), rate

    def mangle(self, data):
        packets = []
        for packet in (data[at : at + 20] for at in range(0, len(data), 20)):
            faults = [b"", packet * 2, self.random.randbytes(len(packet))]
            packets.append(
                self.random.choice(faults) if self.random.random() < self.rate else packet
            )
        if self.random.random() < self.rate:
            raise LinkLost("unplugged")
        return b"".join(packets)

    def write(self, data):
        super().write(self.mangle(data))

    def read(self, timeout_s):
        return self.mangle(super().read(timeout_s))


class Parrot:
    """Something at the end of a cable that says the same to everything."""

    def __init__(self, reply):
        self.reply = reply

    def open(self): ...
    def write(self, data): ...
    def close(self): ...

    def read(self, timeout_s):
        return self.reply


@pytest.mark.parametrize("seed", range(10))
def test_a_bad_link_gives_every_record_once_and_in_order(seed):
    simulator = small_belt()
    touch_minutes(simulator, 120)
    belt = Belt(BadCable(simulator, seed, 0.04))
    assert belt.records() == simulator.connect().records()
    assert belt.records(77) == simulator.connect().records()[77:]


def test_a_read_goes_on_after_the_belt_resets():
    simulator = small_belt()
    touch_minutes(simulator, 100)
    belt = simulator.connect()
    info, expected, found = belt.info(), belt.records(), []
    for _, batch in belt.read(info.study, 0, info.end):
        found += batch
        simulator.reset()
    assert found == expected


@pytest.mark.parametrize("seed", range(5))
def test_a_bad_link_marks_each_dose_once(seed):
    simulator = small_belt()
    belt = Belt(BadCable(simulator, seed, 0.05))
    for number in range(30):
        belt.mark_dose(str(number))
    doses = [r.fields["label"] for r in simulator.connect().records() if r.kind == "dose"]
    assert doses == [str(number) for number in range(30)]


def test_test_mode_on_a_bad_link_gives_the_right_bits_or_says_it_cannot():
    operations = [feed.Start(0, 25_000_000), feed.Push(walking(12))]
    expected, outcomes = core.run(operations), set()
    for seed in range(20):
        try:
            found = Belt(BadCable(small_belt(), seed, seed / 400)).run_test(operations)
        except LinkLost:
            outcomes.add("gave up")
        else:
            outcomes.add("right")
            for kind, rows in expected.items():
                np.testing.assert_array_equal(found[kind], rows)
    assert outcomes == {"right", "gave up"}


@pytest.mark.parametrize(
    "reply", [b"", b"$GPGGA,123519,4807.038,N\r\n", Frame.of("live", 1, tail=bytes(36)).encode()]
)
def test_what_is_no_belt_times_out_with_a_cure(reply):
    belt = Belt(Parrot(reply), name="COM4", timeout_s=0.005, attempts=2)
    with pytest.raises(BeltlineError, match=r"no answer from COM4 in 2 tries.*switched on"):
        belt.info()


def test_a_belt_of_a_later_protocol_asks_for_an_upgrade():
    with pytest.raises(BeltlineError, match=r"version 2.*upgrade"):
        Belt(Parrot(Frame(0x81, 0, b"\2", version=2).encode())).info()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pseudonym": "é" * 17}, "34 bytes.*shorten"),
        ({"pseudonym": "a\nb"}, "control character"),
        ({"zone": "Mars/Olympus"}, "unknown time zone"),
        ({"threshold": float("nan")}, "no fluency"),
        ({"options": ["loud"]}, "no option 'loud'"),
    ],
)
def test_bad_settings_are_refused_before_anything_is_erased(options, message):
    simulator = small_belt()
    touch_minutes(simulator, 3)
    flash = simulator.flash()
    with pytest.raises(BeltlineError, match=message):
        simulator.connect().set_up(force=True, **options)
    assert simulator.flash() == flash


@pytest.mark.parametrize(("error_s", "corrected"), [(4, False), (-6, True)])
def test_the_clock_is_corrected_only_when_it_is_wrong(error_s, corrected):
    simulator = small_belt()
    true_ns = simulator.now_ns() + error_s * 10**9
    assert Belt(simulator.transport(), now_ns=lambda: true_ns).correct_clock() == corrected
    assert (simulator.now_ns() == true_ns) == corrected


@pytest.mark.parametrize(
    "url", ["", "socket://127.0.0.1", "socket://127.0.0.1:99999", "http://127.0.0.1:1", "ble:12"]
)
def test_a_malformed_url_names_the_right_form(url):
    with pytest.raises(BeltlineError, match=r"is not a .*: give"):
        device.connect(url)


def test_the_url_simulator_is_a_new_belt_that_is_worn_while_it_is_watched(monkeypatch):
    monkeypatch.setattr("time.sleep", lambda _: None)
    with device.connect("simulator") as belt:
        assert belt.info().clock_is_set
        belt.set_up("P1")
        assert next(record for record in belt.live() if record.kind == "minute").era == 0
