"""The bytes of a file or of an archive's member, unpacked on the way and within limits."""

import bz2
import gzip
import lzma
import re
import shutil
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO, TypeVar

from beltline.errors import BeltlineError
from beltline.readers import limits

T = TypeVar("T")
_PACKERS: dict[bytes, Callable[[BinaryIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, OSError)


@dataclass
class Source:
    """Bytes that can be read from their start any number of times.

    `name` is the file's or member's own, and `unpacker` opens it within the file at `path`.
    `warnings` tells of damage found while unpacking.
    """

    path: Path
    name: str
    unpacker: Callable[[BinaryIO], Any] | None = None
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, path: Path) -> "Source":
        """A file, which may be packed with gzip, bzip2 or xz whatever its name says."""
        try:
            if path.is_fifo() or path.is_char_device():  # Its start could be read only once.
                raise BeltlineError("is a pipe or a device: save the data to a file, and name that")
            with path.open("rb") as file:
                magic = file.read(6)
        except FileNotFoundError:
            raise BeltlineError("no such file: check the path") from None
        except OSError as error:
            raise BeltlineError(f"cannot be opened: {error.strerror}") from None
        unpackers = (unpack for mark, unpack in _PACKERS.items() if magic.startswith(mark))
        return cls(path, path.name, next(unpackers, None))

    @classmethod
    def member(cls, path: Path, name: str) -> "Source":
        """A member of a zip archive."""

        def unpacker(raw: BinaryIO) -> Any:
            try:
                archive = zipfile.ZipFile(raw)
                _check_size(archive.getinfo(name).file_size, archive.getinfo(name).compress_size)
                return archive.open(name)
            except (RuntimeError, ValueError, *_DAMAGE) as error:
                raise BeltlineError(f"{name} cannot be unpacked: {error}") from None

        return cls(path, name, unpacker)

    @classmethod
    def members(cls, path: Path) -> list["Source"]:
        """The files in a zip archive, less hidden ones; none if its directory is damaged."""
        try:
            with zipfile.ZipFile(path) as archive:
                names = [entry.filename for entry in archive.infolist() if not entry.is_dir()]
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
            return []
        return [cls.member(path, name) for name in names if PurePosixPath(name).name[:1] != "."]

    def holds_packed_file(self) -> bool:
        """Whether what it unpacks to is itself packed."""
        return self.head(6).startswith(tuple(_PACKERS))

    def head(self, size: int) -> bytes:
        """The first `size` bytes, or all if there are fewer."""
        return next(self.blocks(size), b"")

    def blocks(self, size: int) -> Iterator[bytes]:
        """Blocks of `size` bytes. Damage to the packing ends them early, with a warning."""
        total = 0
        with self.path.open("rb") as raw, self.unpacker(raw) if self.unpacker else raw as file:
            while block := self._unpack(file, size) if self.unpacker else raw.read(size):
                total += len(block)
                if self.unpacker:
                    _check_size(total, raw.tell())
                yield block
                if len(block) < size:
                    return

    def _unpack(self, file: BufferedIOBase, size: int) -> bytes:
        parts = []
        try:
            # read() would drop what it had unpacked before the damage; read1() hands it over.
            while size and (part := file.read1(size)):
                parts.append(part)
                size -= len(part)
        except _DAMAGE as error:
            self.warnings[:] = [
                "the packed file is cut off: what came before the cut is kept"
                if isinstance(error, EOFError)
                else f"the packed file is damaged ({error}): what could be unpacked is kept, "
                "and may hold wrong values"
            ]
        return b"".join(parts)


class Unpacked:
    """A source's bytes in a scratch file at `path`, which lasts as long as this object."""

    def __init__(self, source: Source) -> None:
        folder = tempfile.mkdtemp(prefix="beltline-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        name = re.sub(r"\.(gz|bz2|xz)$", "", re.split(r"[/\\]", source.name)[-1], flags=re.I)
        self.path = Path(folder) / (re.sub(r"[^\w. -]", "_", name).strip(". ")[-100:] or "file")
        with self.path.open("wb") as file:
            file.writelines(source.blocks(1 << 20))

    def keeping(self, items: Iterator[T]) -> Iterator[T]:
        """The items, with the file kept until they end."""
        yield from items


def _check_size(unpacked: int, packed: int) -> None:
    if unpacked > min(
        limits.UNPACKED_BYTES, max(limits.PACKING_FREE_BYTES, packed * limits.PACKING_RATIO)
    ):
        raise BeltlineError(
            f"unpacks to over the limit of {limits.PACKING_RATIO} times its size, or of "
            f"{limits.UNPACKED_BYTES >> 30} GB: if it is a recording, unpack it first"
        )


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before the message of any `BeltlineError`."""
    try:
        yield
    except BeltlineError as error:
        if str(error).startswith(f"{path.name}: "):
            raise
        raise type(error)(f"{path.name}: {error}") from None
