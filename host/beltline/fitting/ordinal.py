"""Ordinal regression by proportional odds: one weighted sum, and a cut between each two grades."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from beltline.fitting.arrays import Array
from beltline.fitting.network import Network


def fit_ordinal(inputs: Array, grades: Array, penalty: float) -> Network:
    """The expected grade, where P(grade > g) is the logistic function of the sum less g's cut.

    The fit maximises the likelihood, less `penalty` times half the sum of squared weights. A
    logistic function is a shifted tanh, so the result is a network with a hidden unit for each cut.
    """
    seen, rank = np.unique(grades, return_inverse=True)
    width, rows = inputs.shape[1], np.arange(len(grades))
    if len(seen) == 1:
        return Network([np.zeros((width, 1))], [seen.astype(float)])

    def cuts_of(values: Array) -> Array:
        """The first cut, then the logarithm of each step, which keeps the cuts in order."""
        return np.cumsum(np.append(values[width], np.exp(values[width + 1 :])))

    def loss(values: Array) -> tuple[float, Array]:
        weights = values[:width]
        edges = np.concatenate([[-np.inf], cuts_of(values), [np.inf]])
        above = expit((inputs @ weights)[:, None] - edges)
        likelihood = above[rows, rank] - above[rows, rank + 1] + 1e-12
        slopes = np.zeros_like(above)  # Of the loss, by each edge.
        for edge, sign in ((rank, 1), (rank + 1, -1)):
            slopes[rows, edge] = sign * above[rows, edge] * (1 - above[rows, edge]) / likelihood
        by_step = np.cumsum(slopes.sum(axis=0)[-2:0:-1])[::-1]
        by_step[1:] *= np.exp(values[width + 1 :])
        gradient = np.append(penalty * weights - inputs.T @ slopes.sum(axis=1), by_step)
        return float(penalty * weights @ weights / 2 - np.log(likelihood).sum()), gradient

    bounds = [(None, None)] * (width + 1) + [(-10, 5)] * (len(seen) - 2)
    best = minimize(loss, np.zeros(len(bounds)), jac=True, method="L-BFGS-B", bounds=bounds).x
    steps = np.diff(seen)[:, None]
    return Network(
        [np.repeat(best[:width, None], len(steps), axis=1) / 2, steps / 2],
        [-cuts_of(best) / 2, np.array([seen[0] + steps.sum() / 2])],
    )
