"""Motion-BIDS: a table without a header, whose columns are the rows of its `_channels.tsv`."""

import csv
import json
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from beltline.errors import BeltlineError
from beltline.readers import dates, limits, sites
from beltline.readers.clocks.timeline import Signal
from beltline.readers.formats.sidecars import bids_motion, bids_sidecars
from beltline.readers.options import NoAccelerationError, Options
from beltline.readers.source import Source
from beltline.readers.tables.arrays import TIME, note_sensor, with_origin
from beltline.readers.tables.tabular import open_table
from beltline.readers.tables.text import TextTable

_SENSORS = {"ACCEL": "acc", "ACC": "acc", "GYRO": "gyro", "ANGVEL": "gyro"}
Row = dict[str, str]


def open_signal(path: Path, options: Options) -> Signal:
    """Open the tracked point that `--columns` names, else the only one, else that at the waist."""
    path = bids_motion(path) or path
    described = bids_sidecars(path, "channels.tsv")[-1]
    channels = _rows(described)
    kinds = [_SENSORS.get(row.get("type", "").upper()) for row in channels]
    places = [row.get("tracked_point", "") for row in channels]
    points = list(dict.fromkeys(p for p, kind in zip(places, kinds, strict=True) if kind == "acc"))
    if not points:
        types = ", ".join(dict.fromkeys(row.get("type", "") for row in channels))[:200]
        raise NoAccelerationError(
            f"holds no ACCEL channels ({described.name} lists {types}): give the file of the "
            "tracking system that has an accelerometer"
        )
    point = sites.at_waist(points, options.column_names)
    table = TextTable(Source.of(path), options.encoding)
    if len(table.columns) != len(channels):
        raise BeltlineError(
            f"has {len(table.columns)} columns, but {described.name} lists {len(channels)} "
            "channels: correct one"
        )
    ours = [at for at, kind in enumerate(kinds) if kind and places[at] == point]
    names = {at: _heading(str(kinds[at]), channels[at]) for at in ours}
    clocks = [at for at, row in enumerate(channels) if row.get("type", "").upper() == "LATENCY"]
    if clocks:
        names[min(clocks, key=lambda at: places[at] != point)] = TIME
    table.columns = [replace(table.columns[at], name=name) for at, name in sorted(names.items())]
    table.preamble, table.name = [], ""
    table.notes.inferred["format"] = "Motion-BIDS"
    note_sensor(table.notes, point, points)
    if bad := [channels[at].get("name", "") for at in ours if channels[at].get("status") == "bad"]:
        table.notes.warn("status", f"{described.name} marks as bad: {', '.join(bad)}")
    if clocks:
        options = replace(options, time_column=TIME, time_units="s")
    else:
        first = channels[next(at for at in ours if kinds[at] == "acc")]
        table.preamble = [f"Sample rate: {rate} Hz" for rate in _rates(path, first)[:1]]
    return with_origin(open_table(table, replace(options, columns=None)), _acquired(path))


def _heading(sensor: str, channel: Row) -> str:
    unit = channel.get("units", "n/a")
    return f"{sensor} {channel.get('component', '')}" + (f" ({unit})" if unit != "n/a" else "")


def _text(path: Path) -> str:
    return Source.of(path).head(limits.SHEET_BYTES).decode("utf-8-sig", "replace")


def _rows(path: Path) -> list[Row]:
    try:
        rows = list(csv.DictReader(_text(path).splitlines(), delimiter="\t", restval=""))
    except csv.Error:
        raise BeltlineError(f"{path.name} is not a table: correct it") from None
    return [{key.strip(): cell.strip() for key, cell in row.items() if key} for row in rows]


def _rates(path: Path, channel: Row) -> list[float]:
    """The rates that the sidecars state, best first."""
    settings: dict[str, Any] = {}
    for sidecar in bids_sidecars(path, "motion.json"):
        try:
            settings |= json.loads(_text(sidecar))
        except (ValueError, TypeError):
            raise BeltlineError(
                f"{sidecar.name} is not valid JSON: correct it, or give --rate"
            ) from None
    nominal, effective = (settings.get(f"SamplingFrequency{kind}") for kind in ("", "Effective"))
    own = channel.get("sampling_frequency", "")
    stated = [effective, nominal]
    if own.replace(".", "", 1).isdecimal() and float(own) != nominal:
        stated.insert(0, float(own))
    return [float(rate) for rate in stated if isinstance(rate, int | float) and rate > 0]


def _acquired(path: Path) -> datetime | None:
    """The time of the first sample, from the subject's or session's `_scans.tsv`."""
    for scans in reversed(bids_sidecars(path, "scans.tsv")):
        for row in _rows(scans):
            if row.get("filename", "").rpartition("/")[2] == path.name:
                return dates.moment_of(row.get("acq_time", ""))
    return None
