"""APDM Opal recordings: the HDF5 files of Motion Studio and Mobility Lab, versions 2 to 5."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, timedelta, timezone, tzinfo
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from beltline.errors import BeltlineError
from beltline.readers import sites
from beltline.readers.clocks.timeline import Signal
from beltline.readers.options import NoAccelerationError, Notes, Options
from beltline.readers.tables.arrays import TIME, ArrayTable, axis_names, note_sensor
from beltline.recording import CHUNK_SAMPLES, Floats
from beltline.util import zones


@dataclass(frozen=True)
class _Monitor:
    """The names of one sensor's data sets. Its times are microseconds since 1970 in UTC."""

    time: str
    acc: str
    gyro: str
    settings: str


@contextmanager
def open_hdf5(path: Path) -> Iterator[Any]:
    """An HDF5 file, within which whatever damage raises becomes a `BeltlineError`."""
    try:
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except BeltlineError:
        raise
    except (OSError, KeyError, ValueError, TypeError, IndexError, RuntimeError) as error:
        cause = " ".join(str(error).split())[:120]
        raise BeltlineError(f"is cut off or damaged ({cause}): copy it again") from None


def open_signal(path: Path, options: Options) -> Signal:
    """Open the sensor that `--columns` names, else the only one, else that at the waist."""
    notes = Notes({"format": "APDM HDF5"})
    with open_hdf5(path) as file:
        monitors = _monitors(file)
        if not monitors:
            raise NoAccelerationError(
                f"is HDF5, but not an APDM recording (it has {', '.join(file)[:200]}): give Motion "
                "Studio's file of raw data, or export the acceleration as CSV"
            )
        label = sites.at_waist(list(monitors), options.column_names)
        monitor = monitors[label]
        usual = {monitor.acc: ("acc", "m/s2"), monitor.gyro: ("gyro", "rad/s")}
        sets = {name: about for name, about in usual.items() if name in file}
        names = [TIME]
        for name, (sensor, unit) in sets.items():
            names += axis_names(sensor, _text(file[name].attrs.get("Units", unit)))
        count = min(len(file[name]) for name in (monitor.time, *sets))
        first_us = int(file[monitor.time][0]) if count else 0
        zone = _zone(file[monitor.settings].attrs) if monitor.settings in file else UTC
    note_sensor(notes, label, list(monitors))

    def blocks() -> Iterator[Floats]:
        with open_hdf5(path) as file:
            for first in range(0, count, CHUNK_SAMPLES):
                rows = slice(first, min(count, first + CHUNK_SAMPLES))
                time_s = (file[monitor.time][rows].astype(np.int64).ravel() - first_us) / 1e6
                yield np.column_stack([time_s, *(file[name][rows].reshape(-1, 3) for name in sets)])

    origin = None
    if 0 < first_us < 7e15:
        origin = zones.wall_clock(first_us * 1000).replace(tzinfo=UTC).astimezone(zone)
    return ArrayTable(names, blocks, notes).signal(replace(options, columns=None), origin)


def _monitors(file: Any) -> dict[str, _Monitor]:
    found = []
    if isinstance(file.get("Sensors"), h5py.Group):
        for key in file["Sensors"]:
            parts = ("Time", "Accelerometer", "Gyroscope", "Configuration")
            monitor = _Monitor(*(f"Sensors/{key}/{part}" for part in parts))
            settings = file[monitor.settings].attrs if monitor.settings in file else {}
            found.append((_text(settings.get("Label 0", "")), key, monitor))
    else:
        cases, labels = (
            [_text(one) for one in np.atleast_1d(file.attrs.get(name, []))]
            for name in ("CaseIdList", "MonitorLabelList")
        )
        for case, label in zip(cases, labels + [""] * len(cases), strict=False):
            key = next((name for name in file if case.startswith(name)), case)
            parts = ("Time", "Calibrated/Accelerometers", "Calibrated/Gyroscopes", ".")
            found.append((label, key, _Monitor(*(f"{key}/{part}" for part in parts))))
    every = [label for label, _, _ in found]
    return {
        label if label and every.count(label) == 1 else f"{label} {key}".strip(): monitor
        for label, key, monitor in found
        if monitor.acc in file and monitor.time in file
    }


def _text(value: Any) -> str:
    value = np.ravel(value)[0]
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return text.partition("\0")[0].strip()


def _zone(settings: Any) -> tzinfo:
    try:
        return timezone(timedelta(hours=float(_text(settings["Timezone Offset"]))))
    except (KeyError, ValueError, OverflowError):
        return UTC
