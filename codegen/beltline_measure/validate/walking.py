"""Walking, by sample, in the locked people."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import default_rng

from beltline.engine import core
from beltline.engine.operations import steady
from beltline.engine.reference.svm import decide
from beltline.model import INPUTS_INVARIANT, INPUTS_PAPER, Model
from beltline_codegen.datasets import Trial, is_locked, turned
from beltline_codegen.datasets.common import Mask
from beltline_codegen.float_svm import FloatSvm
from beltline_codegen.training import augment, classifier, walking
from beltline_codegen.training.examples import MIDDLE_S
from beltline_measure.validate import Data, Figure
from beltline_measure.validate._intervals import Estimate, ratio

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
    "paper": ("the paper's two features", None),
}


@dataclass(frozen=True)
class _Calls:
    """The samples of a trial that lie in a walk, and those in a window that fired."""

    trial: Trial
    walks: Mask
    windows: Mask


def figures(data: Data) -> Iterator[Figure]:
    """The model is scored as it is, beside the paper's classifier fitted on the other people."""
    model, hapt, tdcsfog = data.model, data.locked("hapt"), data.locked("tdcsfog")
    tdcsfog = [trial for trial in tdcsfog if trial.labels["walking"].any()]
    yield Figure("vectors", "support vectors", model.walking.vector_count, ".0f", None, MAX_VECTORS)
    for way, (_, change) in WAYS.items():
        if change is not None:
            calls = [[_calls(change(trial), model) for trial in one] for one in (hapt, tdcsfog)]
            yield from _scores(calls[0], calls[1], "walks", way, targets=way in ("worn", "turned"))
            if way == "worn":
                yield from _scores(calls[0], calls[1], "windows", way)
    if model.walking_inputs == INPUTS_INVARIANT:
        paper = _paper_model(data)
        calls = [[_calls(trial, paper) for trial in one] for one in (hapt, tdcsfog)]
        for output in ("walks", "windows"):
            yield from _scores(calls[0], calls[1], output, "paper")

    for name in ("voisard", "mobilised"):
        found, interval = _share([_calls(t, model) for t in data.locked(name)], "walks", "walking")
        yield Figure(
            f"{name}_found", f"{name} walking found (walks)", found, ".1%", interval=interval
        )
    yield from _agreement(data)


def share_found(trials: Sequence[Trial], model: Model) -> float:
    """The share of labelled walking that lies in the model's walks."""
    return _share([_calls(trial, model) for trial in trials], "walks", "walking")[0]


def _paper_model(data: Data) -> Model:
    """The paper's two features alone, without the activity network."""
    trials = [trial for name in walking.PUBLIC_SETS for trial in data.trials(name)]
    examples = walking.examples_of([t for t in trials if not is_locked(t.person)], INPUTS_PAPER, 0)
    fitted = classifier.fit(examples, walking.RECIPES[INPUTS_PAPER], 0)
    svm = classifier.reduced(fitted, examples, MAX_VECTORS).svm
    return replace(data.model, walking=svm, walking_inputs=INPUTS_PAPER, activity=None)


def _calls(trial: Trial, model: Model) -> _Calls:
    events = core.run(steady(trial.acc_g, trial.rate_hz), model)
    walks, windows = events["walks"], events["windows"]
    start_s = walks["start_ns"] / 1e9
    in_walks = trial.mask(np.column_stack([start_s, start_s + walks["length_ms"] / 1e3]))
    fired_s = windows["start_ns"][windows["walking"] > 0] / 1e9
    return _Calls(trial, in_walks, trial.mask(np.add.outer(fired_s, MIDDLE_S)))


def _count(call: _Calls, output: str, label: str) -> int:
    return int((getattr(call, output) & call.trial.labels[label]).sum())


def _share(calls: Sequence[_Calls], output: str, label: str) -> Estimate:
    return ratio(
        (call.trial.person, _count(call, output, label), call.trial.labels[label].sum())
        for call in calls
    )


def _f1(calls: Sequence[_Calls], output: str) -> Estimate:
    rows = []
    for call in calls:
        hits, false = _count(call, output, "walking"), _count(call, output, "not_walking")
        rows.append(
            (call.trial.person, 2 * hits, hits + false + call.trial.labels["walking"].sum())
        )
    return ratio(rows)


def _scores(
    hapt: Sequence[_Calls], tdcsfog: Sequence[_Calls], output: str, way: str, targets: bool = False
) -> Iterator[Figure]:
    f1, changes = _f1(hapt, output), _share(hapt, output, "transition")
    found, how = _share(tdcsfog, output, "walking"), WAYS[way][0]
    for figure in (
        Figure("hapt_f1", "hapt F1", f1[0], ".3f", 0.985, None, f1[1]),
        Figure(
            "hapt_changes",
            "hapt posture changes called walking",
            changes[0],
            ".1%",
            None,
            0.08,
            changes[1],
        ),
        Figure("tdcsfog_found", "tdcsfog walking found", found[0], ".1%", 0.95, None, found[1]),
    ):
        key, label = f"{figure.key}_{output}_{way}", f"{figure.label} ({output}, {how})"
        named = replace(figure, key=key, label=label)
        yield named if targets else replace(named, at_least=None, at_most=None)


def _agreement(data: Data) -> Iterator[Figure]:
    """On every window, labelled or not, of the locked people of five sets."""
    if "walking" not in data.model.float_forms:
        return
    fitted = FloatSvm.from_json(data.model.float_forms["walking"]["svm"])
    pick = walking.INPUTS[data.model.walking_inputs]
    same = []
    for name in ("hapt", "tdcsfog", "daphnet", "voisard", "mobilised"):
        features = np.vstack(
            [pick(core.run(steady(t.acc_g, t.rate_hz), data.model)) for t in data.locked(name)]
        )
        says_yes = decide(data.model.walking, features) > 0
        same.append(says_yes == (fitted.decide(features.astype(float)) > 0))
    label = "windows on which fixed point agrees with scikit-learn's full SVC"
    yield Figure("agreement", label, float(np.concatenate(same).mean()), ".2%", at_least=0.999)
