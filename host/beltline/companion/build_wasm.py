"""Compiles the belt's Noise and Monocypher for the wearer's page. setup.py runs this from the root.

It runs before Beltline is installed, so it imports only the standard library.
"""

import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

PLACE = Path("beltline/companion/page/noise.wasm")
ZIG = "ziglang>=0.17,<0.18"
_SOURCES = ("firmware/ports/web/page.c", "firmware/app/noise.c")
_FLAGS = (
    *("-std=c11", "-Os", "-ffreestanding", "-mbulk-memory", "-DBLAKE2_NO_UNROLLING"),
    *("-nostdlib", "-s", "-Wl,--no-entry"),
)


@cache
def _clang() -> list[str] | None:
    """The machine's own Clang, if it can link WebAssembly. Apple's cannot."""
    if not (clang := shutil.which("clang")):
        return None
    command = [clang, "--target=wasm32"]
    with tempfile.TemporaryDirectory() as folder:
        trial = [*command, *_FLAGS, "-x", "c", "-", "-o", str(Path(folder, "trial.wasm"))]
        tried = subprocess.run(trial, input=b"#include <stdint.h>\n", capture_output=True)
    return command if tried.returncode == 0 else None


def requirements() -> list[str]:
    """What pip must fetch for `build`: a compiler, unless the machine has one."""
    return [] if _clang() else [ZIG]


def build(target: Path, monocypher: Path, *, zig: bool = False) -> None:
    """Write the module. `monocypher` is the folder of its sources; `zig` passes over Clang."""
    from_pypi = [sys.executable, "-m", "ziglang", "cc", "--target=wasm32-freestanding"]
    compiler = from_pypi if zig else _clang() or from_pypi
    sources = [*_SOURCES, str(monocypher / "monocypher.c")]
    includes = ["-Ifirmware/app", f"-I{monocypher}"]
    target.parent.mkdir(parents=True, exist_ok=True)
    subprocess.run([*compiler, *_FLAGS, *includes, *sources, "-o", str(target)], check=True)
