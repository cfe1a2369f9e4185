"""The two cross-compilers, and what each needs to be told about the Cortex-M4.

Both use the soft-float ABI: the FPU stays off, and any floating point in the source shows up as
a library routine that the budget check refuses.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path

from beltline.errors import BeltlineError

GCC = "arm-none-eabi-gcc"


@dataclass(frozen=True)
class Toolchain:
    """A compiler driver, with the target's flags in `command`."""

    name: str
    command: tuple[str, ...]
    compile_flags: tuple[str, ...]
    for_speed: tuple[str, ...]
    for_size: tuple[str, ...]
    link_flags: tuple[str, ...]

    @cached_property
    def version(self) -> str:
        return self.run(["--version"]).stdout.decode(errors="replace").splitlines()[0]

    def run(self, arguments: Sequence[str | Path]) -> subprocess.CompletedProcess[bytes]:
        """Run the driver. Its failure becomes an error that holds what it said."""
        done = subprocess.run(
            [*self.command, *map(str, arguments)], capture_output=True, check=False
        )
        if done.returncode:
            said = done.stderr.decode(errors="replace").strip()
            raise BeltlineError(f"{self.name} could not build the firmware:\n{said}")
        return done


def _gcc() -> Toolchain | None:
    path = shutil.which(GCC)
    if path is None:
        return None
    return Toolchain(
        name="gcc",
        command=(path, "-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=soft"),
        compile_flags=(),
        for_speed=("-O2",),
        for_size=("-Os",),
        link_flags=("-nostdlib", "-lgcc"),
    )


def _zig() -> Toolchain | None:
    if find_spec("ziglang") is None:
        return None
    driver = (sys.executable, "-m", "ziglang", "cc")
    return Toolchain(
        name="zig",
        command=(*driver, "-target", "thumb-freestanding-eabi", "-mcpu=cortex_m4"),
        compile_flags=("-fno-sanitize=undefined", "-fno-stack-protector"),
        # Clang's -O2 unrolls every loop, which the flash has no room for.
        for_speed=("-O2", "-fno-unroll-loops"),
        for_size=("-Oz",),
        link_flags=("-Os", "-g", "-Wl,-e,bl_reset"),
    )


def find_toolchain(name: str | None = None) -> Toolchain:
    """Choose the cross-compiler.

    Args:
        name: `gcc` or `zig`. By default $BELTLINE_TOOLCHAIN; else GCC if installed, else ziglang.

    Raises:
        BeltlineError: The name is unknown, or that compiler is not installed.

    Example:
        >>> find_toolchain("zig").version
    """
    finders = {"gcc": (_gcc, GCC), "zig": (_zig, "ziglang with pip")}
    name = name or os.environ.get("BELTLINE_TOOLCHAIN")
    if name and name not in finders:
        raise BeltlineError(f"no toolchain is called {name!r}: choose gcc or zig")
    wanted = [finders[name]] if name else list(finders.values())
    for finder, _ in wanted:
        if toolchain := finder():
            return toolchain
    cures = ", or ".join(cure for _, cure in wanted)
    raise BeltlineError(f"found no compiler for the Cortex-M4: install {cures}")
