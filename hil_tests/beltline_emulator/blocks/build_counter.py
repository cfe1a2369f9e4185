"""Describes `beltline_emulator._counter` to cffi. setup.py runs this from the project's root."""

import re
from pathlib import Path

from cffi import FFI

FOLDER = Path("hil_tests/beltline_emulator/blocks")

builder = FFI()
builder.cdef(re.sub(r"#(?!define \w+ \d).*", "", (FOLDER / "counter.h").read_text()))
builder.set_source(
    "beltline_emulator._counter",
    '#include "counter.h"',
    sources=[str(FOLDER / "counter.c")],
    depends=[str(FOLDER / "counter.h")],
    include_dirs=[str(FOLDER)],
)
