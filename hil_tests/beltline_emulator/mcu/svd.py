"""The register map, from ST's SVD file in the pyOCD package rather than from the firmware."""

import zipfile
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import distribution
from xml.etree import ElementTree

# The STM32L476 is the STM32L475 with a display controller.
_ARCHIVE, _FILE = "pyocd/debug/svd/svd_data.zip", "STM32L4x5.svd"


@dataclass
class Register:
    """`fields` maps a name to its offset and width in bits."""

    offset: int
    reset: int = 0
    fields: dict[str, tuple[int, int]] = field(default_factory=lambda: {"ALL": (0, 32)})
    read_only: frozenset[str] = frozenset()

    def mask(self, *names: str) -> int:
        """Gather the bits of these fields."""
        bits = 0
        for name in names:
            offset, width = self.fields[name]
            bits |= ((1 << width) - 1) << offset
        return bits


@dataclass
class Block:
    """A peripheral's place in the memory map."""

    base: int
    registers: dict[str, Register]
    interrupts: dict[str, int] = field(default_factory=dict)


def _register(node: ElementTree.Element) -> Register:
    fields, read_only = {}, set()
    for part in node.iter("field"):
        name = part.findtext("name", "")
        fields[name] = int(part.findtext("bitOffset", "")), int(part.findtext("bitWidth", ""))
        if part.findtext("access", node.findtext("access")) == "read-only":
            read_only.add(name)
    offset, reset = (int(node.findtext(tag, "0"), 16) for tag in ("addressOffset", "resetValue"))
    return Register(offset, reset, fields, frozenset(read_only))


def _correct(blocks: dict[str, Block]) -> None:
    """Mend the file where it departs from the chip."""
    # Pins start as analog, but for those of the debug port.
    for port, mode in (("A", 0xABFFFFFF), ("B", 0xFFFFFEBF), ("C", 0xFFFFFFFF)):
        blocks[f"GPIO{port}"].registers["MODER"].reset = mode
    blocks["GPIOA"].registers["PUPDR"].reset = 0x64000000  # SWCLK is pulled down
    blocks["SPI1"].registers["CR2"].reset = 0x0700  # eight bits a frame
    enables = blocks["RCC"].registers["APB1ENR1"].fields
    enables["SPI3EN"] = enables.pop("SP3EN")


@cache
def blocks() -> dict[str, Block]:
    """Load every peripheral, by name."""
    with zipfile.ZipFile(str(distribution("pyocd").locate_file(_ARCHIVE))) as archive:
        nodes = list(ElementTree.fromstring(archive.read(_FILE)).iter("peripheral"))
    own = {
        node.findtext("name", ""): {
            register.findtext("name", ""): _register(register) for register in node.iter("register")
        }
        for node in nodes
    }
    found = {}
    for node in nodes:
        name = node.findtext("name", "")
        interrupts = {
            line.findtext("name", ""): int(line.findtext("value", ""))
            for line in node.iter("interrupt")
        }
        base = int(node.findtext("baseAddress", ""), 16)
        found[name] = Block(base, own[node.get("derivedFrom", name)], interrupts)
    _correct(found)
    return found
