"""Call one function of a Cortex-M4 program, and count its instructions.

program = Program(compile_program(["kernel.c"], "kernel.elf"))
call = program.call("scale", samples, len(samples))    # `samples` is changed in place
call.result, call.instructions, call.stack_bytes, call.profile.by_function()
"""

import os
import shutil
import struct
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from unicorn import arm_const

from beltline.errors import BeltlineError
from beltline_emulator.cpu import Cpu, Profile
from beltline_emulator.errors import Violation
from beltline_emulator.image import Image

_PAGE = 0x1000
_STACK, _STACK_BYTES = 0x6000_0000, 0x1_0000
_HEAP, _HEAP_BYTES = 0x7000_0000, 0x100_0000
_RETURN = 0x1F00_0000
_PAINT = b"\xc5"

Argument = int | np.integer[Any] | float | bytes | bytearray | NDArray[Any]


@dataclass(frozen=True)
class Call:
    """What a function returned, read in each way it may be meant, and what it cost."""

    result: int
    """As an int32_t."""
    result_64: int
    result_float: float
    instructions: int
    stack_bytes: int
    profile: Profile


class Program:
    """A program loaded as after its start-up code. Its memory lasts from call to call."""

    def __init__(self, elf: str | Path, *, check_alignment: bool = False) -> None:
        self.image = Image(elf)
        self._cpu = Cpu(self.image)
        self._uc = self._cpu.uc
        self._free = _HEAP
        pages = {_RETURN}
        for part in self.image.segments:
            pages.update(range(part.address & -_PAGE, part.address + part.size, _PAGE))
        for page in pages:
            self._uc.mem_map(page, _PAGE)
        self._uc.mem_map(_STACK, _STACK_BYTES)
        self._uc.mem_map(_HEAP, _HEAP_BYTES)
        for part in self.image.segments:
            self._uc.mem_write(part.address, part.data)
        if check_alignment:
            self._cpu.check_alignment()

    def address(self, symbol: str) -> int:
        """Find an object. For a pointer to a function, add the Thumb bit."""
        return self.image.symbol(symbol).address

    def allocate(self, contents: int | bytes | bytearray | NDArray[Any]) -> int:
        """Keep bytes, or that many zeros, in the program's memory, 8-byte aligned."""
        data = contents.tobytes() if isinstance(contents, np.ndarray) else bytes(contents)
        address = self._free
        if address + len(data) > _HEAP + _HEAP_BYTES:
            raise BeltlineError(f"arguments exceed {_HEAP_BYTES >> 20} MB: pass them in pieces")
        self._free += -(-len(data) // 8) * 8
        self.write(address, data)
        return address

    def read(self, address: int, size: int) -> bytes:
        """Copy bytes out of the program's memory."""
        return bytes(self._uc.mem_read(address, size))

    def write(self, address: int, data: bytes) -> None:
        """Copy bytes into the program's memory."""
        self._uc.mem_write(address, data)

    def call(self, function: str, *arguments: Argument, limit: int = 10**9) -> Call:
        """Call by the hard-float convention, for at most `limit` instructions.

        An integer is one word, but a NumPy int64 or uint64 is a double word; a float is single
        precision. Bytes and arrays pass as pointers, and those that can change are copied back.
        """
        free = self._free
        buffers = {
            index: self.allocate(value)
            for index, value in enumerate(arguments)
            if isinstance(value, bytes | bytearray | np.ndarray)
        }
        top = self._pass([buffers.get(index, value) for index, value in enumerate(arguments)])
        before = self._cpu.profile()
        self._cpu.set_limit(self._cpu.instructions + limit)
        self._cpu.run(self.address(function), until=_RETURN)
        if self._cpu.pc != _RETURN:
            raise Violation(f"{function} did not return within {limit:,} instructions")
        for index, address in buffers.items():
            self._copy_back(arguments[index], address)
        self._free = free
        return self._outcome(self._cpu.profile() - before, top)

    def _pass(self, arguments: list[Any]) -> int:
        """Place the arguments, and return the stack pointer."""
        words: list[int] = []
        floats = 0
        for value in arguments:
            if isinstance(value, float | np.floating):
                bits = int.from_bytes(struct.pack("<f", value), "little")
                self._uc.reg_write(arm_const.UC_ARM_REG_S0 + floats, bits)
                floats += 1
            elif isinstance(value, np.integer) and value.itemsize == 8:
                words += [0] * (len(words) % 2) + [int(value), int(value) >> 32]
            else:
                words.append(int(value))
        words = [word & 0xFFFFFFFF for word in words]
        for number, word in enumerate(words[:4]):
            self._uc.reg_write(arm_const.UC_ARM_REG_R0 + number, word)
        stacked = struct.pack(f"<{len(words[4:])}I", *words[4:])
        top = (_STACK + _STACK_BYTES - len(stacked)) & -8
        self.write(_STACK, _PAINT * (top - _STACK) + stacked)
        self._uc.reg_write(arm_const.UC_ARM_REG_SP, top)
        self._uc.reg_write(arm_const.UC_ARM_REG_LR, _RETURN | 1)
        return top

    def _copy_back(self, value: Argument, address: int) -> None:
        if isinstance(value, bytearray):
            value[:] = self.read(address, len(value))
        elif isinstance(value, np.ndarray) and value.flags.writeable:
            data = self.read(address, value.nbytes)
            value[...] = np.frombuffer(data, value.dtype).reshape(value.shape)

    def _outcome(self, profile: Profile, top: int) -> Call:
        registers = (arm_const.UC_ARM_REG_R0, arm_const.UC_ARM_REG_R1, arm_const.UC_ARM_REG_S0)
        raw = struct.pack("<3I", *map(self._uc.reg_read, registers))
        (result,) = struct.unpack_from("<i", raw)
        result_64, result_float = struct.unpack("<qf", raw)
        stack_bytes = len(self.read(_STACK, top - _STACK).lstrip(_PAINT))
        return Call(result, result_64, result_float, profile.total, stack_bytes, profile)


def compile_program(
    sources: Iterable[str | Path], elf: str | Path, flags: Iterable[str] = ("-O2",)
) -> Path:
    """Build C files into a program without start-up code, keeping every function.

    The compiler is arm-none-eabi-gcc if there is one, else the one in the `ziglang` package,
    which BELTLINE_TOOLCHAIN=zig also chooses.
    """
    gcc = shutil.which("arm-none-eabi-gcc")
    if gcc and os.environ.get("BELTLINE_TOOLCHAIN") != "zig":
        command = [gcc, "-mcpu=cortex-m4", "-mthumb", "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard"]
        libraries = ["-nostdlib", "-Wl,-e,0", "-lgcc"]
    else:
        command = [sys.executable, "-m", "ziglang", "cc", "-target", "thumb-freestanding-eabihf"]
        command += ["-mcpu=cortex_m4+vfp4d16sp", "-g", "-fno-sanitize=undefined"]
        command += ["-fno-stack-protector", "-Wl,--no-gc-sections"]
        libraries = []
    command += ["-std=c11", "-ffreestanding", *map(str, sources), *flags, *libraries]
    done = subprocess.run([*command, "-o", str(elf)], capture_output=True, text=True, check=False)
    if done.returncode:
        raise BeltlineError(f"could not compile for the Cortex-M4: {done.stderr.strip()}")
    return Path(elf)
