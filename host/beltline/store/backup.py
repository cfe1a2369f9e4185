"""The file in which `beltline flash` saves a belt's store: a header page, then the flash."""

import hashlib
import json
import os
import re
from dataclasses import dataclass
from pathlib import Path

from beltline.errors import BeltlineError
from beltline.store.pages import PAGE_BYTES
from beltline.util.atomic import replacing

MAGIC = b"BELTLINE STORE\n"
VERSION = 1


@dataclass(frozen=True)
class Backup:
    """`flash` is the chip's memory from 0x08010000 to its end, with no key in it."""

    serial: str
    flash: bytes

    @property
    def digest(self) -> bytes:
        """The SHA-256 of `flash`."""
        return hashlib.sha256(self.flash).digest()

    def save(self, path: Path) -> None:
        """Write the file, which only its user can read, and return once it is on the disk."""
        header = {"version": VERSION, "serial": self.serial, "sha256": self.digest.hex()}
        first_page = (MAGIC + json.dumps(header).encode()).ljust(PAGE_BYTES)
        with replacing(path) as scratch:
            scratch.unlink(missing_ok=True)
            with open(scratch, "xb", opener=lambda name, how: os.open(name, how, 0o600)) as file:
                file.write(first_page + self.flash)

    @classmethod
    def load(cls, path: Path) -> "Backup":
        """Read a saved file.

        Raises:
            BeltlineError: If it is not such a file, is damaged, or is from a later Beltline.
        """
        data = path.read_bytes()
        try:
            header = json.loads(data[len(MAGIC) : PAGE_BYTES])
            is_later = header["version"] > VERSION
            backup = cls(header.get("serial", ""), data[PAGE_BYTES:])
            is_named = data.startswith(MAGIC) and re.fullmatch("[0-9A-F]{8}", backup.serial)
        except (ValueError, KeyError, TypeError, RecursionError):
            is_later, is_named = False, False
        if is_later:
            raise BeltlineError(f"{path} was saved by a later Beltline: upgrade Beltline")
        if not is_named or backup.digest.hex() != header.get("sha256"):
            raise BeltlineError(f"{path} is damaged: copy it again from where it was saved")
        return backup
