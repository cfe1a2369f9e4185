"""The formats, each known by its content. To add one, write its module and list it here."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

import numpy as np

from beltline.errors import BeltlineError
from beltline.readers.clocks.timeline import Signal
from beltline.readers.formats import sidecars, unsupported
from beltline.readers.formats.card import discovery as card
from beltline.readers.options import Options
from beltline.readers.source import Source, Unpacked

_HEAD_BYTES = 1024
_DEEPEST_PACKING = 3
_COPIES = (".bak", ".old", ".orig", ".tmp", ".part", ".partial", ".crdownload", "~")


@dataclass(frozen=True)
class Format:
    """`module`, in this package, has `open_signal(path, options) -> Signal`.

    `is_file` sees a file's first bytes, and `is_path` says whether a folder is one recording, or a
    file is one by what lies beside it. `suffixes` only pick the files of a cohort's folder. A
    reader that `seeks` gets a packed file unpacked.
    """

    module: str
    suffixes: tuple[str, ...]
    is_file: Callable[[bytes], bool]
    is_path: Callable[[Path], bool] = lambda path: False
    seeks: bool = False


def _begins(*marks: bytes) -> Callable[[bytes], bool]:
    return lambda head: head.startswith(marks)


def _is_edf(head: bytes) -> bool:
    marked = head.startswith((b"0       ", b"\xffBIOSEMI"))
    return marked and b"\n" not in head[:256]


def _is_json(head: bytes) -> bool:
    return bool(re.match(rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"', head))


def _is_app_export(folder: Path) -> bool:
    tables = ("Accelerometer.csv", "AccelerometerUncalibrated.csv", "TotalAcceleration.csv")
    if (folder / sidecars.PHYPHOX_TIMES).is_file():
        return True
    return (folder / "Metadata.csv").is_file() and any((folder / t).is_file() for t in tables)


FORMATS = (
    Format("axivity", (".cwa",), _begins(b"MD\xfc\x03")),
    Format("geneactiv", (".bin",), _begins(b"Device Identity")),
    Format(
        "archive", (".gt3x", ".zip"), _begins(b"PK\x03\x04", b"PK\x05\x06"), _is_app_export, True
    ),
    Format(
        "card.signal",
        (card.SUFFIX,),
        _begins(card.MARK),
        lambda folder: bool(card.paths_in(folder)),
        True,
    ),
    Format("edf", (".edf", ".bdf"), _is_edf),
    Format("parquet", (".parquet", ".pq"), _begins(b"PAR1"), seeks=True),
    Format("mobilised", (), _begins(b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file"), seeks=True),
    Format("apdm", (".h5",), _begins(b"\x89HDF\r\n"), seeks=True),
    Format("bids", (), _begins(), lambda path: bool(sidecars.bids_motion(path))),
    Format("tsdf", (), _begins(), lambda path: bool(sidecars.tsdf_metadata(path))),
    Format("mpower", (), _is_json),
    Format("delimited", (".csv", ".tsv", ".txt", ".dat", ".gz", ".bz2", ".xz"), lambda head: True),
)
SUFFIXES = frozenset(suffix for entry in FORMATS for suffix in entry.suffixes)


def is_recording_folder(folder: Path) -> bool:
    """Whether a folder is one recording, and not a cohort of them."""
    return folder.is_dir() and any(entry.is_path(folder) for entry in FORMATS)


def why_passed_over(path: Path, options: Options) -> str | None:
    """Why a file in a cohort's folder is not one of its recordings; None if it is one.

    A file with a recording's suffix is one, even if it is damaged. Any other is if it opens.
    """
    if path.is_dir():
        return None
    if part := sidecars.part_of_another(path):
        return part
    if path.suffix.lower() in SUFFIXES:
        return None
    if path.name.lower().endswith(_COPIES) and ".json.items" not in path.name:  # As mPower's are.
        return "is named as a backup or an unfinished copy"
    try:
        with np.errstate(all="ignore"):
            open_signal(path, options)
    except (BeltlineError, OSError) as error:
        return str(error)
    return None


def format_of(path: Path) -> Format:
    """The first format that knows this file or folder."""
    if path.is_dir():
        if found := next((entry for entry in FORMATS if entry.is_path(path)), None):
            return found
        named = unsupported.refusal(path, b"")
        raise BeltlineError(named or "is a folder, not one recording: name a file in it")
    head = Source.of(path).head(_HEAD_BYTES)
    if head.startswith(b"SQLite format 3\0"):
        named = unsupported.refusal(path, head)
        raise BeltlineError(
            named or "is a database, not a recording: `beltline report` opens a diary"
        )
    return next(entry for entry in FORMATS if entry.is_file(head) or entry.is_path(path))


def open_signal(path: Path, options: Options) -> Signal:
    """Open a recording with the reader of its format, unpacking it first if that needs it."""
    return _open(path, options, _DEEPEST_PACKING)


def _open(path: Path, options: Options, depth: int) -> Signal:
    entry = format_of(path)
    if depth and (packed := _to_unpack(path, entry)):
        copy = Unpacked(packed)
        signal = _open(copy.path, options, depth - 1)
        for warning in packed.warnings:
            signal.notes.warn("packing", warning)
        # The copy is deleted when nothing refers to it.
        return replace(signal, chunks=lambda: copy.keeping(signal.chunks()))
    try:
        found: Signal = import_module(f"{__package__}.{entry.module}").open_signal(path, options)
    except BeltlineError:
        if named := path.is_file() and unsupported.refusal(path, Source.of(path).head(_HEAD_BYTES)):
            raise BeltlineError(named) from None
        raise
    return found


def _to_unpack(path: Path, entry: Format) -> Source | None:
    """A packed file whose reader seeks, one packed twice, or a zip's only logger file."""
    if path.is_dir():
        return None
    source = Source.of(path)
    if source.unpacker:
        return source if entry.seeks or source.holds_packed_file() else None
    if entry.module != "archive":
        return None
    members = Source.members(path)
    binary = [one for one in FORMATS if one.module not in ("delimited", "mpower")]
    heads = [member.head(_HEAD_BYTES) for member in members[:20]]
    found = [
        member
        for member, head in zip(members, heads, strict=False)
        if any(one.is_file(head) for one in binary) and not member.name.lower().endswith(".xlsx")
    ]
    if len(members) == 1 and (members[0].holds_packed_file() or _is_json(heads[0])):
        return members[0]
    if len(found) > 1:
        raise BeltlineError("holds more than one recording: unpack it, and analyse the folder")
    return next(iter(found), None)
