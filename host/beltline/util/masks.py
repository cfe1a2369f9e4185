"""Arrays of true and false."""

import numpy as np
from numpy.typing import NDArray


def stretches(mask: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Rows of (first, one past the last) for each run of true values."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
