"""Leaving one person out, for each method and for the classifiers that the paper compares."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field

import numpy as np
import pandas as pd
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import confusion_matrix, roc_auc_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from beltline.agility.features import for_model
from beltline.agility.model import METHODS, SEVERE_FROM, Examples, train
from beltline.fitting.arrays import Array
from beltline.fitting.baselines import held_out
from beltline.fitting.folds import each_person
from beltline.fitting.grades import HIGHEST, agreement, commonest, to_grades


@dataclass(frozen=True)
class Evaluation:
    """`predictions` has the labels and a column for each method; `methods` a row for each.

    Shares run from 0 to 1. `mild_or_severe` is the share put on the right side of 0-1 against 2-4,
    and `sensitivity`, `specificity` and `auc` take 2-4 as positive. `confusion` has a row for each
    method and rater's `score`, counting the trials in columns `found_0` to `found_4`.
    """

    predictions: pd.DataFrame
    methods: pd.DataFrame
    confusion: pd.DataFrame = field(default_factory=pd.DataFrame)


def evaluate(
    examples: Examples, methods: Sequence[str] = METHODS, *, baselines: bool = True
) -> Evaluation:
    """Score every trial with models that never saw its person, nor chose a setting by them.

    Args:
        examples: Scored trials of three people or more.
        methods: Of `ridge`, `network` and `ordinal`.
        baselines: Also score the classifiers that the paper compares.

    Raises:
        BeltlineError: If a method is not known, or there are too few people.

    Example:
        >>> evaluate(read_examples("labels.csv"), ["ridge"]).confusion
    """
    scores = examples.labels["score"].to_numpy(dtype=float)
    found = {method: _held_out(examples, method) for method in methods}
    if baselines:
        fewest = len(scores) - examples.labels["person"].value_counts().max()
        rivals = {
            "linear SVM": SVC(kernel="linear"),
            "5-NN": KNeighborsClassifier(min(5, fewest)),
            "LDA": LinearDiscriminantAnalysis(),
            "tree": DecisionTreeClassifier(min_samples_leaf=3, random_state=0),
        }
        table = for_model(examples.features)
        for name, rival in rivals.items():
            found[name] = held_out(rival, table, scores, examples.labels["person"])
    found[f"always {commonest(scores)}"] = np.full(len(scores), float(commonest(scores)))
    rows = [
        {"method": name} | asdict(agreement(scores, values)) | mild_or_severe(scores, values)
        for name, values in found.items()
    ]
    grades = range(HIGHEST + 1)
    confusion = pd.DataFrame(
        [
            [name, score, *counts]
            for name, values in found.items()
            for score, counts in enumerate(
                confusion_matrix(to_grades(scores), to_grades(values), labels=grades)
            )
        ],
        columns=["method", "score", *(f"found_{grade}" for grade in grades)],
    )
    return Evaluation(examples.labels.assign(**found), pd.DataFrame(rows), confusion)


def mild_or_severe(scores: Array, estimates: Array) -> dict[str, float]:
    """How well the estimates tell 2-4 from 0-1. A figure is NaN if its group is empty."""
    severe, said = scores >= SEVERE_FROM, to_grades(estimates) >= SEVERE_FROM
    return {
        "mild_or_severe": float(np.mean(said == severe)),
        "sensitivity": float(said[severe].mean()) if severe.any() else np.nan,
        "specificity": float((~said[~severe]).mean()) if not severe.all() else np.nan,
        "auc": float(roc_auc_score(severe, estimates)) if 0 < severe.mean() < 1 else np.nan,
    }


def _held_out(examples: Examples, method: str) -> Array:
    found = np.empty(len(examples.labels))
    for test in each_person(examples.labels["person"]):
        model = train(examples.rows(~test), method, check=False)
        found[test] = model.estimate(examples.features[test])
    return found
