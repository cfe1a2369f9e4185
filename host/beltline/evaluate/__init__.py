"""Scoring results against patients' diaries, and dyskinesia against labelled intervals."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from beltline.analysis.rejudge import rejudged
from beltline.analysis.tables import method_of
from beltline.annotations import Calibration, Reading, calibrated
from beltline.errors import BeltlineError
from beltline.evaluate import kinds, page, patterns
from beltline.evaluate.scores import FIGURES
from beltline.evaluate.study import DYSKINESIA, MOTOR_STATE, Study, study
from beltline.report.document import Table
from beltline.report.page import Paper, save
from beltline.result import Result
from beltline.summary.formatting import printable
from beltline.util import atomic, csvfile
from beltline.util.text import aligned

__all__ = ["Evaluation", "Reading", "evaluate"]

FORMAT = "beltline-evaluation"
VERSION = 1


@dataclass(frozen=True)
class Evaluation:
    """What `evaluate` found."""

    _studies: list[Study]

    def scores(self) -> dict[str, Any]:
        """Plain JSON, under `motor_state` and `dyskinesia`. An undefined figure is None."""
        found = {one.task.key: one.scores() for one in self._studies}
        for one in self._studies:
            if one.task is DYSKINESIA:
                found[one.task.key]["by_kind"] = kinds.by_kind(one.matches)
            else:
                found[one.task.key]["hourly"] = patterns.hourly_patterns(one.matches)
        return {"format": FORMAT, "version": VERSION} | found

    def pairs(self) -> pd.DataFrame:
        """Every compared period or minute: task, person, start_s, start, reference, device."""
        frames = {one.task.key: one.pairs() for one in self._studies}
        return pd.concat(frames, names=["task"]).reset_index(level="task").reset_index(drop=True)

    def describe(self) -> str:
        """The confusion matrices and the figures, as plain text."""
        lines = []
        for one in self._studies:
            scores = one.scores()
            lines += [one.task.title, "", *_aligned(page.confusion_table(one.task, scores)), ""]
            lines += [*_aligned(page.scores_table(scores)), "", page.explanation(one.task)]
            if one.task is DYSKINESIA and (by_kind := kinds.by_kind(one.matches)):
                lines += ["", *_aligned(page.kinds_table(by_kind)), ""]
            lines += [*(f"Note: {note}" for note in one.notes), ""]
        return "\n".join(map(printable, lines)).rstrip()

    def write(self, folder: str | Path, *, pdf: bool = False, paper: Paper = "a4") -> Path:
        """Write evaluation.json, scores.csv, pairs.csv and the page, whose path is returned.

        Args:
            folder: Made if it is missing.
            pdf: Also write the page as evaluation.pdf.
            paper: The PDF's size: `a4` or `letter`.

        Example:
            >>> evaluate([("P07", result)], diaries=["diary.xlsx"]).write("scores", pdf=True)
        """
        folder, scores = Path(folder), self.scores()
        atomic.write_text(folder / "evaluation.json", json.dumps(scores, indent=1) + "\n")
        for name, frame in (("scores", self._score_rows(scores)), ("pairs", self.pairs())):
            with atomic.replacing(folder / f"{name}.csv") as scratch:
                csvfile.write(frame, scratch)
        document = page.document(self._studies)
        for suffix in (".html", ".pdf") if pdf else (".html",):
            save(document, folder / f"evaluation{suffix}", paper)
        return folder / "evaluation.html"

    def _score_rows(self, scores: dict[str, Any]) -> pd.DataFrame:
        rows = []
        for key in (one.task.key for one in self._studies):
            for person, found in (scores[key]["people"] | {None: scores[key]["pooled"]}).items():
                row = {"task": key, "level": "person" if person else "pooled", "person": person}
                row |= {count: found[count] for count in (*page.COUNTS, "unjudged")}
                for name in FIGURES:
                    row[name] = found[name]["value"]
                    row |= {f"{name}_{end}": found[name][end] for end in ("low", "high")}
                rows.append(row)
        return pd.DataFrame(rows)


def evaluate(
    results: Sequence[tuple[str, Result]],
    *,
    diaries: Sequence[str | Path] = (),
    dyskinesia: Sequence[str | Path] = (),
    reading: Reading | None = None,
    method: str | None = None,
    calibration: Calibration | None = None,
) -> Evaluation:
    """Score results against diaries, tables of dyskinesia labels, or both.

    A wearer who is in no diary is scored against the feelings that they marked on the phone.
    Periods that calibrated a result, here or earlier, are never scored.

    Args:
        results: Pairs of a person's name and a result. Pairs with the same name are one person.
        diaries: CSV or xlsx tables of times and motor states.
        dyskinesia: CSV or xlsx tables of labelled intervals.
        reading: What settles the tables' ambiguities.
        method: `gait` or `paper`, to judge each result again first.
        calibration: To calibrate each result first: see `beltline.annotations.calibrated`.

    Raises:
        BeltlineError: If there is nothing to score against, or a table cannot be read or placed.

    Example:
        >>> print(evaluate([("P07", result)], diaries=["diary.xlsx"]).describe())
    """
    method_of(method, None, calibration)
    if calibration is not None:
        alone = len(results) == 1
        results = [
            (who, calibrated(one, calibration, reading, who, alone=alone)) for who, one in results
        ]
    elif method is not None:
        results = [(who, rejudged(one, method=method)) for who, one in results]
    tasks = [(t, paths) for t, paths in ((MOTOR_STATE, diaries), (DYSKINESIA, dyskinesia)) if paths]
    if not tasks and any(len(result.feelings) for _, result in results):
        tasks = [(MOTOR_STATE, ())]
    if not tasks:
        raise BeltlineError("nothing to score against: give --diary, --dyskinesia or both")
    return Evaluation([study(task, results, paths, reading or Reading()) for task, paths in tasks])


def _aligned(table: Table) -> list[str]:
    return aligned([table.head, *table.rows], right=range(1, len(table.head)))
