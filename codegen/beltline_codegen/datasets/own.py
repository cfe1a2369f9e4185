"""A user's own recordings, named and labelled in one table."""

from pathlib import Path
from typing import Any

import numpy as np

from beltline.errors import BeltlineError
from beltline.readers import read
from beltline.readers.tables.sheet import plain, read_sheet
from beltline.recording import Recording
from beltline_codegen.datasets.common import Trial

COLUMNS = {
    "file": ("recording", "path"),
    "person": ("subject", "participant", "patient"),
    "start_s": ("start",),
    "end_s": ("end",),
    "label": ("activity",),
}
MASKS_OF_LABEL = {
    "walking": ("walking",),
    "sitting": ("sitting", "not_walking"),
    "standing": ("standing", "not_walking"),
    "lying": ("lying", "not_walking"),
    "transition": ("transition", "not_walking"),
    "not_walking": ("not_walking",),
    "freeze": ("freeze",),
    "fall": ("fall",),
    "dyskinesia": (),
    "none": (),
}
GAP_S = 0.25


def own(table: Path, *, encoding: str | None = None, **reader_options: Any) -> list[Trial]:
    """One trial for each unbroken stretch of each file in the table.

    A row labels the seconds `start_s` to `end_s`, from the first sample, of a `file` whose path is
    relative to the table. `label` is a key of `MASKS_OF_LABEL`.
    """
    sheet = read_sheet(table, COLUMNS, required=tuple(COLUMNS), encoding=encoding)
    sheet.log_notes()
    files, people = sheet.text("file"), [plain(name) for name in sheet.text("person")]
    labels = sheet.choices("label", MASKS_OF_LABEL)
    starts_s, ends_s = sheet.numbers("start_s"), sheet.numbers("end_s")
    rows_of_file: dict[str, list[int]] = {}
    for row, file in enumerate(files):
        if not (file and people[row]) or labels[row] is None:
            raise sheet.error(row, "the file, person or label is empty: fill it in")
        if not 0 <= starts_s[row] < ends_s[row]:
            raise sheet.error(row, "start_s and end_s must be seconds from 0, the start first")
        rows = rows_of_file.setdefault(file, [])
        rows.append(row)
        if people[row] != people[rows[0]]:
            raise sheet.error(row, f"{file} is also someone else's: give it one person")
    if not rows_of_file:
        raise BeltlineError(f"{table} has no rows: add one for each labelled stretch")

    if not any(labels):
        raise BeltlineError(f"{table} labels only dyskinesia: to fit that, add --fit dyskinesia")

    trials = []
    for file, rows in rows_of_file.items():
        recording = read(table.parent / file, **reader_options)
        _check(recording, file)
        time_s = recording.time_s
        masks = {name: np.zeros(len(time_s), bool) for ns in MASKS_OF_LABEL.values() for name in ns}
        for row in rows:
            if starts_s[row] > time_s[-1]:
                raise sheet.error(row, f"{file} ends at {time_s[-1]:.0f} s: give times in seconds")
            span = slice(*np.searchsorted(time_s, [starts_s[row], ends_s[row]]))
            for name in labels[row] or ():
                masks[name][span] = True
            if (masks["walking"][span] & masks["not_walking"][span]).any():
                raise sheet.error(row, "this time is both walking and not: keep one label")
        masks["walking"] &= ~masks["freeze"]
        breaks = np.flatnonzero(np.diff(time_s) > GAP_S) + 1
        for first, end in zip([0, *breaks], [*breaks, len(time_s)], strict=True):
            if time_s[end - 1] - time_s[first] < 1:
                continue
            rate_hz = float((end - first - 1) / (time_s[end - 1] - time_s[first]))
            part = {name: mask[first:end] for name, mask in masks.items()}
            person, name = f"own/{people[rows[0]]}", f"{file}@{first}"
            trials.append(Trial("own", person, name, recording.acc_g[first:end], rate_hz, part))
    return trials


def _check(recording: Recording, file: str) -> None:
    if not 24.5 <= recording.rate_hz <= 1020:
        raise BeltlineError(f"{file} is at {recording.rate_hz:.4g} Hz: give 25 to 1,000 Hz")
    gravity_g = float(np.median(np.linalg.norm(recording.acc_g, axis=1)))
    if not 0.7 < gravity_g < 1.4:
        raise BeltlineError(
            f"{file} reads {gravity_g:.2g} g where gravity is 1: give --units, and raw acceleration"
        )
