"""Walking, by sample, in people left out of training."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import default_rng

from beltline.engine import core
from beltline.engine.operations import steady
from beltline.engine.reference.svm import decide
from beltline.model import INPUTS_INVARIANT, INPUTS_PAPER, Model
from beltline_codegen.datasets import Trial, turned
from beltline_codegen.datasets.common import Mask
from beltline_codegen.float_svm import FloatSvm
from beltline_codegen.training import augment, classifier, walking
from beltline_codegen.training.examples import MIDDLE_S
from beltline_measure.validate import Data, Figure

MAX_VECTORS = 32
Change = Callable[[Trial], Trial]


def _as_worn(trial: Trial) -> Trial:
    return trial


WAYS: dict[str, tuple[str, Change | None]] = {
    "worn": ("as worn", _as_worn),
    "turned": ("turned", turned),
    "slow": ("at 25 Hz", lambda trial: augment.resampled(trial, 25)),
    "dulled": ("low-passed at 6 Hz", lambda trial: augment.dulled(trial, 6)),
    "noisy": ("15 mg of noise", lambda trial: augment.noisy(trial, 0.015, default_rng(0))),
    "itself": ("this model, trained on these sets", None),
    "paper": ("the paper's two features", None),
}


@dataclass(frozen=True)
class _Calls:
    """The samples of a trial that lie in a walk, and those in a window that fired."""

    trial: Trial
    walks: Mask
    windows: Mask


def figures(data: Data) -> Iterator[Figure]:
    """A model that has seen the sets has its recipe fitted again for each fifth of the people."""
    model = data.model
    notes = model.training.get("walking", {})
    people = [trial.person for name in walking.PUBLIC_SETS for trial in data.trials(name)]
    yield Figure("vectors", "support vectors", model.walking.vector_count, ".0f", None, MAX_VECTORS)
    models = itself = dict.fromkeys(people, model)
    if any(source.get("set") in walking.PUBLIC_SETS for source in notes.get("data", ())):
        models = _left_out_models(data, model.walking_inputs, notes.get("svc", {}))
    for way, (_, change) in WAYS.items():
        if change is not None:
            calls = _both_sets(data, models, change)
            yield from _scores(*calls, "walks", way, targets=way in ("worn", "turned"))
            if way == "worn":
                yield from _scores(*calls, "windows", way)
    if models is not itself:
        yield from _scores(*_both_sets(data, itself, _as_worn), "walks", "itself")
    if model.walking_inputs == INPUTS_INVARIANT:
        calls = _both_sets(data, _left_out_models(data, INPUTS_PAPER, {}), _as_worn)
        for output in ("walks", "windows"):
            yield from _scores(*calls, output, "paper")

    for name in ("voisard", "mobilised"):
        found = share_found(data.trials(name), model)
        yield Figure(f"{name}_found", f"{name} walking found (walks, this model)", found, ".1%")
    yield from _agreement(data)


def share_found(trials: Sequence[Trial], model: Model) -> float:
    """The share of labelled walking that lies in the model's walks."""
    return _share([_calls(trial, model) for trial in trials], "walks", "walking")


def _left_out_models(data: Data, inputs: int, svc: Mapping[str, Any]) -> dict[str, Model]:
    """For each person, a model that has not seen them. `svc` is what training noted."""
    recipe, seed = walking.RECIPES[inputs], svc.get("seed", 0)
    recipe = replace(recipe, c=svc.get("C", recipe.c), gamma=svc.get("gamma", recipe.gamma))
    trials = [trial for name in walking.PUBLIC_SETS for trial in data.trials(name)]
    examples = walking.examples_of(trials, inputs, seed)
    budget = data.model.walking.vector_count or MAX_VECTORS
    models: dict[str, Model] = {}
    for people in classifier.folds(np.array([trial.person for trial in trials])):
        others = examples[~np.isin(examples.people, people)]
        svm = classifier.reduced(classifier.fit(others, recipe, seed), others, budget).svm
        models |= dict.fromkeys(people, replace(data.model, walking=svm, walking_inputs=inputs))
    return models


def _both_sets(
    data: Data, models: Mapping[str, Model], change: Change
) -> tuple[list[_Calls], list[_Calls]]:
    with_walking = [trial for trial in data.trials("tdcsfog") if trial.labels["walking"].any()]
    hapt, tdcsfog = (
        [_calls(change(trial), models[trial.person]) for trial in trials]
        for trials in (data.trials("hapt"), with_walking)
    )
    return hapt, tdcsfog


def _calls(trial: Trial, model: Model) -> _Calls:
    events = core.run(steady(trial.acc_g, trial.rate_hz), model)
    walks, windows = events["walks"], events["windows"]
    start_s = walks["start_ns"] / 1e9
    in_walks = trial.mask(np.column_stack([start_s, start_s + walks["length_ms"] / 1e3]))
    fired_s = windows["start_ns"][windows["walking"] > 0] / 1e9
    return _Calls(trial, in_walks, trial.mask(np.add.outer(fired_s, MIDDLE_S)))


def _count(calls: Sequence[_Calls], output: str, label: str) -> int:
    return sum(int((getattr(call, output) & call.trial.labels[label]).sum()) for call in calls)


def _labelled(calls: Sequence[_Calls], label: str) -> int:
    return sum(int(call.trial.labels[label].sum()) for call in calls)


def _share(calls: Sequence[_Calls], output: str, label: str) -> float:
    total = _labelled(calls, label)
    return _count(calls, output, label) / total if total else np.nan


def _scores(
    hapt: Sequence[_Calls], tdcsfog: Sequence[_Calls], output: str, way: str, targets: bool = False
) -> Iterator[Figure]:
    hits, false = _count(hapt, output, "walking"), _count(hapt, output, "not_walking")
    f1 = 2 * hits / (hits + false + _labelled(hapt, "walking"))
    changes, found = _share(hapt, output, "transition"), _share(tdcsfog, output, "walking")
    how = WAYS[way][0]
    for figure in (
        Figure("hapt_f1", "hapt F1", f1, ".3f", at_least=0.985),
        Figure("hapt_changes", "hapt posture changes called walking", changes, ".1%", at_most=0.08),
        Figure("tdcsfog_found", "tdcsfog walking found", found, ".1%", at_least=0.95),
    ):
        key, label = f"{figure.key}_{output}_{way}", f"{figure.label} ({output}, {how})"
        named = replace(figure, key=key, label=label)
        yield named if targets else replace(named, at_least=None, at_most=None)


def _agreement(data: Data) -> Iterator[Figure]:
    """On every window, labelled or not, of the sets that the model was and was not trained on."""
    if "walking" not in data.model.float_forms:
        return
    fitted = FloatSvm.from_json(data.model.float_forms["walking"]["svm"])
    pick = walking.INPUTS[data.model.walking_inputs]
    same = []
    for name in ("hapt", "tdcsfog", "daphnet", "voisard", "mobilised"):
        features = np.vstack(
            [pick(core.run(steady(t.acc_g, t.rate_hz), data.model)) for t in data.trials(name)]
        )
        says_yes = decide(data.model.walking, features) > 0
        same.append(says_yes == (fitted.decide(features.astype(float)) > 0))
    label = "windows on which fixed point agrees with scikit-learn's full SVC"
    yield Figure("agreement", label, float(np.concatenate(same).mean()), ".2%", at_least=0.999)
