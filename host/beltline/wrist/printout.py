"""What `beltline wrist` prints."""

import pandas as pd

from beltline.fitting.output import NOTICE, as_text, left_out
from beltline.wrist.evaluation import ALL, HIERARCHY, Evaluation
from beltline.wrist.features import Measurements
from beltline.wrist.labelled import Examples
from beltline.wrist.model import Model

HOW_TO_TRAIN = (
    "No model was given, and none is shipped, so there is no class or severity. Train one on your"
    " own labels with `beltline wrist train LABELS.csv --out wrist.json`, then add --model"
    " wrist.json."
)

_MOST_ROWS = 60


def of_recording(measured: Measurements, table: pd.DataFrame) -> str:
    """A line for each window, with its rating if `table` has one."""
    units = measured.sensor.units
    shown = {name: name for name in ("start_s", "start", "class", "severity", "uncertainty")} | {
        "acc_spectrum_peak_hz": "peak_hz",
        "acc_spectrum_peak_rms": f"peak_rms_{units}",
        "acc_voluntary_max": f"voluntary_max_{units}",
        "acc_rest_0.1": "rest_share",
    }
    lines = [
        f"{measured.source}: {len(table)} × {measured.window_s:g} s,"
        f" {measured.features.shape[1]} features each (--out or --json gives them all)",
        as_text(table.filter(list(shown)).rename(columns=shown), _MOST_ROWS),
        "The peak is the strongest at 3-9 Hz, where tremor lies.",
        *left_out(measured.left_out),
        NOTICE if "class" in table else HOW_TO_TRAIN,
    ]
    return "\n".join(lines)


def of_model(model: Model, examples: Examples) -> str:
    """What was learnt from, and what each layer chose."""
    layers = [
        f"  {name}: {len(layer.scaler.columns)} features ({layer.feature_set}), length scale"
        f" {layer.length_scale:g}, noise ratio {layer.noise_ratio:g}"
        for name, layer in model.layers.items()
    ]
    return "\n".join([f"Trained on {_size(examples)}.", *layers, *left_out(examples.left_out)])


def of_evaluation(evaluation: Evaluation, examples: Examples) -> str:
    """The layers, the classes beside the baselines, and the activities."""
    classes = evaluation.classes
    overall = classes["activity"] == ALL
    parts = [
        f"Leaving out one person at a time: {_size(examples)}.",
        "Each layer alone\n" + as_text(evaluation.layers),
        "By class\n" + as_text(classes[overall].drop(columns="activity")),
    ]
    if not overall.all():
        ours = classes[~overall & (classes["method"] == HIERARCHY)]
        parts.append("By class and activity\n" + as_text(ours.drop(columns="method")))
    return "\n\n".join(parts + left_out(examples.left_out))


def _size(examples: Examples) -> str:
    people = examples.labels["person"].nunique()
    return f"{len(examples.labels):,} windows of {examples.window_s:g} s from {people} people"
