"""Frames on a stream of bytes: the host's twin of firmware/app/frame.c."""

import re
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from beltline.schema import CONSTANTS, MESSAGES, STRUCTS, Fields

END = b"\xc0"
WAKE = END * 3
"""Goes before each request, since a sleeping belt loses the byte that wakes it."""
VERSION = CONSTANTS["protocol_version"]
MAX_BYTES = CONSTANTS["max_frame_bytes"]
_HEAD = STRUCTS["frame_head"]
_CRC_BYTES = 4
_NAMES = {message.type: name for name, message in MESSAGES.items()}
_SEALED = bytes(MESSAGES[name].type for name in ("sealed_request", "sealed_answer"))
_MAX_SEALED_BYTES = MAX_BYTES + CONSTANTS["seal_bytes"]
_BAD_ESCAPE = re.compile(rb"\xdb(?![\xdc\xdd])")


@dataclass(frozen=True)
class Frame:
    """One message."""

    type: int
    tag: int
    body: bytes = b""
    version: int = VERSION

    @classmethod
    def of(
        cls, name: str, tag: int, values: Mapping[str, Any] | None = None, tail: bytes = b""
    ) -> "Frame":
        """The schema's message of that name."""
        return cls(MESSAGES[name].type, tag, MESSAGES[name].pack(values or {}) + tail)

    @property
    def name(self) -> str | None:
        """None for a message of a later release."""
        return _NAMES.get(self.type)

    @property
    def fields(self) -> Fields:
        """The fixed part of the body."""
        return MESSAGES[_NAMES[self.type]].unpack(self.body)

    @property
    def tail(self) -> bytes:
        """What follows the fixed part."""
        return self.body[MESSAGES[_NAMES[self.type]].size :]

    def encode(self) -> bytes:
        """The bytes on the link."""
        plain = _HEAD.pack({"version": self.version, "type": self.type, "tag": self.tag})
        plain += self.body
        plain += zlib.crc32(plain).to_bytes(_CRC_BYTES, "little")
        return END + plain.replace(b"\xdb", b"\xdb\xdd").replace(END, b"\xdb\xdc") + END


class Parser:
    """Finds the sound frames in bytes that come in any chunking."""

    def __init__(self) -> None:
        self._pending = b""

    def feed(self, data: bytes) -> list[Frame]:
        """The frames that `data` completes."""
        *pieces, rest = (self._pending + data).split(END)
        self._pending = rest[: 2 * _MAX_SEALED_BYTES + 1]  # Any longer is too long however it ends.
        return [frame for piece in pieces if (frame := _decode(piece))]


def _decode(escaped: bytes) -> Frame | None:
    plain = escaped.replace(b"\xdb\xdc", END).replace(b"\xdb\xdd", b"\xdb")
    covered, crc = plain[:-_CRC_BYTES], plain[-_CRC_BYTES:]
    longest = _MAX_SEALED_BYTES if plain[1:2] in _SEALED else MAX_BYTES
    if not _HEAD.size + _CRC_BYTES <= len(plain) <= longest or _BAD_ESCAPE.search(escaped):
        return None
    if zlib.crc32(covered) != int.from_bytes(crc, "little"):
        return None
    return Frame(body=covered[_HEAD.size :], **_HEAD.unpack(covered))
