"""Unpacks the records of a `packed_records` frame. docs/protocol.md gives the format."""

from functools import cache
from itertools import accumulate

from beltline.errors import BeltlineError
from beltline.schema import CONSTANTS, ENUMS, STRUCTS

BY_FIELD = ("minute", "gait")
"""The kinds that are packed field by field. Every other, now and later, is packed byte by byte."""

_RECORD_BYTES = CONSTANTS["record_bytes"]
_BACK_BITS = 3
_KIND_SHIFT = 36
_MINUTE_MASK = (1 << 26) - 1

Places = tuple[tuple[int, int, int], ...]
"""For each field: its first bit in the record, its mask, and the order of its code."""


def _widths(struct: str) -> list[int]:
    return [field.bits for field in STRUCTS[struct].fields for _ in range(field.count)]


def _places(first: int, widths: list[int]) -> Places:
    firsts = accumulate(widths, initial=first)
    return tuple((at, (1 << n) - 1, n // 3) for at, n in zip(firsts, widths, strict=False))


_HEAD = _places(0, _widths("record_head"))
_HEAD_BITS = 8 * STRUCTS["record_head"].size


@cache
def _body(kind: int) -> Places:
    name = ENUMS["record"].name(kind)
    widths = _widths(name) if name in BY_FIELD else []
    return _places(_HEAD_BITS, widths + [8] * (_RECORD_BYTES - (_HEAD_BITS + sum(widths)) // 8))


def _apply(bits: str, at: int, record: int, first: int, places: Places) -> tuple[int, int]:
    """Read the differences of these fields from `bits[at:]`. The first should be `first`."""
    shift, mask, _ = places[0]
    record ^= (((record >> shift) ^ first) & mask) << shift
    index = 0
    # Unchanged fields are zeros, so one search skips a run of them.
    while (one := bits.find("1", at, at + len(places) - index)) >= 0:
        index += one - at
        shift, mask, order = places[index]
        quotient = bits.index("1", one + 1)
        at = 2 * quotient - one + order
        place = int(bits[quotient:at], 2) - (1 << order)
        difference = (place + 1) // 2 if place % 2 else -1 - place // 2
        expected = record >> shift
        record ^= ((expected ^ (expected + difference)) & mask) << shift
        index += 1
    return record, at + len(places) - index


def unpack(packed: bytes, count: int) -> list[bytes]:
    """The `count` records, exactly as `read` sends them.

    Raises:
        BeltlineError: If the bytes end before the records do.
    """
    bits = f"{int.from_bytes(packed):0{8 * len(packed)}b}"
    records, at = [0] * (1 << _BACK_BITS), 0
    try:
        for _ in range(count):
            record = records[-1 - int(bits[at : at + _BACK_BITS], 2)]
            record, at = _apply(bits, at + _BACK_BITS, record, records[-1] + 1, _HEAD)
            minute = (records[-1] >> _HEAD_BITS & _MINUTE_MASK) + 1
            record, at = _apply(bits, at, record, minute, _body(record >> _KIND_SHIFT & 15))
            records.append(record)
    except ValueError:
        at = len(bits) + 1
    if at > 8 * len(packed):
        raise BeltlineError("the belt sent packed records that end too soon: update its firmware")
    return [record.to_bytes(_RECORD_BYTES, "little") for record in records[1 << _BACK_BITS :]]
