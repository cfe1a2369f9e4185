"""TSDF (arXiv:2211.11294): JSON metadata, whose leaves each describe a binary file of rows.

The `tsdf` package loads a file whole and needs an older pandas, so NumPy reads the rows.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from beltline.errors import BeltlineError
from beltline.readers import axes, dates, limits, units
from beltline.readers.clocks.timeline import Signal
from beltline.readers.formats.sidecars import tsdf_metadata
from beltline.readers.options import NoAccelerationError, Notes, Options
from beltline.readers.tables.arrays import TIME, ArrayTable
from beltline.recording import CHUNK_SAMPLES, Floats

_LEGACY = {
    "quantities": "channels",
    "datatype": "data_type",
    "start_datetime_iso8601": "start_iso8601",
    "end_datetime_iso8601": "end_iso8601",
}
_RATES = ("sampling_rate", "freq_sampling", "freq_sampling_adjusted")
Fields = dict[str, Any]


@dataclass(frozen=True)
class _Binary:
    """`rows` is how many the metadata promise."""

    path: Path
    names: list[str]
    dtype: np.dtype[Any]
    scales: Floats
    rows: int
    fields: Fields

    @classmethod
    def of(cls, folder: Path, fields: Fields) -> "_Binary":
        channels, stated = (np.atleast_1d(fields[key]).tolist() for key in ("channels", "units"))
        kind = {"float": "f", "int": "i", "uint": "u"}[fields["data_type"]]
        order = ">" if fields["endianness"] == "big" else "<"
        scales = np.atleast_1d(np.array(fields.get("scale_factors") or 1, float))
        if not 0 < len(channels) <= limits.COLUMNS:
            raise ValueError("channels")
        return cls(
            folder / Path(fields["file_name"]).name,
            [f"{name} ({unit})" for name, unit in zip(channels, stated, strict=True)],
            np.dtype(f"{order}{kind}{int(fields['bits']) // 8}"),
            np.broadcast_to(scales, len(channels)),
            int(fields["rows"]),
            fields,
        )

    def whole_rows(self) -> int:
        if not self.path.is_file():
            raise BeltlineError(f"lacks {self.path.name}: copy it into the same folder")
        return min(self.rows, self.path.stat().st_size // (len(self.names) * self.dtype.itemsize))

    def read(self, first: int, count: int) -> Floats:
        width = len(self.names)
        offset = first * width * self.dtype.itemsize
        values = np.fromfile(self.path, self.dtype, count * width, offset=offset)
        scaled: Floats = values.reshape(-1, width) * self.scales
        return scaled


class _Segment:
    """The binary files that share a start and a number of rows, side by side."""

    def __init__(self, binaries: list[_Binary]) -> None:
        timed = [one for one in binaries if any(map(_is_time, one.names))]
        moving = [one for one in binaries if any(map(_is_motion, one.names))]
        self._clock = timed[0] if timed else None
        self._binaries = moving
        self.used = [*timed[:1], *moving]
        self.fields = (moving or binaries)[0].fields
        self.names = [name for one in moving for name in one.names]
        self.start = dates.moment_of(str(self.fields.get("start_iso8601", "")))

    def blocks(self, lead_s: float, rate_hz: float | None, notes: Notes) -> Iterator[Floats]:
        """Rows of the time, `lead_s` at the start, and then of `names`."""
        count = min(one.whole_rows() for one in self.used)
        if count < self.used[0].rows:
            notes.warn("cut", f"a binary file is cut off: its {count:,} whole rows are kept")
        times = self._times(count, rate_hz, notes)
        for first, time_s in zip(range(0, count, CHUNK_SAMPLES), times, strict=True):
            values = (one.read(first, len(time_s)) for one in self._binaries)
            yield np.column_stack([lead_s + time_s, *values])

    def _times(self, count: int, rate_hz: float | None, notes: Notes) -> Iterator[Floats]:
        sizes = [(at, min(CHUNK_SAMPLES, count - at)) for at in range(0, count, CHUNK_SAMPLES)]
        if self._clock is None:
            rate_hz = rate_hz or self._stated_hz()
            yield from (np.arange(first, first + size) / rate_hz for first, size in sizes)
            return
        place = next(at for at, name in enumerate(self._clock.names) if _is_time(name))
        name, fields = self._clock.names[place], self._clock.fields
        if (unit := units.unit_in(name, units.PER_SECOND)) is None:
            raise BeltlineError(f"the unit of {name} is not known: it should be s, ms, us or ns")
        said = f"{name} {fields.get('time_encode')} {fields.get('compression')}"
        stepwise, zero_s, reached_s = "diff" in said or "delta" in said, 0.0, 0.0
        for first, size in sizes:
            time_s = self._clock.read(first, size)[:, place] / units.PER_SECOND[unit]
            if first == 0 and not re.search("rel|abs", said):
                # Unmarked, steps are told from times by not rising.
                stepwise |= size > 3 and float(np.mean(np.diff(time_s) > 0)) < 0.7
            if first == 0 and time_s[0] > 1e8:  # Unix time, or a first step that is.
                zero_s = float(time_s[0])
            if stepwise:
                notes.inferred["time channel"] = f"{name}, as steps from row to row"
                time_s = reached_s + np.cumsum(time_s)
                reached_s = float(time_s[-1])
            yield time_s - zero_s

    def _stated_hz(self) -> float:
        stated = next((self.fields[key] for key in _RATES if key in self.fields), None)
        if isinstance(stated, int | float) and stated > 0:
            return float(stated)
        raise BeltlineError("has no time channel and states no rate: give --rate")


def _is_time(name: str) -> bool:
    return bool(re.match(r"time(stamps?)?\b", name, re.IGNORECASE))


def _is_motion(name: str) -> bool:
    words = axes.words_of(name)
    stated = units.unit_in(name, units.PER_G | units.PER_DPS)
    return bool(stated or axes.ACCELERATION.search(words) or axes.GYROSCOPE.search(words))


def _leaves(node: Any, inherited: Fields) -> Iterator[Fields]:
    """Each description of a file, with the fields of the levels above it."""
    if isinstance(node, list):
        for item in node:
            yield from _leaves(item, inherited)
    elif isinstance(node, dict):
        fields = inherited | {_LEGACY.get(key, str(key)): value for key, value in node.items()}
        below = [leaf for value in node.values() for leaf in _leaves(value, fields)]
        yield from below or [fields] * ("file_name" in node)


def open_signal(path: Path, options: Options) -> Signal:
    """Open a recording by its metadata, or by one of its binary files."""
    metadata, notes = tsdf_metadata(path) or path, Notes({"format": "TSDF"})
    groups = defaultdict(list)
    try:
        for fields in _leaves(json.loads(metadata.read_bytes()), {}):
            binary = _Binary.of(metadata.parent, fields)
            groups[str(fields.get("start_iso8601")), binary.rows].append(binary)
    except (ValueError, KeyError, TypeError, RecursionError, OverflowError) as error:
        raise BeltlineError(
            f"its TSDF metadata lack a field or have a wrong one ({error}): check {metadata.name}"
        ) from None
    every = [_Segment(binaries) for binaries in groups.values()]
    accelerating = [
        one
        for one in every
        if any(units.unit_in(n, units.PER_G) or axes.ACCELERATION.search(n) for n in one.names)
    ]
    binaries = [binary for group in groups.values() for binary in group]
    if not accelerating:
        has = ", ".join(name for binary in binaries for name in binary.names)[:300]
        raise NoAccelerationError(f"holds no acceleration ({has}): give the accelerometer's file")
    segments = [one for one in accelerating if one.names == accelerating[0].names]
    if len({one.start and bool(one.start.tzinfo) for one in segments}) > 1:
        raise BeltlineError("only some of its files have a start and a zone: check start_iso8601")
    segments.sort(key=lambda one: one.start or datetime.min)
    used = [binary.path for one in segments for binary in one.used]
    if others := [binary.path.name for binary in binaries if binary.path not in used]:
        notes.warn("files", f"not used: {', '.join(others)[:300]}")
    origin = segments[0].start

    def blocks() -> Iterator[Floats]:
        for one in segments:
            lead_s = (one.start - origin).total_seconds() if one.start and origin else 0
            yield from one.blocks(lead_s, options.rate_hz, notes)

    names = [name.replace("time", "t.") if _is_time(name) else name for name in segments[0].names]
    return ArrayTable([TIME, *names], blocks, notes).signal(options, origin)
