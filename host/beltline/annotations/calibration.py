"""Calibrating on a patient's diary, a clinic's labelled walks or the wearer's own marks."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from beltline.analysis.motor.judging import CALIBRATION_WARNING
from beltline.analysis.rejudge import rejudged
from beltline.annotations import table
from beltline.annotations.diaries import diary_entries, open_diary, own_entries
from beltline.annotations.table import Reading
from beltline.errors import BeltlineError
from beltline.result import Result

PHONE = "phone"
"""In place of a file: the feelings that the wearer marked."""

Calibration = pd.DataFrame | Path | str


def _is_phone(source: Path | str) -> bool:
    return str(source) == PHONE and not Path(PHONE).is_file()


def check_calibration(source: Calibration | None, reading: Reading | None = None) -> None:
    """Refuse a file that is no diary, before any long work begins."""
    if isinstance(source, Path | str) and not _is_phone(source):
        open_diary(source, reading or Reading())


def calibrated(
    result: Result,
    source: Calibration,
    reading: Reading | None = None,
    person: str | None = None,
    *,
    alone: bool = True,
) -> Result:
    """The result judged by the wearer's own levels, fitted at times whose state is known.

    Args:
        result: From `analyze`, a diary or a saved folder.
        source: A CSV or xlsx table with a time and a state in each row, and an end if it labels
            walks; `"phone"`; or `start_s`, `end_s` and `state` as a data frame.
        reading: How to read the table's times.
        person: Whose rows to take, if the table has several people's.
        alone: False if the table serves several results, and so must name its people.

    Raises:
        BeltlineError: If the table cannot be read, or no walking lies at its times.

    Example:
        >>> calibrated(beltline.analyze_file("waist.cwa"), "diary.csv").fluctuation.basis
        'calibration'
    """
    if isinstance(source, pd.DataFrame):
        return rejudged(result, calibration=source)
    notes, reading = [], reading or Reading()
    if _is_phone(source):
        if result.feelings.empty:
            raise BeltlineError(
                "the wearer marked no feelings on the phone: give --calibrate a file"
            )
        entries, name = own_entries(result), "the wearer's marks"
    else:
        whole = table.with_people(open_diary(source, reading), [(person, result)])
        sheet = table.rows_about(whole, result, person, alone=alone)
        if not len(sheet):
            raise BeltlineError(
                f"{whole.path.name} has no rows about this recording: name it by its pseudonym or "
                "file, in a column headed person"
            )
        entries, name = diary_entries(sheet, result, reading), sheet.path.name
        notes = [f"{CALIBRATION_WARNING}{note}" for note in sheet.notes()]
    result = rejudged(result, calibration=entries)
    inferred = (result.about.get("inferred") or {}) | {"calibration": f"from {name}"}
    return replace(
        result, about=result.about | {"inferred": inferred}, warnings=[*result.warnings, *notes]
    )
