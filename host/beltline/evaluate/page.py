"""An evaluation as tables, and as a page that draws the reference over the device."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from beltline.evaluate import kinds
from beltline.evaluate.patterns import diary_minutes, hourly_patterns
from beltline.evaluate.scores import FEWEST_PEOPLE, FIGURES
from beltline.evaluate.study import DYSKINESIA, Match, Study, Task
from beltline.report import charts
from beltline.report.document import Block, Document, Legend, Points, Section, Table, Text
from beltline.report.drawing import Figure, Label
from beltline.report.timeline import BAR, LEFT, RIGHT, ClockAxis, day_name, draw_states
from beltline.summary.readings import NAMES, readings
from beltline.util.localtime import DAY_S, Clock

COUNTS = ("tp", "tn", "fp", "fn")
_HEADS = {name: name.upper() if len(name) == 3 else name.capitalize() for name in FIGURES}
_WORDS = NAMES | {
    "asleep": "Asleep",
    "conflicting": "Conflicting entries",
    "yes": "Dyskinesia",
    "no": "No dyskinesia",
    "brief": "Under 30 s",
}
_DYSKINESIA_READINGS = {"yes": "with_dyskinesia", "no": "no_dyskinesia"}
_DYSKINESIA_KEYS = ("with_dyskinesia", "no_dyskinesia", "unknown", "not_worn", "not_recorded")


def percentage(figure: dict[str, float | None]) -> str:
    """`90.3 (81–95)`, or `undefined`."""
    value, low, high = (figure.get(key) for key in ("value", "low", "high"))
    if value is None:
        return "undefined"
    interval = "" if low is None or high is None else f" ({100 * low:.0f}–{100 * high:.0f})"
    return f"{100 * value:.1f}{interval}"


def confusion_table(task: Task, scores: dict[str, Any]) -> Table:
    rows = [
        [_WORDS[real], *(f"{count:,}" for count in said.values())]
        for real, said in scores["confusion"].items()
        if real in (task.positive, task.negative) or any(said.values())
    ]
    return Table(["Reference ↓, device →", *(_WORDS[said] for said in task.answers)], rows)


def scores_table(scores: dict[str, Any]) -> Table:
    named = list(scores["people"].items())
    if len(named) > 1:
        named += [("Pooled", scores["pooled"]), ("Mean of people", scores["mean_of_people"])]
    rows = [
        [
            name,
            "/".join(str(found[count]) for count in COUNTS if count in found),
            *(percentage(found[figure]) for figure in FIGURES),
        ]
        for name, found in named
    ]
    return Table(["Person", "TP/TN/FP/FN", *_HEADS.values()], rows)


def kinds_table(found: dict[str, dict[str, Any]]) -> Table:
    """The figures of `kinds.by_kind`."""
    rows = [
        [
            kinds.TITLES[kind],
            str(one["people"]),
            "/".join(str(one[count]) for count in COUNTS),
            *(percentage(one[figure]) for figure in ("sensitivity", "specificity")),
        ]
        for kind, one in found.items()
    ]
    return Table(["Kind", "People", "TP/TN/FP/FN", "Sensitivity", "Specificity"], rows)


def explanation(task: Task) -> str:
    sides = f"{_WORDS[task.positive]} or {_WORDS[task.negative]}"
    return (
        f"Percentages of {task.unit}s, with 95% intervals. {_WORDS[task.positive]} is positive. "
        f"Only those that both sides call {sides} are scored; coverage is their share of all that "
        "the reference calls so."
    )


def document(studies: Sequence[Study]) -> Document:
    sections = []
    for study in studies:
        scores = study.scores()
        note = f"{explanation(study.task)} Wilson’s intervals assume independent {study.task.unit}s"
        note += f" and so run narrow; from {FEWEST_PEOPLE} people on, the pooled ones also cover a"
        note += " bootstrap over people."
        blocks: list[Block] = [scores_table(scores), Text(note, small=True)]
        blocks += [confusion_table(study.task, scores)]
        blocks += [Points(study.notes, urgent=True)] if study.notes else []
        sections.append(Section(study.task.title, blocks))
        sections += _by_kind(study) if study.task is DYSKINESIA else _hourly(study)
    sections += [_over(study.task, match) for study in studies for match in study.matches]
    people = len({match.person for study in studies for match in study.matches})
    subtitle = "1 person" if people == 1 else f"{people} people"
    return Document("Evaluation", "The device against a reference", subtitle, sections)


def _by_kind(study: Study) -> list[Section]:
    if not (found := kinds.by_kind(study.matches)):
        return []
    note = "A minute counts for a kind with 30 s of that kind; one with only others is left out."
    blocks: list[Block] = [kinds_table(found), Text(note, small=True)]
    return [Section("Dyskinesia by severity and body part", blocks)]


def _hourly(study: Study) -> list[Section]:
    sections = []
    note = "The commonest state at each hour, over the days on which the diary was kept."
    for person, hours in hourly_patterns(study.matches).items():
        keys = NAMES | {"not_recorded": "Not recorded, or no entry"}
        keys |= {"asleep": "Asleep"} if "asleep" in hours["diary"] else {}
        figure = charts.usual_days({"Diary": hours["diary"], "Device": hours["device"]})
        blocks: list[Block] = [Legend(keys), figure, Text(note, small=True)]
        sections.append(Section(f"{person}: the usual day, by diary and by device", blocks))
    return sections


def _over(task: Task, match: Match) -> Section:
    """For each day with a reference, its bar above the device's."""
    clock, device = Clock.of(match.result), readings(match.result)
    said: Any
    if task is DYSKINESIA:
        name, keys = "Labels", {key: _paint_name(key) for key in _DYSKINESIA_KEYS}
        start_s = match.pairs["start_s"].to_numpy(dtype=float)
        said = match.pairs["reference"].map(_DYSKINESIA_READINGS).fillna("unknown").to_numpy()
        verdicts = device["dyskinesia"].astype(str).map(_DYSKINESIA_READINGS).fillna("unknown")
        device["reading"] = verdicts.where(device["worn"], "not_worn")
    else:
        name, keys = "Diary", NAMES | {"not_recorded": "Not recorded, or no entry"}
        start_s, said = diary_minutes(match.spans)
        keys |= {"asleep": "Asleep"} if "asleep" in said else {}
    day, second = np.divmod(clock.wall_s(start_s + 30), DAY_S)
    reference = pd.DataFrame({"day": day, "clock_minute": second // 60, "reading": said})
    axis = ClockAxis.around(pd.concat([reference["clock_minute"], device["clock_minute"]]))
    blocks: list[Block] = [Legend(keys)]
    for today in np.unique(day).astype(int).tolist():
        title = day_name(clock, today)
        figure = Figure(f"{name} over device, {title}", 2 * BAR + 28, LEFT, RIGHT)
        figure.add(Label(0, 10, title, "start", -LEFT, strong=True, size=10))
        axis.label(figure, 10, first=False)
        for y, (side, minutes) in zip(
            (18, BAR + 22), ((name, reference), ("Device", device)), strict=True
        ):
            figure.add(Label(0, y + 14, side, "start", -LEFT, size=10))
            draw_states(figure, axis, minutes[minutes["day"] == today], y)
        blocks.append(figure)
    return Section(f"{match.person}: {name.lower()} over device", blocks)


def _paint_name(key: str) -> str:
    return NAMES.get(key) or key.replace("_", " ").capitalize()
