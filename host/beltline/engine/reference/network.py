"""The network of firmware/core/network.c, over a whole run at once."""

import numpy as np
from numpy.typing import NDArray

from beltline.engine.reference.fixed import Ints, ints
from beltline.model.network import LIMIT, LOOKAHEAD, OLDER, OLDER_BITS, RECENT, Layer, Network


def scores_q8(network: Network, features: Ints, moving: NDArray[np.bool_]) -> Ints:
    """Each second's log-odds. Stillness comes before the run, and its last second goes on."""
    embeddings = _apply(network.embedding, features, 0) * moving[:, None]
    embeddings = np.pad(embeddings, [(0, LOOKAHEAD), (0, 0)], mode="edge")
    embeddings = np.pad(embeddings, [(OLDER + RECENT - LOOKAHEAD - 1, 0), (0, 0)])
    seconds = len(features)
    older = ints(sum(embeddings[i : i + seconds] for i in range(OLDER))) >> OLDER_BITS
    recent = [embeddings[OLDER + i : OLDER + i + seconds] for i in range(RECENT)]
    hidden = _apply(network.hidden, np.hstack([older, *recent]), 0)
    return _apply(network.output, hidden, -LIMIT)[:, 0]


def _apply(layer: Layer, inputs: Ints, least: int) -> Ints:
    sums = inputs @ ints(layer.weights).T + layer.biases
    return ints(np.clip(sums >> layer.shift, least, LIMIT))
