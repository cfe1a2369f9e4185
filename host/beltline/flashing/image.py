"""A firmware image, as a programmer needs it."""

from dataclasses import dataclass
from pathlib import Path

from beltline.errors import BeltlineError
from beltline.flashing.probe import FLASH_START, MISSING_EXTRA

STORE_OFFSETS = {1: 0x1_0000, 2: 0x1_8000}
"""Where each format of the store begins in flash. The image has all the room below."""
_STORE_SYMBOL = "bl_diary_start"


@dataclass(frozen=True)
class Image:
    """`contents` go at the start of flash. `store_version` is the format that the image keeps."""

    contents: bytes
    store_version: int

    @classmethod
    def load(cls, path: str | Path) -> "Image":
        """Read a `firmware.elf`.

        Raises:
            BeltlineError: If it is not a whole Beltline image.
        """
        try:
            from elftools.common.exceptions import ELFError
            from elftools.elf.elffile import ELFFile
        except ImportError:
            raise BeltlineError(MISSING_EXTRA) from None

        wrong = BeltlineError(
            f"{path} is not a Beltline image: name a firmware.elf from `make firmware`"
        )
        with open(path, "rb") as file:
            try:
                elf = ELFFile(file)
                table = elf.get_section_by_name(".symtab")
                symbols = table.get_symbol_by_name(_STORE_SYMBOL) if table else None
                parts = [(s["p_paddr"], s.data()) for s in elf.iter_segments("PT_LOAD")]
            except (ELFError, ValueError, OverflowError):
                raise wrong from None
        if not symbols:
            raise wrong
        room = symbols[0]["st_value"] - FLASH_START
        versions = {offset: version for version, offset in STORE_OFFSETS.items()}
        if room not in versions:
            raise BeltlineError(f"{path} keeps its store in an unknown place: upgrade Beltline")
        contents = b""
        for address, data in sorted(part for part in parts if part[1]):
            if not len(contents) <= address - FLASH_START <= room - len(data):
                raise wrong
            contents = contents.ljust(address - FLASH_START, b"\xff") + data
        return cls(contents, versions[room])
