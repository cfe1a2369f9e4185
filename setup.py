"""What has to be compiled. Everything else about the package is in pyproject.toml."""

from pathlib import Path
from runpy import run_path

from setuptools import setup
from setuptools.command.build_ext import build_ext

SIMULATOR = "host/beltline/engine/binding/build_simulator.py"
wasm = run_path("host/beltline/companion/build_wasm.py")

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
        f"{SIMULATOR}:builder",
        "hil_tests/beltline_emulator/blocks/build_counter.py:builder",
    ],
    setup_requires=wasm["requirements"](),
)
