"""The network in floating point: fitting it, and quantising it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from beltline.errors import BeltlineError
from beltline.model.network import (
    INPUTS,
    LIMIT,
    LOOKAHEAD,
    MAX_SHIFT,
    OLDER,
    RECENT,
    SHAPES,
    Layer,
    Network,
)

Array = NDArray[np.float32]

HISTORY = OLDER + RECENT - 1
"""How many embeddings before the newest one a score depends on."""
STRETCHES, STRETCH_S = 32, 24
LEARNING_RATE = 0.01
WEIGHT_DECAY = 0.15
INPUT_NOISE = 0.3
"""In standard deviations of each feature, drawn for each second and again for each stretch."""
SPLICED = 0.4
"""The share of stretches that begin as another one. Without them, a good gait some seconds ago is
taken as proof that this person does not freeze."""
HEADROOM = 2.0
"""How far an activation may pass the largest one seen before it saturates."""
SCORE_UNIT = 256.0


@dataclass(frozen=True)
class Series:
    """Runs laid end to end, a row for each second, as `series_of` makes them.

    `frozen` and `weight` belong to the score given when that row is the newest.
    """

    features: Array
    moving: Array
    frozen: Array
    weight: Array


def series_of(runs: Sequence[Series]) -> Series:
    """Join runs, with the stillness before each and the repeated end that the core assumes."""

    def inputs(values: Array) -> Array:
        before = np.zeros((HISTORY, *values.shape[1:]), dtype=np.float32)
        return np.concatenate([before, values, *[values[-1:]] * LOOKAHEAD], dtype=np.float32)

    def targets(values: Array) -> Array:
        return np.pad(values, (HISTORY + LOOKAHEAD, 0)).astype(np.float32)

    return Series(
        np.concatenate([inputs(run.features) for run in runs]),
        np.concatenate([inputs(run.moving) for run in runs]),
        np.concatenate([targets(run.frozen) for run in runs]),
        np.concatenate([targets(run.weight) for run in runs]),
    )


@dataclass(frozen=True)
class FloatNetwork:
    """Each layer's (inputs, outputs) weights and its biases, on standardised features."""

    mean: Array
    deviation: Array
    weights: list[Array]
    biases: list[Array]

    def standardised(self, features: Array) -> Array:
        return (features - self.mean) / self.deviation

    def activations(self, inputs: Array, moving: Array) -> tuple[Array, Array, Array, Array]:
        """Embeddings, contexts, hidden values and log-odds of (seconds, stretches, features).

        All but the embeddings are `HISTORY` seconds shorter than the inputs.
        """
        embeddings = np.maximum(self._layer(0, inputs), 0) * moving[..., None]
        seconds = len(inputs) - HISTORY
        older = np.tensordot(_older_means(seconds), embeddings, axes=1)
        recent = [embeddings[OLDER + i : OLDER + i + seconds] for i in range(RECENT)]
        contexts = np.concatenate([older, *recent], axis=2)
        hidden = np.maximum(self._layer(1, contexts), 0)
        return embeddings, contexts, hidden, self._layer(2, hidden)[..., 0]

    def gradients(self, inputs: Array, moving: Array, frozen: Array, weight: Array) -> list[Array]:
        """Of the weighted mean cross-entropy, by the three weights and then the three biases."""
        embeddings, contexts, hidden, log_odds = self.activations(inputs, moving)
        by_output = ((expit(log_odds) - frozen) * weight / weight.size)[..., None]
        by_hidden = by_output * self.weights[2][:, 0] * (hidden > 0)
        by_context = np.tensordot(by_hidden, self.weights[1].T, axes=1)
        by_older, *by_recent = np.split(by_context, 1 + RECENT, axis=2)
        by_embedding = np.tensordot(_older_means(len(hidden)).T, by_older, axes=1)
        for i, part in enumerate(by_recent):
            by_embedding[OLDER + i : OLDER + i + len(part)] += part
        by_embedding *= embeddings > 0
        layers = [(inputs, by_embedding), (contexts, by_hidden), (hidden, by_output)]
        by_weights = [_rows(given).T @ _rows(slope) for given, slope in layers]
        return by_weights + [_rows(slope).sum(axis=0) for _, slope in layers]

    def _layer(self, index: int, inputs: Array) -> Array:
        outputs = _rows(inputs) @ self.weights[index] + self.biases[index]
        return outputs.reshape(*inputs.shape[:-1], -1)


