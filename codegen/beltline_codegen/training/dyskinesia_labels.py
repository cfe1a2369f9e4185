"""Recordings in which an observer labelled dyskinesia, as the windows and minutes to fit on."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from beltline import annotations
from beltline.analysis import analyze_file
from beltline.annotations import table
from beltline.engine.events import NO, SECOND, UNKNOWN, YES
from beltline.engine.reference.fixed import Ints, ints
from beltline.errors import BeltlineError
from beltline.evaluate import pairs
from beltline.model import Model, Thresholds
from beltline.readers.tables.sheet import Sheet, plain
from beltline.result import Result
from beltline_codegen.datasets.common import Mask
from beltline_codegen.training.sources import Sources

LABELLED_S = {"dyskinesia": 2.4, "transition": 1.6}
"""How much of a 3.2 s window a label must cover. With less, but some, the window is left out."""


@dataclass(frozen=True)
class Observed:
    """`positive` has an entry for each minute that is scored.

    `windows` are those that are worn and neither walking nor stopped by the walk band. Each has
    its two band sums, a verdict for each of `LABELLED_S`, and its `minute` in `positive` or -1.
    """

    person: str
    windows: pd.DataFrame
    positive: Mask

    def minutes(self, thresholds: Thresholds) -> Ints:
        """For each scored minute: whether it is positive, its judged windows, and dyskinetic."""
        minute, posture, dyskinesia = (
            self.windows[name].to_numpy() for name in ("minute", "posture_q16", "dyskinesia_q16")
        )
        judged = (minute >= 0) & (posture < thresholds.posture_q16)
        chosen = (judged, judged & (dyskinesia > thresholds.dyskinesia_q16))
        counts = [np.bincount(minute[rows], minlength=len(self.positive)) for rows in chosen]
        return ints(np.column_stack([self.positive, *counts]))


def observed(sources: Sources, model: Model) -> list[Observed]:
    """Analyse each recording that the tables name. Without a person column, each is a person."""
    # With no limit on the posture band, a window is unknown only for reasons that are not fitted.
    open_model = replace(model, thresholds=replace(model.thresholds, posture_q16=2**32 - 1))
    found = []
    tables: dict[Path, Sheet] = {}
    for path, (person, sheets) in _by_recording(sources).items():
        result = analyze_file(path, model=open_model, **sources.reader_options)
        intervals = pd.concat(_intervals(one, result, sources.reading) for one in sheets)
        found.append(_observed(person, result, intervals))
        tables |= {sheet.path: sheet for sheet in sheets}
    for sheet in tables.values():
        sheet.log_notes()
    return found


def _by_recording(sources: Sources) -> dict[Path, tuple[str, list[Sheet]]]:
    found: dict[Path, tuple[str, list[Sheet]]] = {}
    for path in sources.tables:
        sheet = annotations.open_labels(path, sources.reading)
        if "recording" not in sheet:
            raise BeltlineError(
                f"{path.name} has no file column: add one with the path of each row's recording"
            )
        files, people = table.filled_down(sheet, "recording"), table.filled_down(sheet, "person")
        if not files[0]:
            raise sheet.error(0, "the file is empty: give the path of the recording")
        for file in dict.fromkeys(files):
            recording = (path.parent / file).resolve()
            rows = [row for row, name in enumerate(files) if name == file]
            names = {row: plain(people[row]) or str(recording) for row in rows}
            person, sheets = found.setdefault(recording, (names[rows[0]], []))
            if others := [row for row, name in names.items() if name != person]:
                raise sheet.error(others[0], f"{file} is also someone else's: give it one person")
            sheets.append(table.only(sheet, [name == file for name in files]))
    return found


def _intervals(sheet: Sheet, result: Result, reading: table.Reading) -> pd.DataFrame:
    """The dyskinesia labels as `beltline evaluate` reads them, and the transitions."""
    start_s, end_s = table.intervals(sheet, result, reading)
    first_s, last_s = table.span_s(result)
    outside = (end_s <= first_s) | (start_s >= last_s)
    table.refuse(sheet, outside, "it lies outside its recording: check it and --tz")
    rows = pd.DataFrame({"start_s": start_s, "end_s": end_s, "label": "transition"})
    transitions = rows[[plain(cell) == "transition" for cell in sheet.text("label")]]
    return pd.concat([annotations.labelled_intervals(sheet, result, reading), transitions])


def _observed(person: str, result: Result, intervals: pd.DataFrame) -> Observed:
    scored = intervals[intervals["label"] != "transition"]
    minutes = pairs.against_labels(result, scored).query(
        "reference != 'brief' and device != 'not_worn'"
    )
    windows = result.windows[result.windows["dyskinesia"] != "unknown"]
    start_s, end_s = windows["start_s"].to_numpy(), windows["end_s"].to_numpy()
    # A window counts in the minute of its last sample.
    starts_s = result.minutes["start_s"].to_numpy()
    own_s = starts_s[np.searchsorted(starts_s, end_s - 1 / SECOND + 1e-7) - 1]
    columns = {
        "minute": pd.Index(minutes["start_s"]).get_indexer(pd.Index(own_s)),
        "posture_q16": ints(windows["posture_sum"].to_numpy() * 65536),
        "dyskinesia_q16": ints(windows["dyskinesia_sum"].to_numpy() * 65536),
    }
    watched = pairs.observed(scored, start_s, end_s)
    for label, least_s in LABELLED_S.items():
        covered_s = pairs.covered_s(intervals[intervals["label"] == label], start_s, end_s)
        columns[label] = np.select(
            [covered_s >= least_s, watched & (covered_s < 1e-3)], [YES, NO], UNKNOWN
        )
    return Observed(person, pd.DataFrame(columns), (minutes["reference"] == "yes").to_numpy())
