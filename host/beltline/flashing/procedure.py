"""Flashing in an order that can be cut at any point. docs/flashing.md gives the reasoning.

The first page of flash holds the vector table. It is replaced first, by a marker that parks the
processor, and restored last. So no firmware runs on a half-written image or a half-moved store, and
the belt itself shows whether an earlier run was cut.
"""

import hashlib
import os
import struct
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from beltline import store
from beltline.device import provisioning
from beltline.device.key_store import KeyStore
from beltline.errors import BeltlineError
from beltline.flashing.image import STORE_OFFSETS, Image
from beltline.flashing.probe import FLASH_BYTES, FLASH_START, Probe, serial_of
from beltline.store import Backup, Store
from beltline.store.pages import PAGE_BYTES

FOLDER_VARIABLE = "BELTLINE_BACKUPS"
_SAVED_FROM = STORE_OFFSETS[1]
_KEY_AT = provisioning.AREA_OFFSET
# A stack pointer, vectors for reset, NMI and hard fault, and the endless loop that they point to.
_PARKED = struct.pack("<4I2H4x", 0x2000_1000, *[FLASH_START + 17] * 3, 0xE7FE, 0xE7FE)
_MARKER = _PARKED + b"BELTLINE FLASH 1"
_STORE_UNTOUCHED = bytes(32)  # after the marker, in place of the digest of the saved store


@dataclass(frozen=True)
class Flashed:
    """What `flash_belt` did.

    Attributes:
        serial: The belt's serial number.
        backup: The file with the store as it was.
        held: What the belt held, and still does; None if it had no store.
        new_key: Whether the belt was given a key.
    """

    serial: str
    backup: Path
    held: Store | None
    new_key: bool


def backup_folder() -> Path:
    """Where stores are saved by default: `BELTLINE_BACKUPS`, or the user's data folder."""
    import platformdirs

    default = Path(platformdirs.user_data_dir("beltline", appauthor=False), "stores")
    return Path(os.environ.get(FOLDER_VARIABLE) or default)


def flash_belt(
    probe: Probe,
    image: Image,
    folder: Path | None = None,
    *,
    key: bool = True,
    say: Callable[[str], None] = lambda _line: None,
) -> Flashed:
    """Save the belt's store, write the image, carry the store over, and verify both.

    After any failure, calling it again with the same folder finishes the job.

    Args:
        probe: The belt.
        image: The firmware.
        folder: For the saved store. By default `backup_folder()`.
        key: Whether to see that the belt has a key and that this computer holds it.
        say: Is given a line as each step begins.

    Raises:
        BeltlineError: If the image cannot keep the belt's store, which is found before anything
            is written; or if a page does not read back as it was written.

    Example:
        >>> with open_probe() as probe:
        ...     flash_belt(probe, Image.load("firmware.elf")).backup
    """
    serial, folder = serial_of(probe), folder or backup_folder()
    if digest := _digest_in_marker(probe):
        path, backup = _find_backup(folder, serial, digest)
        say(f"Finishing an interrupted flash of belt {serial}, from {path}")
    else:
        path, backup = _save(probe, serial, folder)
        say(f"Saved the store of belt {serial} to {path}")
    held = store.read(backup.flash)
    moved = _new_store(held, image, serial)
    if digest and moved is None:
        raise BeltlineError(
            f"belt {serial} is half-way to a later image, and this one cannot finish that: "
            "flash the later one"
        )
    contents = image.contents.ljust(STORE_OFFSETS[image.store_version], b"\xff")

    say("Writing the image and the store" if held and moved else "Writing the image")
    if not digest:  # The marker of a move stays, since it alone shows that the move is unfinished.
        moving = backup.digest if held and moved else _STORE_UNTOUCHED
        _write(probe, 0, _MARKER + moving + _check_of(moving))
    _write(probe, PAGE_BYTES, contents[PAGE_BYTES:] + (moved or b""))
    _verify_store(probe, held, path)
    _write(probe, 0, contents[:PAGE_BYTES])
    new_key = key and image.store_version > 1 and give_key(probe)
    probe.restart()
    return Flashed(serial, path, held, new_key)


