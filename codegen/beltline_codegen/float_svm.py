"""A scikit-learn support vector classifier and its scaler, as plain numbers."""

import warnings
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from scipy.sparse import issparse
from scipy.spatial.distance import cdist

from beltline.errors import BeltlineError
from beltline.model.svm import KERNELS
from beltline.recording import Floats

_ROWS_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class FloatSvm:
    """With z = (features - mean) / scale, the decision is the bias plus:

    - linear: `weights · z`, and `vectors`, if any, only show where the data lay;
    - rbf: the sum of `weights[i] exp(-gamma |z - vectors[i]|²)`.
    """

    kernel: str
    gamma: float
    bias: float
    mean: Floats
    scale: Floats
    weights: Floats
    vectors: Floats

    def __post_init__(self) -> None:
        numbers = (self.gamma, self.bias, self.mean, self.scale, self.weights, self.vectors)
        if not all(np.isfinite(values).all() for values in numbers) or not self.scale.all():
            raise BeltlineError("the SVM or its scaler holds NaN or infinity: fit it again")
        weights = len(self.vectors) if self.kernel == "rbf" else len(self.mean)
        if (
            self.kernel not in KERNELS
            or self.weights.shape != (weights,)
            or not self.mean.shape == self.scale.shape == self.vectors.shape[1:]
            or (self.kernel == "rbf" and (self.gamma <= 0 or weights == 0))
        ):
            raise BeltlineError("the SVM's kernel, scaler, weights and vectors do not fit together")

    def scaled(self, features: Floats) -> Floats:
        return (features - self.mean) / self.scale

    def unscaled(self, points: Floats) -> Floats:
        return points * self.scale + self.mean

    def decide(self, features: Floats) -> Floats:
        """scikit-learn's `decision_function`: above 0 is the second of its `classes_`."""
        points = self.scaled(features)
        if self.kernel == "linear":
            return points @ self.weights + self.bias
        parts = np.split(points, range(_ROWS_AT_ONCE, len(points), _ROWS_AT_ONCE))
        sums = [rbf(part, self.vectors, self.gamma) @ self.weights for part in parts]
        return np.concatenate(sums) + self.bias

    def to_json(self) -> dict[str, Any]:
        return {item.name: np.asarray(getattr(self, item.name)).tolist() for item in fields(self)}

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> Self:
        mean, scale, weights, vectors = (
            np.array(content[name], dtype=float) for name in ("mean", "scale", "weights", "vectors")
        )
        vectors = vectors if vectors.size else np.empty((0, len(mean)))
        gamma, bias = float(content["gamma"]), float(content["bias"])
        return cls(content["kernel"], gamma, bias, mean, scale, weights, vectors)

    @classmethod
    def from_sklearn(cls, classifier: Any, scaler: Any = None) -> Self:
        """Take an SVC, NuSVC or LinearSVC, alone or at the end of a pipeline or a grid search."""
        classifier = getattr(classifier, "best_estimator_", classifier)
        scalers = [] if scaler is None else [scaler]
        if hasattr(classifier, "steps"):
            *steps, classifier = (step for _, step in classifier.steps)
            scalers += [step for step in steps if step not in (None, "passthrough")]
            classifier = getattr(classifier, "best_estimator_", classifier)
        kernel = _kernel_of(classifier)
        mean, scale = _as_mean_and_scale(scalers, classifier.n_features_in_)
        vectors = _dense(getattr(classifier, "support_vectors_", np.empty((0, len(mean)))))
        weights = _dense(classifier.dual_coef_ if kernel == "rbf" else classifier.coef_)[0]
        # scikit-learn keeps the number that gamma="scale" stood for only in a private attribute.
        gamma = float(classifier._gamma) if kernel == "rbf" else 0.0
        bias = float(np.ravel(classifier.intercept_)[0])
        return cls(kernel, gamma, bias, mean, scale, weights, vectors)


def rbf(points: Floats, vectors: Floats, gamma: float) -> Floats:
    """The kernel of each point (rows) with each vector (columns)."""
    return np.asarray(np.exp(-gamma * cdist(points, vectors, "sqeuclidean")))


def _kernel_of(classifier: Any) -> str:
    name = type(classifier).__name__
    if not hasattr(classifier, "classes_"):
        raise BeltlineError(f"this {name} is not a fitted classifier: fit an SVC first")
    if len(classifier.classes_) != 2:
        raise BeltlineError(
            f"this {name} has {len(classifier.classes_)} classes: fit one SVC for each yes or no"
        )
    kernel = getattr(classifier, "kernel", "linear" if hasattr(classifier, "coef_") else None)
    if kernel not in KERNELS:
        raise BeltlineError(f"this {name} has the kernel {kernel!r}: fit an SVC with rbf or linear")
    return str(kernel)


def _dense(values: Any) -> Floats:
    return np.array(values.toarray() if issparse(values) else values, dtype=float)


def _as_mean_and_scale(scalers: list[Any], features: int) -> tuple[Floats, Floats]:
    """Measure what the scalers do, so that any of them serves that shifts and stretches."""
    stride = 1024.0
    checks = np.random.default_rng(0).normal(size=(7, features)) * np.logspace(-2, 4, 7)[:, None]
    probes = np.vstack([np.zeros(features), np.full(features, stride), checks])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # a scaler fitted on a frame misses its column names
            for scaler in scalers:
                probes = _dense(scaler.transform(probes))
    except (ValueError, AttributeError) as error:
        raise BeltlineError(
            f"the scaler does not take the SVC's {features} features: give the one fitted with it"
        ) from error
    offset, slope = probes[0], (probes[1] - probes[0]) / stride
    if (
        probes.shape[1] != features
        or not slope.all()
        or not np.allclose(probes[2:], offset + slope * checks)
    ):
        raise BeltlineError(
            "the scaler does more than shift and stretch each feature: use a StandardScaler"
        )
    return -offset / slope, 1 / slope
