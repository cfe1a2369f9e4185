"""Mobilise-D's data.mat: nested structures, whose trials each hold a unit's sensors.

SciPy reads the usual file whole. One saved as version 7.3 is HDF5, and is read piece by piece.
"""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io

from beltline.errors import BeltlineError
from beltline.readers import dates, sites
from beltline.readers.clocks.clock import unix_moment
from beltline.readers.clocks.timeline import Signal
from beltline.readers.formats.apdm import open_hdf5
from beltline.readers.options import NoAccelerationError, Notes, Options
from beltline.readers.source import Source
from beltline.readers.tables.arrays import TIME, ArrayTable, axis_names, note_sensor
from beltline.recording import CHUNK_SAMPLES, Floats
from beltline.util import zones

_UNITS = ("SU", "SU_INDIP", "SU_INDIP2")
_DEEPEST = 5
Keys = tuple[str, ...]


@dataclass(frozen=True)
class _Trial:
    """`keys` lead to the sensor's structure. `stamped` says that it has a Unix time a sample."""

    keys: Keys
    start: datetime | None
    count: int
    rate_hz: float
    stamped: bool
    has_gyro: bool

    @property
    def name(self) -> str:
        return "/".join(self.keys[1:-2])


def open_signal(path: Path, options: Options) -> Signal:
    """Open the lower back's sensor, with all its trials in order or those that `--rows` names."""
    notes, loaded = Notes({"format": "Mobilise-D .mat"}), _load(path)

    @contextmanager
    def contents() -> Iterator[Any]:
        if loaded is not None:
            yield loaded
        else:
            with open_hdf5(path) as file:
                yield file

    with contents() as root:
        found = _chosen(list(_sensors(root, ())), root, options.rows)
        names = list(dict.fromkeys(keys[-1] for keys in found))
        sensor = sites.at_waist(names, options.column_names)
        trials = _in_order([_trial(root, keys, options) for keys in found if keys[-1] == sensor])
        zone = zones.find_zone(_text(_at(root, trials[0].keys[:-2]).get("TimeZone", "")))
    note_sensor(notes, sensor, names)
    notes.inferred["trials"] = ", ".join(trial.name for trial in trials)[:400]
    origin, has_gyro = trials[0].start, all(trial.has_gyro for trial in trials)

    def blocks() -> Iterator[Floats]:
        with contents() as root:
            for trial in trials:
                node = _at(root, trial.keys)
                lead_s = (trial.start - origin).total_seconds() if origin and trial.start else 0
                for first in range(0, trial.count, CHUNK_SAMPLES):
                    rows = slice(first, min(trial.count, first + CHUNK_SAMPLES))
                    if trial.stamped and origin:
                        time_s = _rows(node["Timestamp"], rows).ravel() - origin.timestamp()
                    else:
                        time_s = lead_s + np.arange(rows.start, rows.stop) / trial.rate_hz
                    values = [_rows(node[key], rows) for key in ("Acc", "Gyr")[: 1 + has_gyro]]
                    yield np.column_stack([time_s, *values])

    columns = [TIME, *axis_names("acc", "g"), *axis_names("gyro", "deg/s") * has_gyro]
    start = origin.astimezone(zone) if origin and origin.tzinfo and zone else origin
    return ArrayTable(columns, blocks, notes).signal(
        replace(options, columns=None, rows=None), start
    )


def _load(path: Path) -> Mapping[str, Any] | None:
    if Source.of(path).head(10) == b"MATLAB 7.3":
        return None
    try:
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            found: Mapping[str, Any] = scipy.io.loadmat(file, simplify_cells=True)
    except Exception as error:  # SciPy lets whatever a bad field raises through.
        raise BeltlineError(f"is a cut-off or damaged MAT-file ({error}): copy it again") from None
    return found


