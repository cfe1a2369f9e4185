"""Reading a limb's recording, and the table of labels that names such recordings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from beltline.errors import BeltlineError
from beltline.fitting.arrays import Array
from beltline.fitting.grades import HIGHEST
from beltline.fitting.motion import UNCALIBRATED, Motion
from beltline.readers import NoAccelerationError, Options, read, read_channels
from beltline.readers.sites import NOT_AT_WAIST
from beltline.readers.tables import spans
from beltline.readers.tables.sheet import Sheet, read_sheet
from beltline.readers.tables.twelve_hour import on_24_hour_clock
from beltline.readers.units import PER_G, unit_in
from beltline.util.localtime import Clock

COMMON_COLUMNS = {
    "person": ("subject", "participant", "patient"),
    "file": ("recording", "path"),
    "start_s": (),
    "start": ("time", "start time", "from", "begin", "onset"),
    **{key: names for key, names in spans.END_COLUMNS.items() if key != "end date"},
    "date": (),
}


def read_motion(path: str | Path, *, units: str | None = None, **options: Any) -> Motion:
    """Read three axes as `beltline.read` does, or else a table's only channel.

    Args:
        path: The recording.
        units: `g`, `m/s2`, `mg`, or `raw` for an uncalibrated sensor. A single channel is
            uncalibrated unless this or its heading says otherwise.
        **options: Those of `beltline.read`. `columns` may name one channel or sensor among several.

    Raises:
        BeltlineError: If the file cannot be read, or holds several sensors and none is named.

    Example:
        >>> read_motion("opal.h5", columns="left wrist").acc.shape
        (7680, 3)
    """
    names, raw = Options(**options).column_names, units == UNCALIBRATED
    no_channel = None
    if len(names) == 1:
        try:
            return _one_channel(path, units, options)
        except BeltlineError as error:  # The name may be a sensor's.
            no_channel = error
    try:
        recording = read(path, units="g" if raw else units, **options)
    except NoAccelerationError as no_axes:
        try:
            return _one_channel(path, units, options)
        except BeltlineError as error:
            raise (no_axes if isinstance(error, NoAccelerationError) else error) from None
    except BeltlineError as error:
        raise (no_channel if no_channel and "three numeric" in str(error) else error) from None
    if not names and "other sensors" in recording.inferred:
        sensors = f"{recording.inferred['sensor']}, {recording.inferred['other sensors']}"
        raise BeltlineError(f"{Path(path).name}: say which sensor is the limb's, of {sensors}")
    recording.warnings = [one for one in recording.warnings if NOT_AT_WAIST not in one]
    motion = Motion.from_recording(recording)
    return replace(motion, units=UNCALIBRATED) if raw else motion


def _one_channel(path: str | Path, units: str | None, options: Mapping[str, Any]) -> Motion:
    found = read_channels(path, **options)
    if len(found.names) != 1:
        raise NoAccelerationError("several channels")
    units = units or unit_in(found.names[0], PER_G) or UNCALIBRATED
    motion = Motion.from_samples(found.values, found.rate_hz, units)
    name = Path(path).name
    return replace(
        motion, time_s=found.time_s, start=found.start, source=name, warnings=found.warnings
    )


@dataclass(frozen=True)
class Labels:
    """A table with a row for each label: whose it is, in which files, and over what time."""

    sheet: Sheet
    options: Mapping[str, Any]

    def filled(self, key: str) -> list[str]:
        """A column in which no cell may be empty."""
        cells = self.sheet.text(key)
        if "" in cells:
            raise self.sheet.error(cells.index(""), f"has no {key}: fill it in")
        return cells

    def words(self, key: str, meanings: Mapping[str, str]) -> list[str | None]:
        """A column of choices, in which no cell may be empty."""
        found = self.sheet.choices(key, meanings)
        if None in found:
            raise self.sheet.error(found.index(None), f"has no {key}: fill it in")
        return found

    def grades(self, key: str, optional: Sequence[bool] | bool = False) -> list[int]:
        """A column of grades. Where it is `optional`, an empty cell is 0."""
        numbers = self.sheet.numbers(key)
        numbers[np.isnan(numbers) & np.array(optional)] = 0
        for row in np.flatnonzero(~np.isin(numbers, range(HIGHEST + 1)))[:1]:
            raise self.sheet.error(row, f"{key} should be a whole number from 0 to {HIGHEST}")
        return [int(number) for number in numbers]

    def by_files(
        self, columns: Mapping[str, Sequence[Any]], keys: Sequence[str] = ("file",)
    ) -> Iterator[tuple[list[Path], pd.DataFrame]]:
        """Each set of files, relative to the table, with its rows: `person` and `columns`."""
        table = pd.DataFrame({"person": self.filled("person"), **columns})
        names = pd.Series(list(zip(*map(self.filled, keys), strict=True)))
        groups = [
            ([self._path(name, rows.index[0]) for name in names[rows.index[0]]], rows)
            for _, rows in table.groupby(names, sort=False)
        ]
        for paths, rows in groups:
            if rows["person"].nunique() > 1:
                row = rows.index[rows["person"] != rows["person"].iloc[0]][0]
                raise self.sheet.error(row, f"{paths[0].name} is another person's: correct one")
        if self._times:  # Reading them may add to the notes.
            self.sheet.log_notes()
        return iter(groups)

    def timed(self, rows: pd.DataFrame, start: datetime | None) -> pd.DataFrame:
        """Those rows in order of time, with `start_s` and `end_s` for a recording begun then."""
        start_s, end_s = (self._seconds(key, rows.index, start) for key in ("start", "end"))
        if "duration" in self.sheet:
            lengths_s = spans.durations_s(self.sheet, "start" not in self._times)[rows.index]
            end_s = np.where(np.isnan(end_s), np.nan_to_num(start_s) + lengths_s, end_s)
        for row in rows.index[end_s <= start_s][:1]:
            raise self.sheet.error(row, "does not end after it starts: correct its times")
        if "end" in self._times:
            for row in rows.index[end_s - start_s > 4 * spans.LONGEST_S][:1]:
                raise self.sheet.error(row, "lasts over four weeks: correct its dates")
        rows = rows.assign(start_s=start_s, end_s=end_s)
        return rows.sort_values("start_s", kind="stable", na_position="first")

    def _path(self, name: str, row: int) -> Path:
        path = self.sheet.path.parent / name.replace("\\", "/")
        if not path.exists():
            raise self.sheet.error(
                row, f"{path} does not exist: name files from the table's folder"
            )
        return path

    @cached_property
    def _times(self) -> dict[str, Any]:
        settings = {key: self.options.get(key) for key in ("tz", "date_order", "repeated_hour")}
        date = "date" if "date" in self.sheet else None
        times: dict[str, Any] = {}
        sheet = on_24_hour_clock(self.sheet, "start", "end")
        for key in ("start", "end"):
            if f"{key}_s" in self.sheet or key not in self.sheet:
                times[f"{key}_s"] = self.sheet.numbers(f"{key}_s")
            else:
                times[key] = sheet.times(key, date=date, **settings)
        return times

    def _seconds(self, key: str, rows: "pd.Index[int]", start: datetime | None) -> Array:
        if key not in self._times:
            return np.asarray(self._times[f"{key}_s"][rows])
        moments = [self._times[key][row] for row in rows]
        if start is None and any(moments):
            raise self.sheet.error(
                rows[0], f"its recording has no clock: give {key}_s, seconds from the first sample"
            )
        return np.array([Clock(start).seconds([one])[0] if one else np.nan for one in moments])


def read_labels(
    path: str | Path,
    columns: Mapping[str, Sequence[str]],
    required: Sequence[str],
    options: Mapping[str, Any],
) -> Labels:
    """Open a table of labels that has the common columns and these."""
    sheet = read_sheet(
        path,
        {**COMMON_COLUMNS, **columns},
        required=("person", *required),
        encoding=options.get("encoding"),
    )
    if not len(sheet):
        raise BeltlineError(f"{sheet.path.name} has no rows: add a row for each label")
    return Labels(spans.with_ranges_split(sheet, "start"), options)
