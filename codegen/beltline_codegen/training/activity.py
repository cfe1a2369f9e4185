"""The activity network, which tells walking from running, cycling, a ride and other movement."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from beltline.errors import BeltlineError
from beltline.model import Model
from beltline.model.activity import ActivityModel
from beltline_codegen import float_network
from beltline_codegen.training.activity_examples import (
    KINDS,
    STILL_Q16,
    Example,
    examples_of,
    runs_of,
)
from beltline_codegen.training.classifier import Settings
from beltline_codegen.training.sources import Sources, provenance

PUBLIC_SETS = ("tdcsfog", "daphnet", "dsads", "sisfall", "casale")
TASK = float_network.Task(lookahead=0, input_noise=0.1, spliced=0.2)
LEAST_STEPS, MOST_STEPS, WINDOWS_PER_STEP = 500, 10_000, 10
SLOW_Q8 = 0
CLEAR_Q8 = 640
FIRM_STRIDES = 12


def train(model: Model, sources: Sources, settings: Settings) -> Model:
    trials = sources.trials(*PUBLIC_SETS)
    examples = examples_of(trials, settings.seed)
    activity = fit(examples, settings.seed)
    notes = {
        "data": provenance(trials),
        "windows": _counts(examples),
        "network": {"seed": settings.seed},
    }
    return replace(model, activity=activity, training=model.training | {"activity": notes})


def fit(examples: Sequence[Example], seed: int = 0) -> ActivityModel:
    """The network in fixed point.

    Raises:
        BeltlineError: The examples lack walking, running, cycling or rest.
    """
    counts = _counts(examples)
    for kind in ("walking", "running", "cycling", "ride"):
        if not counts[kind]:
            raise BeltlineError(
                f"there is no {'rest' if kind == 'ride' else kind} to learn activities from: "
                "add the folder of the public recordings"
            )
    series = float_network.series_of(runs_of(examples), TASK)
    steps = min(max(len(series.moving) // WINDOWS_PER_STEP, LEAST_STEPS), MOST_STEPS)
    network = float_network.quantise(float_network.fit(series, seed, steps, TASK), series)
    return ActivityModel(network, STILL_Q16, SLOW_Q8, CLEAR_Q8, FIRM_STRIDES)


def _counts(examples: Sequence[Example]) -> dict[str, int]:
    kinds = np.concatenate([np.zeros(0, int), *(one.kinds[one.moving] for one in examples)])
    return dict(zip(KINDS, np.bincount(kinds, minlength=len(KINDS)).tolist(), strict=True))
