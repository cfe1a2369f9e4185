"""Labelled recordings as the core sees them, and how much each second counts in training."""

import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from beltline.engine import core
from beltline.engine.events import COUNTS_PER_G, SECOND
from beltline.engine.operations import steady, to_counts
from beltline.engine.reference.fixed import Ints, ints
from beltline.model import Model, load_model
from beltline.recording import Floats
from beltline_codegen.datasets import Trial
from beltline_codegen.datasets.common import Mask
from beltline_codegen.freezing import augment

SHORTEST_S = 5
VARIED_COPIES = 3
WIDE_PACE_AND_VIGOUR = ((15, 27), 0.4)
PERSON_FROZEN_S, PERSON_FREE_S = 400, 600
"""What one person's frozen and free time count as, however long they are."""
MOST_FROZEN_WEIGHT, MOST_FREE_WEIGHT = 4.0, 2.0
SET_WEIGHTS = {
    "dsads": (0.4, 1.2),
    "sisfall": (0.3, 0.8),
    "casale": (0.5, 2),
}
"""For the network's score and for its evidence, as are the weights below. With everyday life at the
evidence's weight, the score ranks a patient's seconds worse."""
ADDED = ("tremor", "rocking", "ride", *["dyskinesia"] * 2, *["coughing"] * 3)
ADDED_WEIGHT = (0.02, 0.18)
"""Of each second of a rest to which one of those `everyday_signals` is added."""


@dataclass(frozen=True)
class Take:
    """Counts at 40 Hz, with the frozen share and the two weights of each whole second.

    `kind` is `patient` if the recording has labels of freezing, else `everyday` or `added`.
    """

    person: str
    samples: Ints
    frozen: Floats
    weight: Floats
    kind: str = "patient"


def takes_of(trials: Sequence[Trial], *, augmented: bool, seed: int = 0) -> Iterator[Take]:
    """Each trial and, if `augmented`, its variations. Time without a label is not frozen.

    Everyone weighs about the same, so that one who froze for an hour does not outvote the others.
    """
    totals_s: dict[str, Floats] = defaultdict(lambda: np.zeros(2))
    for trial in trials:
        totals_s[trial.person] += np.bincount(frozen_mask(trial), minlength=2) / trial.rate_hz
    for trial in trials:
        free_s, frozen_s = totals_s[trial.person] + 1
        frozen_weight = min(MOST_FROZEN_WEIGHT, PERSON_FROZEN_S / frozen_s)
        free_weight = min(MOST_FREE_WEIGHT, PERSON_FREE_S / free_s)
        for counts, frozen, kind in _versions(trial, augmented, seed):
            share = frozen[: len(frozen) // SECOND * SECOND].reshape(-1, SECOND).mean(axis=1)
            own = share * frozen_weight + (1 - share) * free_weight
            weight = np.outer(own, SET_WEIGHTS.get(trial.dataset, (1, 1)))
            if kind == "added":
                weight[:] = ADDED_WEIGHT
            yield Take(trial.person, ints(to_counts(counts / COUNTS_PER_G)), share, weight, kind)


def frozen_mask(trial: Trial) -> Mask:
    return trial.labels.get("freeze", np.zeros(len(trial.acc_g), dtype=bool))


def at_40_hz(trial: Trial, labels: Floats) -> tuple[Floats, Floats]:
    """The trial's counts as the core resamples them, and the label that falls on each."""
    hops = core.run(steady(trial.acc_g, trial.rate_hz), _plain_model(), trace=True)["samples"]
    counts = hops["axes"].swapaxes(1, 2).reshape(-1, 3).astype(float)
    nearest = np.round(np.arange(len(counts)) * trial.rate_hz / SECOND).astype(int)
    return counts, labels.take(nearest, mode="clip")


@cache
def _plain_model() -> Model:
    return replace(load_model(), freezing=None)


def _versions(trial: Trial, augmented: bool, seed: int) -> Iterator[tuple[Floats, Floats, str]]:
    if len(trial.acc_g) < SHORTEST_S * trial.rate_hz:
        return
    counts, frozen = at_40_hz(trial, frozen_mask(trial).astype(float))
    kind = "patient" if "freeze" in trial.labels else "everyday"
    yield counts, frozen, kind
    if not augmented:
        return
    rng = np.random.default_rng([seed, zlib.crc32(trial.name.encode())])
    for _ in range(VARIED_COPIES if kind == "patient" else 1):
        yield *augment.varied(counts, frozen, rng), kind
    yield *augment.varied(counts, frozen, rng, *WIDE_PACE_AND_VIGOUR), kind
    # Only a set that has no freezes to label: at rest, a patient might be frozen.
    if kind == "everyday" and augment.at_rest(counts).mean() > 0.8:
        for added in ADDED:
            yield augment.disturbed(counts, [added], rng), frozen, "added"
