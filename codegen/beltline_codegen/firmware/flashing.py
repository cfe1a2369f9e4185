"""Writing an image to a board over SWD, with pyOCD."""

import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from beltline.errors import BeltlineError


def upload_arguments(elf: Path, probe: str | None = None) -> list[str]:
    """pyOCD's arguments. It erases only the pages that it writes, so the diary stays."""
    return [
        "flash",
        "--target=stm32l475xg",  # built into pyOCD; the L476 adds only an LCD controller
        "--erase=sector",
        "--connect=under-reset",  # in Stop 2 the debug port does not answer
        "--no-wait",
        "--no-config",  # a user's pyocd.yaml could ask for a mass erase
        "-Oauto_unlock=false",  # and so does unlocking a protected chip
        *([f"--probe={probe}"] if probe else []),
        str(elf.with_suffix(".hex")),
    ]


def upload(elf: Path, probe: str | None = None) -> None:
    """Flash the HEX file beside `elf`, through the probe with that id or the only one there is."""
    if find_spec("pyocd") is None:
        raise BeltlineError("flashing needs pyOCD: install it with `pip install pyocd`")
    command = [sys.executable, "-m", "pyocd", *upload_arguments(elf, probe)]
    if subprocess.run(command, check=False).returncode:
        raise BeltlineError(
            "flashing failed: check the probe, its five wires and the belt's switch"
        )
