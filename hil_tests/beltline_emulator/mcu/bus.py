"""Routes loads and stores to registers, and refuses those that the chip would ignore."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from beltline_emulator.cpu import Cpu
from beltline_emulator.errors import Violation
from beltline_emulator.mcu import svd
from beltline_emulator.mcu.peripheral import Peripheral

_REGIONS = ((0x4000_0000, 0x2000_0000), (0xE000_0000, 0x10_0000))


class _Slot(NamedTuple):
    peripheral: Peripheral
    register: str
    size: int
    read: Callable[[], int]
    write: Callable[[int], None]


class Bus:
    """The peripheral regions of the memory map.

    `before_access` is called with the peripheral before each load or store of the processor.
    """

    def __init__(self, cpu: Cpu, peripherals: Iterable[Peripheral]) -> None:
        self._cpu = cpu
        self.before_access: Callable[[Peripheral], None] | None = None
        self._slots = {
            part.block.base + part.block.registers[key].offset: _Slot(
                part, key, part.access_size(key), part.reader(key), part.writer(key)
            )
            for part in peripherals
            for key in part.MODELLED
        }
        for base, size in _REGIONS:
            cpu.uc.mmio_map(base, size, self._read, base, self._write, base)

    def store_word(self, address: int, value: int) -> None:
        """Write a register for DMA."""
        self._slot(address, 4).write(value)

    def _read(self, _uc: object, offset: int, size: int, base: int) -> int:
        try:
            return self._accessed(base + offset, size).read()
        except Violation as error:  # unicorn needs a value, whatever happens
            self._cpu.fail(error)
            return 0

    def _write(self, _uc: object, offset: int, size: int, value: int, base: int) -> None:
        self._accessed(base + offset, size).write(value)

    def _accessed(self, address: int, size: int) -> _Slot:
        slot = self._slot(address, size)
        if self.before_access:
            self.before_access(slot.peripheral)
        return slot

    def _slot(self, address: int, size: int) -> _Slot:
        slot = self._slots.get(address)
        if slot is None:
            raise Violation(_describe_unknown(address))
        if not slot.peripheral.clocked:
            raise Violation(f"{slot.peripheral.name}.{slot.register} is used without its clock")
        if size != slot.size:
            name = f"{slot.peripheral.name}.{slot.register}"
            raise Violation(f"{name} is accessed {8 * size} bits wide instead of {8 * slot.size}")
        return slot


def _describe_unknown(address: int) -> str:
    for name, block in svd.blocks().items():
        for key, register in block.registers.items():
            if block.base + register.offset == address:
                return f"{name}.{key} is used, but not modelled"
    return f"unknown register at {address:#010x}"
