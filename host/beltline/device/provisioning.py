"""A belt's key as it lies in flash, for a debug probe to write and to read back."""

import zlib

from beltline.device.key_store import KeyStore
from beltline.device.keys import Key
from beltline.schema import CONSTANTS, STRUCTS

_PAGE_BYTES = 2048
_SLOT = STRUCTS["key_slot"]
_SLOT_BYTES = _SLOT.size + 4
_PER_PAGE = _PAGE_BYTES // _SLOT_BYTES
_SLOTS = CONSTANTS["key_pages"] * _PER_PAGE

AREA_BYTES = CONSTANTS["key_pages"] * _PAGE_BYTES
AREA_OFFSET = (1 << 20) - AREA_BYTES
"""The key's pages are the last of the chip's megabyte."""


def area_with(key: Key) -> bytes:
    """The key's pages as the belt would write them: two copies, and the rest erased."""
    slots = b""
    for number in range(2):
        slot = _SLOT.pack(
            {"number": number, "version": CONSTANTS["key_version"], "key": key.secret}
        )
        slots += slot + zlib.crc32(slot).to_bytes(4, "little")
    return slots.ljust(AREA_BYTES, b"\xff")


def key_in(area: bytes) -> Key | None:
    """The key that a belt with these pages uses: that of the newest sound slot, if there is one."""
    sound = {}
    for place in range(_SLOTS):
        page, index = divmod(place, _PER_PAGE)
        start = page * _PAGE_BYTES + index * _SLOT_BYTES
        slot, crc = area[start : start + _SLOT.size], area[start + _SLOT.size : start + _SLOT_BYTES]
        if zlib.crc32(slot).to_bytes(4, "little") == crc:
            fields = _SLOT.unpack(slot)
            if fields["number"] % _SLOTS == place:
                sound[fields["number"]] = Key(bytes(fields["key"]))
    return sound[max(sound)] if sound else None


def provision(serial: str, area: bytes, store: KeyStore | None = None) -> bytes | None:
    """See that a belt has a key, and that this computer holds it. It is safe to repeat.

    Args:
        serial: The belt's serial number.
        area: The `AREA_BYTES` that the probe read at `AREA_OFFSET`.
        store: By default the user's own.

    Returns:
        None if the belt has a key, which this computer then holds too. Otherwise the pages to
        write, with a new key that is already stored, so that a cut cannot lose it.
    """
    store = store or KeyStore.default()
    found = key_in(area)
    key = found or Key.new()
    store.put(serial, [key])
    return None if found else area_with(key)
