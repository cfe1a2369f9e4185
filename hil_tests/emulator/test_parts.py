"""The sensor and the radio at their own interfaces, against the figures of their documents."""

import struct
from types import SimpleNamespace

import numpy as np
import pytest

from beltline_emulator.errors import Violation
from beltline_emulator.parts.accelerometer import Accelerometer
from beltline_emulator.parts.sensor_buses import ThreeWire
from beltline_emulator.radio.chip import Radio
from beltline_emulator.timeline import Timeline
from beltline_emulator.wires import Pin, SpiBus


class Clock(Timeline):
    """A timeline without a processor."""

    def __init__(self):
        super().__init__(SimpleNamespace(instructions=0, set_limit=lambda _: None))

    def wait(self, seconds):
        self.stall(seconds)
        self.catch_up()


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def sensor(clock):
    sensor = Accelerometer(clock)
    sensor.power(True)
    clock.wait(0.02)
    return sensor


def start_fifo(sensor):
    """104 Hz, 4 g, continuous."""
    for address, value in ((0x12, 0x4C), (0x10, 0x48), (0x08, 0x01), (0x0A, 0x26)):
        sensor.write(address, value)


def read_words(sensor, count):
    return np.frombuffer(bytes(sensor.read(0x3E + n % 2) for n in range(2 * count)), "<i2").tolist()


def test_the_fifo_holds_the_motion_after_one_unsettled_sample(sensor, clock):
    start_fifo(sensor)
    sensor.wear([[0, 0, 0], [0.122, -0.244, 1.22], [9, -9, 0]], 104)
    clock.wait(0.035 + 2.5 / 104)
    assert sensor.read(0x3A) == 9
    assert read_words(sensor, 9) == [32767] * 3 + [1000, -2000, 10000, 32767, -32768, 0]
    with pytest.raises(Violation, match="read while it is empty"):
        sensor.read(0x3E)


@pytest.mark.parametrize(("error", "samples"), [(0, 520), (0.03, 536), (-0.03, 505)])
def test_the_sensor_keeps_its_own_time(sensor, clock, error, samples):
    sensor.rate_error = error
    start_fifo(sensor)
    clock.wait(0.035 + 4.999)
    assert (sensor.read(0x3B) & 7) << 8 | sensor.read(0x3A) == 3 * samples


def test_an_overrun_reads_as_no_words_and_shifts_the_axes(sensor, clock):
    start_fifo(sensor)
    sensor.wear([[0.122, 0.244, 0.366]], 104)
    clock.wait(7)
    assert (sensor.read(0x3A), sensor.read(0x3B) & 0x57, sensor.read(0x3C)) == (0, 0x40, 1)
    assert read_words(sensor, 3) == [2000, 3000, 1000]
    sensor.write(0x0A, 0)
    assert sensor.read(0x3B) == 0x10


def test_three_wire_reads_need_the_sim_bit_which_a_reset_clears(sensor, clock):
    select = Pin("CS")
    bus = ThreeWire(sensor, SpiBus(5, Pin("SCK"), Pin("SDA"), None), select)

    def transfer(first, second):
        select.drive(0)
        answers = bus.exchange(first), bus.exchange(second)
        select.drive(1)
        return answers[1]

    assert transfer(0x8F, 0) is None
    transfer(0x12, 0x0C)
    assert transfer(0x8F, 0) == 0x6A
    transfer(0x12, 0x0D)
    clock.wait(1e-3)
    assert transfer(0x8F, 0) is None


class Host:
    """The least that speaks to the radio."""

    def __init__(self, clock):
        self.clock, self.irq = clock, Pin("IRQ")
        self.radio = Radio(clock, self.irq, Pin("RESET"), bytes(6))
        self.radio.power(True)
        clock.wait(0.1)

    def header(self, direction):
        self.radio.select(True)
        return struct.unpack("<BHH", bytes(map(self.radio.exchange, (direction, 0, 0, 0, 0))))

    def events(self):
        found = []
        while self.irq.level:
            found.append(bytes(map(self.radio.exchange, bytes(self.header(0x0B)[2]))).hex())
            self.radio.select(False)
        return found

    def command(self, opcode, parameters=""):
        """Give the status and the results, in hex."""
        data = bytes.fromhex(parameters)
        while self.header(0x0A)[0] != 0x02:
            self.radio.select(False)
            self.clock.wait(1e-4)
        for byte in struct.pack("<BHB", 1, opcode, len(data)) + data:
            self.radio.exchange(byte)
        self.radio.select(False)
        self.clock.wait(5e-4)
        return self.events()[-1][12:]

    def add_service(self, attributes):
        self.command(0xFD01)
        self.command(0xFC8A, "010008")
        assert self.command(0xFD02, f"01 0f18 01 {attributes:02x}") == "000c00"
        return self.command(0xFD04, "0c00 01 192a 14 10 00 00 10 01")


@pytest.fixture
def host(clock):
    return Host(clock)


def test_the_radio_announces_its_start_and_then_sleeps(host, clock):
    assert host.events() == ["04ff03010001"]
    clock.wait(1)
    assert host.header(0x0A)[0] != 0x02


def test_a_notifying_characteristic_needs_three_handles(host):
    assert host.add_service(attributes=3) == "62"


def test_a_full_pool_refuses_and_later_says_that_it_has_room(host, clock):
    assert host.add_service(attributes=4) == "000d00"
    link = host.radio.connect(bytes(6))
    link.write(host.radio.table.services[-1].characteristics[0], 0x0F, b"\1\0")
    clock.wait(0.05)
    statuses = [host.command(0xFD06, "0c00 0d00 00 01 aa") for _ in range(7)]
    assert statuses == ["00"] * 6 + ["64"]
    clock.wait(0.05)
    assert host.events() == ["04ff06160c01080400"]


@pytest.mark.parametrize(
    ("opcode", "parameters", "complaint"),
    [(0xFFFF, "", "unknown"), (0xFC0F, "01", "bad parameters"), (0xFC0F, "010400", "bad param")],
)
def test_a_malformed_command_is_a_violation(host, opcode, parameters, complaint):
    with pytest.raises(Violation, match=complaint):
        host.command(opcode, parameters)


def test_reading_more_than_the_header_offers_is_a_violation(host):
    for _ in range(host.header(0x0B)[2]):
        host.radio.exchange(0)
    with pytest.raises(Violation, match="more bytes"):
        host.radio.exchange(0)
