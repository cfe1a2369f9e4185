"""A bound on an image's stack, read from its machine code, so library routines count too.

A function's frame is all that it ever pushes or reserves. A call through a pointer may reach any
function whose address is taken, save one already on the path. Direct recursion and frames of
variable size have no bound, and are refused.
"""

import re
import struct
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from capstone import CS_ARCH_ARM, CS_MODE_MCLASS, CS_MODE_THUMB, Cs
from elftools.elf.elffile import ELFFile

from beltline.errors import BeltlineError
from beltline_codegen.firmware.binaries import FLASH_START, flash_contents

EXCEPTION_FRAME_BYTES = 36  # eight registers, and a word of alignment
_CONDITION = "(eq|ne|hs|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?"
_BRANCH = re.compile(rf"(b|bl|cbn?z){_CONDITION}(\.w)? (\w+, )?#(?P<target>\w+)")
_THROUGH_POINTER = re.compile(rf"bl?x{_CONDITION} (?!lr)\w+")
_PUSH = re.compile(r"(push\S*|stmdb\S* sp!,) \{(?P<registers>.*)\}")
_RESERVE = re.compile(r"sub\S* sp, (sp, )?#(?P<bytes>\w+)|str.*\[sp, #-(?P<stored>\w+)\]!")
_UNBOUNDED = re.compile(r"sub\S* (sp, (sp, )?|\w+, sp, )(?!sp)[a-z]\w*(, lsl.*)?")
_HALF_ADDRESS = re.compile(rf"mov(?P<half>[wt]){_CONDITION} (?P<register>\w+), #(?P<value>\w+)")

Chain = tuple[tuple[str, int], ...]
"""Functions that call one another, each with the bytes of its frame."""


@dataclass
class _Function:
    name: str
    size: int  # 0 for some assembly routines
    frame_bytes: int = 0
    calls: set[int] = field(default_factory=set)
    calls_through_pointer: bool = False
    unbounded: bool = False


def depth_of(chain: Chain) -> int:
    return sum(frame_bytes for _, frame_bytes in chain)


class _Program:
    def __init__(self, elf: Path) -> None:
        self.flash = flash_contents(elf)
        with elf.open("rb") as file:
            image = ELFFile(file)
            symbols = list(image.get_section_by_name(".symtab").iter_symbols())
            vectors, text = (image.get_section_by_name(n).header for n in (".vectors", ".text"))
        self.functions = {
            symbol["st_value"] & ~1: _Function(symbol.name, symbol["st_size"])
            for symbol in symbols
            if symbol["st_info"]["type"] == "STT_FUNC"
        }
        self.starts: list[int] = sorted(self.functions)
        words = [word for (word,) in struct.iter_unpack("<I", self.flash[: len(self.flash) & ~3])]
        self.vectors = words[: vectors["sh_size"] // 4]
        self.constants = set(words[len(self.vectors) :])
        # The symbols $t and $d mark where code and data begin.
        marks = sorted((s["st_value"], s.name[:2]) for s in symbols if s.name[:2] in ("$t", "$d"))
        end = text["sh_addr"] + text["sh_size"]
        self._read(self._instructions([m for m in marks if text["sh_addr"] <= m[0] < end], end))

    def _instructions(self, marks: list[tuple[int, str]], end: int) -> Iterator[tuple[int, str]]:
        disassembler = Cs(CS_ARCH_ARM, CS_MODE_THUMB | CS_MODE_MCLASS)
        disassembler.skipdata = True
        for (start, kind), (stop, _) in zip(marks, [*marks[1:], (end, "")], strict=True):
            if kind == "$t":
                code = self.flash[start - FLASH_START : stop - FLASH_START]
                for address, _, mnemonic, operands in disassembler.disasm_lite(code, start):
                    yield address, f"{mnemonic} {operands}"

    def _start_of(self, address: int) -> int:
        return self.starts[bisect_right(self.starts, address) - 1]

    def _read(self, instructions: Iterator[tuple[int, str]]) -> None:
        low_halves: dict[str, int] = {}
        for address, text in instructions:
            start = self._start_of(address)
            function = self.functions[start]
            if function.size and address >= start + function.size:
                continue  # padding
            if match := _BRANCH.fullmatch(text):
                target = int(match["target"], 0)
                if self._start_of(target) != start or (match[1] == "bl" and target == start):
                    function.calls.add(self._start_of(target))
            elif _THROUGH_POINTER.fullmatch(text):
                function.calls_through_pointer = True
            elif match := _PUSH.fullmatch(text):
                function.frame_bytes += 4 * len(match["registers"].split(","))
            elif match := _RESERVE.fullmatch(text):
                function.frame_bytes += int(match["bytes"] or match["stored"], 0)
            elif _UNBOUNDED.fullmatch(text):
                function.unbounded = True
            elif match := _HALF_ADDRESS.fullmatch(text):
                value = int(match["value"], 0)
                if match["half"] == "w":
                    low_halves[match["register"]] = value
                else:
                    self.constants.add(value << 16 | low_halves.get(match["register"], 0))


def _reach(program: _Program) -> dict[int, frozenset[int]]:
    """What each function reaches by direct calls, itself included."""
    reached: dict[int, frozenset[int]] = {}

    def visit(start: int, path: tuple[int, ...]) -> frozenset[int]:
        function = program.functions[start]
        if start in path or function.unbounded:
            why = "has a frame of variable size" if function.unbounded else "is recursive"
            raise BeltlineError(f"the stack has no bound: {function.name} {why}")
        if start not in reached:
            below = (visit(callee, (*path, start)) for callee in function.calls)
            reached[start] = frozenset({start}).union(*below)
        return reached[start]

    for start in program.functions:
        visit(start, ())
    return reached


def deepest_chain(elf: Path) -> Chain:
    """The main loop at its deepest, with the deepest interrupt and then the NMI on top.

    Interrupts share one priority, so they do not nest.
    """
    program = _Program(elf)
    functions = program.functions
    pointed_to = {start for start in functions if start | 1 in program.constants}
    reach = _reach(program)
    # Only a function that leads to a call through a pointer can meet itself again.
    may_return = {
        start
        for start in functions
        if any(functions[f].calls_through_pointer for f in reach[start])
    }

    @cache
    def deepest(start: int, above: frozenset[int]) -> Chain:
        function = functions[start]
        callees = function.calls | (pointed_to if function.calls_through_pointer else set())
        path = above | {start}
        chains = (
            deepest(callee, path if callee in may_return else frozenset())
            for callee in sorted(callees - path)
        )
        return ((function.name, function.frame_bytes), *max(chains, key=depth_of, default=()))

    def entered(*vectors: int) -> Chain:
        chains = (deepest(vector & ~1, frozenset()) for vector in vectors if vector)
        return max(chains, key=depth_of, default=())

    _, reset, nmi, *others = program.vectors
    chain = entered(reset)
    for label, handlers in (("(interrupt)", entered(*others)), ("(NMI)", entered(nmi))):
        if handlers:
            chain += ((label, EXCEPTION_FRAME_BYTES), *handlers)
    return chain
