"""From a diary's records to the tables that `analyze` gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from beltline import outputs
from beltline.analysis import tables
from beltline.device import Record
from beltline.diary import event_text, marks
from beltline.diary.file import FILE_NAME, DiaryFile, Study
from beltline.diary.utc_times import MOST_SLACK_NS, Run, logged, place, step_ns, time_ns
from beltline.engine import events
from beltline.engine.events import MINUTE_NS, Records
from beltline.errors import BeltlineError
from beltline.model import Model, load_model
from beltline.result import COLUMNS, Result
from beltline.schema import ENUMS, STRUCTS
from beltline.util import atomic, csvfile
from beltline.util.localtime import Clock
from beltline.util.text import counted
from beltline.util.zones import find_zone, zone_of

UNPLACED_CSV = Path("tables", "time_unknown.csv")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_REPEATED_WITHIN_MINUTES = 2

Timed = list[tuple[int | None, Record]]
"""Records, each with its time in UTC nanoseconds, or None if that is unknown."""


@dataclass(frozen=True)
class Diary:
    """What a diary file held when it was read.

    `missed` lists the ranges of record numbers that the belt overwrote, after another host had
    acknowledged them, before this diary could have them.
    """

    path: Path
    study: Study
    records: Sequence[Record]
    missed: Sequence[tuple[int, int]]

    def result(
        self,
        *,
        tz: str | tzinfo | None = None,
        threshold: float | None = None,
        model: Model | Path | str | None = None,
    ) -> Result:
        """Judge the whole diary with one threshold: the one given, or set up, or else tuned on it.

        `tz` replaces the study's zone. `model` is the belt's, if that is not the default one.
        """
        model = load_model(model)
        zone = zone_of(tz) or find_zone(self.study.zone or "UTC")
        timed = [
            (None if run.shift_ns is None else time_ns(record) + run.shift_ns, record)
            for run in self._runs
            for record in run.records
        ]
        minutes, doubled = _minutes(timed)
        origin_ns = _origin_ns(timed, minutes)
        start = None
        if origin_ns is not None:
            start = (_EPOCH + timedelta(microseconds=origin_ns // 1000)).astimezone(zone or UTC)
        result = tables.from_minutes(
            minutes,
            origin_ns=origin_ns or 0,
            start=start,
            freezes=_freezes(timed),
            model=model,
            threshold=self.study.threshold if threshold is None else threshold,
        )
        warnings = [*self._losses(), *self._clock_warnings(doubled), *self._model_warnings(model)]
        if tz is None and not (zone and self.study.zone):
            cause = (
                f"zone {self.study.zone!r} is unknown here" if zone is None else "zone is not set"
            )
            warnings.append(f"the belt's {cause}, so days are in UTC: give --tz to download")
        marked = marks.standing(timed)
        doses = [(time, record.fields["label"]) for time, record in _doses(timed)]
        if taken := [(time, "") for time, what in marked if what == "dose"]:
            doses = sorted(doses + taken, key=lambda dose: (dose[0] is None, dose[0]))
        felt = [mark for mark in marked if mark.what in marks.FEELINGS]
        log = [(time, record) for time, record in timed if record.kind == "event"]
        return replace(
            result,
            doses=_timed_table(doses, origin_ns, start, label=[label for _, label in doses]),
            feelings=_timed_table(felt, origin_ns, start, state=[what for _, what in felt]),
            events=_timed_table(
                log,
                origin_ns,
                start,
                kind=[str(logged(record)) for _, record in log],
                detail=[event_text.detail(record) for _, record in log],
            ),
            about=self._about(model, timed),
            warnings=[*warnings, *result.warnings],
        )

    def unplaced(
        self, *, threshold: float | None = None, model: Model | Path | str | None = None
    ) -> pd.DataFrame:
        """The minutes whose time is unknown, which `result` leaves out.

        `run` counts the stretches from 1, and `start_s` is from the first minute of each.
        """
        found: list[pd.DataFrame] = []
        for run in self._runs:
            own: Timed = [(time_ns(r), r) for r in run.records] if run.shift_ns is None else []
            if len(minutes := _minutes(own)[0]):
                table = tables.from_minutes(
                    minutes,
                    origin_ns=int(minutes["minute"][0]) * MINUTE_NS,
                    start=None,
                    model=load_model(model),
                    threshold=threshold,
                ).minutes
                found.append(table.assign(run=len(found) + 1))
        columns = ["run", *(name for name in COLUMNS["minutes"] if name != "start")]
        return (
            pd.concat(found, ignore_index=True)[columns] if found else pd.DataFrame(columns=columns)
        )

    def write(
        self,
        folder: str | Path,
        *,
        tz: str | tzinfo | None = None,
        threshold: float | None = None,
        model: Model | Path | str | None = None,
    ) -> dict[str, Any]:
        """Write the files that `analyze` writes, and return the summary."""
        result = self.result(tz=tz, threshold=threshold, model=model)
        path = Path(folder) / UNPLACED_CSV
        if result.about["unplaced_minutes"]:
            with atomic.replacing(path) as scratch:
                csvfile.write(self.unplaced(threshold=result.threshold.value, model=model), scratch)
        else:
            path.unlink(missing_ok=True)
        return outputs.write(result, folder)

    @cached_property
    def _runs(self) -> list[Run]:
        return place([record for record in self.records if record.kind in ENUMS["record"].numbers])

    def _about(self, model: Model, timed: Timed) -> dict[str, Any]:
        study = self.study
        is_the_belts = f"{model.hash:08x}" == study.model_hash
        return {
            "source": f"{'simulated ' * (study.board == 'simulator')}belt {study.serial}",
            "serial": study.serial,
            "firmware": study.firmware,
            "pseudonym": study.pseudonym,
            "model": {"name": model.name if is_the_belts else None, "hash": study.model_hash},
            "freezing_measured": not is_the_belts or model.freezing is not None,
            "unplaced_minutes": sum(time is None and r.kind == "minute" for time, r in timed),
        }

    def _losses(self) -> Iterator[str]:
        log = [logged(record) for record in self.records]
        if self.records and self.records[0].number > 0 and log[0] not in ("study", "boot"):
            yield (
                "the diary begins part way into the study: the belt has overwritten earlier "
                "records, which were downloaded into another diary"
            )
        if missed := sum(end - first for first, end in self.missed):
            yield (
                f"up to {counted(missed, 'record')} went into another diary and were then "
                "overwritten on the belt: here that time is not recorded"
            )
        if "store_full" in log:
            yield (
                "the belt's store filled up, and the time until the next download is not "
                "recorded: download it more often"
            )
        if unread := len(self.records) - sum(len(run.records) for run in self._runs):
            yield f"left out {counted(unread, 'record')} of a newer kind: upgrade Beltline"

    def _clock_warnings(self, doubled: int) -> Iterator[str]:
        for how, words in (
            ("clock_set", "when its clock was next set, to within 30 s"),
            ("neighbours", f"by the times around, to within {MOST_SLACK_NS // MINUTE_NS + 1} min"),
        ):
            placed = [r for run in self._runs if run.placed_by == how for r in run.records]
            if count := sum(record.kind == "minute" for record in placed):
                yield f"placed {counted(count, 'minute')} from an unset clock {words}"
        minutes_since = 0
        for record in self.records:
            minutes_since += record.kind == "minute" and record.era == 0
            if logged(record) == "clock_set":
                if minutes_since and record.era == 0 and abs(step_ns(record)) > MINUTE_NS:
                    yield (
                        "the belt's clock was "
                        f"{event_text.clock_error(-step_ns(record) / 1e9)} when "
                        f"it was set: the {counted(minutes_since, 'minute')} before keep its times"
                    )
                minutes_since = 0
        if doubled:
            yield (
                f"{counted(doubled, 'minute')} of the clock had more than one record, from a "
                "restart or a change of the clock: the fullest counts, or else the latest"
            )

    def _model_warnings(self, model: Model) -> Iterator[str]:
        made_by = {record.model for record in self.records if record.kind == "minute"}
        if len(made_by) > 1:
            yield f"{len(made_by)} models made these minutes: the belt's firmware was changed"
        elif made_by - {model.hash & 0xFFFF}:
            yield (
                f"the belt measured with another model than {model.name!r}, whose rules judged "
                "the minutes here: give the belt's own to download with --model"
            )


def read(path: str | Path) -> Diary:
    """The diary in a file, or in the folder that it was downloaded into."""
    path = Path(path)
    if path.is_dir():
        path /= FILE_NAME
    if not path.is_file():
        raise BeltlineError(f"{path} does not exist: `beltline download` makes a diary")
    with DiaryFile(path) as file:
        return Diary(path, *file.contents())


def _placed(timed: Timed, kind: str) -> list[tuple[int, Record]]:
    return [(time, record) for time, record in timed if time is not None and record.kind == kind]


def _minutes(timed: Timed) -> tuple[Records, int]:
    """One record for each clock minute, in order, and how many minutes had several."""
    kept: dict[int, Record] = {}
    doubled = set()
    for time, record in _placed(timed, "minute"):
        number = (time + MINUTE_NS // 2) // MINUTE_NS
        rival = kept.setdefault(number, record)
        if rival is not record:
            doubled.add(number)
            kept[number] = max(record, rival, key=lambda minute: minute.fields["samples"])
    numbers = sorted(kept)
    minutes = np.zeros(len(numbers), events.MINUTE)
    if numbers:
        for field in STRUCTS["minute"].fields:
            minutes[field.name] = [kept[number].fields[field.name] for number in numbers]
        minutes["minute"] = numbers
    return minutes, len(doubled)


def _freezes(timed: Timed) -> Records:
    spans = [(t, r.fields["length_ms"], r.fields["value"]) for t, r in _placed(timed, "freeze")]
    return np.array(sorted(spans), events.SPAN)


def _origin_ns(timed: Timed, minutes: Records) -> int | None:
    """The first sample, if the belt logged it; else the first minute, or the first known time."""
    if not len(minutes):
        return next((time // 1000 * 1000 for time, _ in timed if time is not None), None)
    first_ns = int(minutes["minute"][0]) * MINUTE_NS
    for time, record in _placed(timed, "event"):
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
