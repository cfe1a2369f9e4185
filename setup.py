"""What has to be compiled. Everything else about the package is in pyproject.toml."""

from pathlib import Path
from runpy import run_path

from setuptools import setup
from setuptools.command.build_ext import build_ext

SIMULATOR = "host/beltline/engine/binding/build_simulator.py"
wasm = run_path("host/beltline/companion/build_wasm.py")


class BuildWithWasm(build_ext):
    """The extensions, and the WebAssembly of the wearer's page."""

    def run(self):
        super().run()
        target = Path("host" if self.inplace else self.build_lib, wasm["PLACE"])
        wasm["build"](target, run_path(SIMULATOR)["MONOCYPHER"])


setup(
    cffi_modules=[
        "host/beltline/engine/binding/build_core.py:builder",
        f"{SIMULATOR}:builder",
        "hil_tests/beltline_emulator/blocks/build_counter.py:builder",
    ],
    cmdclass={"build_ext": BuildWithWasm},
    setup_requires=wasm["requirements"](),
)
