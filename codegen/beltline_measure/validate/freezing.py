"""Freezing of gait, in people left out of training."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from beltline.model import Model
from beltline.model.freezing import FreezingModel
from beltline_codegen.datasets import Trial
from beltline_codegen.freezing import fitting, scoring
from beltline_codegen.freezing.examples import takes_of
from beltline_codegen.freezing.fitting import Example
from beltline_codegen.freezing.scoring import Judged
from beltline_codegen.training.classifier import folds
from beltline_codegen.training.freezing import PAPER_SETS, PUBLIC_SETS
from beltline_measure.validate import Data, Figure

UNSEEN_CLINIC = "daphnet"
WITHOUT_FREEZES = {"hapt": 1, "mobilised": 1, "voisard": None}
"""The most false episodes an hour. voisard is nothing but short walks and stops."""
LONG_S = 3

Fit = Callable[[Sequence[Example]], FreezingModel]


def figures(data: Data) -> Iterator[Figure]:
    """Each recipe is fitted once for each fifth of the people, and once without all of daphnet."""
    takes = takes_of(_trials(data, PUBLIC_SETS), augmented=True)
    network = _left_out(data, fitting.network_examples(takes), fitting.fit_network)
    takes = takes_of(_trials(data, PAPER_SETS), augmented=False)
    baseline = _left_out(data, fitting.baseline_examples(takes), fitting.fit_baseline)
    for name in ("tdcsfog", UNSEEN_CLINIC, *WITHOUT_FREEZES):
        for key, label, models in (("", "", network), ("_paper", "the paper's SVM, ", baseline)):
            for turned, way, how in ((False, "worn", "as worn"), (True, "turned", "turned")):
                judged = [
                    scoring.judge(trial, models(trial))
                    for trial in data.trials(name, turned=turned)
                ]
                for figure in _measures(name, judged, in_full=models is network):
                    named = replace(
                        figure,
                        key=f"{name}_{figure.key}{key}_{way}",
                        label=f"{name} {figure.label} ({label}{how})",
                    )
                    yield replace(named, at_least=None, at_most=None) if key else named


def _trials(data: Data, names: Sequence[str]) -> list[Trial]:
    return [trial for name in names for trial in data.trials(name)]


def _left_out(data: Data, examples: Sequence[Example], fit: Fit) -> Callable[[Trial], Model]:
    """Gives each trial a model that saw nothing of its person or, for daphnet, of its clinic."""

    def without(people: Sequence[str]) -> Model:
        others = [example for example in examples if example.person not in people]
        return replace(data.model, freezing=fit(others))

    stranger = without([trial.person for trial in data.trials(UNSEEN_CLINIC)])
    seen = {example.person for example in examples if not example.person.startswith(UNSEEN_CLINIC)}
    models: dict[str, Model] = {}
    for people in folds(np.array(sorted(seen))):
        models |= dict.fromkeys(people, without(people))
    return lambda trial: models.get(trial.person, stranger)


def _measures(name: str, judged: Sequence[Judged], in_full: bool) -> Iterator[Figure]:
    if name in WITHOUT_FREEZES:
        rate = scoring.false_per_hour(judged)
        yield Figure(
            "false_per_hour", "false episodes an hour", rate, ".2f", at_most=WITHOUT_FREEZES[name]
        )
        return
    at_home = name != UNSEEN_CLINIC
    least_auc, least_caught = (0.93, 0.75) if at_home else (None, None)
    caught_label = f"sensitivity at {scoring.SPECIFICITY:.0%} specificity"
    auc, caught = scoring.pooled(judged)
    yield Figure("auc", "AUC, pooled", auc, at_least=least_auc or 0.85)
    yield Figure("sensitivity", f"{caught_label}, pooled", caught, ".1%", at_least=least_caught)
    if len(people := scoring.per_person(judged)):
        auc, caught = people.mean(axis=0)
        whom = f"mean of {len(people)} people"
        yield Figure("person_auc", f"AUC, {whom}", auc, at_least=least_auc)
        yield Figure("person_sensitivity", f"{caught_label}, {whom}", caught, ".1%", least_caught)
        if in_full:
            yield Figure("worst_person_auc", "AUC, worst person", people[:, 0].min())
    yield Figure("episodes_found", "episodes found", scoring.share_found(judged), ".1%")
    shares = scoring.shares_frozen(judged)
    icc = scoring.intraclass_correlation(shares)
    yield Figure("share_icc", "each person's share of time frozen, ICC(2,1)", icc)
    if not in_full:
        return
    error = np.abs(np.diff(shares)).mean()
    caught, spared = scoring.by_time(judged)
    long_found = scoring.share_found(judged, LONG_S)
    yield Figure("share_error", "each person's share of time frozen, mean error", error, ".1%")
    yield Figure("long_episodes_found", f"episodes of {LONG_S} s or more found", long_found, ".1%")
    yield Figure("episodes_true", "detections that are true", scoring.share_true(judged), ".1%")
    yield Figure("time_caught", "frozen time within episodes", caught, ".1%")
    yield Figure("time_spared", "other time outside episodes", spared, ".1%")
