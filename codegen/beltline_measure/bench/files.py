"""One synthetic signal written in every format, at any length, to measure and test the readers.

The signal is a minute of seeded sway and noise at 100 Hz, repeated. Its values are whole 256ths
of a g, which every format can hold.
"""

import gzip
import struct
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet
from numpy.typing import NDArray

RATE_HZ = 100
COUNTS_PER_G = 256
START = datetime(2024, 5, 13, 8)
_START_S = int((START - datetime(1970, 1, 1)).total_seconds())
_MINUTE = 60 * RATE_HZ


@cache
def minute_of_counts() -> NDArray[np.int16]:
    """The minute that every file repeats."""
    time_s = np.arange(_MINUTE)[:, None] / RATE_HZ
    sway_g = [0.1, 0.3, 0.15] * np.sin(2 * np.pi * time_s * [0.9, 1.8, 1.8] + [0, 1, 2])
    noise_g = np.random.default_rng(0).normal(0, 0.02, (_MINUTE, 3))
    counts: NDArray[np.int16] = np.rint((sway_g + noise_g + [0, 1, 0]) * COUNTS_PER_G).astype("<i2")
    return counts


def _tables(minutes: int) -> Iterator[pa.Table]:
    for first in range(0, minutes, 60):
        count = min(60, minutes - first)
        ms = (first * _MINUTE + np.arange(count * _MINUTE)) * (1000 // RATE_HZ)
        times = (ms + _START_S * 1000).astype("M8[ms]")
        acc_g = np.tile(minute_of_counts() / COUNTS_PER_G, (count, 1)).round(4)
        yield pa.table({"time": times, **dict(zip("xyz", acc_g.T, strict=True))})


# How each clock writes a whole second, and the milliseconds after it.
_CLOCKS: dict[str, tuple[Callable[[int], object], Callable[[int], str]]] = {
    "seconds": (lambda second: second, lambda ms: f"{ms / 1000:g}"[1:]),
    "unix": (lambda second: _START_S + second, "{:03}000000".format),
    "dates": (lambda second: START + timedelta(seconds=second), ".{:03}".format),
}


def _write_rows(file: Any, minutes: int, clock: str) -> None:
    """Only the whole second differs from one minute to the next, so the rest is formatted once."""
    whole, fraction = _CLOCKS[clock]
    seconds = (minute_of_counts() / COUNTS_PER_G).round(4).reshape(60, RATE_HZ, 3)
    rests = [
        [
            "",
            *(
                f"{fraction(n * 1000 // RATE_HZ)},{x:g},{y:g},{z:g}\n"
                for n, (x, y, z) in enumerate(rows)
            ),
        ]
        for rows in seconds
    ]
    file.write(b'"time","x","y","z"\n')
    for minute in range(minutes):
        text = (str(whole(minute * 60 + n)).join(rest) for n, rest in enumerate(rests))
        file.write("".join(text).encode())


def _csv(path: Path, minutes: int, clock: str = "seconds") -> None:
    with gzip.open(path, "wb", 1) if path.suffix == ".gz" else path.open("wb") as file:
        _write_rows(file, minutes, clock)


def _parquet(path: Path, minutes: int) -> None:
    with pyarrow.parquet.ParquetWriter(path, next(_tables(1)).schema) as writer:
        for table in _tables(minutes):
            writer.write_table(table)


def _archive(path: Path) -> zipfile.ZipFile:
    return zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1)


def _sensor_logger(path: Path, minutes: int) -> None:
    with _archive(path) as zipped, zipped.open("TotalAcceleration.csv", "w", force_zip64=True) as f:
        _write_rows(f, minutes, "unix")


def _cwa(path: Path, minutes: int) -> None:
    rate_code = 0x4A  # 100 Hz, ±8 g.
    header = bytearray(b"MD\xfc\x03".ljust(1024, b"\0"))
    header[36] = rate_code
    with path.open("wb") as file:
        file.write(header)
        for minute in range(minutes):
            at = START + timedelta(minutes=minute)
            packed = (at.year - 2000) << 26 | at.month << 22 | at.day << 17 | at.hour << 12
            blocks = bytearray()
            for index, counts in enumerate(minute_of_counts().reshape(-1, 80, 3)):
                # A block names a whole second, and the sample that falls on it.
                second, past = divmod(index * 80, RATE_HZ)
                stamp, sequence = packed | at.minute << 6 | second, minute * 75 + index
                blocks += struct.pack(
                    "<4s6xII6xBBhH", b"AX\xfc\x01", sequence, stamp, rate_code, 0x32, -past, 80
                )
                blocks += counts.tobytes() + b"\0\0"
            words = np.frombuffer(blocks, "<u2").reshape(-1, 256)
            words[:, -1] = -words.sum(axis=1, dtype=np.uint16)
            file.write(blocks)


