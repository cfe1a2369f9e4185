"""GENEActiv .bin files: a text header, then pages of 300 samples as 12 hexadecimal digits each."""

import binascii
import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import numpy as np

from beltline.errors import BeltlineError
from beltline.readers import limits
from beltline.readers.clocks.logger_jumps import in_order
from beltline.readers.clocks.timeline import Signal
from beltline.readers.options import Notes, Options
from beltline.readers.source import Source
from beltline.recording import Chunk
from beltline.util import zones
from beltline.util.text import counted

BLOCK_BYTES = 2 << 20
_PAGE_MARK = b"Recorded Data"
_PAGE_SAMPLES = 300
_DIGITS = 12
_PAGE_TIME = re.compile(rb"Page Time:(\d{4})-(\d\d?)-(\d\d?) (\d\d?):(\d\d):(\d\d)[:.](\d{3})\s")

Page = tuple[datetime, bytes]


def open_signal(path: Path, options: Options) -> Signal:
    """Open a .bin file, applying the calibration in its header."""
    source, notes = Source.of(path), Notes({"format": "GENEActiv .bin"})
    header = source.head(limits.LINE_BYTES).partition(_PAGE_MARK)[0].decode("latin-1")
    fields = dict(line.partition(":")[::2] for line in header.splitlines())
    rate_hz = _figure(fields, "Measurement Frequency")
    gain, offset = (
        np.array([_figure(fields, f"{axis} {name}") for axis in "xyz"])
        for name in ("gain", "offset")
    )
    if not (gain.all() and 0 < rate_hz <= 10_000):
        raise BeltlineError("its header is damaged: a gain or the rate is impossible")
    notes.inferred["rate"] = f"{rate_hz:g} Hz, from the file's header"
    first = next(filter(None, _pages(source, notes, 0)), None)
    if first is None:
        raise BeltlineError("holds no page of samples: it is empty or damaged")
    origin = first[0][0]

    def convert(pages: list[Page], next_page: datetime | None) -> Chunk:
        starts = np.array([(moment - origin).total_seconds() for moment, _ in pages])
        counts = np.array([len(data) * 2 // _DIGITS for _, data in pages])
        room = np.diff(starts, append=(next_page - origin).total_seconds() if next_page else np.inf)
        # Page times are kept to half a second, so a page may seem to run into the next.
        tight = (room < counts / rate_hz) & (room > counts / rate_hz - 1) & (room > 0)
        step = np.where(tight, room / counts, 1 / rate_hz)
        place = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        raw = np.frombuffer(b"".join(data for _, data in pages), ">i2").reshape(-1, 3)
        high, middle, low = raw.astype(np.int16).T
        # Three signed 12-bit values lead each sample's 48 bits.
        packed = [high, high << 12 | (middle >> 4 & 0xFF0), middle << 8 | (low >> 8 & 0xF0)]
        acc_g = ((np.column_stack(packed) >> 4) * 100.0 - offset) / gain
        return Chunk(np.repeat(starts, counts) + place * np.repeat(step, counts), acc_g)

    def chunks() -> Iterator[Chunk]:
        held: list[Page] = []
        for pages in filter(
            None, _pages(source, notes, int(_figure(fields, "Number of Pages", 0)))
        ):
            if held:
                yield convert(held, pages[0][0])
            held = pages
        yield convert(held, None)

    zone = zones.find_zone(fields.get("Time Zone", ""))
    return Signal(
        in_order(chunks, origin, notes), origin.replace(tzinfo=zone), rate_hz, True, notes
    )


def _figure(fields: dict[str, str], name: str, default: float | None = None) -> float:
    if match := re.match(r"\s*(-?\d{1,9}(?:[.,]\d+)?)", fields.get(name, "")):
        return float(match[1].replace(",", "."))
    if default is None:
        raise BeltlineError(f"its header is cut off or damaged: it lacks {name!r}")
    return default


def _pages(source: Source, notes: Notes, promised: int) -> Iterator[list[Page]]:
    """The sound pages in batches, and last the whole samples of a page that is cut off."""
    rest, seen, damaged = None, 0, 0
    for block in source.blocks(BLOCK_BYTES):
        *texts, last = ((rest or b"") + block).split(_PAGE_MARK)
        texts, rest = texts[rest is None :], last[-limits.LINE_BYTES :]
        pages = [page for page in map(_page, texts) if page and len(page[1]) == _PAGE_SAMPLES * 6]
        seen, damaged = seen + len(texts), damaged + len(texts) - len(pages)
        if damaged:
            notes.warn("damage", f"left out {counted(damaged, 'damaged page')}")
        yield pages
    final = _page((rest or b"").rstrip(b"\0"))
    if not final or len(final[1]) < _PAGE_SAMPLES * 6 or source.warnings:
        notes.warn("cut", "the file is cut off inside a page: its whole samples are kept")
    elif seen + 1 < promised:
        notes.warn("cut", f"the file is cut off: it has {seen + 1:,} of its {promised:,} pages")
    yield [final] if final else []


def _page(text: bytes) -> Page | None:
    fields, _, digits = text.rstrip().rpartition(b"\n")
    if not (stamp := _PAGE_TIME.search(fields)) or not 1 <= len(digits) // _DIGITS <= _PAGE_SAMPLES:
        return None
    year, month, day, hour, minute, second, milli = map(int, stamp.groups())
    try:
        moment = datetime(year, month, day, hour, minute, second, milli * 1000)
        return moment, binascii.unhexlify(digits[: len(digits) // _DIGITS * _DIGITS])
    except ValueError:
        return None
