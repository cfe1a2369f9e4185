"""The slots of one page of flash. docs/storage.md gives the bytes, and firmware/app/ring.c is the
belt's side."""

import zlib
from collections.abc import Iterator, Sequence

from beltline.errors import BeltlineError
from beltline.schema import CONSTANTS, STRUCTS

PAGE_BYTES = 2048
CELL_BYTES = 8
BLANK_PAGE = b"\xff" * PAGE_BYTES
_CRC_BYTES = 4
_KIND, _ERA_AND_MODEL, _REST = slice(4, 5), slice(5, 9), slice(9, None)  # of a record

SETTINGS_SLOT_BYTES = STRUCTS["settings"].size + _CRC_BYTES
RECORD_SLOT_BYTES = CONSTANTS["record_bytes"] + _CRC_BYTES
_BODY_BYTES = RECORD_SLOT_BYTES - CELL_BYTES
_PAIR_BYTES = CELL_BYTES + 2 * _BODY_BYTES
_PAIRS = PAGE_BYTES // _PAIR_BYTES
_SPARE_HEADS = range(_PAIRS * _PAIR_BYTES, PAGE_BYTES, CELL_BYTES)

RECORDS_PER_PAGE = {1: PAGE_BYTES // RECORD_SLOT_BYTES, 2: 2 * _PAIRS}
"""By the store's format."""


def number_of(contents: bytes) -> int:
    """The number with which a record, the settings or a pair's head begins."""
    return int.from_bytes(contents[:4], "little")


def with_crc(contents: bytes) -> bytes:
    """A slot that holds `contents`."""
    return contents + zlib.crc32(contents).to_bytes(_CRC_BYTES, "little")


def read_plain(page: bytes, slot_bytes: int) -> Iterator[bytes]:
    """The contents of each valid slot of a page of settings, or of records in format 1."""
    per_page = PAGE_BYTES // slot_bytes
    for index in range(per_page):
        slot = page[index * slot_bytes : (index + 1) * slot_bytes]
        if number_of(slot) % per_page == index and with_crc(slot[:-_CRC_BYTES]) == slot:
            yield slot[:-_CRC_BYTES]


def read_paired(page: bytes) -> Iterator[bytes]:
    """Each valid record of a page in format 2."""
    for index in range(RECORDS_PER_PAGE[2]):
        own_head, body_at = _places(index)
        body = page[body_at : body_at + _BODY_BYTES]
        for head_at in (own_head, *_SPARE_HEADS):
            head = page[head_at : head_at + CELL_BYTES]
            first = number_of(head)
            if first % RECORDS_PER_PAGE[2] or first + index >> 32:
                continue
            slot = (first + index).to_bytes(4, "little") + body[:1] + head[4:] + body[1:]
            if with_crc(slot[:-_CRC_BYTES]) == slot:
                yield slot[:-_CRC_BYTES]
                break


def write_paired(records: Sequence[bytes]) -> bytes:
    """The page in format 2 that holds these records, whose numbers all belong to it.

    Raises:
        BeltlineError: If more pairs differ in era or model than the spare heads can cover.
    """
    page = bytearray(BLANK_PAGE)
    heads: dict[int, bytes] = {}
    for record in records:
        page_number, index = divmod(number_of(record), RECORDS_PER_PAGE[2])
        head = (page_number * RECORDS_PER_PAGE[2]).to_bytes(4, "little") + record[_ERA_AND_MODEL]
        own_head, body_at = _places(index)
        if not any(heads.setdefault(at, head) == head for at in (own_head, *_SPARE_HEADS)):
            raise BeltlineError(
                f"the records near number {number_of(record):,} change their model too often to "
                "be carried over: download the belt, run `beltline erase`, and flash it again"
            )
        page[body_at : body_at + _BODY_BYTES] = record[_KIND] + with_crc(record)[_REST]
    for at, head in heads.items():
        page[at : at + CELL_BYTES] = head
    return bytes(page)


def _places(index: int) -> tuple[int, int]:
    """The offsets of a slot's own head, and of its body."""
    head = index // 2 * _PAIR_BYTES
    return head, head + CELL_BYTES + index % 2 * _BODY_BYTES