def give_key(probe: Probe, keys: KeyStore | None = None) -> bool:
    """Copy the belt's key to this computer, or give both a new one.

    Args:
        probe: The belt.
        keys: Where the key is kept; by default the user's own store.

    Returns:
        Whether the key is new.

    Raises:
        BeltlineError: The key cannot be stored, or does not read back from the flash.
    """
    area = probe.read(FLASH_START + _KEY_AT, provisioning.AREA_BYTES)
    if new := provisioning.provision(serial_of(probe), area, keys):
        _write(probe, _KEY_AT, new)
    return new is not None


def _digest_in_marker(probe: Probe) -> bytes | None:
    """That of the saved store which an earlier run was moving when it was cut."""
    start = probe.read(FLASH_START, len(_MARKER) + len(_STORE_UNTOUCHED) + 8)
    digest, check = start[len(_MARKER) : -8], start[-8:]
    is_whole = start.startswith(_MARKER) and check == _check_of(digest)
    return digest if is_whole and digest != _STORE_UNTOUCHED else None


def _check_of(digest: bytes) -> bytes:
    """Ends the marker. One that is partly written or partly erased guards no move."""
    return hashlib.sha256(digest).digest()[:8]


def _read_store_area(probe: Probe) -> bytes:
    """All flash that may hold a store. The key is left out."""
    flash = probe.read(FLASH_START + _SAVED_FROM, FLASH_BYTES - _SAVED_FROM)
    if provisioning.key_in(flash[_KEY_AT - _SAVED_FROM :]):
        return flash[: _KEY_AT - _SAVED_FROM] + b"\xff" * provisioning.AREA_BYTES
    return flash


def _save(probe: Probe, serial: str, folder: Path) -> tuple[Path, Backup]:
    backup = Backup(serial, _read_store_area(probe))
    first, second = store.read(backup.flash), store.read(_read_store_area(probe))
    if first != second:
        raise BeltlineError(
            f"two readings of belt {serial} differ, and nothing was changed: shorten the probe's "
            "wires, and run this again"
        )
    path = folder / f"{serial}-{datetime.now(UTC):%Y%m%dT%H%M%SZ}-{backup.digest.hex()[:8]}.store"
    backup.save(path)
    return path, Backup.load(path)


def _find_backup(folder: Path, serial: str, digest: bytes) -> tuple[Path, Backup]:
    ending = f"-{digest.hex()[:8]}.store"
    for path in sorted(folder.glob(f"{serial}-*{ending}")):
        if (backup := Backup.load(path)).digest == digest:
            return path, backup
    raise BeltlineError(
        f"an earlier flash of belt {serial} was cut, and the store that it saved is not in "
        f"{folder}: find the file {serial}-*{ending}, and give its folder as --backups"
    )


def _new_store(held: Store | None, image: Image, serial: str) -> bytes | None:
    """What to write after the image; None if the store can stay where it is."""
    if held and held.version > image.store_version:
        raise BeltlineError(
            f"this image is too old to keep the store of belt {serial}, which was not changed: "
            "flash a later one"
        )
    if held is None:
        return b"\xff" * (_KEY_AT - STORE_OFFSETS[image.store_version])
    if held.version == image.store_version:
        return None
    return held.encode() + b"\xff" * provisioning.AREA_BYTES  # which held records


def _write(probe: Probe, offset: int, data: bytes) -> None:
    """Every page is erased, whatever it reads as: a cut can leave one that reads well only once."""
    data = data.ljust(-(-len(data) // PAGE_BYTES) * PAGE_BYTES, b"\xff")
    for at in range(0, len(data), PAGE_BYTES):
        probe.write_page(FLASH_START + offset + at, data[at : at + PAGE_BYTES])
    found = probe.read(FLASH_START + offset, len(data))
    if found != data:
        at = next(n for n, pair in enumerate(zip(found, data, strict=True)) if pair[0] != pair[1])
        raise BeltlineError(
            f"the flash at {FLASH_START + offset + at:#010x} does not read back as written: run "
            "this again, and if it recurs, open the saved store with `beltline import`"
        )


def _verify_store(probe: Probe, held: Store | None, path: Path) -> None:
    found = store.read(_read_store_area(probe))
    if held and not (found and found.same_as(held)):
        raise BeltlineError(
            f"the belt's store differs from the saved one: run this again, and if it recurs, "
            f"open {path} with `beltline import`"
        )
