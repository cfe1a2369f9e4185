"""Walking, by sample, in people left out of training."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from beltline import core
from beltline.feed import steady
from beltline.model import INPUTS_INVARIANT, INPUTS_PAPER, Model
from beltline.reference.svm import decide
from beltline_codegen.datasets import Trial
from beltline_codegen.datasets.common import Mask
from beltline_codegen.float_svm import FloatSvm
from beltline_codegen.training import classifier, walking
from beltline_codegen.training.examples import MIDDLE_S
from beltline_codegen.validate import Data, Figure

MAX_VECTORS = 32


@dataclass(frozen=True)
class _Calls:
    """The samples of a trial that lie in a walk, and those in a window that fired."""

    trial: Trial
    walks: Mask
    windows: Mask


def figures(data: Data) -> Iterator[Figure]:
    """The recipe is fitted again five times, and each fit judges the people it never saw."""
    models = _left_out_models(data, data.model.walking_inputs)
    vectors = data.model.walking.vector_count
    yield Figure("vectors", "support vectors", vectors, ".0f", at_most=MAX_VECTORS)
    for turned, way in ((False, "worn"), (True, "turned")):
        hapt, tdcsfog = (
            [_calls(trial, models[trial.person]) for trial in data.trials(name, turned=turned)]
            for name in ("hapt", "tdcsfog")
        )
        yield from _scores(hapt, tdcsfog, "walks", way, targets=True)
        if not turned:
            yield from _scores(hapt, tdcsfog, "windows", way)

    if data.model.walking_inputs == INPUTS_INVARIANT:
        models = _left_out_models(data, INPUTS_PAPER)
        hapt, tdcsfog = (
            [_calls(trial, models[trial.person]) for trial in data.trials(name)]
            for name in ("hapt", "tdcsfog")
        )
        yield from _scores(hapt, tdcsfog, "windows", "paper")

    yield from _agreement(data)
    for name in ("voisard", "mobilised"):
        found = share_found(data.trials(name), data.model)
        yield Figure(f"{name}_found", f"{name} walking found (walks, this model)", found, ".1%")


def share_found(trials: Sequence[Trial], model: Model) -> float:
    """The share of labelled walking that lies in the model's walks."""
    return _share([_calls(trial, model) for trial in trials], "walks", "walking")


def _left_out_models(data: Data, inputs: int) -> dict[str, Model]:
    trials = [trial for name in walking.PUBLIC_SETS for trial in data.trials(name)]
    examples = walking.examples_of(trials, inputs, seed=0)
    budget = data.model.walking.vector_count or MAX_VECTORS
    models = {}
    for people in classifier.folds(np.array([trial.person for trial in trials])):
        others = examples[~np.isin(examples.people, people)]
        svm = classifier.reduced(
            classifier.fit(others, walking.RECIPES[inputs], 0), others, budget
        ).svm
        models |= dict.fromkeys(people, replace(data.model, walking=svm, walking_inputs=inputs))
    return models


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
    how = {"worn": "as worn", "turned": "turned", "paper": "the paper's two features"}[way]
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
