"""The records of an ActiGraph log.bin, and the samples packed in them."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from beltline.readers.options import Notes
from beltline.readers.source import Source
from beltline.recording import Floats
from beltline.util.text import counted

ACTIVITY, EVENT, PARAMETERS, SENSOR_SCHEMA, SENSOR_DATA, ACTIVITY2 = 0, 3, 21, 24, 25, 26
SLEEP_BEGINS = b"\x08"
SCALE_PARAMETER, RATE_PARAMETER = (0, 55), (1, 10)
BLOCK_BYTES = 1 << 20
_SEPARATOR = 0x1E
_HEAD = struct.Struct("<BBIH")  # Separator, type, seconds of the local clock since 1970, size.
_SCHEMA_COLUMN = struct.Struct("<BBBI16s")  # Flags, first bit, bits, scale, label.

Record = tuple[int, int, bytes]
"""Type, time and payload."""


def records(source: Source, notes: Notes) -> Iterator[Record]:
    """Each record whose checksum holds. After damage, the search goes on at the next byte."""
    rest, lost, last_s = b"", 0, None
    blocks = source.blocks(BLOCK_BYTES)
    while (block := next(blocks, b"")) or rest:
        data, at, lost_before = rest + block, 0, lost
        parity = b"\0" + np.bitwise_xor.accumulate(np.frombuffer(data, np.uint8)).tobytes()
        in_step = True
        while at + _HEAD.size < len(data):
            mark, kind, time_s, size = _HEAD.unpack_from(data, at)
            end = at + _HEAD.size + size + 1
            if mark == _SEPARATOR and end > len(data) and block:
                break
            sound = mark == _SEPARATOR and end <= len(data) and parity[at] ^ parity[end] == 0xFF
            # One byte of checksum passes 1 in 256 false starts, so those need a likely time too.
            if sound and (in_step or last_s is None or abs(time_s - last_s) < 30 * 86400):
                yield kind, time_s, data[at + _HEAD.size : end - 1]
                at, in_step, last_s = end, True, time_s
            else:
                found = data.find(_SEPARATOR, at + 1)
                skipped = data[at : found if found > 0 else len(data)]
                lost += len(skipped.strip(b"\0\xff"))  # Blank flash is not damage.
                at, in_step = at + len(skipped), False
        rest = data[at:] if block else b""
        lost += 0 if block else len(data[at:].strip(b"\0\xff"))
        if lost > lost_before:
            notes.warn("damage", f"left out {counted(lost, 'byte')} of damaged or cut-off records")


def unpack_12_bits(data: bytes) -> NDArray[np.int16]:
    """Samples of three signed 12-bit values in the order y, x, z, as x, y, z."""
    count = len(data) * 2 // 9
    first, second, third = (
        np.frombuffer(data + bytes(-len(data) % 3), np.uint8).reshape(-1, 3).astype(np.int16).T
    )
    pairs = np.column_stack([first << 8 | second, second << 12 | third << 4]) >> 4
    return pairs.ravel()[: count * 3].reshape(-1, 3)[:, [1, 0, 2]]


def parameters(payload: bytes) -> dict[tuple[int, int], int]:
    """The device's settings, by address space and identifier."""
    entries = struct.iter_unpack("<HHI", payload[: len(payload) // 8 * 8])
    return {(space, key): value for space, key, value in entries}


def real_number(word: int) -> float:
    """ActiGraph's floating point: a signed byte of exponent above a signed 24-bit fraction."""
    fraction = int.from_bytes(word.to_bytes(4)[1:], signed=True) / 2**23
    return float(fraction * 2.0 ** int.from_bytes(word.to_bytes(4)[:1], signed=True))


@dataclass(frozen=True)
class Gyroscope:
    """Where the gyroscope lies in the records of the GT9X's second sensor."""

    schema: bytes
    row: np.dtype[np.void]
    scale: Floats

    @classmethod
    def of(cls, payload: bytes) -> "Gyroscope | None":
        """Read a schema record; None if it has no gyroscope of 16-bit axes."""
        body = payload[6:]
        if not body or len(body) % _SCHEMA_COLUMN.size:
            return None
        columns = list(_SCHEMA_COLUMN.iter_unpack(body))
        axes = [column for column in columns if column[4].startswith(b"Gyroscope")]
        size = sum(column[2] for column in columns) // 8
        scale = np.array([real_number(axis[3]) for axis in axes])
        if len(axes) != 3 or any(a[2] != 16 or a[1] // 8 + 2 > size for a in axes) or 0 in scale:
            return None
        formats = [">i2" if axis[0] & 1 else "<i2" for axis in axes]
        offsets = [axis[1] // 8 for axis in axes]
        row = np.dtype(
            {"names": [*"xyz"], "formats": formats, "offsets": offsets, "itemsize": size}
        )
        return cls(payload[:2], row, scale)

    def second(self, payload: bytes | None, count: int) -> Floats:
        """A record's second in deg/s, interpolated to `count` samples; NaN without a record."""
        if not payload or payload[:2] != self.schema or len(payload) < 2 + self.row.itemsize:
            return np.full((count, 3), np.nan)
        rows = np.frombuffer(payload, self.row, (len(payload) - 2) // self.row.itemsize, 2)
        places, known = np.arange(count) * len(rows) / count, np.arange(len(rows))
        counts = np.column_stack([np.interp(places, known, rows[axis]) for axis in "xyz"])
        return np.asarray(counts / self.scale)
