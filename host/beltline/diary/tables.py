"""From records on UTC, of one belt or several, to the tables that `analyze` gives."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd

from beltline.analysis.rejudge import rejudged
from beltline.analysis.tables import from_minutes
from beltline.device import Record
from beltline.device.records import RECORD_BYTES
from beltline.diary import event_text, marks, zone_history
from beltline.diary.falls import add_falls
from beltline.diary.utc_times import MS_NS, Timed, logged, minute_of
from beltline.diary.zone_history import Zones
from beltline.engine import events
from beltline.engine.events import MINUTE_NS, Records
from beltline.model import Model
from beltline.result import Result
from beltline.schema import STRUCTS
from beltline.util.localtime import Clock
from beltline.util.text import counted

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_REPEATED_WITHIN_MINUTES = 2


def judge(
    timed: Timed, zones: Zones, *, threshold: float | None, model: Model, method: str | None = None
) -> Result:
    """Judge all the minutes together, and make a table of each other kind of record.

    Args:
        timed: The records, each belt's in the order made.
        zones: The wearer's zones.
        threshold: A clinician's, in m/s²; None to tune one.
        model: Whose rules judge the minutes.
        method: `gait` or `paper`. By default the first, unless there is a threshold.
    """
    minutes, doubled = minute_array(timed)
    origin_ns = _origin_ns(timed, minutes)
    start = None
    if origin_ns is not None:
        zone = zone_history.at(zones, origin_ns)
        start = (_EPOCH + timedelta(microseconds=origin_ns // 1000)).astimezone(zone)
    result = from_minutes(
        minutes,
        origin_ns=origin_ns or 0,
        start=start,
        freezes=_freezes(timed),
        model=model,
        threshold=threshold,
        gait=gait_array(timed),
        method=method,
    )
    marked = marks.standing(timed)
    doses = [(time, record.fields["label"]) for time, record in _doses(timed)]
    if taken := [(time, "") for time, what in marked if what == "dose"]:
        doses = sorted(doses + taken, key=lambda dose: (dose[0] is None, dose[0]))
    felt = [mark for mark in marked if mark.what in marks.FEELINGS]
    log = [(time, record) for time, record in timed if record.kind == "event"]
    twice = (
        f"{counted(doubled, 'minute')} of the clock had more than one record, from a "
        "restart or a change of the clock: the fullest counts, or else the latest"
    )
    states = _belt_states(timed)
    result = replace(
        result,
        belt_states=_timed_table(
            states,
            origin_ns,
            start,
            state=[events.STATES[r.fields["state"] % len(events.STATES)] for _, r in states],
            method=["paper" if r.fields["paper"] else "gait" for _, r in states],
        ),
        doses=_timed_table(doses, origin_ns, start, label=[label for _, label in doses]),
        feelings=_timed_table(felt, origin_ns, start, state=[what for _, what in felt]),
        events=_timed_table(
            log,
            origin_ns,
            start,
            kind=[str(logged(record)) for _, record in log],
            detail=[event_text.detail(record) for _, record in log],
        ),
        about=result.about | zone_history.about(zones, origin_ns),
        warnings=[*[twice] * bool(doubled), *result.warnings],
    )
    result = add_falls(result, timed, minutes, origin_ns or 0, model)
    return rejudged(result) if doses else result


def minute_array(timed: Timed) -> tuple[Records, int]:
    """One record for each clock minute, in order, and how many minutes had several."""
    kept: dict[int, Record] = {}
    doubled = set()
    for time, record in placed(timed, "minute"):
        number = minute_of(time)
        rival = kept.setdefault(number, record)
        if rival is not record:
            doubled.add(number)
            kept[number] = max(record, rival, key=lambda minute: minute.field("samples"))
    numbers = sorted(kept)
    minutes = np.zeros(len(numbers), events.MINUTE)
    for name, column in columns([kept[number] for number in numbers], "minute").items():
        minutes[name] = column
    minutes["minute"] = numbers
    activities = _activities(timed)
    minutes["activity"] = [activities.get(kept[number].raw, events.UNKNOWN) for number in numbers]
    return minutes, len(doubled)


def _activities(timed: Timed) -> dict[bytes, int]:
    """Each named activity, by the bytes of the minute record that it follows."""
    return {
        minute.raw: record.field("activity")
        for (_, minute), (_, record) in pairwise(timed)
        if record.kind == "activity"
        and minute.kind == "minute"
        and minute.field("minute") == record.field("minute")
        and record.field("activity") < len(events.ACTIVITIES)
    }


def gait_array(timed: Timed) -> Records:
    """The gait records, in the order made."""
    found = placed(timed, "gait")
    gait = np.zeros(len(found), events.GAIT)
    for name, column in columns([record for _, record in found], "gait").items():
        gait[name] = column
    gait["minute"] = [minute_of(time) for time, _ in found]
    return gait


def _belt_states(timed: Timed) -> list[tuple[int, Record]]:
    """Each with the start of the period that it judges, which is before it was stored."""
    return [
        (time - record.fields["time_ms"] * MS_NS + record.fields["period"] * MINUTE_NS, record)
        for time, record in placed(timed, "motor_state")
    ]


def placed(timed: Timed, kind: str) -> list[tuple[int, Record]]:
    """The records of a kind whose time is known."""
    return [(time, record) for time, record in timed if time is not None and record.kind == kind]


def columns(records: Sequence[Record], kind: str) -> dict[str, Records]:
    """Decode many records of a kind at once. Its fields must be integers of up to 56 bits."""
    padded = b"".join(record.raw.ljust(RECORD_BYTES + 8, b"\0") for record in records)
    rows = np.frombuffer(padded, np.uint8).reshape(-1, RECORD_BYTES + 8)
    bodies, found = rows[:, STRUCTS["record_head"].size :], {}
    for name, (shift, field) in STRUCTS[kind].places.items():
        half = 1 << field.bits - 1 if field.form == "i" else 0
        elements = []
        for bit in range(shift, shift + field.width, field.bits):
            words = bodies[:, bit // 8 : bit // 8 + 8].copy().view("<i8")[:, 0]
            elements.append((((words >> bit % 8) + half) & (1 << field.bits) - 1) - half)
        found[name] = np.stack(elements, axis=1) if field.count > 1 else elements[0]
    return found


def _freezes(timed: Timed) -> Records:
    spans = [(t, r.fields["length_ms"], r.fields["value"]) for t, r in placed(timed, "freeze")]
    return np.array(sorted(spans), events.SPAN)


def _origin_ns(timed: Timed, minutes: Records) -> int | None:
    """The first sample, if the belt logged it; else the first minute, or the first known time."""
    if not len(minutes):
        return next((time // 1000 * 1000 for time, _ in timed if time is not None), None)
    first_ns = int(minutes["minute"][0]) * MINUTE_NS
    for time, record in placed(timed, "event"):
        if logged(record) == "recording" and -MINUTE_NS <= time - first_ns < MINUTE_NS:
            return time // 1000 * 1000
    return first_ns


def _doses(timed: Timed) -> Timed:
    """A belt that resets before its answer is heard stores the repeated request as well."""
    doses: Timed = []
    last_mark, minutes_since = None, 0
    for time, record in timed:
        minutes_since += record.kind == "minute"
        if record.kind == "dose":
            mark = record.fields["token"], record.fields["label"]
            if mark != last_mark or minutes_since > _REPEATED_WITHIN_MINUTES:
                doses.append((time, record))
            last_mark, minutes_since = mark, 0
    return doses


def _timed_table(
    rows: Sequence[tuple[int | None, object]],
    origin_ns: int | None,
    start: datetime | None,
    **texts: Sequence[str],
) -> pd.DataFrame:
    time_s = np.array([np.nan if t is None else (t - (origin_ns or 0)) / 1e9 for t, _ in rows])
    columns = {name: pd.Series(words, dtype=object) for name, words in texts.items()}
    return pd.DataFrame({"time_s": time_s, "time": Clock(start).times(time_s), **columns})
