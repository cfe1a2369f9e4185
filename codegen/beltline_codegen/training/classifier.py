"""Fitting an RBF SVM to labelled windows, scoring it on people left out, and reducing it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.svm import SVC

from beltline.errors import BeltlineError
from beltline_codegen.export import Export, export
from beltline_codegen.float_svm import FloatSvm
from beltline_codegen.training.examples import Examples

MIN_WINDOWS = 20
FOLDS = 5
GRID = tuple(product((0.1, 1.0, 10.0, 100.0), (0.01, 0.1, 1.0)))


@dataclass(frozen=True)
class Settings:
    """The user's choices. `c` and `gamma` override a part's own, and `search` tries `GRID`."""

    max_vectors: int = 32
    c: float | None = None
    gamma: float | None = None
    search: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        if not all(value is None or 0 < value < np.inf for value in (self.c, self.gamma)):
            raise BeltlineError("C and gamma must be above 0: try powers of ten")


@dataclass(frozen=True)
class Recipe:
    """How a part is fitted.

    `quotas` is the most windows taken of each kind, which sets their weight. Features are divided
    by `scale`, or standardised if it is None. `lean` is added to the decision value.
    """

    quotas: Mapping[str, int]
    c: float
    gamma: float
    scale: float | None = None
    lean: float = 0


def fit(examples: Examples, recipe: Recipe, seed: int) -> FloatSvm:
    """scikit-learn's SVC on a balanced draw of the examples."""
    drawn = _draw(examples, recipe.quotas, seed)
    for wanted, label in ((True, "walking"), (False, "not walking")):
        if (found := np.count_nonzero(drawn.walking == wanted)) < MIN_WINDOWS:
            raise BeltlineError(
                f"only {found} windows are labelled {label}: label at least a minute of each"
            )
    mean, scale = drawn.features.mean(axis=0), np.maximum(drawn.features.std(axis=0), 1)
    if recipe.scale is not None:
        scale = np.full_like(scale, recipe.scale)
    svc = SVC(C=recipe.c, gamma=recipe.gamma).fit((drawn.features - mean) / scale, drawn.walking)
    svm = FloatSvm.from_sklearn(svc)
    return replace(svm, bias=svm.bias + recipe.lean, mean=mean, scale=scale)


def reduced(svm: FloatSvm, examples: Examples, max_vectors: int) -> Export:
    """The machine in fixed point and within the budget."""
    return export(svm, samples=examples.features, max_vectors=max_vectors, int16_inputs=True)


def folds(people: NDArray[np.str_]) -> list[list[str]]:
    """The people dealt into `FOLDS` groups. Names begin with the set, so each gets a share."""
    names = np.unique(people).tolist()
    return [names[first::FOLDS] for first in range(min(FOLDS, len(names)))]


def trained(
    examples: Examples, recipe: Recipe, settings: Settings
) -> tuple[FloatSvm, Export, dict[str, Any]]:
    """The fitted machine, its fixed-point form, and notes on how it was made and how it does."""
    recipe = replace(recipe, c=settings.c or recipe.c, gamma=settings.gamma or recipe.gamma)
    if settings.search:
        recipe = _searched(examples, recipe, settings)
    svm = fit(examples, recipe, settings.seed)
    errors = _left_out_errors(examples, recipe, settings.seed)
    kinds, counts = np.unique(
        _draw(examples, recipe.quotas, settings.seed).kinds, return_counts=True
    )
    notes = {
        "windows": dict(zip(kinds.tolist(), counts.tolist(), strict=True)),
        "svc": {"C": recipe.c, "gamma": recipe.gamma, "seed": settings.seed},
        "share_wrong_in_people_left_out": errors or "too few people to tell",
    }
    return svm, reduced(svm, examples, settings.max_vectors), notes


def _searched(examples: Examples, recipe: Recipe, settings: Settings) -> Recipe:
    def cost(candidate: Recipe) -> float:
        errors = _left_out_errors(examples, candidate, settings.seed)
        if not errors:
            raise BeltlineError("a search leaves people out: label both classes in several people")
        return sum(error * recipe.quotas[kind] for kind, error in errors.items())

    grid = dict.fromkeys((settings.c or c, settings.gamma or gamma) for c, gamma in GRID)
    return min((replace(recipe, c=c, gamma=gamma) for c, gamma in grid), key=cost)


def _left_out_errors(examples: Examples, recipe: Recipe, seed: int) -> dict[str, float]:
    """The share of each kind that is misjudged by machines that never saw the person."""
    wrong = np.zeros(len(examples.kinds), dtype=bool)
    for people in folds(examples.people):
        held = np.isin(examples.people, people)
        try:
            svm = fit(examples[~held], recipe, seed)
        except BeltlineError:
            return {}
        wrong[held] = (svm.decide(examples.features[held].astype(float)) > 0) != examples.walking[
            held
        ]
    kinds = [kind for kind in recipe.quotas if kind in examples.kinds]
    return {kind: round(float(wrong[examples.kinds == kind].mean()), 4) for kind in kinds}


def _draw(examples: Examples, quotas: Mapping[str, int], seed: int) -> Examples:
    """Up to its quota of each kind, shared among the people as evenly as their windows allow."""
    rng = np.random.default_rng(seed)
    chosen = []
    for kind, quota in quotas.items():
        rows = rng.permutation(np.flatnonzero(examples.kinds == kind))
        turn = pd.Series(rows).groupby(examples.people[rows]).cumcount().to_numpy()
        chosen.append(rows[np.argsort(turn, kind="stable")[:quota]])
    return examples[np.concatenate(chosen)]
