"""Describes the core's extensions to cffi. setup.py runs this from the project's root."""

import re
from pathlib import Path

from cffi import FFI

FOLDERS = [Path("firmware/core"), Path("firmware/generated"), Path("host/beltline/engine/binding")]

_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
_STRUCTURE = re.compile(r"^(?:typedef )?struct (\w+ )?\{(.*?)^\} ?(\w*);", re.DOTALL | re.MULTILINE)
_LENGTH = re.compile(r"\[[^]]+]")
_PROTOTYPE = re.compile(r"^\w[^;{}#]*\bbl_(?:core|collector|scan)_\w+\([^;{]*\);", re.MULTILINE)


def _declarations() -> str:
    """The core's functions, and `bl_model` with all that it points to, read from the headers."""
    headers = [path for folder in FOLDERS for path in sorted(folder.glob("*.h"))]
    text = _COMMENT.sub("", "".join(path.read_text() for path in headers))
    bodies = {name or tag.strip(): body for tag, body, name in _STRUCTURE.findall(text)}

    def declared(name: str, done: set[str]) -> str:
        done.add(name)
        if name not in bodies:
            return f"typedef ... {name};\n"
        used = re.findall(r"\bbl_\w+", bodies[name])
        first = "".join(declared(part, done) for part in used if part not in done)
        return f"{first}typedef struct {{{_LENGTH.sub('[...]', bodies[name])}}} {name};\n"

    functions = [found for found in _PROTOTYPE.findall(text) if "bl_sink" not in found]
    opaque = "typedef ... bl_core; typedef ... bl_collector;\n"
    return opaque + declared("bl_model", set()) + "\n".join(functions)


def _builder(module: str, *flags: str) -> FFI:
    made = FFI()
    made.cdef(_declarations())
    made.set_source(
        module,
        '#include "collector.h"\n#include "scan.h"',
        sources=[
            *(str(path) for path in sorted(FOLDERS[0].glob("*.c"))),
            "firmware/generated/dsp_tables.c",
            "host/beltline/engine/binding/collector.c",
            "host/beltline/engine/binding/scan.c",
        ],
        depends=[str(path) for folder in FOLDERS for path in folder.glob("*.h")],
        include_dirs=[str(folder) for folder in FOLDERS],
        libraries=["m"],
        extra_compile_args=["-std=c11", "-O3", "-fvisibility=hidden", *flags],
    )
    return made


builder = _builder("beltline._core")
avx2_builder = _builder("beltline._core_avx2", "-mavx2", "-mbmi", "-mbmi2", "-mlzcnt")