def _twelve_bits(counts: NDArray[np.int16], spare: str = "") -> str:
    return "".join(f"{a:03X}{b:03X}{c:03X}{spare}" for a, b, c in counts & 0xFFF)


def _geneactiv(path: Path, minutes: int) -> None:
    pages = [_twelve_bits(page, "000") for page in minute_of_counts().reshape(-1, 300, 3)]
    with path.open("w", newline="\r\n") as file:
        file.write(f"Device Identity\nMeasurement Frequency:{RATE_HZ} Hz\n")
        file.writelines(f"{axis} gain:{COUNTS_PER_G}00\n{axis} offset:0\n" for axis in "xyz")
        for page in range(minutes * len(pages)):
            at = START + timedelta(seconds=3 * page)
            file.write(f"Recorded Data\nPage Time:{at}:000\n{pages[page % len(pages)]}\n")


def gt3x_record(kind: int, second: int, payload: bytes) -> bytes:
    """A record of an ActiGraph log, `second` after `START`."""
    record = struct.pack("<BBIH", 0x1E, kind, _START_S + second, len(payload)) + payload
    return record + bytes([np.bitwise_xor.reduce(np.frombuffer(record, np.uint8)) ^ 0xFF])


def _gt3x(path: Path, minutes: int, old: bool = False) -> None:
    ticks = (START - datetime(1, 1, 1)) // timedelta(microseconds=1) * 10
    info = f"Sample Rate: {RATE_HZ}\nStart Date: {ticks}\nAcceleration Scale: {COUNTS_PER_G}\n"
    seconds = [second.tobytes() for second in minute_of_counts().reshape(60, -1)]
    packed = bytes.fromhex(_twelve_bits(minute_of_counts()[:, [1, 0, 2]]))
    with _archive(path) as archive:
        archive.writestr("info.txt", info)
        with archive.open("activity.bin" if old else "log.bin", "w") as file:
            for minute in range(minutes):
                records = (gt3x_record(26, minute * 60 + n, data) for n, data in enumerate(seconds))
                file.write(packed if old else b"".join(records))


def _edf(path: Path, minutes: int) -> None:
    bdf = path.suffix == ".bdf"
    fields = [("X X X X", 80), (f"Startdate {START:%d}-MAY-{START:%Y} X X X", 80)]
    fields += [(f"{START:%d.%m.%y%H.%M.%S}", 16), ("1024", 52), (str(minutes * 60), 8), ("1", 8)]
    fields += [("3", 4), *((f"Acc {axis}", 16) for axis in "XYZ")]
    for field in ("", 80), ("g", 8), ("-8", 8), ("8", 8), ("-2048", 8), ("2048", 8), ("", 80):
        fields += [field] * 3
    fields += [(str(RATE_HZ), 8)] * 3 + [("", 96)]
    samples = minute_of_counts().reshape(60, RATE_HZ, 3).transpose(0, 2, 1).astype("<i4").ravel()
    minute = samples.view(np.uint8).reshape(-1, 4)[:, : 2 + bdf].tobytes()
    with path.open("wb") as file:
        file.write(b"\xffBIOSEMI" if bdf else b"0       ")
        file.write("".join(text.ljust(width) for text, width in fields).encode())
        file.writelines([minute] * minutes)


WRITERS: dict[str, Callable[[Path, int], None]] = {
    "seconds.csv": _csv,
    "dates.csv": partial(_csv, clock="dates"),
    "seconds.csv.gz": _csv,
    "table.parquet": _parquet,
    "sensor-logger.zip": _sensor_logger,
    "axivity.cwa": _cwa,
    "geneactiv.bin": _geneactiv,
    "actigraph.gt3x": _gt3x,
    "actigraph-old.gt3x": partial(_gt3x, old=True),
    "signals.edf": _edf,
    "signals.bdf": _edf,
}


def write(folder: Path, name: str, minutes: int) -> Path:
    """Write `minutes` of the signal as one of the files that `WRITERS` names."""
    WRITERS[name](folder / name, minutes)
    return folder / name
