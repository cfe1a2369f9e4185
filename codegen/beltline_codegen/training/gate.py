"""The dyskinesia variant: an SVM on the walk band's 39 amplitudes in place of their threshold."""

from dataclasses import replace

from beltline.engine.events import Events
from beltline.engine.reference.dyskinesia import gate_inputs_q12
from beltline.engine.reference.fixed import Ints
from beltline.model import Model
from beltline_codegen.datasets import turned
from beltline_codegen.generate import with_svm
from beltline_codegen.training.classifier import Recipe, Settings, trained
from beltline_codegen.training.examples import examples
from beltline_codegen.training.sources import Sources, provenance
from beltline_codegen.training.walking import PUBLIC_SETS

DYSKINETIC_PERMILLE = 250
QUOTAS = {"walking": 1500, "slowed": 300, "hurried": 200, "resting": 1000, "sway": 600}
RECIPE = Recipe(QUOTAS, c=10, gamma=0.01, scale=4096 * 0.03)
"""The amplitudes come as m/s² times 4,096, and all share one scale."""


def train(model: Model, sources: Sources, settings: Settings) -> Model:
    trials = sources.trials(*PUBLIC_SETS)
    # Amplitudes added over the axes change a little as the belt turns.
    seen = [turned(trial, settings.seed) if i % 2 else trial for i, trial in enumerate(trials)]
    windows = examples(seen, _inputs, augmented=True, seed=settings.seed)
    svm, result, notes = trained(windows, RECIPE, settings)
    return with_svm(
        model,
        "dyskinesia_gate",
        svm,
        result,
        thresholds=replace(model.thresholds, dyskinetic_permille=DYSKINETIC_PERMILLE),
        training=model.training | {"dyskinesia_gate": {"data": provenance(trials), **notes}},
    )


def _inputs(events: Events) -> Ints:
    return gate_inputs_q12(events["spectra"]["amplitude_q16"])
