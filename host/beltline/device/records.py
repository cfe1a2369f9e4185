"""Diary records, and fetching a range of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from beltline.device.channel import Channel, Refused
from beltline.device.frames import Frame
from beltline.device.packing import unpack
from beltline.errors import BeltlineError
from beltline.schema import CONSTANTS, ENUMS, STRUCTS, Fields

RECORD_BYTES = CONSTANTS["record_bytes"]
_HEAD = STRUCTS["record_head"]
_PER_FRAME = CONSTANTS["records_per_frame"]


@dataclass(frozen=True)
class Record:
    """A record as the belt sent it. docs/messages.md lists the fields of each kind."""

    raw: bytes

    @property
    def number(self) -> int:
        """Rises through the belt's life, with gaps."""
        return int.from_bytes(self.raw[:4], "little")

    @property
    def kind(self) -> str:
        """A `record` value of the schema, such as `minute`, `freeze`, `dose` or `event`."""
        return _kind_of(self.raw[4])

    @property
    def era(self) -> int:
        """0 if the record's time is UTC; else it names one run of an unset clock."""
        return self.raw[5] | self.raw[6] << 8

    @property
    def model(self) -> int:
        """The low 16 bits of the hash of the model that made it."""
        return self.raw[7] | self.raw[8] << 8

    @cached_property
    def fields(self) -> Fields:
        """The body; empty for a kind from a later release."""
        known = self.kind in ENUMS["record"].numbers
        return STRUCTS[self.kind].unpack(self.raw[_HEAD.size :]) if known else {}

    def field(self, name: str) -> Any:
        """One of `fields`, without decoding the others."""
        shift, field = STRUCTS[self.kind].places[name]
        return field.decode(int.from_bytes(self.raw[_HEAD.size :], "little") >> shift)


@cache
def _kind_of(version_and_kind: int) -> str:
    """A diary has tens of thousands of records, so their heads are read byte by byte."""
    kind, version = divmod(version_and_kind, 16)
    if version > CONSTANTS["format_version"]:
        raise BeltlineError(
            f"a record has format version {version} and this Beltline reads up to "
            f"{CONSTANTS['format_version']}: upgrade Beltline"
        )
    return ENUMS["record"].name(kind)


def _held(frame: Frame) -> list[Record]:
    tail = frame.tail
    if frame.name == "packed_records":
        return [*map(Record, unpack(tail, frame.fields["count"]))]
    return [Record(tail[at : at + RECORD_BYTES]) for at in range(0, len(tail), RECORD_BYTES)]


def fetch(channel: Channel, study: int, first: int, end: int) -> Iterator[tuple[int, list[Record]]]:
    """Yield `(reached, records)` in order, with nothing missing or repeated below `reached`.

    The records travel packed, unless `channel.packed` is false or the belt is too old for that.
    """
    try:
        if channel.packed:
            for first_unread, records in _stream(channel, "read_packed", study, first, end):
                first = first_unread
                yield first, records
    except Refused as refusal:
        if refusal.code != "unknown_message":
            raise
        channel.packed = False
    yield from _stream(channel, "read", study, first, end)


def _stream(
    channel: Channel, message: str, study: int, first: int, end: int
) -> Iterator[tuple[int, list[Record]]]:
    """The belt streams the range. At a hole the rest is asked for again, and while no frame gets
    through, less at a time, since a short frame survives a bad link more often.
    """
    window, failures, tags = end - first, 0, set()
    while first < end:
        began, goal = first, min(end, first + window)
        request = channel.request(message, {"study": study, "first": first, "end": goal})
        tags.add(request.tag)
        for frame in channel.attempt(request, channel.timeout_s):
            if frame.name not in ("records", "packed_records") or frame.tag not in tags:
                continue
            span = frame.fields
            if span["first"] <= first < span["end"]:
                fresh = [record for record in _held(frame) if record.number >= first]
                first = span["end"]
                yield first, fresh
            if first >= goal or (frame.tag == request.tag and span["first"] > first):
                break
        if first > began:
            window, failures = min(2 * window, end), 0
        else:
            window, failures = max(1, min(window, _PER_FRAME) // 2), failures + 1
            if failures >= channel.attempts:
                raise channel.gave_up()
