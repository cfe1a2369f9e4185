"""The accelerometer's two interfaces: three-wire SPI, and I2C."""

from beltline_emulator.errors import Violation
from beltline_emulator.parts.accelerometer import CTRL3_C, CTRL4_C, SIM, Accelerometer
from beltline_emulator.wires import ALTERNATE, Pin, SpiBus

_READ = 0x80
_I2C_DISABLE = 0x04


class ThreeWire:
    """Takes whole bytes from an SPI controller, or single edges from a port, in any mix."""

    name = "the accelerometer"
    modes: tuple[int, ...] = (0, 3)
    max_hz = 10e6

    def __init__(self, sensor: Accelerometer, bus: SpiBus, select: Pin) -> None:
        self._sensor, self._bus = sensor, bus
        self._selected = False
        self._sck: int | None = None
        bus.attach(select, self)
        bus.sck.listeners.append(self._edge)

    def select(self, selected: bool) -> None:
        self._selected = selected
        self._address: int | None = None
        self._reading = False
        self._bits = self._taken = 0
        self._giving: int | None = None
        self._bus.mosi.drive(None)

    def exchange(self, byte: int) -> int | None:
        if self._bits:
            raise Violation(f"a byte reaches {self.name} after {self._bits} stray clock pulses")
        if self._reading:
            return self._give()
        self._take(byte)
        return None

    def _edge(self) -> None:
        sck, sda = self._bus.sck, self._bus.mosi
        before, self._sck = self._sck, sck.level
        if not self._selected:
            return
        if sck.level is None:
            raise Violation(f"{sck.name} floats while {self.name} is selected")
        if before is None:
            return
        if not sck.level:
            if self._reading:
                if not self._bits:
                    self._bus.selected()
                    self._giving = self._give()
                sda.drive(None if self._giving is None else self._giving >> 7 - self._bits & 1)
            return
        if sda.outside is not None and sda.mode != ALTERNATE and sda.output is not None:
            raise Violation(f"{sda.name} is driven while {self.name} answers on it")
        self._taken = (self._taken << 1 | bool(sda.level)) & 0xFF
        self._bits = (self._bits + 1) % 8
        if not self._bits and not self._reading:
            self._bus.selected()
            self._take(self._taken)

    def _take(self, byte: int) -> None:
        if self._address is None:
            self._address, self._reading = byte & ~_READ, bool(byte & _READ)
        elif self._sensor.awake:
            self._sensor.write(self._address, byte)
            self._address = self._sensor.next_address(self._address)

    def _give(self) -> int | None:
        """In four-wire mode the answer goes to SDO, which this board does not connect."""
        assert self._address is not None
        if not (self._sensor.awake and self._sensor.registers[CTRL3_C] & SIM):
            return None
        byte = self._sensor.read(self._address)
        self._address = self._sensor.next_address(self._address)
        return byte


class SensorI2c:
    """The first byte written names a register."""

    def __init__(self, sensor: Accelerometer) -> None:
        self._sensor = sensor
        self._address = 0
        self._addressing = False

    def start(self, reading: bool) -> bool:
        self._addressing = not reading
        return self._sensor.awake and not self._sensor.registers[CTRL4_C] & _I2C_DISABLE

    def write(self, byte: int) -> None:
        if self._addressing:
            self._address, self._addressing = byte, False
        else:
            self._sensor.write(self._address, byte)
            self._address = self._sensor.next_address(self._address)

    def read(self) -> int:
        byte = self._sensor.read(self._address) if self._sensor.awake else 0xFF
        self._address = self._sensor.next_address(self._address)
        return byte
