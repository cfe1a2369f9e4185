"""Where this computer keeps belts' keys: the system's keyring, or else files of its user alone."""

import json
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from beltline.device.keys import Key
from beltline.errors import BeltlineError
from beltline.util.atomic import replacing

if TYPE_CHECKING:
    from keyring.backend import KeyringBackend

FOLDER_VARIABLE = "BELTLINE_KEYS"
_SERVICE = "beltline"
_VERSION = 1
_OTHERS = 0o077


def checked_serial(serial: str) -> str:
    """A belt's serial number in upper case, or a `BeltlineError`."""
    if not re.fullmatch("[0-9A-Fa-f]{8}", serial):
        raise BeltlineError(
            f"{serial!r} is not a belt's serial number: give the eight hex digits that "
            "`beltline scan` shows"
        )
    return serial.upper()


def write_private(path: Path, text: str) -> None:
    """Replace `path` with a file that, from its first byte, only its user can read."""
    with replacing(path) as scratch:
        scratch.unlink(missing_ok=True)
        handle = os.open(scratch, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        with open(handle, "w", encoding="utf-8") as file:
            file.write(text)


class KeyStore:
    """The study keys of the belts that this computer knows.

    Each belt has a file in `folder`, because a keyring cannot be listed. The file either says that
    the keys are in the keyring, or holds them. A belt has more than one key here only while it is
    not known which of them it took.

    Args:
        folder: Created when the first key is stored.
        keyring: Where the secrets go. Without one, or if it fails, they go in the files.

    Example:
        >>> KeyStore.default().serials()
        ['1A2B3C4D']
    """

    def __init__(self, folder: Path, keyring: "KeyringBackend | None" = None) -> None:
        self.folder = folder
        self._keyring = keyring

    @classmethod
    def default(cls) -> "KeyStore":
        """The user's own. If `BELTLINE_KEYS` names a folder, that alone is used, and no keyring."""
        if folder := os.environ.get(FOLDER_VARIABLE):
            return cls(Path(folder))
        import keyring
        import platformdirs

        backend = keyring.get_keyring()
        folder = platformdirs.user_config_dir("beltline", appauthor=False)
        # By keyring's convention, a priority below 1 marks a backend that is absent or unsafe.
        return cls(Path(folder, "keys"), backend if backend.priority >= 1 else None)

    def serials(self) -> list[str]:
        """The belts that have a key here."""
        return sorted(path.stem for path in self.folder.glob("[0-9A-F]" * 8 + ".json"))

    def get(self, serial: str) -> list[Key]:
        """A belt's keys, likeliest first; none if it is not known here.

        Raises:
            BeltlineError: The keyring is locked, or the file is damaged or open to other users.
        """
        path = self._path(serial)
        if not path.is_file():
            return []
        if os.name == "posix" and path.stat().st_mode & _OTHERS:
            raise BeltlineError(f"other users can open {path}: run chmod 600 on it")
        texts = self._entry(path)
        return [Key.parse(text) for text in texts or self._from_keyring(path.stem).split()]

    def readable(self, serial: str) -> list[Key]:
        """As `get`, but keys that are damaged or lost count as none."""
        try:
            return self.get(serial)
        except BeltlineError:
            return []

    def put(self, serial: str, keys: Sequence[Key]) -> None:
        """Replace a belt's keys. They are stored durably when this returns."""
        path, texts = self._path(serial), [key.text() for key in keys]
        in_keyring = self._to_keyring(path.stem, " ".join(texts))
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        entry = {"version": _VERSION, "keyring": in_keyring, "keys": [] if in_keyring else texts}
        write_private(path, json.dumps(entry) + "\n")

    def drop(self, serial: str, key: Key) -> None:
        """Delete one of a belt's keys."""
        if others := [other for other in self.get(serial) if other != key]:
            self.put(serial, others)
        else:
            self.forget(serial)

    def forget(self, serial: str) -> None:
        """Delete a belt's keys from this computer."""
        path = self._path(serial)
        if self._keyring is not None:
            with suppress(Exception):  # It may never have held them.
                self._keyring.delete_password(_SERVICE, path.stem)
        path.unlink(missing_ok=True)

    def place(self, serial: str) -> str:
        """Where a known belt's keys are, in words."""
        path = self._path(serial)
        return str(path) if self._entry(path) else "the system's keyring"

    def _path(self, serial: str) -> Path:
        return self.folder / f"{checked_serial(serial)}.json"

    def _entry(self, path: Path) -> list[str]:
        """The keys in a belt's file; none if they are in the keyring."""
        with suppress(ValueError, KeyError, TypeError):
            entry = json.loads(path.read_bytes())
            if entry["version"] > _VERSION:
                raise BeltlineError(f"a later Beltline wrote {path}: upgrade Beltline")
            if entry["keyring"] or entry["keys"]:
                return [str(text) for text in entry["keys"]]
        raise BeltlineError(
            f"{path} is damaged: run `beltline key import` or `beltline key recover`"
        )

    # Each system's keyring raises errors of its own, so these two catch every kind.

    def _to_keyring(self, serial: str, text: str) -> bool:
        if self._keyring is not None:
            with suppress(Exception):
                self._keyring.set_password(_SERVICE, serial, text)
                return self._keyring.get_password(_SERVICE, serial) == text
        return False

    def _from_keyring(self, serial: str) -> str:
        if self._keyring is not None:
            with suppress(Exception):
                if text := self._keyring.get_password(_SERVICE, serial):
                    return text
        raise BeltlineError(
            f"the system's keyring does not give belt {serial}'s key: unlock the keyring, or run "
            "`beltline key import` or `beltline key recover`"
        )
