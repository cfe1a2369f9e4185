"""Freezing of gait, in the locked people."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from beltline.model import Model
from beltline_codegen.datasets import Trial, is_locked
from beltline_codegen.freezing import fitting, scoring
from beltline_codegen.freezing.examples import takes_of
from beltline_codegen.freezing.scoring import Judged
from beltline_codegen.training.freezing import PAPER_SETS
from beltline_measure.validate import Data, Figure
from beltline_measure.validate._intervals import over_people

HOME, OTHER_CLINIC = "tdcsfog", "daphnet"
LONG_S = 3
TARGETS = {
    HOME: {"auc": 0.92, "time_caught": 0.7, "time_spared": 0.9},
    OTHER_CLINIC: {"auc": 0.78},
}


def _mean_of_people(judged: Sequence[Judged]) -> float:
    people = scoring.per_person(judged)
    return float(people[:, 0].mean()) if len(people) else np.nan


Statistic = Callable[[Sequence[Judged]], float]
MEASURES: dict[str, tuple[str, str, Statistic]] = {
    "auc": ("AUC, pooled", ".3f", lambda judged: scoring.pooled(judged)[0]),
    "time_caught": ("frozen time within episodes", ".1%", lambda j: scoring.by_time(j)[0]),
    "time_spared": ("other time outside episodes", ".1%", lambda j: scoring.by_time(j)[1]),
    "episodes_found": ("episodes found", ".1%", scoring.share_found),
    "long_episodes_found": (
        f"episodes of {LONG_S} s or more found",
        ".1%",
        lambda judged: scoring.share_found(judged, LONG_S),
    ),
    "episodes_true": ("detections that are true", ".1%", scoring.share_true),
}
"""These get an interval over people."""


def figures(data: Data) -> Iterator[Figure]:
    """The model as it is, and the paper's SVM fitted on the other people."""
    for name in TARGETS:
        yield from _measures(data.locked(name), data.model, "worn", "as worn", TARGETS[name])
        yield from _measures(
            data.locked(name, turned=True),
            data.model,
            "turned",
            "turned",
            TARGETS[name],
            in_full=False,
        )

    takes = takes_of(_unlocked(data, PAPER_SETS), augmented=False)
    paper = replace(data.model, freezing=fitting.fit_baseline(fitting.baseline_examples(takes)))
    for name in TARGETS:
        yield from _measures(
            data.locked(name), paper, "paper_worn", "the paper's SVM", {}, in_full=False
        )


def _unlocked(data: Data, names: Sequence[str]) -> list[Trial]:
    return [trial for name in names for trial in data.trials(name) if not is_locked(trial.person)]


def _measures(
    trials: Sequence[Trial],
    model: Model,
    way: str,
    how: str,
    targets: dict[str, float],
    in_full: bool = True,
) -> Iterator[Figure]:
    name, judged = trials[0].dataset, [scoring.judge(trial, model) for trial in trials]

    def figure(key: str, words: str, value: float, style: str = ".3f") -> Figure:
        label = f"{name} {words} ({how})"
        return Figure(f"{name}_{key}_{way}", label, value, style, targets.get(key))

    for key, (words, style, statistic) in list(MEASURES.items())[: None if in_full else 3]:
        value, interval = over_people(statistic, ((one.person, one) for one in judged))
        yield replace(figure(key, words, value, style), interval=interval)
    yield figure("person_auc", "AUC, mean of the people who froze", _mean_of_people(judged))
    if in_full:
        caught = f"sensitivity at {scoring.SPECIFICITY:.0%} specificity"
        yield figure("sensitivity", caught, scoring.pooled(judged)[1], ".1%")
        shares, share = scoring.shares_frozen(judged), "each person's share of time frozen"
        yield figure("share_icc", f"{share}, ICC(2,1)", scoring.intraclass_correlation(shares))
        yield figure("share_error", f"{share}, mean error", np.abs(np.diff(shares)).mean(), ".1%")
