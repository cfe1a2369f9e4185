"""Reduced sets: a few new vectors that decide as the many support vectors did.

The vectors start as a greedy choice among the originals, and then move freely to match the
decision value, most closely near the boundary. The bias stays, so that both machines give the same
answer far from all data.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import solve
from scipy.optimize import minimize

from beltline.recording import Floats
from beltline_codegen.float_svm import FloatSvm, rbf

MAX_POINTS = 12_000
MAX_CANDIDATES = 1_000
ITERATIONS = 600
RIDGE = 1e-9
"""Keeps weights from growing large and cancelling, which rounding would undo."""


def probes(svm: FloatSvm, count: int, seed: int) -> Floats:
    """Made-up features between and around the support vectors, where decisions are closest."""
    rng = np.random.default_rng(seed)
    if len(svm.vectors) == 0:
        return svm.unscaled(rng.normal(size=(count, len(svm.mean))))
    first, second = svm.vectors[rng.integers(len(svm.vectors), size=(2, count))]
    along = rng.uniform(-0.25, 0.5, size=(count, 1))
    jitter = rng.normal(size=first.shape) * 0.1 * svm.vectors.std(axis=0)
    return svm.unscaled(first + along * (second - first) + jitter)


def reduce(svm: FloatSvm, budget: int, samples: Floats | None = None) -> FloatSvm:
    """An RBF machine of at most `budget` vectors. `samples` show it where the features lie."""
    if svm.kernel != "rbf" or len(svm.vectors) <= budget:
        return svm
    features = _points(svm, samples)
    decisions = svm.decide(features)
    near = 0.2 * np.median(np.abs(decisions)) + 1e-12
    emphasis = 1 / np.hypot(1, decisions / near)
    emphasis /= np.linalg.norm(emphasis)

    # In these coordinates the kernel is exp(-|p - v|²).
    stretch = np.sqrt(svm.gamma)
    points, originals = svm.scaled(features) * stretch, svm.vectors * stretch
    target = emphasis * (decisions - svm.bias)

    def fit(vectors: Floats) -> tuple[Floats, Floats]:
        basis = emphasis[:, None] * rbf(points, vectors, 1.0)
        gram = basis.T @ basis + RIDGE * np.eye(len(vectors))
        return basis, solve(gram, basis.T @ target, assume_a="pos")

    def loss(flat: Floats) -> tuple[float, Floats]:
        vectors = flat.reshape(budget, -1)
        basis, weights = fit(vectors)
        errors = basis @ weights - target
        total = errors @ errors + RIDGE * weights @ weights + 1e-30
        # The weights are at their optimum, so their own change adds nothing to the gradient.
        pulls = errors[:, None] * basis * weights
        gradient = 4 * (pulls.T @ points - pulls.sum(axis=0)[:, None] * vectors)
        return float(np.log(total)), gradient.ravel() / total

    candidates = originals[np.argsort(-np.abs(svm.weights), kind="stable")]
    candidates = candidates[: max(MAX_CANDIDATES, budget)]
    start = candidates[_choose(emphasis[:, None] * rbf(points, candidates, 1.0), target, budget)]
    bounds = np.tile(np.column_stack([originals.min(0) - 1, originals.max(0) + 1]), (budget, 1))
    options = {"maxiter": ITERATIONS, "maxcor": 30}
    best = minimize(loss, start.ravel(), jac=True, bounds=bounds, options=options)
    vectors = best.x.reshape(budget, -1)
    return replace(svm, vectors=vectors / stretch, weights=fit(vectors)[1])


def _points(svm: FloatSvm, samples: Floats | None) -> Floats:
    """The samples nearest the boundary, a spread of the others, and probes for the gaps."""
    if samples is None:
        return probes(svm, MAX_POINTS // 2, seed=0)
    quarter = MAX_POINTS // 4
    ranked = samples[np.argsort(np.abs(svm.decide(samples)), kind="stable")]
    nearest, others = ranked[:quarter], ranked[quarter:]
    others = others[:: len(others) // (2 * quarter) + 1]
    return np.vstack([nearest, others, probes(svm, quarter, seed=0)])


def _choose(basis: Floats, target: Floats, count: int) -> list[int]:
    """Orthogonal least squares: take, each time, the column that leaves the least of `target`."""
    gram, overlap = basis.T @ basis, basis.T @ target
    chosen: list[int] = []
    for _ in range(count):
        norms = np.maximum(gram.diagonal(), 0) + RIDGE
        gains = overlap**2 / norms
        gains[chosen] = -1
        best = int(np.argmax(gains))
        chosen.append(best)
        shares = gram[best] / norms[best]
        overlap = overlap - shares * overlap[best]
        gram = gram - np.outer(shares, gram[best])
    return chosen
