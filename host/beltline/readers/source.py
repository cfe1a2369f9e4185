"""The bytes of a file or of an archive's member, unpacked on the way and within limits."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from io import BufferedIOBase
from pathlib import Path
from typing import Any

from beltline.errors import BeltlineError
from beltline.readers import limits

_PACKERS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, OSError)


@dataclass
class Source:
    """Bytes that can be read from their start any number of times.

    `name` is the file's or member's own. `warnings` tells of damage found while unpacking.
    """

    path: Path
    name: str
    opener: Callable[[], Any]
    packed: bool = False
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, path: Path) -> "Source":
        """A file, which may be packed with gzip, bzip2 or xz whatever its name says."""
        try:
            with path.open("rb") as file:
                magic = file.read(6)
        except FileNotFoundError:
            raise BeltlineError("no such file: check the path") from None
        except OSError as error:
            raise BeltlineError(f"cannot be opened: {error.strerror}") from None
        for mark, unpack in _PACKERS.items():
            if magic.startswith(mark):
                return cls(path, path.name, lambda: unpack(path), packed=True)  # noqa: B023
        return cls(path, path.name, lambda: path.open("rb"))

    @classmethod
    def member(cls, path: Path, name: str) -> "Source":
        """A member of a zip archive."""

        @contextmanager
        def opener() -> Iterator[Any]:
            with zipfile.ZipFile(path) as archive:
                try:
                    member = archive.open(name)
                except (RuntimeError, ValueError, *_DAMAGE) as error:
                    raise BeltlineError(f"{name} cannot be unpacked: {error}") from None
                with member:
                    yield member

        return cls(path, name, opener, packed=True)

    def head(self, size: int) -> bytes:
        """The first `size` bytes, or all if there are fewer."""
        return next(self.blocks(size), b"")

    def blocks(self, size: int) -> Iterator[bytes]:
        """Blocks of `size` bytes. Damage to the packing ends them early, with a warning."""
        ceiling = max(limits.PACKING_FREE_BYTES, self.path.stat().st_size * limits.PACKING_RATIO)
        ceiling = min(ceiling, limits.UNPACKED_BYTES)
        total = 0
        with self.opener() as file:
            while block := self._unpack(file, size) if self.packed else file.read(size):
                total += len(block)
                if self.packed and total > ceiling:
                    raise BeltlineError(
                        f"unpacks to over the limit of {ceiling >> 20:,} MB for a file of its "
                        "size: if it is a recording, unpack it first"
                    )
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


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before the message of any `BeltlineError`."""
    try:
        yield
    except BeltlineError as error:
        if str(error).startswith(f"{path.name}: "):
            raise
        raise type(error)(f"{path.name}: {error}") from None
