"""What every peripheral shares: named registers, and refusing what is not modelled."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, ClassVar

from beltline_emulator.errors import Violation
from beltline_emulator.mcu import svd

if TYPE_CHECKING:
    from beltline_emulator.mcu.chip import Mcu


class Peripheral:
    """`self["CR1"]` is a register and `self["CR1.SPE"]` a field, by their names in the SVD.

    `MODELLED` lists the registers that firmware may touch, each with the fields it may move from
    their reset values, or "*" for all. A register is plain memory unless there is a method

    - `read_<register>()`, which gives its value;
    - `write_<register>(value)`, which takes the place of storing; or
    - `changed_<register>(old)`, which follows storing.
    """

    MODELLED: ClassVar[dict[str, str]] = {}

    def __init__(self, mcu: Mcu, name: str, block: svd.Block | None = None) -> None:
        self.mcu = mcu
        self.timeline = mcu.timeline
        self.name = name
        self.block = block or svd.blocks()[name]
        self.clocked = True
        self.values: dict[str, int] = {}
        self._fields: dict[str, tuple[str, int, int]] = {}
        for key in self.MODELLED:
            register = self.block.registers[key]
            self.values[key] = register.reset
            self._fields[key] = key, 0, 0xFFFFFFFF
            for part, (offset, width) in register.fields.items():
                self._fields[f"{key}.{part}"] = key, offset, (1 << width) - 1
        mcu.peripherals[name] = self

    def __getitem__(self, name: str) -> int:
        key, offset, mask = self._fields[name]
        return self.values[key] >> offset & mask

    def __setitem__(self, name: str, value: int) -> None:
        key, offset, mask = self._fields[name]
        self.values[key] = self.values[key] & ~(mask << offset) | (value & mask) << offset

    def field(self, name: str, value: int) -> int:
        """Pick a field out of a value of its register."""
        _, offset, mask = self._fields[name]
        return value >> offset & mask

    def reset(self) -> None:
        """Return to the state after a system reset."""
        for key in self.values:
            self.values[key] = self.block.registers[key].reset

    @property
    def busy(self) -> bool:
        """Whether stopping the clocks now would break a transfer."""
        return False

    def check_stop(self) -> None:
        """Note any hazard of entering Stop 2 in the present state."""

    def access_size(self, register: str) -> int:
        """Give the width in bytes with which a register must be accessed."""
        return 4

    def reader(self, key: str) -> Callable[[], int]:
        """Make the function that serves loads from a register."""
        return getattr(self, f"read_{key.lower()}", lambda: self.values[key])

    def writer(self, key: str) -> Callable[[int], None]:
        """Make the function that serves stores to a register."""
        register = self.block.registers[key]
        names = register.fields if self.MODELLED[key] == "*" else self.MODELLED[key].split()
        ignored = register.mask(*register.read_only)
        free = register.mask(*names) & ~ignored
        fixed = ~(free | ignored)
        write = getattr(self, f"write_{key.lower()}", None)
        changed = getattr(self, f"changed_{key.lower()}", None)

        def store(value: int) -> None:
            if stray := (value ^ register.reset) & value & fixed:
                raise Violation(self._describe_stray(key, stray))
            if write:
                write(value)
                return
            old = self.values[key]
            self.values[key] = old & ~free | value & free
            if changed:
                changed(old)

        return store

    def _describe_stray(self, key: str, bits: int) -> str:
        register = self.block.registers[key]
        names = [name for name in register.fields if register.mask(name) & bits]
        if names:
            return f"{self.name}.{key}.{names[0]} is set, but not modelled"
        return f"reserved bits {bits:#x} of {self.name}.{key} are set"