def fit(series: Series, seed: int, steps: int) -> FloatNetwork:
    """AdamW on short stretches, drawn in proportion to their weight."""
    rng = np.random.default_rng(seed)
    network = _initial(series.features[series.moving > 0], rng)
    inputs = network.standardised(series.features)
    density = np.convolve(series.weight, np.ones(STRETCH_S) / STRETCH_S)[: len(inputs)]
    ends = rng.choice(len(inputs), (steps, STRETCHES), p=density / density.sum())
    length = HISTORY + STRETCH_S
    # Drawing fresh noise for every step would take longer than the rest of it.
    noise = INPUT_NOISE * rng.standard_normal((16 * length, STRETCHES, INPUTS), dtype=np.float32)
    parameters = network.weights + network.biases
    speeds = [np.zeros_like(values) for values in parameters]
    squares = [np.zeros_like(values) for values in parameters]
    for step, end in enumerate(ends, start=1):
        sources = _spliced(end, length, rng)
        rows = np.maximum(sources + np.arange(1 - length, 1)[:, None], 0)
        judged = slice(HISTORY - LOOKAHEAD, -LOOKAHEAD)
        scored = rows[judged] + LOOKAHEAD
        first, offset = rng.integers(len(noise) - length, size=2)
        gradients = network.gradients(
            inputs[rows] + noise[first : first + length] + noise[offset],
            series.moving[rows],
            series.frozen[scored],
            series.weight[scored] / density[sources[judged]].astype(np.float32),
        )
        rate = LEARNING_RATE * min(step / 30, 1 - step / steps)
        for values, slope, speed, square in zip(
            parameters, gradients, speeds, squares, strict=True
        ):
            speed += 0.1 * (slope - speed)
            square += 0.01 * (slope**2 - square)
            values -= rate * speed / (np.sqrt(square / (1 - 0.99**step)) + 1e-8)
        for values in network.weights:
            values *= 1 - rate * WEIGHT_DECAY
    return network


def quantise(network: FloatNetwork, series: Series) -> Network:
    """Fold in the standardising, and scale each unit to the values that it takes on `series`."""
    length = HISTORY + STRETCH_S
    starts = np.arange(0, max(len(series.moving) - HISTORY, 1), STRETCH_S)
    peaks = []
    for some in np.array_split(starts, len(starts) // 1024 + 1):
        rows = np.minimum(some + np.arange(length)[:, None], len(series.moving) - 1)
        inputs = network.standardised(series.features[rows])
        embeddings, _, hidden, _ = network.activations(inputs, series.moving[rows])
        peaks.append([embeddings.max(), hidden.max()])
    embedding_unit, hidden_unit = LIMIT / (HEADROOM * np.maximum(np.max(peaks, axis=0), 1.0))
    first, second, third = (values.astype(float) for values in network.weights)
    first /= network.deviation[:, None]
    biases = network.biases
    return Network(
        quantise_layer(first * embedding_unit, (biases[0] - network.mean @ first) * embedding_unit),
        quantise_layer(second * hidden_unit / embedding_unit, biases[1] * hidden_unit),
        quantise_layer(third * SCORE_UNIT / hidden_unit, biases[2] * SCORE_UNIT),
    )


def quantise_layer(weights: NDArray[np.floating], biases: NDArray[np.floating]) -> Layer:
    """Give (inputs, outputs) weights as many fraction bits as cannot overflow, or refuse."""
    if not (np.isfinite(weights).all() and np.isfinite(biases).all()):
        raise BeltlineError("the network holds NaN or infinity: train it again")
    largest_sum = (LIMIT * np.abs(weights).sum(axis=0) + np.abs(biases) + 0.5).max()
    rounding = LIMIT * len(weights)
    room = min((2**31 - rounding) / largest_sum, 32767 / max(np.abs(weights).max(), 1e-30))
    shift = min(math.floor(math.log2(room)), MAX_SHIFT)
    if shift < 0:
        raise BeltlineError("the network's weights are too large for 16 bits: train it again")
    # The core's shift rounds down; the half makes it round to the nearest.
    fixed_biases = np.floor((biases.astype(float) + 0.5) * 2.0**shift).astype(np.int64)
    return Layer(np.round(weights.T * 2.0**shift).astype(np.int64), fixed_biases, shift)


def _spliced(ends: NDArray[np.int64], length: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """For each second of each stretch, the end of the stretch that it is taken from."""
    cuts = rng.integers(HISTORY - RECENT, length, len(ends)) * (rng.random(len(ends)) < SPLICED)
    return np.where(np.arange(length)[:, None] < cuts, np.roll(ends, 1), ends)


def _initial(features: Array, rng: np.random.Generator) -> FloatNetwork:
    weights = [
        rng.standard_normal((inputs, outputs), dtype=np.float32) / math.sqrt(inputs)
        for outputs, inputs in SHAPES.values()
    ]
    biases = [np.zeros(outputs, dtype=np.float32) for outputs, _ in SHAPES.values()]
    mean, deviation = features.mean(axis=0, dtype=float), features.std(axis=0, dtype=float) + 1
    return FloatNetwork(mean.astype(np.float32), deviation.astype(np.float32), weights, biases)


def _older_means(seconds: int) -> Array:
    """The matrix that averages, for each scored second, its older embeddings."""
    shape = (seconds, seconds + HISTORY)
    band = np.tri(*shape, OLDER - 1, dtype=np.float32) - np.tri(*shape, -1, dtype=np.float32)
    return band / np.float32(OLDER)


def _rows(values: Array) -> Array:
    return values.reshape(-1, values.shape[-1])
