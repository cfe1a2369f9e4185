"""The formats, each known by its content. To add one, write its module and list it here."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import numpy as np

from beltline.errors import BeltlineError
from beltline.readers.clocks.timeline import Signal
from beltline.readers.formats.card import discovery as card
from beltline.readers.options import Options
from beltline.readers.source import Source

_HEAD_BYTES = 1024
_COPIES = (".bak", ".old", ".orig", ".tmp", ".part", ".partial", ".crdownload", "~")


@dataclass(frozen=True)
class Format:
    """`module`, in this package, has `open_signal(path, options) -> Signal`.

    `is_file` sees a file's first bytes, and `is_folder` says whether a folder is one recording.
    `suffixes` only pick the files of a cohort's folder.
    """

    module: str
    suffixes: tuple[str, ...]
    is_file: Callable[[bytes], bool]
    is_folder: Callable[[Path], bool] = lambda folder: False


def _begins(*marks: bytes) -> Callable[[bytes], bool]:
    return lambda head: head.startswith(marks)


def _is_edf(head: bytes) -> bool:
    marked = head.startswith((b"0       ", b"\xffBIOSEMI"))
    return marked and b"\n" not in head[:256]


def _is_sensor_logger(folder: Path) -> bool:
    tables = ("Accelerometer.csv", "AccelerometerUncalibrated.csv", "TotalAcceleration.csv")
    return (folder / "Metadata.csv").is_file() and any((folder / t).is_file() for t in tables)


FORMATS = (
    Format("axivity", (".cwa",), _begins(b"MD\xfc\x03")),
    Format("geneactiv", (".bin",), _begins(b"Device Identity")),
    Format("archive", (".gt3x", ".zip"), _begins(b"PK\x03\x04", b"PK\x05\x06"), _is_sensor_logger),
    Format(
        "card.signal",
        (card.SUFFIX,),
        _begins(card.MARK),
        lambda folder: bool(card.paths_in(folder)),
    ),
    Format("edf", (".edf", ".bdf"), _is_edf),
    Format("parquet", (".parquet", ".pq"), _begins(b"PAR1")),
    Format("delimited", (".csv", ".tsv", ".txt", ".dat", ".gz", ".bz2", ".xz"), lambda head: True),
)
SUFFIXES = frozenset(suffix for entry in FORMATS for suffix in entry.suffixes)


def is_recording_folder(folder: Path) -> bool:
    """Whether a folder is one recording, and not a cohort of them."""
    return any(entry.is_folder(folder) for entry in FORMATS)


def why_passed_over(path: Path, options: Options) -> str | None:
    """Why a file in a cohort's folder is not one of its recordings; None if it is one.

    A file with a recording's suffix is one, even if it is damaged. Any other is if it opens.
    """
    if path.is_dir() or path.suffix.lower() in SUFFIXES:
        return None
    if path.name.lower().endswith(_COPIES):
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
        if found := next((entry for entry in FORMATS if entry.is_folder(path)), None):
            return found
        raise BeltlineError("is a folder, not one recording: name a file in it")
    head = Source.of(path).head(_HEAD_BYTES)
    if head.startswith(b"SQLite format 3\0"):
        raise BeltlineError("is a database, not a recording: `beltline report` opens a diary")
    return next(entry for entry in FORMATS if entry.is_file(head))


def open_signal(path: Path, options: Options) -> Signal:
    """Open a recording with the reader of its format."""
    module = import_module(f"{__package__}.{format_of(path).module}")
    signal: Signal = module.open_signal(path, options)
    return signal
