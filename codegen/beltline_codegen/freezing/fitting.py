"""Fitting the network and the paper's baseline. Features come from the core's bit-equal twin."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC

from beltline.engine.reference import freezing_baseline, freezing_features
from beltline.errors import BeltlineError
from beltline.model.freezing import FreezeContext, FreezingModel
from beltline.model.network import OLDER, RECENT
from beltline_codegen import float_network
from beltline_codegen.float_network import Series
from beltline_codegen.float_svm import FloatSvm
from beltline_codegen.freezing.examples import Take
from beltline_codegen.quantise import quantise

STILL_VARIANCE = round((0.015 * 8192) ** 2)
"""15 mg rms over the three axes."""
EFFORT_Q8 = round(256 * np.log2(2 * (0.025 * 8192 / 8) ** 2))
"""The band power of a vertical sine of 25 mg."""
EFFORT_S = 7
ONSET_Q8, RELEASE_Q8 = -192, -272
CONTEXT = FreezeContext(least_q8=640, sure_q8=60 * 256, walk_s=10, memory_s=OLDER + RECENT)
QUIET_Q8, QUIET_WEIGHTS = 10 * 256, {"everyday": (0.05, 0.5), "added": (0.05, 1)}
"""Below this vertical band power, everyday life counts little for the score. A motionless freeze
looks much like fidgeting, and it is left to the evidence and the context to tell them apart."""
LEAST_S = 30
LEAST_STEPS, MOST_STEPS, SECONDS_PER_STEP = 500, 5000, 20
BASELINE_C = 1.0


@dataclass(frozen=True)
class Example:
    """A take's features for one kind of classifier."""

    person: str
    series: Series


def network_examples(takes: Iterable[Take]) -> list[Example]:
    examples = []
    for take in takes:
        features, moving = freezing_features.features_of(take.samples, STILL_VARIANCE)
        if take.kind in QUIET_WEIGHTS:
            lively = np.convolve(features[:, 1:9].max(axis=1) > QUIET_Q8, np.ones(3), "same") > 1
            factors = np.where(lively[:, None], 1, QUIET_WEIGHTS[take.kind])
            take = replace(take, weight=take.weight * factors)
        examples.append(_example(take, features, moving))
    return examples


def baseline_examples(takes: Iterable[Take]) -> list[Example]:
    return [
        _example(take, freezing_baseline.features_of(take.samples), np.ones(len(take.frozen)))
        for take in takes
    ]


def fit_network(examples: Sequence[Example], seed: int = 0) -> FreezingModel:
    series = float_network.series_of(_checked(examples))
    steps = min(max(len(series.moving) // SECONDS_PER_STEP, LEAST_STEPS), MOST_STEPS)
    network = float_network.quantise(float_network.fit(series, seed, steps), series)
    return FreezingModel(
        network, ONSET_Q8, RELEASE_Q8, STILL_VARIANCE, EFFORT_Q8, EFFORT_S, CONTEXT
    )


def fit_baseline(examples: Sequence[Example], c: float = BASELINE_C) -> FreezingModel:
    runs = _checked(examples)
    features = np.concatenate([run.features for run in runs], dtype=float)
    frozen = np.concatenate([run.target for run in runs]) > 0.5
    scaler = StandardScaler().fit(features)
    svc = LinearSVC(C=c, dual=False)
    svc.fit(scaler.transform(features), frozen, np.concatenate([run.weight[:, 0] for run in runs]))
    return FreezingModel(quantise(FloatSvm.from_sklearn(svc, scaler)))


def _example(take: Take, features: np.ndarray, moving: np.ndarray) -> Example:
    columns = (features, moving, take.frozen, take.weight)
    return Example(take.person, Series(*(column.astype(np.float32) for column in columns)))


def _checked(examples: Sequence[Example]) -> list[Series]:
    runs = [example.series for example in examples]
    frozen_s = sum(float(run.moving @ (run.target > 0.5)) for run in runs)
    free_s = sum(float(run.moving.sum()) for run in runs) - frozen_s
    if frozen_s < LEAST_S:
        raise BeltlineError(
            "there is too little freezing to learn from: label more stretches `freeze`, "
            "or add the folder of the public recordings"
        )
    if free_s < LEAST_S:
        raise BeltlineError("nearly all movement is labelled `freeze`: add some without freezes")
    return runs
