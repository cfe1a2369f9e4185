"""What an image takes of flash, RAM and stack, and whether it keeps to its budgets."""

import re
from dataclasses import dataclass
from pathlib import Path

from elftools.elf.elffile import ELFFile

from beltline.util.text import aligned
from beltline_codegen.firmware.binaries import flash_contents
from beltline_codegen.firmware.description import Description
from beltline_codegen.firmware.stack import Chain, deepest_chain, depth_of

RAM_START = 0x2000_0000
_HEAP = re.compile(r"_*(malloc|calloc|realloc|free|sbrk)(_r)?")
# The run-time ABI's names, such as __aeabi_fmul and __aeabi_ui2d, then libgcc's, such as __mulsf3.
_FLOATING_POINT = re.compile(r"__aeabi_(c?[fdh](?!iv0)\w+|u?[il]2[fd])|__[a-z]+[sd]f([sd]i|[23])?")


@dataclass(frozen=True)
class Sizes:
    """`ram_bytes` includes `stack_reserved_bytes`. `forbidden` names heap and float routines."""

    flash_bytes: int
    ram_bytes: int
    stack_reserved_bytes: int
    deepest: Chain
    largest: tuple[tuple[str, int], ...]
    forbidden: tuple[str, ...]

    @property
    def stack_bytes(self) -> int:
        return depth_of(self.deepest)

    def against(self, description: Description) -> dict[str, tuple[int, int]]:
        """The bytes used and allowed, for each thing that has a limit."""
        return {
            "flash": (self.flash_bytes, description.flash_budget_bytes),
            "RAM": (self.ram_bytes, description.ram_budget_bytes),
            "stack": (self.stack_bytes, self.stack_reserved_bytes),
        }

    def breaches(self, description: Description) -> list[str]:
        """One line for each rule that the image breaks."""
        lines = [
            f"{what} takes {used:,} bytes of {allowed:,}"
            for what, (used, allowed) in self.against(description).items()
            if used > allowed
        ]
        if self.forbidden:
            lines.append(f"a heap or floating point is linked: {', '.join(self.forbidden)}")
        return lines


def measure(elf: Path) -> Sizes:
    """Measure an image that was linked with the belt's script."""
    with elf.open("rb") as file:
        image = ELFFile(file)
        ends = [section["sh_addr"] + section["sh_size"] for section in image.iter_sections()]
        stack_reserved_bytes = image.get_section_by_name(".stack")["sh_size"]
        symbols = [
            (symbol.name, symbol["st_size"])
            for symbol in image.get_section_by_name(".symtab").iter_symbols()
            if symbol["st_info"]["type"] in ("STT_FUNC", "STT_OBJECT")
        ]
    forbidden = {n for n, _ in symbols if _HEAP.fullmatch(n) or _FLOATING_POINT.fullmatch(n)}
    return Sizes(
        flash_bytes=len(flash_contents(elf)),
        ram_bytes=max(ends) - RAM_START,
        stack_reserved_bytes=stack_reserved_bytes,
        deepest=deepest_chain(elf),
        largest=tuple(sorted(symbols, key=lambda symbol: -symbol[1])[:8]),
        forbidden=tuple(sorted(forbidden)),
    )


def describe_sizes(sizes: Sizes, description: Description) -> str:
    """A few lines for the terminal."""

    def listed(items: Chain) -> list[str]:
        return aligned(((f"{size:,}", name) for name, size in items), right=[0], indent=4)

    totals = [
        f"  {what:<6}{used:>7,} of {allowed:>6,} bytes ({used / allowed:.0%})"
        for what, (used, allowed) in sizes.against(description).items()
    ]
    details = ["  deepest stack:", *listed(sizes.deepest), "  largest:", *listed(sizes.largest)]
    return "\n".join(totals + details)
