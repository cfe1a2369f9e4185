"""Arrays of true and false."""

import numpy as np
from numpy.typing import NDArray


def stretches(mask: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Rows of (first, one past the last) for each run of true values."""
    padded = np.zeros(len(mask) + 2, bool)
    padded[1:-1] = mask
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
