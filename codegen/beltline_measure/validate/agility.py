"""Leg agility, leaving out one person at a time."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from beltline import agility
from beltline.agility.evaluation import mild_or_severe
from beltline.agility.model import METHODS
from beltline.fitting.arrays import Array
from beltline.fitting.grades import commonest, to_grades
from beltline_codegen.datasets import is_locked, jhu
from beltline_codegen.synthetic_limbs import thigh_cohort
from beltline_measure.figures import Finding, Table
from beltline_measure.validate import Data, Figure
from beltline_measure.validate._grades import graded

_RESAMPLES = 500


def figures(data: Data) -> Iterator[Finding]:
    made = ((person, score, agility.measure(one)) for person, score, one in thigh_cohort(10))
    found = agility.evaluate(agility.examples(made), ["ridge"], baselines=False).predictions
    yield from graded("synthetic", "synthetic thighs, ridge", found["score"], found["ridge"])

    trials = [trial for trial in jhu(data.root) if trial.task == "leg agility"]
    real = ((one.person, one.grade, agility.measure(one.motion, one.site)) for one in trials)
    examples = agility.examples(real)
    evaluation = agility.evaluate(examples)
    found = evaluation.predictions
    for method, share, auc in evaluation.methods[["method", "mild_or_severe", "auc"]].to_numpy():
        key = "guess" if method.startswith("always") else method.lower().replace(" ", "_")
        targets = {"spearman": 0.65, "within_one": 0.9} if method == "ridge" else {}
        yield from graded(key, f"jhu, {method}", found["score"], found[method], **targets)
        yield Figure(f"{key}_mild_or_severe", f"jhu, {method}: mild or severe", share, ".1%")
        yield Figure(f"{key}_auc", f"jhu, {method}: AUC for 2-4 against 0-1", auc)
    matrix = evaluation.confusion.query("method == 'ridge'").drop(columns="method")
    yield Table("ridge_confusion", dict.fromkeys(matrix.columns, ".0f"), matrix.to_numpy().tolist())
    yield from _locked(examples)


def _locked(examples: agility.Examples) -> Iterator[Figure]:
    """Trained on the other people, with intervals from a bootstrap over the locked ones."""
    locked = examples.labels["person"].map(is_locked).to_numpy(dtype=bool)
    known, unseen = examples.rows(~locked), examples.rows(locked)
    scores = unseen.labels["score"].to_numpy(dtype=float)
    found = {
        one: agility.train(known, one, check=False).estimate(unseen.features) for one in METHODS
    }
    found["guess"] = np.full(len(scores), commonest(known.labels["score"]))
    people = list(pd.Series(scores).groupby(unseen.labels["person"].to_numpy()).indices.values())
    drawn = np.random.default_rng(0).integers(len(people), size=(_RESAMPLES, len(people)))
    samples = [np.concatenate([people[at] for at in draw]) for draw in drawn]

    def exact(scores: Array, estimates: Array) -> float:
        return float(np.mean(to_grades(estimates) == scores))

    def auc(scores: Array, estimates: Array) -> float:
        return mild_or_severe(scores, estimates)["auc"]

    for method, estimates in found.items():
        for measure, style in ((exact, ".1%"), (auc, ".2f"))[: 1 if method == "guess" else 2]:
            values = [measure(scores[rows], estimates[rows]) for rows in samples]
            low, high = np.nanquantile(values, [0.025, 0.975])
            name = measure.__name__
            label = f"jhu, {len(people)} locked people, {method}: {name.replace('auc', 'AUC')}"
            value = measure(scores, estimates)
            yield Figure(f"locked_{method}_{name}", label, value, style, interval=(low, high))
