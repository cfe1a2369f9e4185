"""The freezing detector: the default network, and the paper's linear SVM."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from beltline.model import Model
from beltline.model.freezing import FreezingModel
from beltline_codegen.datasets import Trial
from beltline_codegen.freezing import fitting
from beltline_codegen.freezing.examples import frozen_mask, takes_of
from beltline_codegen.training.classifier import Settings
from beltline_codegen.training.sources import Sources, provenance

PUBLIC_SETS = ("tdcsfog", "dsads", "sisfall", "casale")
"""daphnet is left out: it helps no other person of its own, and lowers the accuracy on tdcsfog."""
PAPER_SETS = ("tdcsfog",)


def train(model: Model, sources: Sources, settings: Settings) -> Model:
    trials = sources.trials(*PUBLIC_SETS)
    examples = fitting.network_examples(takes_of(trials, augmented=True, seed=settings.seed))
    detector = fitting.fit_network(examples, settings.seed)
    return _with(model, detector, trials, network={"seed": settings.seed})


def train_paper(model: Model, sources: Sources, settings: Settings) -> Model:
    trials, c = sources.trials(*PAPER_SETS), settings.c or fitting.BASELINE_C
    detector = fitting.fit_baseline(fitting.baseline_examples(takes_of(trials, augmented=False)), c)
    return _with(model, detector, trials, svc={"C": c})


def _with(model: Model, detector: FreezingModel, trials: Sequence[Trial], **how: Any) -> Model:
    frozen_s = sum(int(frozen_mask(trial).sum()) / trial.rate_hz for trial in trials)
    notes = {"data": provenance(trials), "minutes_frozen": round(frozen_s / 60, 1), **how}
    return replace(model, freezing=detector, training=model.training | {"freezing": notes})
