"""What `beltline rest` prints."""

from dataclasses import asdict

import pandas as pd

from beltline.fitting.output import NOTICE, as_text
from beltline.rest_fitting.evaluation import Evaluation
from beltline.rest_fitting.model import Model, fit_thresholds

HOW_TO_TRAIN = (
    "No model was given, and none is shipped, so there is no ON or OFF. Train one on your own"
    " labels with `beltline rest train LABELS.csv --out rest.json`, then add --model rest.json."
)

_MOST_ROWS = 60


def of_minutes(table: pd.DataFrame) -> str:
    """A line for each minute: its reading if `table` has one, else its variables."""
    if "state" not in table:
        return f"{as_text(table, _MOST_ROWS)}\n{HOW_TO_TRAIN}"
    off = (table["state"] == "off").sum()
    shown = as_text(table.loc[:, :"threshold_state"], _MOST_ROWS)
    return f"{shown}\nOFF in {off:,} of {len(table):,} minutes. {NOTICE}"


def of_model(model: Model, examples: pd.DataFrame) -> str:
    """Every variable's threshold, and what the network chose."""
    thresholds = pd.DataFrame(map(asdict, fit_thresholds(examples)))
    lines = [
        f"Trained on {size(examples)}.",
        "Thresholds, best first, scored on those same minutes:",
        as_text(thresholds),
        f"Network inputs, as chosen: {', '.join(model.scaler.columns)};"
        f" hidden units: {len(model.network.biases[0])}.",
    ]
    return "\n".join(lines)


def of_evaluation(found: Evaluation) -> str:
    """Every method's pooled figures, and each person's with the network and the best threshold."""
    chosen = found.people[found.people["method"].isin(["network", "best threshold"])]
    return f"{as_text(found.methods)}\n\nFor each person\n{as_text(chosen)}"


def size(examples: pd.DataFrame) -> str:
    """How much there is to learn from."""
    people = examples["person"].nunique()
    return f"{len(examples):,} minutes ({examples['off'].mean():.0%} OFF) from {people} people"
