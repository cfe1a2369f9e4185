"""Wrist severity, leaving out one person (or one run of tim-tremor) at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import pandas as pd

from beltline import wrist
from beltline.wrist.features import AROUND
from beltline_codegen.datasets import RatedTrial, jhu
from beltline_codegen.datasets.tim_tremor import WINDOW_S, tim_tremor
from beltline_codegen.synthetic_limbs import wrist_cohort
from beltline_measure.validate import Data, Figure
from beltline_measure.validate._grades import graded, guessed

TASK_WINDOW_S = 5


def figures(data: Data) -> Iterator[Figure]:
    yield from _synthetic()
    yield from _bradykinesia([trial for trial in jhu(data.root) if trial.site == "wrist"])
    yield from _tremor(tim_tremor(data.root))


def _synthetic() -> Iterator[Figure]:
    classes = wrist.evaluate(wrist.examples(wrist_cohort(people=6, minutes=48))).classes
    for method, rows in classes[classes["activity"] == "all"].groupby("method", sort=False):
        exact = (rows["exact"] * rows["count"]).sum() / rows["count"].sum()
        key = str(method).lower().replace(" ", "_")
        yield Figure(f"synthetic_{key}", f"synthetic, class and severity: {method}", exact, ".1%")


def _bradykinesia(trials: list[RatedTrial]) -> Iterator[Figure]:
    found = wrist.evaluate(_examples(trials, "bradykinesia", TASK_WINDOW_S), baselines=False)
    by_trial = found.predictions.groupby("recording")[["severity", "found_bradykinesia_score"]]
    grades, scores = by_trial.mean().to_numpy().T
    yield from graded("bradykinesia", "jhu wrist tasks", grades, scores)
    yield from guessed("bradykinesia", "jhu wrist tasks", grades)


def _tremor(trials: list[RatedTrial]) -> Iterator[Figure]:
    examples = _examples(trials, "tremor", WINDOW_S)
    grades = examples.labels["severity"]

    def scores(examples: wrist.Examples, paper_only: bool = False) -> "pd.Series[float]":
        found = wrist.evaluate(examples, baselines=False, paper_only=paper_only)
        return found.predictions["found_tremor_score"]

    yield from graded("tremor", "tim-tremor", grades, scores(examples), spearman=0.8, exact=0.65)
    yield from guessed("tremor", "tim-tremor", grades)
    features = examples.features
    alone = replace(examples, features=features.loc[:, ~features.columns.str.endswith(AROUND)])
    yield from graded("tremor_alone", "tim-tremor, each window alone", grades, scores(alone))
    paper = scores(examples, paper_only=True)
    yield from graded("tremor_paper", "tim-tremor, the paper's features", grades, paper)


def _examples(trials: Iterable[RatedTrial], symptom: str, window_s: float) -> wrist.Examples:
    def labels(trial: RatedTrial) -> pd.DataFrame:
        return pd.DataFrame([{"person": trial.person, "class": symptom, "severity": trial.grade}])

    return wrist.examples(((trial.motion, labels(trial)) for trial in trials), window_s)
