"""Zip archives, even cut-off ones, and the folders that they unpack to."""

import io
import mmap
import struct
import zipfile
import zlib
from functools import partial
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from beltline.errors import BeltlineError
from beltline.readers import limits
from beltline.readers.clocks.timeline import Signal
from beltline.readers.formats import actigraph, app_export
from beltline.readers.formats.sidecars import PHYPHOX_TIMES
from beltline.readers.options import Options
from beltline.readers.source import Source

_LOCAL_MARK = b"PK\x03\x04"
_LOCAL_HEADER = struct.Struct("<8xH8xI4xHH")  # Method, packed size, lengths of name and extra.
_MOST_MEMBERS = 1000


def open_signal(path: Path, options: Options) -> Signal:
    """Open a .gt3x file, or an app's export of several tables."""
    whole = True
    if path.is_dir():
        members = [Source.of(file) for file in sorted(path.glob("*.csv"))]
        members += [Source.of(file) for file in path.glob(PHYPHOX_TIMES)]
    else:
        try:
            with zipfile.ZipFile(path) as archive:
                names = [entry.filename for entry in archive.infolist() if not entry.is_dir()]
            members = [Source.member(path, name) for name in names]
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
            members, whole = _salvage(path), False
    members = [m for m in members if not PurePosixPath(m.name).name.startswith(".")]
    by_name = {PurePosixPath(member.name).name.lower(): member for member in members}
    if "workbook.xml" in by_name:
        raise BeltlineError("is a workbook: save the recording's sheet as CSV")
    if len(by_name) < len(members) or len(members) > _MOST_MEMBERS:
        raise BeltlineError("holds more than one recording: unpack it, and analyse the folder")
    if "log.bin" in by_name or "activity.bin" in by_name:
        signal = actigraph.open_members(by_name, options)
    else:
        signal = app_export.open_members(by_name, options)
    if not whole:
        signal.notes.warn("archive", "the archive is cut off or damaged: what is whole is kept")
    return signal


def _salvage(path: Path) -> list[Source]:
    """The members of an archive that has lost its directory, found by their own headers."""
    members: list[Source] = []
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        at = 0
        while 0 <= at <= len(data) - _LOCAL_HEADER.size and len(members) <= _MOST_MEMBERS:
            method, size, name_size, extra_size = _LOCAL_HEADER.unpack_from(data, at)
            at += _LOCAL_HEADER.size
            name = data[at : at + name_size].decode(errors="replace")
            at += name_size + extra_size
            if method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) and not name.endswith("/"):
                deflated = method == zipfile.ZIP_DEFLATED
                members.append(Source(path, name, partial(_Remains, at, size, deflated)))
            at = data.find(_LOCAL_MARK, at + size)
    if not members:
        raise BeltlineError("is a damaged zip archive with nothing whole in it: copy it again")
    return members


class _Remains(io.BufferedIOBase):
    """What is left of one member. `size` is 0 if the archive did not know it beforehand."""

    def __init__(self, offset: int, size: int, deflated: bool, file: BinaryIO) -> None:
        self._file = file
        self._file.seek(offset)
        self._left = size or limits.UNPACKED_BYTES
        self._inflater = zlib.decompressobj(-zlib.MAX_WBITS) if deflated else None

    def read1(self, size: int = -1, /) -> bytes:
        while self._left and not (self._inflater and self._inflater.eof):
            if self._inflater is None:
                data = self._file.read(min(size, self._left))
                self._left -= len(data)
            else:
                data = self._inflater.unconsumed_tail or self._file.read(1 << 16)
            if not data:
                raise EOFError
            if part := self._inflater.decompress(data, size) if self._inflater else data:
                return part
        return b""
