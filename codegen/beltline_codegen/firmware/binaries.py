"""An ELF file's flash contents, as raw bytes and as Intel HEX."""

from io import StringIO
from pathlib import Path

from elftools.elf.elffile import ELFFile
from intelhex import IntelHex

FLASH_START = 0x0800_0000
ERASED = b"\xff"


def flash_contents(elf: Path) -> bytes:
    """What a programmer writes, from the start of flash."""
    contents = bytearray()
    with elf.open("rb") as file:
        segments = [s for s in ELFFile(file).iter_segments("PT_LOAD") if s["p_filesz"]]
        for segment in sorted(segments, key=lambda s: s["p_paddr"]):
            contents += ERASED * (segment["p_paddr"] - FLASH_START - len(contents))
            contents += segment.data()
    return bytes(contents)


def intel_hex(contents: bytes) -> str:
    """`contents` placed at the start of flash."""
    image, text = IntelHex(), StringIO()
    image.puts(FLASH_START, contents)
    image.write_hex_file(text)
    return text.getvalue()
