"""An ELF file's flash contents, as raw bytes and as Intel HEX."""

from pathlib import Path

from elftools.elf.elffile import ELFFile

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


def _record(kind: int, offset: int, data: bytes = b"") -> str:
    body = bytes([len(data), *offset.to_bytes(2, "big"), kind]) + data
    return f":{body.hex().upper()}{-sum(body) & 0xFF:02X}\n"


def intel_hex(contents: bytes) -> str:
    """`contents` placed at the start of flash."""
    data, end_of_file, upper_address = 0, 1, 4
    lines = []
    for offset in range(0, len(contents), 16):
        upper, lower = divmod(FLASH_START + offset, 0x1_0000)
        if lower == 0:
            lines.append(_record(upper_address, 0, upper.to_bytes(2, "big")))
        lines.append(_record(data, lower, contents[offset : offset + 16]))
    return "".join(lines) + _record(end_of_file, 0)
