"""The file in which belts' keys are handed to a colleague."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from beltline.device.key_store import checked_serial, write_private
from beltline.device.keys import Key
from beltline.errors import BeltlineError

_FORMAT, _VERSION = "beltline-keys", 1
_MOST_BYTES = 1 << 22


def write_keys(path: Path, belts: Mapping[str, Sequence[Key]]) -> None:
    """Write each belt's keys, by serial number, to a new file that only this user can read."""
    if path.exists():
        raise BeltlineError(f"{path} is already there: give --out the name of a new file")
    texts = {serial: [key.text() for key in keys] for serial, keys in belts.items()}
    contents = {"format": _FORMAT, "version": _VERSION, "belts": texts}
    write_private(path, json.dumps(contents, indent=1) + "\n")


def read_keys(path: Path) -> dict[str, list[Key]]:
    """The study keys in such a file. An error never quotes the file, since it holds secrets."""
    with path.open("rb") as file:
        data = file.read(_MOST_BYTES)
    later = False
    with suppress(ValueError, KeyError, TypeError, AttributeError, RecursionError, BeltlineError):
        contents = json.loads(data)
        later = contents["format"] == _FORMAT and contents["version"] > _VERSION
        belts = {
            checked_serial(serial): [Key.parse(text) for text in texts]
            for serial, texts in contents["belts"].items()
        }
        whole = all({key.role for key in keys} == {"study"} for keys in belts.values())
        if contents["format"] == _FORMAT and whole and not later:
            return belts
    if later:
        raise BeltlineError(f"a later Beltline wrote {path}: upgrade Beltline")
    raise BeltlineError(f"{path} is not a whole file of keys: make it with `beltline key export`")
