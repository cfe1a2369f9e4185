"""Labelled windows. The C core computes their features, exactly as it will on the belt."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from beltline.engine import core
from beltline.engine.events import Events
from beltline.engine.operations import steady
from beltline.model import load_model
from beltline.model.svm import Ints
from beltline_codegen.datasets import Trial, turned
from beltline_codegen.datasets.common import Mask
from beltline_codegen.datasets.stepping import stepping
from beltline_codegen.training import augment, periodic_signals

Inputs = Callable[[Events], Ints]
"""Picks, from what the core reports, a classifier's inputs for each window."""

WALKING_KINDS = ("walking", "stairs", "slowed", "hurried", "dulled", "poor_walking", "regular")
WINDOW_S = 3.2
MIDDLE_S = (0.8, 2.4)
"""Windows overlap by half, so each answers for its middle."""
LABELLED_SHARE = 0.75
MOST_SPANS = 100
LEAST_TRANSITION_G = 0.06
LEAST_SHAKEN_S = 15
LEAST_PACED_HZ = 50.0
"""A slower recording is resampled to this, so that it can be played at half speed."""


@dataclass(frozen=True)
class Examples:
    """One row for each window. `kinds` says what it shows, and whether that was made up."""

    features: Ints
    kinds: NDArray[np.str_]
    people: NDArray[np.str_]

    @property
    def walking(self) -> Mask:
        return np.isin(self.kinds, WALKING_KINDS)

    def __getitem__(self, rows: Mask | Ints) -> "Examples":
        return Examples(self.features[rows], self.kinds[rows], self.people[rows])


def examples(trials: Sequence[Trial], inputs: Inputs, *, augmented: bool, seed: int) -> Examples:
    """The labelled windows of the trials and, if `augmented`, of variations on each."""
    features, kinds, people = [], [], []
    quick_model = replace(load_model(), freezing=None)
    for trial in trials:
        if len(trial.acc_g) < WINDOW_S * trial.rate_hz:
            continue
        rng = np.random.default_rng([seed, zlib.crc32(trial.name.encode())])
        for variant, masks in _variants(trial, augmented, rng):
            masks = {kind: mask for kind, mask in masks.items() if mask.any()}
            if not masks:
                continue
            events = core.run(steady(variant.acc_g, variant.rate_hz), quick_model, trace=True)
            rows, start_s = inputs(events), events["windows"]["start_ns"] / 1e9
            for kind, mask in masks.items():
                chosen = rows[labelled_share(mask, start_s, variant.rate_hz) >= LABELLED_SHARE]
                features.append(chosen)
                kinds += [kind] * len(chosen)
                people += [trial.person] * len(chosen)
    table = np.vstack(features) if features else np.empty((0, 0))
    return Examples(table.astype(np.int16), np.array(kinds, dtype=str), np.array(people, dtype=str))


def labelled_share(
    mask: Mask, start_s: NDArray[np.floating], rate_hz: float
) -> NDArray[np.floating]:
    """How much of each window's middle lies in the mask."""
    before = np.concatenate([[0], np.cumsum(mask)])
    first, end = (np.round((start_s + edge_s) * rate_hz).astype(int) for edge_s in MIDDLE_S)
    return np.asarray(
        (before.take(end, mode="clip") - before.take(first, mode="clip")) / (end - first)
    )


def _variants(
    trial: Trial, augmented: bool, rng: np.random.Generator
) -> Iterator[tuple[Trial, dict[str, Mask]]]:
    if trial.rate_hz < LEAST_PACED_HZ:
        trial = augment.resampled(trial, LEAST_PACED_HZ)
    walking, transition, resting = _masks(trial)
    # "any" is never fitted on: it shows the reduction where windows lie, labelled or not.
    anywhere = np.ones_like(walking)
    stairs = walking & trial.labels.get("stairs", np.False_)
    yield (
        trial,
        {
            "walking": walking & ~stairs,
            "stairs": stairs,
            "transition": transition,
            "resting": resting,
            "any": anywhere,
        },
    )
    if not augmented or not (walking | transition | resting).any():
        return
    trial = turned(trial, int(rng.integers(2**32)))
    # Acceleration goes with the square of speed.
    speed = rng.uniform(0.55, 0.9)
    yield augment.paced(trial, speed, speed**2), {"slowed": walking, "slow_transition": transition}
    speed = rng.uniform(1.05, 1.35)
    yield augment.paced(trial, speed, speed**2), {"hurried": walking}
    dulled = augment.dulled(trial, rng.uniform(*augment.DULLED_HZ))
    yield dulled, {"dulled": walking, "dull_transition": transition, "poor_resting": resting}
    for poor in (
        augment.resampled(dulled if rng.random() < 0.5 else trial, rng.uniform(25, 32)),
        augment.noisy(trial, rng.uniform(0.003, 0.025), rng),
    ):
        kinds = ("poor_walking", "poor_transition", "poor_resting")
        yield poor, dict(zip(kinds, _masks(poor), strict=True))
    if resting.sum() >= LEAST_SHAKEN_S * trial.rate_hz:
        for still in (trial, trial, dulled):
            yield augment.shaken(still, (0.8, 3.5), (0.02, 0.3), rng), {"sway": resting}
        yield augment.rocked(trial, rng), {"rocking": resting}
        yield augment.shaken(trial, (3.5, 7), (0.01, 0.2), rng), {"tremor": resting}
        yield augment.shaken(trial, (0.3, 20), (0.002, 0.1), rng), {"vibration": resting}
    if walking.any():
        spans_s = [span for span in trial.spans_s("walking") if span[1] - span[0] >= 6]
        whole = np.ones(round(periodic_signals.SECONDS * periodic_signals.RATE_HZ), dtype=bool)
        for span_s in spans_s[:MOST_SPANS]:
            yield periodic_signals.repeated_stride(trial, span_s, rng), {"regular": whole}
            yield periodic_signals.plain_gait(trial, rng), {"regular": whole}
            yield periodic_signals.plain_sway(trial, rng), {"plain_sway": whole}


def _masks(trial: Trial) -> tuple[Mask, Mask, Mask]:
    """Walking, changing posture, and resting."""
    nothing = np.zeros(len(trial.acc_g), dtype=bool)
    walking, not_walking, transition = (
        trial.labels.get(name, nothing) for name in ("walking", "not_walking", "transition")
    )
    if trial.dataset == "sisfall":  # whose labels cover whole trials, pauses and all
        sway_g = trial.acc_g - uniform_filter1d(trial.acc_g, round(2 * trial.rate_hz), axis=0)
        power = uniform_filter1d((sway_g**2).sum(axis=1), round(trial.rate_hz))
        transition = not_walking & (power > LEAST_TRANSITION_G**2)
        if trial.labels["stairs"].any():
            walking = stepping(trial.acc_g, trial.rate_hz)
    return walking, transition, not_walking & ~transition
