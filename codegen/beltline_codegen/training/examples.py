"""Labelled windows. Their features come from the core, so what is trained is what runs."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from beltline import core
from beltline.events import Events
from beltline.feed import steady
from beltline.svm import Ints
from beltline_codegen.datasets import Trial
from beltline_codegen.datasets.common import Mask
from beltline_codegen.training import augment

Inputs = Callable[[Events], Ints]
"""Picks, from what the core reports, a classifier's inputs for each window."""

WALKING_KINDS = ("walking", "slowed", "hurried", "dulled")
MIDDLE_S = (0.8, 2.4)
"""Windows overlap by half, so each answers for its middle."""
LABELLED_SHARE = 0.75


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
    for trial in trials:
        rng = np.random.default_rng([seed, zlib.crc32(trial.name.encode())])
        for variant, masks in _variants(trial, augmented, rng):
            masks = {kind: mask for kind, mask in masks.items() if mask.any()}
            if not masks:
                continue
            events = core.run(steady(variant.acc_g, variant.rate_hz), trace=True)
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
    nothing = np.zeros(len(trial.acc_g), dtype=bool)
    walking, not_walking, transition = (
        trial.labels.get(name, nothing) for name in ("walking", "not_walking", "transition")
    )
    resting = not_walking & ~transition
    yield trial, {"walking": walking, "transition": transition, "resting": resting}
    if not augmented:
        return
    # Acceleration goes with the square of speed.
    speed = rng.uniform(0.65, 0.9)
    yield augment.paced(trial, speed, speed**2), {"slowed": walking, "slow_transition": transition}
    speed = rng.uniform(1.05, 1.35)
    yield augment.paced(trial, speed, speed**2), {"hurried": walking}
    yield augment.dulled(trial, rng.uniform(7, 12)), {"dulled": walking}
    if resting.any():
        for _ in range(2):
            yield augment.shaken(trial, (0.8, 3.5), (0.02, 0.3), rng), {"sway": resting}
        yield augment.shaken(trial, (3.5, 7), (0.01, 0.2), rng), {"tremor": resting}
        yield augment.shaken(trial, (0.3, 20), (0.002, 0.1), rng), {"vibration": resting}
