"""Ports, and the interrupts of their edges."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, ClassVar

from beltline_emulator.errors import Violation
from beltline_emulator.mcu.peripheral import Peripheral
from beltline_emulator.wires import ALTERNATE, ANALOG, OUTPUT, Pin

if TYPE_CHECKING:
    from beltline_emulator.mcu.chip import Mcu

PORTS = "ABCDEFGH"
_PULLS = (None, 1, 0, None)
_LINES = {
    **{f"EXTI{line}": 1 << line for line in range(5)},
    "EXTI9_5": 0x03E0,
    "EXTI15_10": 0xFC00,
    "RTC_WKUP": 1 << 20,
}


class Port(Peripheral):
    """Sixteen pins."""

    MODELLED: ClassVar = dict.fromkeys(
        ("MODER", "OTYPER", "OSPEEDR", "PUPDR", "IDR", "ODR", "BSRR", "AFRL", "AFRH"), "*"
    )

    def __init__(self, mcu: Mcu, letter: str) -> None:
        super().__init__(mcu, f"GPIO{letter}")
        self.pins = [Pin(f"P{letter}{number}") for number in range(16)]
        for number, pin in enumerate(self.pins):
            pin.listeners.append(partial(mcu.exti.pin_changed, PORTS.index(letter), number, pin))

    def reset(self) -> None:
        super().reset()
        for number in range(len(self.pins)):  # upward, so a bus's select is let go before its clock
            self._configure(number)

    def _update(self, changed: int, bits_a_pin: int, first: int = 0) -> None:
        """Pins that one store changes settle from the lowest up: a clock before its data."""
        while changed:
            index = ((changed & -changed).bit_length() - 1) // bits_a_pin
            changed &= -1 << (index + 1) * bits_a_pin
            self._configure(first + index)

    def _configure(self, number: int) -> None:
        pin, values = self.pins[number], self.values
        pin.mode = values["MODER"] >> 2 * number & 3
        pin.function = values["AFRH" if number > 7 else "AFRL"] >> 4 * (number & 7) & 15
        pin.open_drain = bool(values["OTYPER"] >> number & 1)
        pin.pull = None if pin.mode == ANALOG else _PULLS[values["PUPDR"] >> 2 * number & 3]
        level = values["ODR"] >> number & 1
        pin.output = level if pin.mode == OUTPUT and not (level and pin.open_drain) else None
        if pin.mode in (OUTPUT, ALTERNATE):
            if pin.reserved:
                raise Violation(f"{pin.name} is driven, but {pin.reserved}")
            if self.name == "GPIOG" and number > 1 and not self.mcu.pwr["CR2.IOSV"]:
                raise Violation(f"{pin.name} is used while PWR.CR2.IOSV isolates port G")
        pin.settle()

    def changed_moder(self, old: int) -> None:
        self._update(old ^ self["MODER"], 2)

    def changed_pupdr(self, old: int) -> None:
        self._update(old ^ self["PUPDR"], 2)

    def changed_otyper(self, old: int) -> None:
        self._update(old ^ self["OTYPER"], 1)

    def changed_afrl(self, old: int) -> None:
        self._update(old ^ self["AFRL"], 4)

    def changed_afrh(self, old: int) -> None:
        self._update(old ^ self["AFRH"], 4, first=8)

    def changed_odr(self, old: int) -> None:
        self._update(old ^ self["ODR"], 1)

    def write_bsrr(self, value: int) -> None:
        old = self.values["ODR"]
        self.values["ODR"] = old & ~(value >> 16) | value & 0xFFFF
        self.changed_odr(old)

    def read_idr(self) -> int:
        return sum(1 << n for n, pin in enumerate(self.pins) if pin.level and pin.mode != ANALOG)


class Syscfg(Peripheral):
    """Chooses the port of each EXTI line."""

    MODELLED: ClassVar = {f"EXTICR{number}": "*" for number in range(1, 5)}


class Exti(Peripheral):
    """It sees edges, not levels."""

    MODELLED: ClassVar = dict.fromkeys(("IMR1", "RTSR1", "FTSR1", "PR1"), "*")

    def pin_changed(self, port: int, line: int, pin: Pin) -> None:
        """Take the edge of a pin, if its line is watching that port."""
        if not self.values["IMR1"] >> line & 1 or pin.mode == ANALOG or pin.level is None:
            return
        if self.mcu.syscfg[f"EXTICR{line // 4 + 1}.EXTI{line}"] == port:
            self.edge(line, rising=bool(pin.level))

    def edge(self, line: int, *, rising: bool) -> None:
        """Take an edge on a line."""
        if bit := self["RTSR1" if rising else "FTSR1"] & self["IMR1"] & 1 << line:
            self["PR1"] |= bit
            self.changed_imr1(0)

    def write_pr1(self, value: int) -> None:
        self["PR1"] &= ~value
        self.changed_imr1(0)

    def changed_imr1(self, _old: int) -> None:
        requests = self["PR1"] & self["IMR1"]
        for name, lines in _LINES.items():
            self.mcu.nvic.set_line(self.mcu.irqs[name], requests & lines)
