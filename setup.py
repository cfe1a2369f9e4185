"""The compiled extensions. Everything else about the package is in pyproject.toml."""

from setuptools import setup

setup(
    cffi_modules=[
        "host/beltline/engine/binding/build_core.py:builder",
        "host/beltline/engine/binding/build_simulator.py:builder",
        "hil_tests/beltline_emulator/blocks/build_counter.py:builder",
    ]
)