def _sensors(node: Any, keys: Keys) -> Iterator[Keys]:
    """The keys that lead to each sensor of each trial."""
    if not isinstance(node, Mapping) or len(keys) > _DEEPEST:
        return
    for unit in (name for name in _UNITS if isinstance(node.get(name), Mapping)):
        for name, sensor in node[unit].items():
            shape = getattr(sensor.get("Acc"), "shape", ()) if isinstance(sensor, Mapping) else ()
            if len(shape) == 2 and 3 in shape:
                yield (*keys, unit, name)
        return
    for key in (key for key in node if not key.startswith(("#", "__"))):
        yield from _sensors(node[key], (*keys, key))


def _chosen(found: list[Keys], root: Any, rows: str | None) -> list[Keys]:
    if not found:
        has = ", ".join(key for key in root if not key.startswith(("#", "__")))[:200]
        raise NoAccelerationError(
            f"is a MAT-file without Mobilise-D's sensor data (it has {has}): give its data.mat, "
            "or save the acceleration as CSV"
        )
    wanted = set()
    for name, _, value in (one.partition("=") for one in rows.split(",")) if rows else ():
        value = value.strip().lower()
        wanted |= {name.strip().lower() + value} if value.isdigit() else set(value.split("/"))
    chosen = [keys for keys in found if wanted <= {key.lower() for key in keys}]
    if not chosen:
        listed = ", ".join(dict.fromkeys("/".join(keys[1:-2]) for keys in found))[:300]
        raise BeltlineError(f"--rows {rows} names none of its trials: {listed}")
    return chosen


def _trial(root: Any, keys: Keys, options: Options) -> _Trial:
    node = _at(root, keys)
    count = _length(node["Acc"])
    stamps = node.get("Timestamp")
    start = None
    if _length(stamps) == count:
        start = unix_moment(float(_rows(stamps, slice(1)).ravel()[0]))
    stated: Any = node.get("Fs")
    stated = stated.get("Acc") if isinstance(stated, Mapping) else stated
    rate_hz = options.rate_hz or (float(np.ravel(stated)[0]) if _length(stated) else 0)
    if start is None and not 0 < rate_hz < 1e6:
        raise BeltlineError("states neither times nor a rate: give --rate, in samples a second")
    written = dates.moment_of(_text(_at(root, keys[:-2]).get("StartDateTime", "")))
    if start and written and written.tzinfo:
        start = start.astimezone(written.tzinfo)
    has_gyro = _length(node.get("Gyr")) == count
    return _Trial(keys, start or written, count, rate_hz, start is not None, has_gyro)


def _in_order(trials: list[_Trial]) -> list[_Trial]:
    if len(trials) > 1 and {bool(t.start and t.start.tzinfo) for t in trials} != {True}:
        zoneless = all(t.start and not t.start.tzinfo for t in trials)
        if not zoneless:
            raise _several(trials, "without a start each")
    trials = sorted(trials, key=lambda trial: trial.start or datetime.min.replace(tzinfo=UTC))
    for one, following in pairwise(trials):
        assert one.start
        assert following.start
        if (
            one.rate_hz
            and (following.start - one.start).total_seconds() < one.count / one.rate_hz - 1
        ):
            raise _several(trials, "that overlap in time")
    return trials


def _several(trials: list[_Trial], why: str) -> BeltlineError:
    names = [trial.name for trial in trials]
    return BeltlineError(
        f"holds trials {why} ({', '.join(names)[:200]}): name one, as --rows trial={names[0]}"
    )


def _at(root: Any, keys: Keys) -> Any:
    for key in keys:
        root = root[key]
    return root


def _length(values: Any) -> int:
    numeric = (
        isinstance(values, int | float) or getattr(values, "dtype", np.dtype("O")).kind in "fiu"
    )
    return max(np.shape(values), default=1) if numeric else 0


def _rows(values: Any, rows: slice) -> Floats:
    """Version 7.3 keeps a matrix transposed."""
    across = len(values.shape) == 2 and values.shape[0] < values.shape[1]
    return np.asarray(values[:, rows].T if across else values[rows], float)


def _text(value: Any) -> str:
    if getattr(value, "dtype", None) == np.uint16:  # Version 7.3's characters.
        return "".join(map(chr, np.ravel(value)[:100]))
    return value if isinstance(value, str) else ""
