"""What has to be compiled. Everything else about the package is in pyproject.toml."""

import os
import sysconfig
from pathlib import Path
from runpy import run_path

from setuptools import setup
from setuptools.command.build_ext import build_ext

SIMULATOR = "host/beltline/engine/binding/build_simulator.py"
wasm = run_path("host/beltline/companion/build_wasm.py")

# On x86-64 the core is built twice, and `beltline.engine.extension` chooses at run time.
X86_64 = sysconfig.get_platform().endswith(("x86_64", "amd64")) and (
    "arm64" not in os.environ.get("ARCHFLAGS", "")
)

# Warning 4068 is about `#pragma GCC unroll`, which MSVC ignores.
MSVC_FLAGS = {
    "-std=c11": ["/std:c11", "/utf-8", "/wd4068"],
    "-O3": ["/O2"],
    "-mavx2": ["/arch:AVX2"],
}


class BuildExtensions(build_ext):
    """The extensions, and the WebAssembly of the wearer's page."""

    def run(self):
        super().run()
        target = Path("host" if self.inplace else self.build_lib, wasm["PLACE"])
        wasm["build"](target, run_path(SIMULATOR)["MONOCYPHER"])

    def build_extension(self, extension):
        """Extensions name GCC's flags, which Clang shares. Microsoft's compiler has its own."""
        if self.compiler.compiler_type == "msvc":
            given = extension.extra_compile_args
            extension.extra_compile_args = [new for old in given for new in MSVC_FLAGS.get(old, [])]
            extension.libraries = [name for name in extension.libraries if name != "m"]
        super().build_extension(extension)


setup(
    cmdclass={"build_ext": BuildExtensions},
    cffi_modules=[
        "host/beltline/engine/binding/build_core.py:builder",
        *["host/beltline/engine/binding/build_core.py:avx2_builder"] * X86_64,
        f"{SIMULATOR}:builder",
        "hil_tests/beltline_emulator/blocks/build_counter.py:builder",
    ],
    setup_requires=wasm["requirements"](),
)
