"""What the emulator needs of an ELF file: its bytes and its symbols."""

from bisect import bisect_right
from dataclasses import dataclass
from pathlib import Path

from elftools.common.exceptions import ELFError
from elftools.elf.elffile import ELFFile

from beltline.errors import BeltlineError


@dataclass(frozen=True)
class Segment:
    """Bytes that are stored at `load_address`, and take `size` bytes at `address` when running."""

    load_address: int
    address: int
    size: int
    data: bytes


@dataclass(frozen=True, order=True)
class Symbol:
    """A function or an object. A function's address has no Thumb bit."""

    address: int
    size: int
    name: str


class Image:
    """A linked program for a 32-bit Arm processor."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self.segments: list[Segment] = []
        self.symbols: dict[str, Symbol] = {}
        self.functions: list[Symbol] = []
        try:
            with self.path.open("rb") as file:
                self._read(ELFFile(file))
        except FileNotFoundError:
            raise BeltlineError(f"{path} does not exist: build it with `make firmware`") from None
        except IsADirectoryError:
            raise BeltlineError(f"{path} is a folder: give emulator:PATH.elf") from None
        except ELFError as error:
            raise BeltlineError(f"{path} is no ELF file ({error}): name a firmware.elf") from None
        self.functions.sort()

    def _read(self, elf: ELFFile) -> None:
        if elf["e_machine"] != "EM_ARM":
            raise ELFError(f"for Arm, but for {elf['e_machine']}")
        for part in elf.iter_segments("PT_LOAD"):
            self.segments.append(
                Segment(part["p_paddr"], part["p_vaddr"], part["p_memsz"], part.data())
            )
        for table in elf.iter_sections("SHT_SYMTAB"):
            for entry in table.iter_symbols():
                is_function = entry["st_info"]["type"] == "STT_FUNC"
                symbol = Symbol(entry["st_value"] & ~is_function, entry["st_size"], entry.name)
                self.symbols[symbol.name] = symbol
                if is_function:
                    self.functions.append(symbol)

    def symbol(self, name: str) -> Symbol:
        """Look a function or an object up by name."""
        if name not in self.symbols:
            raise BeltlineError(f"{self.path} has no symbol {name}: it may be inlined or unused")
        return self.symbols[name]

    def function_at(self, address: int) -> str:
        """Name the function that holds `address`, or give the address if none precedes it."""
        index = bisect_right(self.functions, address, key=lambda symbol: symbol.address)
        return self.functions[index - 1].name if index else f"{address:#010x}"
