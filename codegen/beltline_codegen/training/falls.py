"""The fall classifier: an RBF SVM on the ten features of an impact."""

from dataclasses import replace
from itertools import product

import numpy as np
from sklearn.svm import SVC

from beltline.errors import BeltlineError
from beltline.model import Model
from beltline_codegen.float_svm import FloatSvm
from beltline_codegen.generate import with_svm
from beltline_codegen.training.classifier import GRID, Settings, folds, reduced
from beltline_codegen.training.examples import Examples
from beltline_codegen.training.fall_examples import FALL, VARIED_FALL, examples
from beltline_codegen.training.sources import Sources, provenance

PUBLIC_SETS = ("sisfall", "dsads", "casale", "tdcsfog")
C, GAMMA = 1.0, 0.05
FEWEST_FALLS = 20
WEIGHTS = {
    FALL: 3.0,
    VARIED_FALL: 1.0,
    "daily": 2.0,
    "varied_daily": 1.0,
    "bent_over": 0.3,
    "loose_belt": 1.0,
}


def train(model: Model, sources: Sources, settings: Settings) -> Model:
    """`model` with a fall classifier fitted to the sources, and its other parts as they were.

    Raises:
        BeltlineError: If the sources hold too few falls.
    """
    trials = sources.trials(*PUBLIC_SETS)
    impacts = examples(trials, settings.seed)
    if (count := np.count_nonzero(impacts.kinds == FALL)) < FEWEST_FALLS:
        raise BeltlineError(
            f"only {count} labelled falls show an impact, and {FEWEST_FALLS} are needed: "
            "give the folder of the public recordings too"
        )
    grid = product([C], [GAMMA]) if not settings.search else GRID
    choices = dict.fromkeys((settings.c or c, settings.gamma or gamma) for c, gamma in grid)
    errors = {choice: left_out_errors(impacts, *choice) for choice in choices}
    c, gamma = min(errors, key=lambda choice: sum(errors[choice].values()))
    svm = fit(impacts, c, gamma)
    kinds, counts = np.unique(impacts.kinds, return_counts=True)
    notes = {
        "data": provenance(trials),
        "impacts": dict(zip(kinds.tolist(), counts.tolist(), strict=True)),
        "svc": {"C": c, "gamma": gamma, "seed": settings.seed},
        "share_wrong_in_people_left_out": errors[c, gamma] or "too few people to tell",
    }
    result = reduced(svm, impacts, settings.max_vectors)
    return with_svm(model, "falls", svm, result, training=model.training | {"falls": notes})


def _is_fall(impacts: Examples) -> np.ndarray:
    return np.isin(impacts.kinds, (FALL, VARIED_FALL))


def fit(impacts: Examples, c: float, gamma: float) -> FloatSvm:
    """scikit-learn's SVC on standardised features."""
    mean, scale = impacts.features.mean(axis=0), np.maximum(impacts.features.std(axis=0), 1)
    weights = [WEIGHTS[kind] for kind in impacts.kinds]
    svc = SVC(C=c, gamma=gamma).fit((impacts.features - mean) / scale, _is_fall(impacts), weights)
    return replace(FloatSvm.from_sklearn(svc), mean=mean, scale=scale)


def left_out_errors(impacts: Examples, c: float, gamma: float) -> dict[str, float]:
    """The share of each kind of impact that is misjudged by machines that never saw the person."""
    wrong = np.zeros(len(impacts.kinds), dtype=bool)
    for people in folds(impacts.people):
        held = np.isin(impacts.people, people)
        if len(set(_is_fall(impacts[~held]))) < 2:
            return {}
        says_fall = fit(impacts[~held], c, gamma).decide(impacts.features[held].astype(float)) > 0
        wrong[held] = says_fall != _is_fall(impacts[held])
    kinds = [kind for kind in WEIGHTS if kind in impacts.kinds]
    return {kind: round(float(wrong[impacts.kinds == kind].mean()), 4) for kind in kinds}
