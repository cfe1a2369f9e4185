"""A belt's chip through a debug probe, with pyOCD."""

import logging
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol

from beltline.errors import BeltlineError
from beltline.store.pages import CELL_BYTES, PAGE_BYTES

FLASH_START, FLASH_BYTES = 0x0800_0000, 1 << 20
MISSING_EXTRA = "a debug probe is driven by pyOCD: install it with `pip install 'beltline[flash]'`"
OPTIONS = {
    "target_override": "stm32l475xg",  # built into pyOCD; the L476 adds only an LCD controller
    "connect_mode": "under-reset",  # in Stop 2 the debug port does not answer
    "no_config": True,  # a user's pyocd.yaml could ask for a mass erase
    "auto_unlock": False,  # and so does unlocking a protected chip
    "resume_on_disconnect": True,
}
_UNIQUE_ID, _UNIQUE_ID_BYTES = 0x1FFF_7590, 12
_ID_CODE, _STM32L47X = 0xE004_2000, 0x415
_FLASH_KB = 0x1FFF_75E0
_BLANK_CELL = b"\xff" * CELL_BYTES


class Probe(Protocol):
    """A chip that is halted. Addresses are the chip's."""

    def read(self, address: int, count: int) -> bytes:
        """Read whole words. A cell that raises an ECC fault reads as zeros."""

    def write_page(self, address: int, data: bytes) -> None:
        """Erase one page of flash, and program `data` from its start."""

    def restart(self) -> None:
        """Reset the chip. It runs once the probe is closed."""


def serial_of(probe: Probe) -> str:
    """The belt's serial number: FNV-1a of the chip's unique id, as the firmware computes it."""
    value = 2166136261
    for byte in probe.read(_UNIQUE_ID, _UNIQUE_ID_BYTES):
        value = (value ^ byte) * 16777619 % 2**32
    return f"{value:08X}"


def without_blank_end(data: bytes) -> bytes:
    """The cells to program. Even writing all ones would use up a cell that the belt needs."""
    cells = -(-len(data.rstrip(b"\xff")) // CELL_BYTES)
    return (data + _BLANK_CELL)[: cells * CELL_BYTES]


@contextmanager
def open_probe(probe_id: str | None = None) -> Iterator[Probe]:
    """Connect to the belt on the only probe that is plugged in, or on the one with this id.

    Args:
        probe_id: Any part of a probe's unique id.

    Raises:
        BeltlineError: If there is no such probe, no STM32L476 answers, or the link breaks later.

    Example:
        >>> with open_probe() as probe:
        ...     print(serial_of(probe))
    """
    try:
        from pyocd.core import exceptions
        from pyocd.core.helpers import ConnectHelper
        from pyocd.core.session import Session
        from usb.core import NoBackendError, USBError
    except ImportError:
        raise BeltlineError(MISSING_EXTRA) from None

    logging.getLogger("pyocd").addHandler(logging.NullHandler())  # its failures are raised too
    try:
        found = ConnectHelper.get_all_connected_probes(blocking=False, unique_id=probe_id)
    except (exceptions.Error, NoBackendError, OSError) as error:
        raise BeltlineError(f"cannot look for a debug probe ({error}): check libusb") from error
    if not found:
        named = f" with the id {probe_id!r}" if probe_id else ""
        raise BeltlineError(f"found no debug probe{named}: plug in an ST-LINK or a CMSIS-DAP probe")
    if len(found) > 1:
        ids = ", ".join(each.unique_id for each in found)
        raise BeltlineError(f"found {len(found)} debug probes: choose one of {ids} with --probe")
    try:
        with Session(found[0], options=OPTIONS) as session:
            yield PyOcdProbe(session.target)
    except (exceptions.Error, USBError) as error:
        cause = str(error) or type(error).__name__
        raise BeltlineError(
            f"the probe cannot reach the belt ({cause}): check its five wires and the belt's "
            "switch, then run this again; nothing is lost"
        ) from error


class PyOcdProbe:
    """A `Probe` on a pyOCD target. It calls the flash algorithm page by page, because pyOCD's own
    loader pads what it writes with ones."""

    def __init__(self, target: Any) -> None:
        self._target = target
        self._flash = target.memory_map.get_boot_memory().flash
        self._written = False
        target.reset_and_halt()
        chip, size_kb = target.read32(_ID_CODE) & 0xFFF, target.read32(_FLASH_KB) & 0xFFFF
        if (chip, size_kb << 10) != (_STM32L47X, FLASH_BYTES):
            raise BeltlineError(
                f"the probe is on chip {chip:#x} with {size_kb} KB of flash, which is not a "
                "belt's STM32L476: connect a belt, or choose another --probe"
            )

    def read(self, address: int, count: int) -> bytes:
        if self._written:
            self.restart()  # empties the flash's cache
        end = address + count
        starts = range(address, end, PAGE_BYTES)
        return b"".join(self._read_block(at, min(PAGE_BYTES, end - at)) for at in starts)

    def write_page(self, address: int, data: bytes) -> None:
        flash, self._written = self._flash, True
        flash.init(flash.Operation.ERASE)
        flash.erase_sector(address)
        data, size = without_blank_end(data), flash.region.page_size
        for at in range(0, len(data), size):
            flash.init(flash.Operation.PROGRAM)
            flash.program_phrase(address + at, list(data[at : at + size]))

    def restart(self) -> None:
        self._flash.cleanup()
        self._target.reset_and_halt()
        self._written = False

    def _read_block(self, address: int, count: int) -> bytes:
        from pyocd.core.exceptions import TransferFaultError

        try:
            words = self._target.read_memory_block32(address, count // 4)
        except TransferFaultError:
            if not FLASH_START <= address < FLASH_START + FLASH_BYTES:
                raise
            if count <= CELL_BYTES:
                self._target.read32(_ID_CODE)  # raises if the link is at fault, and not the cell
                return bytes(count)
            cells = range(address, address + count, CELL_BYTES)
            return b"".join(self._read_block(at, CELL_BYTES) for at in cells)
        return struct.pack(f"<{len(words)}I", *words)
