"""The network of firmware/core/network.c, over a whole run at once."""

import numpy as np
from numpy.typing import NDArray

from beltline.engine.reference.fixed import Ints, ints
from beltline.model.network import LIMIT, LOOKAHEAD, OLDER, OLDER_BITS, RECENT, Layer, Network


def scores_q8(network: Network, features: Ints, moving: NDArray[np.bool_]) -> Ints:
    """Each second's log-odds, from a network with one output."""
    return outputs_q8(network, features, moving, LOOKAHEAD)[:, 0]


def outputs_q8(network: Network, features: Ints, moving: NDArray[np.bool_], lookahead: int) -> Ints:
    """Each row's log-odds, `lookahead` rows later. Stillness comes first; the last row goes on."""
    embeddings = _apply(network.embedding, features, 0) * moving[:, None]
    embeddings = np.pad(embeddings, [(0, lookahead), (0, 0)], mode="edge")
    embeddings = np.pad(embeddings, [(OLDER + RECENT - lookahead - 1, 0), (0, 0)])
    rows = len(features)
    older = ints(sum(embeddings[i : i + rows] for i in range(OLDER))) >> OLDER_BITS
    recent = [embeddings[OLDER + i : OLDER + i + rows] for i in range(RECENT)]
    hidden = _apply(network.hidden, np.hstack([older, *recent]), 0)
    return _apply(network.output, hidden, -LIMIT)


def _apply(layer: Layer, inputs: Ints, least: int) -> Ints:
    sums = inputs @ ints(layer.weights).T + layer.biases
    return ints(np.clip(sums >> layer.shift, least, LIMIT))
