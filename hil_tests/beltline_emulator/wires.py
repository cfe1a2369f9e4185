"""What joins the microcontroller to the parts around it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from beltline_emulator.errors import Violation

INPUT, OUTPUT, ALTERNATE, ANALOG = range(4)


class Pin:
    """A pin and its net. A level is 0, 1, or None where nothing drives or pulls it."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.mode = ANALOG
        self.function = 0
        self.open_drain = False
        self.pull: int | None = None
        self.output: int | None = None
        """What the port drives as a plain output."""
        self.peripheral: int | None = None
        """What a peripheral drives, given the pin."""
        self.outside: int | None = None
        """What another part drives."""
        self.resistor: int | None = None
        """What the board pulls to."""
        self.reserved: str | None = None
        """Why the microcontroller must not drive it."""
        self.level: int | None = None
        self.listeners: list[Callable[[], None]] = []

    def drive(self, level: int | None) -> None:
        """Drive the net from outside, or let it go."""
        self.outside = level
        self.settle()

    def settle(self) -> None:
        """Work the level out again, and tell the listeners of a change."""
        level = self.peripheral if self.mode == ALTERNATE else self.output
        if level is None:
            level = self.outside
        if level is None:
            level = self.pull if self.resistor is None else self.resistor
        if level != self.level:
            self.level = level
            for listener in self.listeners:
                listener()

    def require_function(self, function: int, signal: str) -> None:
        """Fail unless the pin is given to this alternate function."""
        if self.mode != ALTERNATE or self.function != function:
            raise Violation(f"{signal} is used, but {self.name} is not set to AF{function}")


class SpiDevice(Protocol):
    """A part on an SPI bus, which it shares most significant bit first."""

    name: str
    modes: tuple[int, ...]
    max_hz: float

    def select(self, selected: bool) -> None:
        """The select line changed."""

    def exchange(self, byte: int) -> int | None:
        """Take a byte, and give the one sent meanwhile, or None to leave the line alone."""


@dataclass
class SpiBus:
    """The pins of an SPI bus, and the parts on it by their select pins, which are active low."""

    function: int
    sck: Pin
    mosi: Pin
    miso: Pin | None
    devices: dict[Pin, SpiDevice] = field(default_factory=dict)
    idle_clocks: int = 0
    """Clock pulses with nothing selected, which an SD card needs to start."""

    def attach(self, select: Pin, device: SpiDevice) -> None:
        """Put a part on the bus."""
        self.devices[select] = device
        select.listeners.append(lambda: device.select(select.level == 0))
        device.select(select.level == 0)

    def selected(self) -> SpiDevice | None:
        """Find the part that a clock pulse would reach."""
        found = None
        for pin, device in self.devices.items():
            if pin.level is None:
                raise Violation(f"the bus is clocked while {device.name}'s {pin.name} floats")
            if pin.level == 0:
                if found:
                    raise Violation(f"{found.name} and {device.name} are both selected")
                found = device
        return found


class I2cDevice(Protocol):
    """A part on an I2C bus."""

    def start(self, reading: bool) -> bool:
        """It was addressed. Return whether it acknowledges."""

    def write(self, byte: int) -> None:
        """Take a byte."""

    def read(self) -> int:
        """Give a byte."""


@dataclass
class I2cBus:
    """The pins of an I2C bus, and the parts on it by their 7-bit addresses."""

    function: int
    scl: Pin
    sda: Pin
    devices: dict[int, I2cDevice] = field(default_factory=dict)
