"""A small tanh network: fitted by scikit-learn, kept as plain arrays."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor

from beltline.fitting.arrays import Array, stored


@contextmanager
def stopping_early() -> Iterator[None]:
    """Fits here have a fixed budget of iterations, so reaching it is no news."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        yield


@dataclass(frozen=True)
class Network:
    """Hidden layers of tanh units and one linear output. With no hidden layer it is linear."""

    weights: list[Array]
    biases: list[Array]

    @classmethod
    def fit(
        cls, inputs: Array, target: Array, hidden: tuple[int, ...], decay: float, seed: int = 0
    ) -> Self:
        """Minimise the sum of squared errors plus `decay` times the sum of squared weights."""
        fitted = MLPRegressor(
            hidden_layer_sizes=hidden,
            activation="tanh",
            solver="lbfgs",
            alpha=decay,
            max_iter=40,
            random_state=seed,
        )
        with stopping_early():
            fitted.fit(inputs, target)
        return cls(fitted.coefs_, fitted.intercepts_)

    def __call__(self, inputs: Array) -> Array:
        for weights, biases in zip(self.weights[:-1], self.biases[:-1], strict=True):
            inputs = np.tanh(inputs @ weights + biases)
        return np.asarray((inputs @ self.weights[-1] + self.biases[-1])[:, 0])

    @classmethod
    def from_json(cls, content: Mapping[str, Any], width: int) -> Self:
        weights, biases = [], []
        for matrix, vector in zip(content["weights"], content["biases"], strict=True):
            weights.append(stored(matrix, width, -1))
            width = weights[-1].shape[1]
            biases.append(stored(vector, width))
        if width != 1 or not weights:
            raise ValueError("its network does not end in one output")
        return cls(weights, biases)
