"""The jobs of `beltline key`, and what they print."""

from collections.abc import Sequence
from pathlib import Path

from beltline.device import KeyStore, key_files, provisioning
from beltline.device.key_store import checked_serial
from beltline.errors import BeltlineError
from beltline.flashing.probe import FLASH_START, open_probe, serial_of
from beltline.util.text import aligned, counted
from beltline.workflows import asking
from beltline.workflows.device_urls import connect

_NO_KEYS = "this computer holds no belt's key: `beltline flash` or `beltline key import` adds one"


def list_keys() -> None:
    store = KeyStore.default()
    rows = [(serial, store.place(serial)) for serial in store.serials()]
    print("\n".join(aligned(rows)) if rows else f"{_NO_KEYS.capitalize()}.")


def export_keys(serials: Sequence[str], out: Path) -> None:
    store = KeyStore.default()
    belts = {serial: store.get(_known(store, serial)) for serial in serials or store.serials()}
    if not belts:
        raise BeltlineError(_NO_KEYS)
    key_files.write_keys(out, {serial.upper(): keys for serial, keys in belts.items()})
    print(f"Wrote the keys of {counted(len(belts), 'belt')} to {out}. Send it as you would a")
    print("password, and delete it afterwards.")


def import_keys(path: Path, yes: bool) -> None:
    """An earlier key is not kept beside its successor: whoever has it could pose as the belt."""
    store, belts = KeyStore.default(), key_files.read_keys(path)
    if other := [serial for serial, keys in belts.items() if set(store.readable(serial)) - {*keys}]:
        doubt = f"this computer holds another key for {', '.join(other)}"
        if not asking.agreed(f"The file must be newer: {doubt}. Go on?", yes=yes, unattended=False):
            raise BeltlineError(f"{doubt}: if the file is newer, add --yes")
    for serial, keys in belts.items():
        store.put(serial, keys)
    print(f"Added the keys of {counted(len(belts), 'belt')}. Delete {path} now.")


def replace(url: str, yes: bool) -> None:
    with connect(url) as belt:
        info = belt.info()
        question = f"Other computers and the wearer's phone will lose belt {info.serial}. Go on?"
        if not asking.agreed(question, yes=yes, unattended=True):
            raise BeltlineError("the key was not replaced: answer y, or add --yes")
        belt.replace_key()
    print(f"Belt {info.serial} has a new key, in {KeyStore.default().place(info.serial)}.")
    print("Export it to your colleagues, and give the wearer a new sheet.")


def recover(probe_id: str | None) -> None:
    with open_probe(probe_id) as probe:
        serial = serial_of(probe)
        area = probe.read(FLASH_START + provisioning.AREA_OFFSET, provisioning.AREA_BYTES)
    if (key := provisioning.key_in(area)) is None:
        raise BeltlineError(f"belt {serial} has no key: `beltline flash` gives it one")
    store = KeyStore.default()
    store.put(serial, [key])
    print(f"Belt {serial}'s key is in {store.place(serial)}.")


def forget(serial: str, yes: bool) -> None:
    store = KeyStore.default()
    serial = _known(store, serial)
    question = f"Without another copy, only a cable or a probe opens belt {serial}. Delete its key?"
    if not asking.agreed(question, yes=yes, unattended=False):
        raise BeltlineError("the key was not deleted: answer y, or add --yes")
    store.forget(serial)
    print(f"Deleted belt {serial}'s key from this computer.")


def _known(store: KeyStore, serial: str) -> str:
    if (serial := checked_serial(serial)) not in store.serials():
        raise BeltlineError(
            f"this computer holds no key for belt {serial}: see `beltline key list`"
        )
    return serial
