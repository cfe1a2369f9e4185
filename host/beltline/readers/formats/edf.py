"""EDF and BDF files. edfio loads all it is given, so it gets the header and a batch of records."""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

import edfio
import numpy as np
import pyarrow as pa

from beltline.errors import BeltlineError
from beltline.readers import axes, limits, units
from beltline.readers.clocks.timeline import Signal
from beltline.readers.options import NoAccelerationError, Notes, Options
from beltline.readers.source import Source
from beltline.readers.table import SAMPLE_ROWS, Batch, Column, find_column, listing
from beltline.readers.tables.tabular import open_table
from beltline.recording import Floats

T = TypeVar("T")
BATCH_BYTES = 1 << 20
_FIELD_BYTES = 256  # Of the header's fixed part, and of each signal's part.
_RECORD_COUNT = slice(236, 244)
_LARGEST_RECORD = 16 << 20
_TIME = "time (s)"
_ONSET = re.compile(rb"[-+]\d{1,9}(?:\.\d+)?(?=\x14)")


def open_signal(path: Path, options: Options) -> Signal:
    """Open the accelerometer's channels, and a gyroscope's if they share its rate."""
    table = _EdfTable(Source.of(path), options)
    signal = open_table(table, replace(options, time_column=_TIME, time_units="s", rate_hz=None))
    del signal.notes.inferred["time"]
    signal.notes.inferred["rate"] = f"{table.rate_hz:g} Hz, from the file's header"
    return replace(signal, origin=table.start, rate_hz=table.rate_hz, exact=True)


class _EdfTable:
    """The channels at the accelerometer's rate as a table, with a last column of times."""

    def __init__(self, source: Source, options: Options) -> None:
        self._source, self.name, self.preamble = source, "", list[str]()
        head = source.head(_FIELD_BYTES * (limits.COLUMNS + 1))
        self._bdf = head.startswith(b"\xff")
        self.notes = Notes({"format": "BDF" if self._bdf else "EDF"})
        self._measure(head)
        first = next(self._slices(), None)
        if first is None:
            raise BeltlineError("holds no whole record: it is empty or cut off")
        edf = self._decode(first)
        names = [f"{s.label} ({s.physical_dimension})".removesuffix(" ()") for s in edf.signals]
        every = [Column(index, name, "number") for index, name in enumerate(names)]
        wanted = options.column_names
        ours = (
            [find_column(every, name, "--columns") for name in wanted]
            if len(wanted) == 3
            else [column for column in every if _is_acceleration(column.name)]
        )
        if len(ours) < 3:
            raise NoAccelerationError(
                f"holds no three channels of acceleration; it has {listing(every)}: if three of "
                "them are, name them with --columns"
            )
        rates = [edf.signals[column.index].sampling_frequency for column in ours]
        self.rate_hz = float(max(rates, key=rates.count))
        if rates.count(self.rate_hz) < 3 or not 0 < self.rate_hz < 1e6:
            raise BeltlineError(f"the channels {listing(ours)} do not share one rate")
        self._count = round(self.rate_hz * self._duration_s)
        self._first_s = float(self._onsets(first, 0)[0])
        self.start = _start(edf)
        batch = {}
        for column, signal in zip(every, edf.signals, strict=True):
            if signal.sampling_frequency != self.rate_hz:
                column.kind = "text"
            else:
                batch[column.index] = _values(signal)
        self.columns = [*every, Column(len(every), _TIME, "number")]
        batch[len(every)] = self._times(first, 0)
        for index, values in batch.items():
            self.columns[index].numbers = values[:SAMPLE_ROWS]

    def _measure(self, head: bytes) -> None:
        """Where the records lie, and in each the annotation that gives its time."""
        try:
            count, self._promised = int(head[252:256]), int(head[_RECORD_COUNT])
            self._duration_s = float(head[244:252])
            at = _FIELD_BYTES + 216 * count
            sizes = [int(head[at + 8 * n : at + 8 * n + 8]) * (2 + self._bdf) for n in range(count)]
            if int(head[184:192]) != _FIELD_BYTES * (count + 1):
                sizes = []
        except ValueError:
            sizes = []
        self._record_bytes = sum(sizes)
        if not 0 < self._record_bytes <= _LARGEST_RECORD or min(sizes) < 0:
            raise BeltlineError("its header is cut off or damaged, or its records are over 16 MB")
        self._header = head[: _FIELD_BYTES * (count + 1)]
        labels = [head[_FIELD_BYTES + 16 * n :][:16] for n in range(count)]
        notes = [sum(sizes[:n]) for n, label in enumerate(labels) if b"DF Annotations" in label]
        self._onset_at = notes[0] if notes and head[195:197] == b"+D" else None

    def _slices(self) -> Iterator[bytes]:
        """Whole records, a batch at a time."""
        rest, skip, seen = b"", len(self._header), 0
        for block in self._source.blocks(max(BATCH_BYTES, self._record_bytes)):
            rest, skip = rest + block[skip:], max(0, skip - len(block))
            if count := len(rest) // self._record_bytes:
                seen += count
                yield rest[: count * self._record_bytes]
                rest = rest[count * self._record_bytes :]
        if rest or seen < self._promised or self._source.warnings:
            self.notes.warn("cut", f"the file is cut off: its {seen:,} whole records are kept")

    def _decode(self, records: bytes) -> Any:
        header = bytearray(self._header)
        header[_RECORD_COUNT] = b"%-8d" % (len(records) // self._record_bytes)
        read = edfio.read_bdf if self._bdf else edfio.read_edf
        try:
            with warnings.catch_warnings(action="ignore"):
                return read(bytes(header) + records, header_encoding="latin-1")
        except Exception as error:  # edfio lets whatever a bad field raises through.
            raise BeltlineError(f"its header is damaged: {error}") from None

    def _onsets(self, records: bytes, done: int) -> Floats:
        starts = range(0, len(records), self._record_bytes)
        if self._onset_at is None:
            return (done + np.arange(len(starts))) * self._duration_s
        found = (_ONSET.match(records, at + self._onset_at) for at in starts)
        return np.array([float(match[0]) if match else np.nan for match in found])

    def _times(self, records: bytes, done: int) -> Floats:
        within_s = np.arange(self._count) / self.rate_hz
        return (self._onsets(records, done)[:, None] - self._first_s + within_s).ravel()

    def batches(self, wanted: Sequence[Column], convert: Callable[[Batch], T]) -> Iterator[T]:
        done = 0
        for records in self._slices():
            signals = self._decode(records).signals
            values = {
                c.index: self._times(records, done)
                if c.name == _TIME
                else _values(signals[c.index])
                for c in wanted
            }
            done += len(records) // self._record_bytes
            yield convert({index: pa.array(column) for index, column in values.items()})


def _is_acceleration(name: str) -> bool:
    words = axes.words_of(name)
    bare = words.partition(" (")[0] in ("x", "y", "z")
    return bool(axes.ACCELERATION.search(words) or units.unit_in(name, units.PER_G) or bare)


def _values(signal: Any) -> Floats:
    try:
        with warnings.catch_warnings(action="error"):
            return np.asarray(signal.data, float)
    except (ValueError, ArithmeticError, Warning):  # A channel without a valid calibration.
        return np.full(len(signal.digital), np.nan)


def _start(edf: Any) -> datetime | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            return datetime.combine(edf.startdate, edf.starttime)
    except (ValueError, LookupError, OverflowError):  # Anonymised, or not a date.
        return None
