"""What a dump of flash holds. Slots are found by their checksums, wherever the dump begins."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from beltline.device import Record
from beltline.errors import BeltlineError
from beltline.schema import CONSTANTS, STRUCTS, Fields
from beltline.store import pages
from beltline.store.backup import MAGIC
from beltline.store.pages import BLANK_PAGE, PAGE_BYTES, RECORDS_PER_PAGE

VERSION = CONSTANTS["store_version"]
PAGES = 462
"""Of a belt's store."""
_FORMAT_1_PAGES = 480
_CHIP_PAGES = 512
_SETTINGS_PAGES = 6
_SETTINGS = STRUCTS["settings"]
_NO_PASSKEY = 0xFFFFFFFF


@dataclass(frozen=True)
class Store:
    """A belt's settings and records.

    Attributes:
        version: The format that they were found in.
        packed_settings: The newest settings. In format 1, `first` is raised past overwritten
            records, since the longer ring of format 2 would not show that they are gone.
        records: Those of the present study, in order.
        settings_lost: Whether only records were found, so that the settings are defaults.
    """

    version: int
    packed_settings: bytes
    records: tuple[Record, ...]
    settings_lost: bool = False

    @property
    def settings(self) -> Fields:
        """The fields of `settings` in docs/messages.md."""
        return _SETTINGS.unpack(self.packed_settings)

    def same_as(self, other: "Store") -> bool:
        """Whether both hold the same settings and records, in whatever format and place."""
        ours, theirs = (
            (_amended(store.packed_settings, number=0, version=0), store.records)
            for store in (self, other)
        )
        return ours == theirs

    def encode(self, page_count: int = PAGES) -> bytes:
        """The flash of a belt that holds all this in the present format.

        Raises:
            BeltlineError: If the records do not fit in `page_count` pages.
        """
        flash = [BLANK_PAGE] * page_count
        copies = (_amended(self.packed_settings, number=n, version=VERSION) for n in range(2))
        flash[0] = b"".join(map(pages.with_crc, copies)).ljust(PAGE_BYTES, b"\xff")
        per_page, diary_pages = RECORDS_PER_PAGE[VERSION], page_count - _SETTINGS_PAGES
        for number, held in groupby(self.records, lambda record: record.number // per_page):
            if number - self.records[0].number // per_page >= diary_pages:
                raise BeltlineError(
                    f"{len(self.records):,} records do not fit in {page_count} pages of flash: "
                    "open them with `beltline import`"
                )
            page = pages.write_paired([record.raw for record in held])
            flash[_SETTINGS_PAGES + number % diary_pages] = page
        return b"".join(flash)


def read(dump: bytes) -> Store | None:
    """Find the store in a dump of its pages or of the whole chip. Damaged slots are left out.

    Args:
        dump: Whole pages of 2,048 bytes.

    Returns:
        None if the dump holds neither settings nor records.

    Raises:
        BeltlineError: If a later Beltline wrote the store.

    Example:
        >>> len(read(simulator.flash()).records)
        1
    """
    used = [page for page in _split(dump) if page != BLANK_PAGE]
    packed = _newest_settings(used)
    for version in (_SETTINGS.unpack(packed)["version"],) if packed else (VERSION, 1):
        if version not in RECORDS_PER_PAGE:
            raise BeltlineError(
                f"the store has format version {version} and this Beltline reads up to "
                f"{VERSION}: upgrade Beltline"
            )
        records = _records(used, version)
        if packed or records:
            return _assemble(version, packed, records, len(dump) // PAGE_BYTES)
    return None


def in_present_format(dump: bytes) -> bytes:
    """The store's own pages, in the present format. A dump that is already that is unchanged."""
    if dump.startswith(MAGIC):
        dump = dump[PAGE_BYTES:]
    start = _newest_settings(_split(dump[: _SETTINGS_PAGES * PAGE_BYTES]))
    if (start and _SETTINGS.unpack(start)["version"] == VERSION) or not (store := read(dump)):
        return dump
    page_count = len(dump) // PAGE_BYTES
    return store.encode(PAGES if _FORMAT_1_PAGES <= page_count <= _CHIP_PAGES else page_count)


def _split(dump: bytes) -> list[bytes]:
    return [dump[at : at + PAGE_BYTES] for at in range(0, len(dump) - PAGE_BYTES + 1, PAGE_BYTES)]


def _newest_settings(used: Iterable[bytes]) -> bytes | None:
    found = (slot for page in used for slot in pages.read_plain(page, pages.SETTINGS_SLOT_BYTES))

    def age(packed: bytes) -> tuple[int, int]:
        fields = _SETTINGS.unpack(packed)
        return fields["version"], fields["number"]

    return max(found, key=age, default=None)


def _records(used: Iterable[bytes], version: int) -> list[Record]:
    found: dict[int, Record] = {}
    for page in used:
        plain = pages.read_plain(page, pages.RECORD_SLOT_BYTES)
        for raw in plain if version == 1 else pages.read_paired(page):
            found[pages.number_of(raw)] = Record(raw)
    return [found[number] for number in sorted(found)]


def _assemble(version: int, packed: bytes | None, records: list[Record], page_count: int) -> Store:
    per_page = RECORDS_PER_PAGE[version]
    first = _SETTINGS.unpack(packed)["first"] if packed else 0
    if records:
        # A page that could not be erased keeps records from an earlier pass through the ring.
        whole_belt = page_count == _CHIP_PAGES or not packed
        diary_pages = (_FORMAT_1_PAGES if whole_belt else page_count) - _SETTINGS_PAGES
        oldest = (records[-1].number // per_page + 1 - diary_pages) * per_page
        records = [record for record in records if record.number >= max(first, oldest)]
    if records and version == 1:
        first = max(first, records[0].number // per_page * per_page)
    if packed:
        return Store(version, _amended(packed, first=first), tuple(records))
    first = records[0].number
    era = max(record.era for record in records)
    defaults = {"passkey": _NO_PASSKEY, "first": first, "acknowledged": first, "era": era}
    return Store(version, _SETTINGS.pack(defaults), tuple(records), settings_lost=True)


def _amended(packed: bytes, **values: int) -> bytes:
    """Change some fields, and keep every other bit as it is."""
    bits = int.from_bytes(packed, "little")
    for name, value in values.items():
        shift, field = _SETTINGS.places[name]
        bits = bits & ~((1 << field.width) - 1 << shift) | field.encode(value) << shift
    return bits.to_bytes(len(packed), "little")
