"""Describes the extension `beltline._simulator` to cffi. setup.py runs this from the root."""

import os
import re
import subprocess
import sys
from pathlib import Path

from cffi import FFI

FOLDERS = [Path("firmware", name) for name in ("core", "app", "generated", "ports/host")]
_TYPES = """
    typedef struct bl_port bl_port;
    typedef struct { ...; } bl_app;
    typedef struct { uint8_t name[...]; uint8_t address[6]; bool keyed, hidden; ...; } bl_presence;
    typedef enum { BL_LINK_WIRE, BL_LINK_RADIO, ... } bl_link;
"""
_PROTOTYPE = re.compile(r"^\w[\w *]*\bbl_app_(?!boot|wearing)\w+\([^;]*\);", re.MULTILINE)


def _declarations() -> str:
    """The application's entry points and the marked part of the host port, from their headers."""
    port = Path("firmware/ports/host/simulator.h").read_text(encoding="utf-8")
    port = port.partition("/* cffi: begin */")[2].partition("/* cffi: end */")[0]
    port = port.replace("bl_app app;", "bl_app app; ...;")
    app = _PROTOTYPE.findall(Path("firmware/app/app.h").read_text(encoding="utf-8"))
    return "\n".join([_TYPES, port, *app])


def _files(pattern: str) -> list[str]:
    found = (path for folder in FOLDERS for path in sorted(folder.glob(pattern)))
    return [str(path) for path in found if path.name != "fuzz.c"]


def _monocypher() -> Path:
    """The folder of Monocypher's sources. A source archive holds them; a clone fetches them."""
    fetcher = [sys.executable, "codegen/beltline_codegen/firmware/dependencies.py", "pymonocypher"]
    path = os.pathsep.join(filter(None, ["host", os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": path}
    return Path(subprocess.check_output(fetcher, env=environment, text=True).strip())


MONOCYPHER = _monocypher()

builder = FFI()
builder.cdef(_declarations())
builder.set_source(
    "beltline._simulator",
    '#include "simulator.h"',
    sources=[*_files("*.c"), str(MONOCYPHER / "monocypher.c")],
    depends=_files("*.h"),
    include_dirs=[str(folder) for folder in (*FOLDERS, MONOCYPHER)],
    extra_compile_args=["-std=c11", "-O3", "-fvisibility=hidden"],
)
