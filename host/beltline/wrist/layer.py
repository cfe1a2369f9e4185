"""One Gaussian process of the hierarchy: features in, the severity of one symptom out.

An exact process on 10,000 minutes needs 800 MB and a cubic solve for every setting tried. This one
is a subset of regressors: every minute shapes the fit, through the kernel at 256 of them. That is
cheap enough to choose its settings by how they do on people left out, which the marginal likelihood
cannot see: it takes one person's thousand similar minutes for independent evidence.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import linalg
from sklearn.metrics.pairwise import rbf_kernel

from beltline.fitting.arrays import Array, Indices, Mask, Scaler, stored
from beltline.fitting.grades import balanced_knots, rescale

CENTRES = 256
LENGTH_SCALES = (1.0, 2.0, 4.0)
"""In standard deviations per feature."""
NOISE_RATIOS = (0.01, 0.1, 1.0, 10.0)
"""Noise variance over signal variance."""


@dataclass(frozen=True)
class Layer:
    """A squared-exponential kernel plus noise, with a prior mean of no symptom."""

    feature_set: str
    scaler: Scaler
    centres: Array
    length_scale: float
    noise_ratio: float
    weights: Array
    knots: Array
    error_scale: float

    def __call__(self, features: pd.DataFrame) -> tuple[Array, Array]:
        """The severity of each row, and its standard deviation."""
        near = _kernel(self.scaler(features), self.centres, self.length_scale)
        spread = _spread(near, self.centres, self.length_scale, self.noise_ratio)
        return rescale(near @ self.weights, self.knots), self.error_scale * spread

    @classmethod
    def from_json(cls, content: Mapping[str, Any]) -> Self:
        scaler = Scaler.from_json(content["scaler"])
        centres = stored(content["centres"], -1, len(scaler.columns))
        length, noise, error = stored(
            [content["length_scale"], content["noise_ratio"], content["error_scale"]], 3
        )
        knots = stored(content["knots"], -1)
        if min(length, noise, len(knots) - 2) <= 0:
            raise ValueError("a layer's settings are not positive")
        weights = stored(content["weights"], len(centres))
        return cls(
            str(content["feature_set"]), scaler, centres, length, noise, weights, knots, error
        )


def fit_layer(
    features: pd.DataFrame,
    severity: Array,
    own: Mask,
    folds: Indices,
    feature_sets: Mapping[str, list[str]],
) -> Layer:
    """Fit to the `own` rows, the symptom's and the balanced ones, and tune on all rows.

    The other rows hold another symptom and have severity 0. They are learnt from too only if that
    lowers the error on people left out.
    """
    candidates = _candidates(features, severity, own, folds, feature_sets)
    best = min(candidates, key=lambda found: float(np.mean((found.held_out - severity) ** 2)))
    knots = balanced_knots(best.held_out, severity)
    near = _kernel(best.scaler(features), best.centres, best.length_scale)
    spread = _spread(near, best.centres, best.length_scale, best.noise_ratio)
    error = np.clip(rescale(best.held_out, knots), 0, None) - severity
    return Layer(
        best.feature_set,
        best.scaler,
        best.centres,
        best.length_scale,
        best.noise_ratio,
        best.weights,
        knots,
        error_scale=float(np.sqrt(np.mean(error**2) / np.mean(spread**2))),
    )


@dataclass(frozen=True)
class _Candidate:
    feature_set: str
    scaler: Scaler
    centres: Array
    length_scale: float
    noise_ratio: float
    weights: Array
    held_out: Array


def _candidates(
    features: pd.DataFrame,
    severity: Array,
    own: Mask,
    folds: Indices,
    feature_sets: Mapping[str, list[str]],
) -> Iterator[_Candidate]:
    choices = [own] if own.all() else [own, np.ones_like(own)]
    for (name, columns), rows in product(feature_sets.items(), choices):
        scaler = Scaler.fit(features[rows], columns)
        inputs = scaler(features)
        centres = inputs[rows][_spread_over_grades(severity[rows])].round(3)
        for length in LENGTH_SCALES:
            # In this basis the prior is white, and the posterior mean is a ridge regression.
            factor = _cholesky(centres, length, 1e-6)
            whiten = linalg.solve_triangular(factor, np.eye(len(centres)), lower=True).T
            basis = _kernel(inputs, centres, length) @ whiten
            for noise, weights, held_out in _ridges(basis, severity, rows, folds):
                yield _Candidate(name, scaler, centres, length, noise, whiten @ weights, held_out)


def _ridges(
    basis: Array, target: Array, rows: Mask, folds: Indices
) -> Iterator[tuple[float, Array, Array]]:
    """For each noise ratio: the weights from `rows`, and each fold's prediction from the others."""
    members = [folds == fold for fold in np.unique(folds)]
    learnt = [(basis[member & rows], target[member & rows]) for member in members]
    grams = [part.T @ part for part, _ in learnt]
    moments = [part.T @ values for part, values in learnt]
    whole_gram, whole_moment = np.sum(grams, axis=0), np.sum(moments, axis=0)
    for noise in NOISE_RATIOS:
        damped = whole_gram + noise * np.eye(len(whole_gram))
        held_out = np.empty(len(target))
        for member, gram, moment in zip(members, grams, moments, strict=True):
            held_out[member] = basis[member] @ _solve(damped - gram, whole_moment - moment)
        yield noise, _solve(damped, whole_moment), held_out


def _solve(matrix: Array, vector: Array) -> Array:
    return np.asarray(linalg.cho_solve(linalg.cho_factor(matrix, check_finite=False), vector))


def _spread_over_grades(severity: Array) -> Indices:
    """Rows for the centres, drawn evenly from the grades so that rare ones are not lost."""
    _, grade, counts = np.unique(severity, return_inverse=True, return_counts=True)
    chance = 1 / counts[grade] / len(counts)
    size = min(CENTRES, len(severity))
    return np.random.default_rng(0).choice(len(severity), size, replace=False, p=chance)


def _kernel(inputs: Array, centres: Array, length_scale: float) -> Array:
    return np.asarray(rbf_kernel(inputs, centres, 0.5 / (length_scale**2 * centres.shape[1])))


def _cholesky(centres: Array, length_scale: float, noise: float) -> Array:
    covariance = _kernel(centres, centres, length_scale) + noise * np.eye(len(centres))
    return np.asarray(linalg.cholesky(covariance, lower=True))


def _spread(near: Array, centres: Array, length_scale: float, noise: float) -> Array:
    """The predictive deviation given the centres, in units of the prior's."""
    explained = linalg.solve_triangular(_cholesky(centres, length_scale, noise), near.T, lower=True)
    return np.asarray(np.sqrt(1 + noise - np.sum(explained**2, axis=0)))
