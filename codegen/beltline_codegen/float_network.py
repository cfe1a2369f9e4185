"""The freezing and activity networks in floating point: fitting them, and quantising them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, softmax

from beltline.errors import BeltlineError
from beltline.model.network import (
    HIDDEN,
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
BEGUN_LATE = 0.2
"""The share of stretches that begin from stillness, like a recording begun in mid-activity."""
HEADROOM = 2.0
"""How far an activation may pass the largest one seen before it saturates."""
SCORE_UNIT = 256.0


@dataclass(frozen=True)
class Task:
    """How a network is fitted. The defaults are the freezing network's.

    Attributes:
        lookahead: How many rows after a row must arrive before it is scored.
        input_noise: In standard deviations of each feature, drawn for each row and again for each
            stretch.
        spliced: The share of stretches that begin as another one. Without them, a good gait some
            seconds ago is taken as proof that this person does not freeze.
    """

    lookahead: int = LOOKAHEAD
    input_noise: float = 0.45
    spliced: float = 0.4


FREEZING = Task()


@dataclass(frozen=True)
class Series:
    """Runs laid end to end, a row for each second, as `series_of` makes them.

    `target` and `weight` belong to the score given when that row is the newest. A target is a
    probability, which is learnt by one output for each column of `weight`; or it is a row that
    marks each class that the label allows. The activity network's rows are windows, not seconds.
    """

    features: Array
    moving: Array
    target: Array
    weight: Array


def series_of(runs: Sequence[Series], task: Task = FREEZING) -> Series:
    """Join runs, with the stillness before each and the repeated end that the core assumes."""

    def inputs(values: Array) -> Array:
        before = np.zeros((HISTORY, *values.shape[1:]), dtype=np.float32)
        return np.concatenate([before, values, *[values[-1:]] * task.lookahead], dtype=np.float32)

    def targets(values: Array) -> Array:
        before = np.zeros((HISTORY + task.lookahead, *values.shape[1:]), dtype=np.float32)
        return np.concatenate([before, values], dtype=np.float32)

    return Series(
        np.concatenate([inputs(run.features) for run in runs]),
        np.concatenate([inputs(run.moving) for run in runs]),
        np.concatenate([targets(run.target) for run in runs]),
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
        return embeddings, contexts, hidden, self._layer(2, hidden)

    def gradients(self, inputs: Array, moving: Array, target: Array, weight: Array) -> list[Array]:
        """Of the weighted mean cross-entropy, by the three weights and then the three biases."""
        embeddings, contexts, hidden, log_odds = self.activations(inputs, moving)
        rows = log_odds.shape[:2]
        by_output = _slope(log_odds, target) * weight.reshape(*rows, -1) / math.prod(rows)
        by_hidden = (_rows(by_output) @ self.weights[2].T).reshape(hidden.shape) * (hidden > 0)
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


def fit(series: Series, seed: int, steps: int, task: Task = FREEZING) -> FloatNetwork:
    """AdamW on short stretches, drawn in proportion to their weight."""
    rng = np.random.default_rng(seed)
    weight = series.weight.reshape(len(series.weight), -1)
    outputs = max(series.target[0].size, weight.shape[1])
    network = _initial(series.features[series.moving > 0], outputs, rng)
    inputs = network.standardised(series.features)
    density = np.convolve(weight.mean(axis=1), np.ones(STRETCH_S) / STRETCH_S)[: len(inputs)]
    ends = rng.choice(len(inputs), (steps, STRETCHES), p=density / density.sum())
    length = HISTORY + STRETCH_S
    # Drawing fresh noise for every step would take longer than the rest of it.
    noise = task.input_noise * rng.standard_normal(
        (16 * length, STRETCHES, INPUTS), dtype=np.float32
    )
    parameters = network.weights + network.biases
    speeds = [np.zeros_like(values) for values in parameters]
    squares = [np.zeros_like(values) for values in parameters]
    for step, end in enumerate(ends, start=1):
        # For each row of each stretch, the end of the stretch that it is taken from.
        sources = np.where(
            np.arange(length)[:, None] < _cuts(task.spliced, length, rng), np.roll(end, 1), end
        )
        rows = np.maximum(sources + np.arange(1 - length, 1)[:, None], 0)
        judged = slice(HISTORY - task.lookahead, length - task.lookahead)
        scored = rows[judged] + task.lookahead
        begun = np.arange(length)[:, None] >= _cuts(BEGUN_LATE, length, rng)
        first, offset = rng.integers(len(noise) - length, size=2)
        gradients = network.gradients(
            inputs[rows] + noise[first : first + length] + noise[offset],
            series.moving[rows] * begun,
            series.target[scored],
            weight[scored]
            * (begun[judged] / density[sources[judged]]).astype(np.float32)[..., None],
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


def _cuts(share: float, length: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """A place in that share of the stretches, and 0 in the others."""
    return rng.integers(HISTORY - RECENT, length, STRETCHES) * (rng.random(STRETCHES) < share)


def _slope(log_odds: Array, target: Array) -> Array:
    """Of the cross-entropy. With several classes, the allowed ones count together."""
    if target.ndim < log_odds.ndim:
        return np.asarray(expit(log_odds) - target[..., None])
    shares = softmax(log_odds, axis=-1)
    allowed = shares * target + 1e-30
    return np.asarray(shares - allowed / allowed.sum(axis=-1, keepdims=True))


def _initial(features: Array, outputs: int, rng: np.random.Generator) -> FloatNetwork:
    shapes = (SHAPES | {"output": (outputs, HIDDEN)}).values()
    weights = [
        rng.standard_normal((columns, rows), dtype=np.float32) / math.sqrt(columns)
        for rows, columns in shapes
    ]
    biases = [np.zeros(rows, dtype=np.float32) for rows, _ in shapes]
    mean, deviation = features.mean(axis=0, dtype=float), features.std(axis=0, dtype=float) + 1
    return FloatNetwork(mean.astype(np.float32), deviation.astype(np.float32), weights, biases)


def _older_means(seconds: int) -> Array:
    """The matrix that averages, for each scored second, its older embeddings."""
    shape = (seconds, seconds + HISTORY)
    band = np.tri(*shape, OLDER - 1, dtype=np.float32) - np.tri(*shape, -1, dtype=np.float32)
    return band / np.float32(OLDER)


def _rows(values: Array) -> Array:
    return values.reshape(-1, values.shape[-1])
