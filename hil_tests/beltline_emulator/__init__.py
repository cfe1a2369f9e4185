"""A strict emulator of the belt, which runs the very ELF that would be flashed.

`emulator.Emulator` is the whole board, and `calls.Program` runs single functions.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from beltline.errors import BeltlineError

if TYPE_CHECKING:
    from beltline_emulator.cable import Cable

_BOOT_S = 3.0  # the crystal alone takes two seconds


def open_transport(elf: Path) -> Cable:
    """Boot a blank belt with this image, and give its serial port: the URL `emulator:PATH.elf`."""
    try:
        from beltline_emulator.cable import Cable
        from beltline_emulator.emulator import Emulator

        emulator = Emulator(elf)
    except ImportError as error:
        message = f"the emulator needs {error.name}: run pip install 'beltline[emulator]'"
        raise BeltlineError(message) from None
    emulator.run(_BOOT_S)
    return Cable(emulator, paced=False)
