"""Intervals that an observer labelled as dyskinesia, or as watched and free of it."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from beltline.annotations import table
from beltline.annotations.table import Reading
from beltline.errors import BeltlineError
from beltline.readers.tables.headings import MISSING
from beltline.readers.tables.sheet import Sheet, plain
from beltline.readers.tables.worksheets import Worksheet
from beltline.result import Result

SEVERITIES = {
    "weak": r"weak|mild|slight|minimal|light|^[12]$",
    "strong": r"strong|moderate|severe|marked|^[34]$",
}
"""The dyskinesia paper's two severities, and the words and grades that are counted as each."""
BODY_PARTS = {
    "trunk": r"trunk|torso|axial|generali[sz]ed|whole body|^all$",
    "head": r"head|neck|face|facial|jaw|mouth|tongue|lips?\b",
    "arm": r"arm|hand|wrist|finger|shoulder|upper (limb|extrem)|\b[lr]?u[el]\b",
    "leg": r"leg|foot|feet|ankle|knee|toe|lower (limb|extrem)|\b[lr]?l[el]\b",
    "limb": r"(?<!upper )(?<!lower )(limb|extrem)|distal|no[nt]?.?trunk",
}
"""Its four parts of the body, and `limb` for a label that does not say which."""

_COLUMNS = table.END_COLUMNS | {
    "label": ("dyskinesia", "state", "class", "trial type", "annotation", "symptom"),
    "severity": ("grade", "intensity", "strength", "score"),
    "body part": ("body region", "body site", "body area", "part", "region", "location", "segment"),
}
_LABELS = {
    **dict.fromkeys(("dyskinesia", "dyskinetic", "yes", "true", "1", "2", "3", "4"), "dyskinesia"),
    **dict.fromkeys(("chorea", "weak", "mild", "moderate", "strong", "severe"), "dyskinesia"),
    **dict.fromkeys(("none", "no", "no dyskinesia", "observed", "false", "0"), "none"),
    # The labels that only `beltline train` needs, so that one table serves both commands.
    **dict.fromkeys(("walking", "not_walking", "transition", "freeze"), "other"),
    **dict.fromkeys(("sitting", "standing", "lying"), "other"),
}


def open_labels(path: str | Path, reading: Reading) -> Sheet:
    """A table of intervals. Without a label or severity column, every one is dyskinesia.

    Args:
        path: A CSV or xlsx table with starts, and ends or durations.
        reading: What settles its ambiguities.

    Raises:
        BeltlineError: If it lacks those columns, or has no rows.

    Example:
        >>> sheet = open_labels("video.xlsx", Reading())
    """
    sheet = table.open_table(path, _COLUMNS, [], reading, _holds_labels)
    if not {"end", "end_s", "duration"} & {*sheet.places}:
        raise BeltlineError(
            f"{sheet.path.name} has no end column: name one end, end_s or duration (min)"
        )
    return sheet


def _holds_labels(sheet: Worksheet) -> bool:
    said = {*map(plain, sheet.text("label") + sheet.text("severity"))}
    ends = {*table.END_COLUMNS} & {*sheet.places}
    return bool(ends and said & {*map(plain, _LABELS)})


def labelled_intervals(sheet: Sheet, result: Result, reading: Reading) -> pd.DataFrame:
    """`start_s`, `end_s`, `label` (dyskinesia or none), `severity` and `body_parts`.

    The last two hold keys of `SEVERITIES` and `BODY_PARTS`, parted by spaces, or are empty.

    Args:
        sheet: From `open_labels`. Every row is taken as this wearer's.
        result: The recording, from whose first sample the seconds count.
        reading: What settles the table's ambiguities.

    Raises:
        BeltlineError: Naming the line, if a label is not known or a span cannot be placed.

    Example:
        >>> labelled_intervals(open_labels("video.xlsx", Reading()), result, Reading())
    """
    start_s, end_s = table.intervals(sheet, result, reading)
    table.refuse(sheet, np.isnan(start_s + end_s), "it needs both a start and an end")
    key = next((key for key in ("label", "severity") if key in sheet), None)
    labels = sheet.choices(key, _LABELS) if key else ["dyskinesia"] * len(sheet)
    empty = np.array([label is None for label in labels], dtype=bool)
    table.refuse(sheet, empty, "it has no label: write dyskinesia or none")
    if "severity" not in sheet:  # A label may be a grade, unless 1 only means yes.
        graded = {*map(plain, sheet.text("label"))} & {"2", "3", "4"}
        cells = [c if graded or not c.isdigit() else "" for c in sheet.text("label")]
        severity = [" ".join(_kinds_in(cell, SEVERITIES)) for cell in cells]
    else:
        severity = _kinds(sheet, "severity", SEVERITIES)
    intervals = pd.DataFrame(
        {
            "start_s": start_s,
            "end_s": end_s,
            "label": labels,
            "severity": severity,
            "body_parts": _kinds(sheet, "body part", BODY_PARTS),
        }
    )
    absent = [cell == "0" for cell in sheet.text("severity")]
    intervals.loc[(intervals["label"] == "dyskinesia") & np.array(absent), "label"] = "none"
    return intervals[intervals["label"] != "other"]


def _kinds_in(cell: str, kinds: Mapping[str, str]) -> list[str]:
    found = [kind for kind, words in kinds.items() if re.search(words, cell, re.IGNORECASE)]
    denied = re.search(r"no[nt]?.?trunk", cell, re.IGNORECASE)
    return [kind for kind in found if not (denied and kind == "trunk")]


def _kinds(sheet: Sheet, key: str, kinds: Mapping[str, str]) -> list[str]:
    cells = sheet.text(key)
    found = [" ".join(_kinds_in(cell, kinds)) for cell in cells]
    unknown = {c for c, kind in zip(cells, found, strict=True) if not kind} - {"0"}
    if unknown := {cell for cell in unknown if cell.lower() not in MISSING}:
        sheet.warn(
            f"the {key} {', '.join(sorted(unknown)[:5])} is not known, and counts only towards all "
            f"dyskinesia: use {', '.join(kinds)}"
        )
    return found
