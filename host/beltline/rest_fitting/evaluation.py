"""Leaving one person out, for the network and for each variable's threshold."""

from dataclasses import dataclass

import pandas as pd

from beltline.fitting.folds import each_person
from beltline.rest_fitting.model import MOST_INPUTS, fit_thresholds, train


@dataclass(frozen=True)
class Evaluation:
    """`predictions` has `person`, `off`, and whether each method says OFF.

    `methods` has a row for each. OFF is positive. Shares run from 0 to 1 and pool all minutes.
    """

    predictions: pd.DataFrame
    methods: pd.DataFrame


def evaluate(examples: pd.DataFrame, most_inputs: int = MOST_INPUTS) -> Evaluation:
    """The inputs, the hidden units and the best variable are chosen without the person scored."""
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
    methods = {
        "method": said.columns,
        "count": len(off),
        "sensitivity": said[off].mean().to_numpy(),
        "specificity": 1 - said[~off].mean().to_numpy(),
        "accuracy": said.eq(off, axis=0).mean().to_numpy(),
    }
    return Evaluation(examples[["person", "off"]].join(said), pd.DataFrame(methods))
