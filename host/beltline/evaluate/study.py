"""Matching results with the rows that are about them, and scoring the matches."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from beltline import annotations
from beltline.annotations import Reading, table
from beltline.errors import BeltlineError
from beltline.evaluate import pairs, scores
from beltline.readers.tables.sheet import Sheet, plain
from beltline.result import Result
from beltline.util.localtime import Clock
from beltline.util.text import counted

_INFERRED = {
    "person": "people read from",
    "date order": "dates read as",
    "zone": "times read as",
    "encoding": "text read as",
}


@dataclass(frozen=True)
class Task:
    """One kind of evaluation. `references` and `answers` are the confusion matrix's axes."""

    key: str
    title: str
    unit: str
    positive: str
    negative: str
    references: tuple[str, ...]
    answers: tuple[str, ...]
    open_table: Callable[[str | Path, Reading], Sheet]
    spans: Callable[[Sheet, Result, Reading], pd.DataFrame]
    pair: Callable[[Result, pd.DataFrame], pd.DataFrame]
    own_spans: Callable[[Result], pd.DataFrame] = lambda _: pd.DataFrame()


MOTOR_STATE = Task(
    "motor_state",
    "OFF against the diary",
    "ten-minute period",
    "off",
    "on",
    ("off", "on", "intermediate", "asleep", "conflicting"),
    ("off", "on", "intermediate", "unknown", "not_worn", "not_recorded"),
    annotations.open_diary,
    annotations.diary_entries,
    pairs.against_diary,
    annotations.own_entries,
)
DYSKINESIA = Task(
    "dyskinesia",
    "Dyskinesia against the labels",
    "minute",
    "yes",
    "no",
    ("yes", "no", "brief"),
    ("yes", "no", "unknown", "not_worn"),
    annotations.open_labels,
    annotations.labelled_intervals,
    pairs.against_labels,
)


@dataclass(frozen=True)
class Match:
    """A result, the reference's spans, and the two side by side."""

    person: str
    result: Result
    spans: pd.DataFrame
    pairs: pd.DataFrame


@dataclass(frozen=True)
class Study:
    """`notes` say what was inferred or left out."""

    task: Task
    matches: list[Match]
    notes: list[str]

    def pairs(self) -> pd.DataFrame:
        """Every compared period or minute, with its person and time."""
        frames = [
            match.pairs.assign(
                person=match.person,
                start=Clock(match.result.start).times(match.pairs["start_s"]).astype(object),
            )
            for match in self.matches
        ]
        return pd.concat(frames)[["person", "start_s", "start", "reference", "device"]]

    def scores(self) -> dict[str, Any]:
        """`people`, `pooled` and `mean_of_people` figures, the `confusion` matrix and the notes."""
        task, rows = self.task, self.pairs()
        people = {
            match.person: scores.Counts.of(
                rows[rows["person"] == match.person], task.positive, task.negative
            )
            for match in self.matches
        }
        counts = rows.value_counts(["reference", "device"]).to_dict()
        confusion = {
            real: {said: int(counts.get((real, said), 0)) for said in task.answers}
            for real in task.references
        }
        return scores.score(people) | {"confusion": confusion, "notes": self.notes}


def study(
    task: Task,
    named: Sequence[tuple[str, Result]],
    paths: Sequence[str | Path],
    reading: Reading,
) -> Study:
    """Score each result against the rows about it, in any of the tables, or else its own marks."""
    sheets = [table.with_people(task.open_table(path, reading), named) for path in paths]
    matches: list[Match] = []
    notes, used, all_calibrated = [], set(), False
    for name, result in named:
        others = [other for _, other in named if other is not result]
        theirs = [table.rows_about(one, result, name, len(named) == 1, others) for one in sheets]
        theirs = [sheet for sheet in theirs if len(sheet)]
        spans, person = task.own_spans(result), name
        if theirs:
            if len(spans):
                notes.append(f"{name}’s table is used, and not the answers on the phone.")
            used |= {(one.path, one.line(row)) for one in theirs for row in range(len(one))}
            spans = pd.concat([task.spans(sheet, result, reading) for sheet in theirs])
            person = theirs[0].filled_down("person")[0] or name
        elif len(spans):
            notes.append(f"{name}’s diary is {counted(len(spans), 'answer')} on the phone.")
        else:
            notes.append(f"No rows are about {name}, who is left out.")
            continue
        first_s, last_s = table.span_s(result)
        inside = (spans["end_s"] > first_s) & (spans["start_s"] < last_s)
        if not inside.any():
            notes.append(f"No row about {name} falls within the recording, which is left out.")
            continue
        if not inside.all():
            notes.append(f"Outside {name}’s recording: {counted((~inside).sum(), 'row')}.")
        _refuse_twice(person, result, matches)
        paired = task.pair(result, spans[inside])
        if task is MOTOR_STATE and (given := int(pairs.calibrating(result).sum())):
            notes.append(f"Not scored: {counted(given, 'period')} that calibrated {name}’s levels.")
            if not paired["reference"].isin([task.positive, task.negative]).any():
                all_calibrated = True
                continue
        matches.append(Match(person, result, spans[inside], paired))
    for sheet in sheets:
        notes += _notes_on(sheet, {line for path, line in used if path == sheet.path})
    if not matches:
        cure = "check its dates, --date-order and --tz"
        if all_calibrated:
            cure = "calibrate on one part of the diary, and score on another"
        elif not sheets:
            cure = "give --diary"
        elif not used:
            cure = "name each result as the table does, with PERSON=PATH"
        raise BeltlineError(f"nothing to score: {cure}. {' '.join(notes[:4])}")
    return Study(task, matches, notes)


def _refuse_twice(person: str, result: Result, matches: list[Match]) -> None:
    for match in matches:
        if plain(match.person) == plain(person) and result.start and match.result.start:
            shift_s = Clock(match.result.start).seconds([result.start])[0]
            (first_s, last_s), other = table.span_s(result), table.span_s(match.result)
            if first_s + shift_s < other[1] - 60 and last_s + shift_s > other[0] + 60:
                raise BeltlineError(
                    f"two results for {person} cover the same time, which would count twice: "
                    "leave one out, or name their wearers with PERSON=PATH"
                )


def _notes_on(sheet: Sheet, used_lines: set[str]) -> list[str]:
    owners = enumerate(table.owners(sheet))
    unused = dict.fromkeys(
        who or "nobody" for row, who in owners if sheet.line(row) not in used_lines
    )
    notes = [f"{sheet.path.name}: no result matches {', '.join(unused)}."] if unused else []
    for key, what in _INFERRED.items():
        if key in sheet.inferred:
            notes.append(f"{sheet.path.name}: {what} {sheet.inferred[key]}.")
    return notes + [f"{note}." for note in sheet.notes()]
