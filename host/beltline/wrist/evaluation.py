"""Leaving one person out, for the hierarchy and for the paper's three baselines."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
from sklearn.linear_model import PoissonRegressor
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC

from beltline.fitting.baselines import held_out
from beltline.fitting.folds import each_person
from beltline.fitting.grades import HIGHEST, agreement, commonest
from beltline.wrist.features import for_model
from beltline.wrist.labelled import BALANCED, SYMPTOMS, Examples
from beltline.wrist.model import severity_of, train

HIERARCHY = "Gaussian processes"
ALL = "all"

_OUTCOMES = pd.DataFrame(
    [(BALANCED, 0)] + [(name, grade) for name in SYMPTOMS for grade in range(1, HIGHEST + 1)],
    columns=["class", "severity"],
)
"""The thirteen outcomes among which the baselines choose."""


@dataclass(frozen=True)
class Evaluation:
    """Shares run from 0 to 1, and pool the windows of all people.

    `predictions`: the labels, and beside them the hierarchy's output with the prefix `found_`.
    `classes`: for each method, labelled class and activity, how often its windows were given that
    class and severity. A wrong symptom is never within one; balanced is within one of severity 1.
    `layers`: each layer alone on its own scale, over the windows that should reach it, beside
    always guessing the commonest grade.
    """

    predictions: pd.DataFrame
    classes: pd.DataFrame
    layers: pd.DataFrame


def evaluate(examples: Examples, *, baselines: bool = True, paper_only: bool = False) -> Evaluation:
    """Rate every window with a model that never saw its person, nor chose a setting by them.

    Args:
        examples: Labelled windows of three people or more.
        baselines: Also score the paper's neural network, GLM and SVM.
        paper_only: Leave out the spectral features that are not the paper's.

    Raises:
        BeltlineError: If there are too few people.

    Example:
        >>> evaluate(read_examples("labels.csv"), baselines=False).layers
    """
    labels = examples.labels
    rated = pd.concat(
        _rate(examples.rows(~test), examples.features[test], paper_only)
        for test in each_person(labels["person"])
    ).loc[labels.index]
    outcome = pd.MultiIndex.from_frame(_OUTCOMES).get_indexer(
        pd.MultiIndex.from_frame(labels[["class", "severity"]])
    )
    found = {HIERARCHY: rated}
    if baselines:
        table = for_model(examples.features)
        table = table.loc[:, ~table.columns.str.contains("_spectrum_")]
        rivals = {
            "neural network": MLPClassifier(
                (10,), activation="logistic", solver="lbfgs", random_state=0
            ),
            "GLM": PoissonRegressor(alpha=0.01),
            "SVM": SVC(),
        }
        for name, rival in rivals.items():
            numbers = held_out(rival, table, outcome.astype(float), labels["person"])
            found[name] = _OUTCOMES.iloc[numbers.round().clip(0, len(_OUTCOMES) - 1).astype(int)]
    found["commonest"] = _OUTCOMES.iloc[np.full(len(labels), np.bincount(outcome).argmax())]
    classes = [_by_class(labels, one.set_axis(labels.index), name) for name, one in found.items()]
    return Evaluation(
        labels.join(rated.add_prefix("found_")),
        pd.concat(classes, ignore_index=True),
        _by_layer(labels, rated),
    )


def _rate(known: Examples, features: pd.DataFrame, paper_only: bool) -> pd.DataFrame:
    if not known.labels["severity"].any():
        # The person left out is the only one with any symptom.
        return pd.DataFrame({"class": BALANCED, "severity": 0}, index=features.index)
    return train(known, paper_only=paper_only).rate(features)


def _by_class(labels: pd.DataFrame, found: pd.DataFrame, method: str) -> pd.DataFrame:
    same = found["class"] == labels["class"]
    # From one symptom to another, the way leads down to balanced and up again.
    steps = (found["severity"] - labels["severity"]).abs()
    steps = steps.where(same, found["severity"] + labels["severity"])
    hits = labels.assign(exact=steps == 0, within_one=steps <= 1)
    hits = pd.concat([hits.assign(activity=ALL), hits[~hits["activity"].isin(["", ALL])]])
    table = hits.groupby(["class", "activity"], as_index=False).agg(
        count=("exact", "size"), exact=("exact", "mean"), within_one=("within_one", "mean")
    )
    table.insert(0, "method", method)
    return table


def _by_layer(labels: pd.DataFrame, rated: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for symptom in SYMPTOMS:
        if (labels["class"] == symptom).any():
            reach = labels if symptom == "tremor" else labels[labels["class"] != "tremor"]
            truth = severity_of(reach, symptom)
            scores = rated.reindex(reach.index, columns=[f"{symptom}_score"]).fillna(0).iloc[:, 0]
            guess = commonest(truth)
            for method, values in ((HIERARCHY, scores), (f"always {guess}", 0 * scores + guess)):
                rows.append({"layer": symptom, "method": method} | asdict(agreement(truth, values)))
    return pd.DataFrame(rows)
