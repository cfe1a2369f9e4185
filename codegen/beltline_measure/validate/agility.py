"""Leg agility, leaving out one person at a time."""

from collections.abc import Iterator

from beltline import agility
from beltline_codegen.datasets import jhu
from beltline_codegen.synthetic_limbs import thigh_cohort
from beltline_measure.validate import Data, Figure
from beltline_measure.validate._grades import graded


def figures(data: Data) -> Iterator[Figure]:
    made = ((person, score, agility.measure(one)) for person, score, one in thigh_cohort(10))
    found = agility.evaluate(agility.examples(made), ["ridge"], baselines=False).predictions
    yield from graded("synthetic", "synthetic thighs, ridge", found["score"], found["ridge"])

    trials = [trial for trial in jhu(data.root) if trial.task == "leg agility"]
    real = ((one.person, one.grade, agility.measure(one.motion, one.site)) for one in trials)
    evaluation = agility.evaluate(agility.examples(real))
    found = evaluation.predictions
    for method, share in evaluation.methods[["method", "mild_or_severe"]].to_numpy():
        key = "guess" if method.startswith("always") else method.lower().replace(" ", "_")
        targets = {"spearman": 0.65, "within_one": 0.9} if method == "ridge" else {}
        yield from graded(key, f"jhu, {method}", found["score"], found[method], **targets)
        yield Figure(f"{key}_mild_or_severe", f"jhu, {method}: mild or severe", share, ".1%")
