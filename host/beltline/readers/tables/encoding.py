"""Which encoding a text file is in."""

import codecs

from beltline.errors import BeltlineError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LEGACY = "cp1252"
LEGACY_NOTE = "Windows-1252, as the file is not UTF-8 (--encoding names another)"


def detect_encoding(head: bytes, given: str | None = None) -> str:
    """Name the codec for text that begins with `head`. A byte-order mark outranks `given`."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if given:
        try:
            b"0000".decode(given, "replace")
        except (LookupError, ValueError):
            raise BeltlineError(
                f"unknown encoding {given!r}: give one such as utf-8 or cp1252"
            ) from None
        return codecs.lookup(given).name
    even, odd = head[0:4096:2], head[1:4096:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and letters.count(0) < 0.2 * len(letters):
            return name
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return LEGACY
    return "utf-8"
