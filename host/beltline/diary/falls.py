"""A diary's falls, and the minutes in which its belt looked for them."""

import numpy as np

from beltline.analysis.falls import with_falls
from beltline.diary.utc_times import Timed, logged, minute_of
from beltline.engine import events
from beltline.engine.events import Records
from beltline.model import Model
from beltline.result import Result
from beltline.schema import ENUMS, STRUCTS

_DETECTS_FALLS = ENUMS["detector"].numbers["falls"]


def add_falls(
    result: Result, timed: Timed, minutes: Records, origin_ns: int, model: Model
) -> Result:
    """The result with the diary's falls. A minute has no count unless its model had the detector.

    Args:
        result: Has a row for each of `minutes`.
        timed: All the records.
        minutes: Those whose time is known, one for each clock minute.
        origin_ns: The moment at which `_s` is 0.
        model: The one that judges the minutes, which need not be the belt's.
    """
    falls = [(time, record) for time, record in timed if record.kind == "fall"]
    reports = np.zeros(len(falls), events.FALL)
    for field in STRUCTS["fall"].fields:
        reports[field.name] = [record.fields[field.name] for _, record in falls]
    time_s = [np.nan if time is None else (time - origin_ns) / 1e9 for time, _ in falls]

    watching = {record.model for _, record in falls} | {
        record.model
        for _, record in timed
        if logged(record) == "recording" and record.fields["value"] & _DETECTS_FALLS
    }
    if model.falls is not None:
        watching.add(model.hash & 0xFFFF)
    watched = [
        minute_of(time)
        for time, record in timed
        if time is not None and record.kind == "minute" and record.model in watching
    ]
    return with_falls(result, reports, time_s, np.isin(minutes["minute"], watched))
