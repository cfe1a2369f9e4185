"""One block: a head, entries, and a checksum."""

import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from beltline.errors import BeltlineError
from beltline.readers.formats.card.discovery import MARK
from beltline.schema import CONSTANTS, ENUMS, STRUCTS

BLOCK_BYTES = CONSTANTS["block_bytes"]
SAMPLE_BYTES = 6
_VERSION = CONSTANTS["raw_version"]
_ENTRIES_END = BLOCK_BYTES - 4
# `raw_head`, read by struct because a day is 60,000 blocks.
_HEAD = struct.Struct("<4sHHIIIqI")
_KINDS = {number: name for name, number in ENUMS["entry"].numbers.items()}
_LEAST_BYTES = {
    name: STRUCTS[f"raw_{name}"].size for name in _KINDS.values() if f"raw_{name}" in STRUCTS
}


class Block(NamedTuple):
    """The fields of `raw_head`, and each entry's kind and body."""

    era: int
    serial: int
    stream: int
    sequence: int
    next_ns: int
    period_ns: int
    entries: list[tuple[str, bytes]]


def decode(data: bytes) -> Block | None:
    """The block, or None if it is blank, torn or damaged."""
    if len(data) != BLOCK_BYTES or not data.startswith(MARK):
        return None
    if zlib.crc32(data[:_ENTRIES_END]) != int.from_bytes(data[_ENTRIES_END:], "little"):
        return None
    _, version, era, serial, stream, sequence, next_ns, period_ns = _HEAD.unpack_from(data)
    if version > _VERSION:
        raise BeltlineError(
            f"has format version {version} and this Beltline reads up to {_VERSION}: "
            "upgrade Beltline"
        )
    try:
        return Block(era, serial, stream, sequence, next_ns, period_ns, list(_entries(data)))
    except ValueError:
        return None


def _entries(data: bytes) -> Iterator[tuple[str, bytes]]:
    """Kinds from a later release are passed over."""
    at = _HEAD.size
    while at < _ENTRIES_END and data[at]:
        kind, size = _KINDS.get(data[at], ""), 2 * data[at + 1]
        at += 2 + size
        partial = kind == "samples" and size % SAMPLE_BYTES
        if at > _ENTRIES_END or size < _LEAST_BYTES.get(kind, 0) or partial:
            raise ValueError(kind)
        if kind:
            yield kind, data[at - size : at]


def nanoseconds(body: bytes) -> int:
    """The time with which `raw_start`, `raw_stamp` and `raw_clock` begin."""
    return int.from_bytes(body[:8], "little", signed=True)
