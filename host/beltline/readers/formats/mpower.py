"""The JSON of the mPower study's phone tasks, as ResearchKit and Sage's recorders write it.

A file is a list of records, perhaps under `items`. Each has a `timestamp` in seconds, and either
x, y and z, or `userAcceleration`, `gravity` and `rotationRate`. In mPower 2, a record's
`sensorType` says which of these its x, y and z are.
"""

import json
import re
from collections import defaultdict
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from beltline.errors import BeltlineError
from beltline.readers import dates, limits
from beltline.readers.clocks.timeline import Signal
from beltline.readers.formats import delimited
from beltline.readers.options import NoAccelerationError, Notes, Options
from beltline.readers.source import Source
from beltline.readers.tables.arrays import TIME, ArrayTable, axis_names
from beltline.recording import Floats

_NESTED = ("userAcceleration", "gravity", "rotationRate")
_NEAR_S = 0.25


def open_signal(path: Path, options: Options) -> Signal:
    """Open a task's accelerometer, or its device motion with gravity added back."""
    source, notes = Source.of(path), Notes({"format": "mPower JSON"})
    data = source.head(limits.JSON_BYTES + 1)
    if re.match(rb"[^\n]*\}\s*\n\s*[^\s,\]}]", data[: limits.LINE_BYTES]):
        return delimited.open_signal(path, options)  # A table below a line of settings.
    if len(data) > limits.JSON_BYTES:
        raise BeltlineError(f"is over the limit of {limits.JSON_BYTES >> 20} MB for JSON: give CSV")
    records = _records(data.decode("utf-8-sig", "replace"), notes)
    sensors = _by_sensor(records, "gyro" if "gyro" in path.name.lower() else "accelerometer")
    if "accelerometer" in sensors:
        rows, notes.inferred["sensor"] = sensors["accelerometer"], "the accelerometer"
    elif "userAcceleration" in sensors and "gravity" in sensors:
        rows, notes.inferred["sensor"] = (
            sensors["userAcceleration"],
            "userAcceleration plus gravity",
        )
        rows[:, 1:] += _at_times(sensors["gravity"], rows[:, 0])
    else:
        has = ", ".join(sensors or (records[0] if records else ["nothing"]))[:200]
        raise NoAccelerationError(
            f"is JSON without acceleration that includes gravity (it has {has}): give mPower's "
            "accel or deviceMotion file, or CSV"
        )
    names = [TIME, *axis_names("acc", "")]
    if turning := next((name for name in ("gyro", "rotationRate") if name in sensors), None):
        names += axis_names("gyro", "rad/s")
        rows = np.hstack([rows, _at_times(sensors[turning], rows[:, 0])])
    origin = None
    for record in records:
        moment = dates.moment_of(str(record.get("timestampDate", "")))
        if moment and abs(at_s := _number(record.get("timestamp"))) < 1e9:
            origin = moment - timedelta(seconds=at_s)
            break
    return ArrayTable(names, lambda: iter([rows]), notes).signal(options, origin)


def _records(text: str, notes: Notes) -> list[dict[str, Any]]:
    joints = [found.start() + 1 for found in re.finditer(r"\}\s*,\s*\{", text[-4096:])]
    whole = text[: max(0, len(text) - 4096) + joints[-1]] if joints else ""
    for attempt in (text, whole + "]", whole + "]}"):
        try:
            content = json.loads(attempt)
        except (ValueError, RecursionError):
            continue
        if attempt is not text:
            notes.warn("cut", "the file is cut off: its whole records are kept")
        content = content.get("items", [content]) if isinstance(content, dict) else content
        return (
            [one for one in content if isinstance(one, dict)] if isinstance(content, list) else []
        )
    raise BeltlineError("is damaged JSON: copy it again")


def _by_sensor(records: list[dict[str, Any]], unnamed: str) -> dict[str, Floats]:
    """Each sensor's rows of time, x, y and z."""
    rows = defaultdict(list)
    for record in records:
        parts = {name: record[name] for name in _NESTED if isinstance(record.get(name), dict)}
        if "x" in record:
            parts[str(record.get("sensorType", unnamed))] = record
        for name, axes in parts.items():
            rows[name].append(
                [_number(record.get("timestamp")), *(_number(axes.get(a)) for a in "xyz")]
            )
    found = {name: np.array(values) for name, values in rows.items()}
    return {name: values for name, values in found.items() if np.isfinite(values[:, 0]).any()}


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _at_times(rows: Floats, time_s: Floats) -> Floats:
    """A sensor's values at other times; NaN where it has none near."""
    rows = rows[np.isfinite(rows[:, 0])]
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    values = np.column_stack([np.interp(time_s, rows[:, 0], axis) for axis in rows[:, 1:].T])
    after = np.searchsorted(rows[:, 0], time_s).clip(max=len(rows) - 1)
    values[~(np.abs(rows[after, 0] - time_s) < _NEAR_S)] = np.nan
    return values
