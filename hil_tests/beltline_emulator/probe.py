"""A debug probe on an emulated belt, for `beltline.flashing`."""

from pathlib import Path

from beltline.errors import BeltlineError
from beltline.flashing.probe import without_blank_end
from beltline_emulator.emulator import Emulator
from beltline_emulator.mcu.flash import CELL, PAGE, Flash

_UNIQUE_ID, _UNIQUE_ID_BYTES = 0x1FFF_7590, 12


class EmulatedProbe:
    """It works on the emulator's flash. An emulator cannot change its image, so `boot` makes
    another.

    `operations` counts erases and writes. The one numbered `cut_at` is torn, and raises.

        probe = EmulatedProbe(emulator)
        flash_belt(probe, Image.load(elf), folder)
        emulator = probe.boot(elf)
    """

    def __init__(self, emulator: Emulator) -> None:
        self.operations = 0
        self.cut_at: int | None = None
        self.flash = emulator.mcu.flash
        self.unique_id = bytes(emulator.mcu.cpu.uc.mem_read(_UNIQUE_ID, _UNIQUE_ID_BYTES))

    def read(self, address: int, count: int) -> bytes:
        """Read the flash or the unique id. A torn cell reads as zeros."""
        if address == _UNIQUE_ID:
            return self.unique_id[:count]
        start = address - Flash.BASE
        data = self.flash.data[start : start + count]
        for cell in self.flash.faulty:
            if start <= cell <= start + count - CELL:
                data[cell - start : cell - start + CELL] = bytes(CELL)
        return bytes(data)

    def write_page(self, address: int, data: bytes) -> None:
        """Erase a page, and program it."""
        self.operate("erase", address - Flash.BASE, b"\xff" * PAGE)
        if cells := without_blank_end(data):
            self.operate("program", address - Flash.BASE, cells)

    def operate(self, operation: str, offset: int, data: bytes) -> None:
        """Do one "erase" or "program", unless it is the one to be cut."""
        self.operations += 1
        is_cut = self.operations == self.cut_at
        self.flash.operate(operation, offset, data, torn=is_cut)
        if is_cut:
            raise BeltlineError("the probe's cable was pulled")

    def restart(self) -> None:
        """Nothing runs until `boot`."""

    def boot(self, elf: str | Path) -> Emulator:
        """Switch on a chip with this flash, which must hold the image `elf`."""
        emulator = Emulator(elf, unique_id=self.unique_id, strict=True)
        for part in emulator.image.segments:
            offset = part.load_address - Flash.BASE
            if part.data and self.flash.data[offset : offset + len(part.data)] != part.data:
                raise BeltlineError(f"the flash does not hold {elf}: flash it first")
        emulator.mcu.flash.copy(self.flash)
        return emulator
