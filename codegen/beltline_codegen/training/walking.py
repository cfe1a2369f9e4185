"""The walking classifier: the default on six invariant features, and the paper's on two."""

from collections.abc import Sequence

from beltline.engine.events import Events
from beltline.engine.reference.fixed import Ints
from beltline.engine.reference.walking import paper_inputs_q8
from beltline.model import INPUTS_INVARIANT, INPUTS_PAPER, Model
from beltline_codegen.datasets import Trial
from beltline_codegen.generate import with_svm
from beltline_codegen.training.classifier import Recipe, Settings, trained
from beltline_codegen.training.examples import Examples, examples
from beltline_codegen.training.sources import Sources, provenance

PUBLIC_SETS = ("tdcsfog", "dsads", "sisfall")
RECIPES = {
    INPUTS_INVARIANT: Recipe(
        {
            "walking": 3500,
            "stairs": 600,
            "slowed": 1300,
            "hurried": 300,
            "dulled": 800,
            "regular": 1400,
            "poor_walking": 800,
            "resting": 2000,
            "transition": 1000,
            "slow_transition": 400,
            "poor_transition": 300,
            "poor_resting": 400,
            "dull_transition": 300,
            "sway": 1200,
            "plain_sway": 600,
            "rocking": 1000,
            "tremor": 300,
            "vibration": 300,
        },
        c=30,
        gamma=0.1,
        lean=0.4,  # toward walking, since the activity network and the steps must also agree
    ),
    # The paper's C and gamma hold for sums in m/s², which the core gives times 256.
    INPUTS_PAPER: Recipe(
        {"walking": 3000, "resting": 2500, "transition": 1000}, 10, 0.1, scale=256
    ),
}


def train(model: Model, sources: Sources, settings: Settings) -> Model:
    return _train(model, sources, settings, INPUTS_INVARIANT)


def train_paper(model: Model, sources: Sources, settings: Settings) -> Model:
    return _train(model, sources, settings, INPUTS_PAPER)


def examples_of(trials: Sequence[Trial], inputs: int, seed: int) -> Examples:
    return examples(trials, INPUTS[inputs], augmented=inputs != INPUTS_PAPER, seed=seed)


def _train(model: Model, sources: Sources, settings: Settings, inputs: int) -> Model:
    trials = sources.trials(*PUBLIC_SETS)
    svm, result, notes = trained(
        examples_of(trials, inputs, settings.seed), RECIPES[inputs], settings
    )
    training = model.training | {"walking": {"data": provenance(trials), **notes}}
    return with_svm(model, "walking", svm, result, walking_inputs=inputs, training=training)


def _invariant_inputs(events: Events) -> Ints:
    return events["windows"]["features"]


def _paper_inputs(events: Events) -> Ints:
    windows = events["windows"]
    return paper_inputs_q8(windows["h1_q16"], windows["h2_q16"])


INPUTS = {INPUTS_INVARIANT: _invariant_inputs, INPUTS_PAPER: _paper_inputs}
