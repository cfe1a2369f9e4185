"""The SensorTile's unused sensors, which share the accelerometer's two bus wires.

A sensor that is not selected treats those wires as I2C: data that falls while the clock is high is
a START, and it acknowledges its own address by pulling the data line low.
"""

from dataclasses import dataclass

from beltline_emulator.errors import Hazards, Violation
from beltline_emulator.timeline import Timeline
from beltline_emulator.wires import Pin, SpiBus

_BOOT_S = 15e-3  # assumed to be the accelerometer's


@dataclass(frozen=True)
class IdlePart:
    """`i2c_off` is the register and bit that disable the part's I2C, if it has them."""

    name: str
    i2c_address: int
    i2c_off: tuple[int, int] | None


class IdleSensor:
    """One part. It takes register writes that are clocked by GPIO, and nothing else."""

    modes: tuple[int, ...] = (0, 3)
    max_hz = 10e6

    def __init__(self, part: IdlePart) -> None:
        self.part, self.name = part, part.name
        self.registers: dict[int, int] = {}
        self.selected = False
        self._bits: list[int] = []

    @property
    def listens(self) -> bool:
        """Whether it is watching the wires for its I2C address."""
        register, bit = self.part.i2c_off or (0, 0)
        return not (self.selected or self.registers.get(register, 0) & bit)

    def select(self, selected: bool) -> None:
        self.selected, self._bits = selected, []

    def exchange(self, byte: int) -> int | None:
        raise Violation(f"{self.name} is addressed by the SPI controller, but that is not modelled")

    def take_bit(self, bit: int) -> None:
        """Take one bit of a write: an address byte, and then a value."""
        self._bits.append(bit)
        if len(self._bits) == 16:
            address, value = divmod(int("".join(map(str, self._bits)), 2), 256)
            self.registers[address] = value


class IdleSensors:
    """All the parts, by name in `sensors`. `starts` counts the I2C START conditions on the bus."""

    def __init__(
        self, timeline: Timeline, hazards: Hazards, bus: SpiBus, parts: dict[Pin, IdlePart]
    ) -> None:
        self.sensors = {part.name: IdleSensor(part) for part in parts.values()}
        self.starts = 0
        self._timeline, self._hazards, self._bus = timeline, hazards, bus
        self._ready_s = 0.0
        self._address: int | None = None  # the bits since a START, after a leading 1
        for select, part in parts.items():
            bus.attach(select, self.sensors[part.name])
        bus.sck.listeners.append(self._clock_changed)
        bus.mosi.listeners.append(self._data_changed)

    def power(self, _on: bool) -> None:
        """Switching the supply returns every part to its defaults."""
        self._ready_s = self._timeline.now + _BOOT_S
        for sensor in self.sensors.values():
            sensor.registers.clear()

    def _data_changed(self) -> None:
        if self._bus.sck.level:
            is_start = self._bus.mosi.level == 0
            self.starts += is_start
            self._address = 1 if is_start else None

    def _clock_changed(self) -> None:
        if not self._bus.sck.level:
            return
        bit = int(bool(self._bus.mosi.level))
        for sensor in self.sensors.values():
            if sensor.selected and self._timeline.now >= self._ready_s:
                sensor.take_bit(bit)
        if self._address is not None:
            self._address = self._address << 1 | bit
            if self._address >> 8:
                self._acknowledge(self._address >> 1 & 0x7F)
                self._address = None

    def _acknowledge(self, address: int) -> None:
        for sensor in self.sensors.values():
            if sensor.listens and sensor.part.i2c_address == address:
                self._hazards.meet(
                    "i2c_listener", f"{sensor.name} acknowledges an SPI command as its I2C address"
                )
