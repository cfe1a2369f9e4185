"""Several results as one set of tables, each row naming its person and recording."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from beltline.result import COLUMNS, Result
from beltline.summary import DAY_COLUMNS, days
from beltline.util.localtime import Clock

DIARY_TABLES = (
    "periods",
    "minutes",
    "walks",
    "gait_speed",
    "freezes",
    "falls",
    "doses",
    "feelings",
    "events",
)
SIGNAL_TABLES = ("windows", "steps", "strides", "freeze_scores")

_SHARED = {
    "person": "The name given, else the belt's pseudonym, else the recording's file name",
    "recording": "The recording's number in this export",
    "start": "The start by the wearer's clock; empty if unknown",
    "time": "The time by the wearer's clock; empty if unknown",
    "utc_offset_min": "That clock's lead on UTC; empty if the zone is unknown",
}
_RECORDING_COLUMNS = {
    "source": "The file that was analysed or downloaded",
    "zone": "The wearer's time zone at the start; empty if unknown",
    "method": "What told ON from OFF: gait or paper",
    "fluctuation_found": "The gait showed both ON and OFF",
    "fluctuation_percent": "How much smaller the movements were when OFF; empty if none was found",
    "threshold": "For the paper's method: the fluency that parts slow gait from normal, if any",
    "threshold_rule": "gap, mode, set or none",
    "height_m": "The wearer's height; empty if it was not given",
    "model": "The model's name",
    "model_hash": "The model's fingerprint",
    "serial": "The belt's serial number",
    "firmware": "The belt's firmware",
    "unplaced_minutes": "Minutes recorded while the time was unknown, which are in no table",
    "warnings": "What was left out, doubted or corrected",
}
_MEANINGS = COLUMNS | {"days": DAY_COLUMNS, "recordings": _RECORDING_COLUMNS}
_UNITS = {"s": "s", "h": "h", "min": "min", "percent": "%", "hz": "Hz", "spm": "1/min"}
_UNITS |= {"m": "m", "mm": "mm", "g": "g"}
_SAME_UNIT = {
    "m/s²": ("fluency", "fluency_sd", "fluency_smoothed", "fluency_rms", "h1", "h2", "threshold"),
    "m/s³": ("jerk_mean", "jerk_moving"),
    "%": ("pf4_smoothed",),
    "min": ("recorded_minutes", "worn_minutes", "unplaced_minutes"),
}
_UNIT_OF = {name: unit for unit, names in _SAME_UNIT.items() for name in names}
_TYPES = {"b": "boolean", "i": "integer", "u": "integer", "f": "number", "M": "datetime"}


def tables_of(
    number: int, person: str, result: Result, signal: bool
) -> Iterator[tuple[str, pd.DataFrame]]:
    """A result's rows of `recordings`, `days` and its own tables; the bulky ones with `signal`."""
    own = {"recordings": _recording(result), "days": days(result)}
    own |= {name: getattr(result, name) for name in DIARY_TABLES + SIGNAL_TABLES * signal}
    for name, frame in own.items():
        frame = _with_local_time(frame.drop(columns=["start", "time"], errors="ignore"), result)
        frame.insert(0, "recording", number)
        frame.insert(0, "person", person)
        yield name, frame.drop(columns="start_s") if name == "recordings" else frame


def dictionary(frames: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each column: its type, unit and meaning."""
    rows = [
        {
            "table": name,
            "column": column,
            "type": _TYPES.get(frame[column].dtype.kind, "text"),
            "unit": _unit(column),
            "meaning": (_MEANINGS[name] | _SHARED)[column],
        }
        for name, frame in frames.items()
        for column in frame.columns
    ]
    return pd.DataFrame(rows)


def _unit(column: str) -> str | None:
    if column.endswith("_sum"):
        return "m/s²"
    if column.endswith("_m_s"):
        return "m/s"
    return _UNIT_OF.get(column) or _UNITS.get(column.rpartition("_")[2])


def _recording(result: Result) -> pd.DataFrame:
    about, model = result.about, result.about.get("model") or {}
    row: dict[str, Any] = {
        "start_s": 0.0,
        "source": about.get("source"),
        "zone": Clock(result.start).zone,
        "method": result.method,
        "fluctuation_found": result.fluctuation.found,
        "fluctuation_percent": result.fluctuation.size if result.fluctuation.found else None,
        "threshold": result.threshold.value,
        "threshold_rule": result.threshold.rule,
        "height_m": about.get("height_m"),
        "model": model.get("name"),
        "model_hash": model.get("hash"),
        "serial": about.get("serial"),
        "firmware": about.get("firmware"),
        "unplaced_minutes": about.get("unplaced_minutes") or 0,
        "warnings": " | ".join([*result.warnings, *about.get("corrections", ())]) or None,
    }
    numbers = {"start_s": "float", "threshold": "float", "unplaced_minutes": "int"}
    numbers |= {"fluctuation_found": "bool", "fluctuation_percent": "float", "height_m": "float"}
    return pd.DataFrame([row]).astype(dict.fromkeys(row, "string") | numbers)


def _with_local_time(frame: pd.DataFrame, result: Result) -> pd.DataFrame:
    """Wall clock and offset apart, so that recordings from any zones, or none, share a column."""
    for name in ("start", "time"):
        if f"{name}_s" in frame:
            clock = Clock.of(result)
            times, wall = clock.times(frame[f"{name}_s"]), clock.wall_times(frame[f"{name}_s"])
            offset = np.full(len(times), np.nan)
            if times.tz is not None:
                offset = np.asarray((wall - times.tz_convert(None)).total_seconds()) / 60
            place = list(frame.columns).index(f"{name}_s") + 1
            frame.insert(place, "utc_offset_min", offset)
            frame.insert(place, name, wall.as_unit("us"))
    return frame
