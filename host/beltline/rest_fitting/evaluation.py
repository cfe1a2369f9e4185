"""Leaving one person out, for the network and for each variable's threshold."""

from dataclasses import dataclass, field

import pandas as pd

from beltline.fitting.folds import each_person
from beltline.rest_fitting.model import MOST_INPUTS, fit_thresholds, train


@dataclass(frozen=True)
class Evaluation:
    """`predictions` has `person`, `off`, and whether each method says OFF.

    `methods` has a row for each. OFF is positive. Shares run from 0 to 1 and pool all minutes.
    `people` has a row for each person and method. Its `performance` is the paper's: the mean of
    sensitivity and specificity, or the one that is defined for a person seen in one state. In
    `methods`, that is averaged over people.
    """

    predictions: pd.DataFrame
    methods: pd.DataFrame
    people: pd.DataFrame = field(default_factory=pd.DataFrame)


def evaluate(examples: pd.DataFrame, most_inputs: int = MOST_INPUTS) -> Evaluation:
    """Score each person's minutes with models fitted on the others.

    The inputs, the hidden units and the best variable are chosen without the person scored.

    Args:
        examples: Labelled minutes of three people or more.
        most_inputs: The most variables that the network may use.

    Raises:
        BeltlineError: If there are too few people, or only one state.

    Example:
        >>> evaluate(read_examples("labels.csv")).people
    """
    parts = []
    for test in each_person(examples["person"]):
        known, unseen = examples[~test], examples[test]
        found = train(known, most_inputs).predict(unseen)
        says = {
            "network": found["state"] == "off",
            "best threshold": found["threshold_state"] == "off",
        }
        alone = {rule.variable: rule.is_off(unseen) for rule in fit_thresholds(known)}
        parts.append(pd.DataFrame(says).assign(**dict(sorted(alone.items()))))
    off = examples["off"]
    usual = bool(off.mean() > 0.5)
    said = (
        pd.concat(parts).loc[examples.index].assign(**{f"always {'off' if usual else 'on'}": usual})
    )
    each = {
        name: _figures(said.loc[rows.index], rows) for name, rows in off.groupby(examples["person"])
    }
    people = pd.concat(each, names=["person"]).reset_index("person").reset_index(drop=True)
    people["performance"] = people[["sensitivity", "specificity"]].mean(axis=1)
    methods = _figures(said, off)
    methods["performance"] = methods["method"].map(people.groupby("method")["performance"].mean())
    return Evaluation(examples[["person", "off"]].join(said), methods, people)


def _figures(said: pd.DataFrame, off: "pd.Series[bool]") -> pd.DataFrame:
    return pd.DataFrame(
        {
            "method": said.columns,
            "count": len(off),
            "sensitivity": said[off].mean().to_numpy(dtype=float),
            "specificity": 1 - said[~off].mean().to_numpy(dtype=float),
            "accuracy": said.eq(off, axis=0).mean().to_numpy(),
        }
    )
