"""Cutting and joining chunks of samples."""

import numpy as np
from numpy.typing import NDArray

from beltline.recording import Chunk


def take(chunk: Chunk, rows: slice | NDArray[np.bool_]) -> Chunk:
    """Some rows of a chunk."""
    gyro = None if chunk.gyro_dps is None else chunk.gyro_dps[rows]
    return Chunk(chunk.time_s[rows], chunk.acc_g[rows], gyro)


def join(chunks: list[Chunk]) -> Chunk:
    """Consecutive chunks as one."""
    if len(chunks) == 1:
        return chunks[0]
    gyros = [chunk.gyro_dps for chunk in chunks if chunk.gyro_dps is not None]
    return Chunk(
        np.concatenate([chunk.time_s for chunk in chunks]),
        np.concatenate([chunk.acc_g for chunk in chunks]),
        np.concatenate(gyros) if gyros else None,
    )
