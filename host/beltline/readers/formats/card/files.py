"""A card's files, sorted into studies, and their blocks in the order that they were written."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from beltline.errors import BeltlineError
from beltline.readers.formats.card.blocks import BLOCK_BYTES, Block, decode
from beltline.readers.formats.card.discovery import MARK, SUFFIX, paths_in
from beltline.readers.options import Notes
from beltline.readers.source import Source
from beltline.schema import STRUCTS
from beltline.util.text import counted

_READ_BYTES = 2048 * BLOCK_BYTES
_SERIES_LETTERS = 4


@dataclass(frozen=True)
class RawFile:
    """A file, as its first block describes it. If that is damaged, `study` may be None."""

    path: Path
    serial: int
    stream: int
    sequence: int
    study: int | None = None
    record: int = 0
    model: int | None = None
    pseudonym: str = ""
    zone: str = ""

    @property
    def series(self) -> str:
        """What the names of its study's files begin with."""
        return self.path.name[:_SERIES_LETTERS].upper()


def _open(path: Path) -> RawFile | None:
    head = Source.of(path).head(2 * BLOCK_BYTES)
    title = decode(head[:BLOCK_BYTES])
    if title and title.entries and title.entries[0][0] == "file":
        about = STRUCTS["raw_file"].unpack(title.entries[0][1])
        wanted = {key: about[key] for key in ("study", "record", "model", "pseudonym", "zone")}
        return RawFile(path, title.serial, title.stream, title.sequence, **wanted)
    if second := decode(head[BLOCK_BYTES:]):
        return RawFile(path, second.serial, second.stream, second.sequence)
    return None


def open_studies(path: Path, notes: Notes) -> list[list[RawFile]]:
    """The files of each study in a folder, oldest first; or the one file that `path` is."""
    studies: dict[tuple[int, int | None], list[RawFile]] = defaultdict(list)
    last: RawFile | None = None
    for candidate in paths_in(path) if path.is_dir() else [path]:
        if (file := _open(candidate)) is None:
            if candidate.stat().st_size:  # A power cut can leave an empty one.
                notes.warn(
                    candidate.name, f"left out {candidate.name}: it has no sound first block"
                )
            continue
        if file.study is None and last and (last.serial, last.series) == (file.serial, file.series):
            file = replace(last, path=file.path, stream=file.stream, sequence=file.sequence)
        studies[file.serial, file.study].append(last := file)
    if not studies:
        raise BeltlineError(
            "holds no raw capture: name a card that a belt wrote, or one of its "
            f"{SUFFIX.upper()} files"
        )
    return [sorted(files, key=lambda file: file.record) for files in studies.values()]


def _blocks_of(file: RawFile, tally: Counter[str]) -> Iterator[Block]:
    """A file is allocated ahead, so its end holds whatever the card did, old blocks included."""
    name = file.stream.to_bytes(4, "little")
    place, unread = -2, 0
    for batch in Source.of(file.path).blocks(_READ_BYTES):
        for at in range(0, len(batch), BLOCK_BYTES):
            place += 1
            data = batch[at : at + BLOCK_BYTES]
            if place < 0:
                continue
            ours = data.startswith(MARK) and data[12:16] == name
            block = decode(data) if ours else None
            if block and block.sequence == file.sequence + place:
                tally["damaged"] += unread
                unread = 0
                yield block
            elif ours and not block:
                tally["damaged"] += unread + 1
                unread = 0
            else:
                unread += 1


def blocks_of(files: Sequence[RawFile], notes: Notes) -> Iterator[tuple[RawFile, Block, bool]]:
    """Each sound block once, with its file and whether it directly follows the one before."""
    tally: Counter[str] = Counter()
    reached: dict[int, int] = {}
    stream = None
    for file in files:
        if file.sequence > reached.get(file.stream, file.sequence):
            notes.warn(
                f"before {file.path}", f"some of the signal before {file.path.name} is missing"
            )
        for block in _blocks_of(file, tally):
            expected = reached.get(block.stream, 0)
            if block.sequence >= expected:  # Else the file is a copy of another.
                yield file, block, block.stream == stream and block.sequence == expected
                stream, reached[block.stream] = block.stream, block.sequence + 1
        if tally["damaged"]:
            notes.warn("damage", f"left out {counted(tally['damaged'], 'damaged block')}")
