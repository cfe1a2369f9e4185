"""What `beltline agility` prints."""

from dataclasses import asdict
from math import isnan
from typing import Any

from beltline.agility.evaluation import Evaluation
from beltline.agility.features import Trial
from beltline.agility.model import METHODS, Examples, Rating
from beltline.fitting.output import NOTICE, as_text, left_out

HOW_TO_TRAIN = (
    "No model was given, and none is shipped, so there is no score. Train one on your own scored"
    " trials with `beltline agility train LABELS.csv --out agility.json`, then add --model"
    " agility.json."
)


def content(trial: Trial, rating: Rating | None) -> dict[str, Any]:
    """The features, the movements and the rating, side by side."""
    return {
        **trial.features,
        "movement_times_s": trial.movement_times_s.round(3).tolist(),
        "found_in": trial.movements.found_in,
        "acc_units": trial.sensor.units,
        "left_out": trial.left_out,
        **(asdict(rating) if rating else {}),
        "note": NOTICE if rating else HOW_TO_TRAIN,
    }


def of_trial(trial: Trial, rating: Rating | None) -> str:
    """A line for each feature, and the score."""
    lines = [
        f"{trial.source}: {trial.features['movements']} movements, found in the"
        f" {trial.movements.found_in}; acceleration units: {trial.sensor.units}",
        *(f"  {name:22}{'-' if isnan(x) else f'{x:.4g}'}" for name, x in trial.features.items()),
        *left_out(trial.left_out),
    ]
    if rating is None:
        return "\n".join([*lines, HOW_TO_TRAIN])
    verdict = f"Score {rating.score} of 4 ({rating.estimate:.2f} unrounded): {rating.group}."
    return "\n".join([*lines, verdict, rating.caution, NOTICE])


def of_evaluation(found: Evaluation) -> str:
    """The methods' figures, and the confusion matrices of those that can be trained."""
    parts = [as_text(found.methods), "Sensitivity, specificity and AUC are for 2-4 against 0-1."]
    *rated, guess = found.methods.to_dict("records")
    if poor := [row["method"] for row in rated if row["exact"] <= guess["exact"]]:
        parts.append(f"No more often exact than {guess['method']}: {', '.join(poor)}.")
    for method, rows in found.confusion.groupby("method", sort=False):
        if method in METHODS:
            matrix = as_text(rows.drop(columns="method").rename(columns={"score": "rater"}))
            parts.append(f"\nTrials by the rater's score and that of {method!s}\n{matrix}")
    return "\n".join(parts)


def of_examples(examples: Examples) -> str:
    """How much there is to learn from, and any trial in which the finder saw little."""
    labels = examples.labels
    lines = [f"{len(labels)} trials of {labels['person'].nunique()} people."]
    if few := int((examples.features["movements"] < 3).sum()):
        lines.append(
            f"In {few} of them under three movements were found: check their files and times."
        )
    return "\n".join(lines + left_out(examples.left_out))
