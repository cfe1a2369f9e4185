"""A recording in memory, and the same samples as a stream of chunks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
STANDARD_GRAVITY = 9.80665
CHUNK_SAMPLES = 1 << 17


@dataclass(frozen=True)
class Chunk:
    """Consecutive samples. `time_s` is float64 from the recording's first sample, never falling."""

    time_s: Floats
    acc_g: Floats
    gyro_dps: Floats | None = None


@dataclass
class Stream:
    """A recording that is read piece by piece.

    `rate_hz` may be an estimate until `chunks()` is exhausted, and `inferred` (what the reader
    worked out for itself) and `warnings` (what it left out) may grow until then.
    """

    chunks: Callable[[], Iterator[Chunk]]
    rate_hz: float
    start: datetime | None = None
    source: str | None = None
    inferred: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


@dataclass
class Recording:
    """Samples as recorded: `acc_g` is (n, 3) with gravity, and a gap is a jump in `time_s`.

    `start` is the time of the first sample, if known. It has a zone if the file or the caller gave
    one; otherwise it is the device's own wall clock.
    """

    acc_g: Floats
    time_s: Floats
    rate_hz: float
    start: datetime | None = None
    gyro_dps: Floats | None = None
    source: str | None = None
    inferred: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def stream(self) -> Stream:
        """View the samples as a stream, without copying them."""

        def chunks() -> Iterator[Chunk]:
            for first in range(0, len(self.acc_g), CHUNK_SAMPLES):
                part = slice(first, first + CHUNK_SAMPLES)
                gyro = None if self.gyro_dps is None else self.gyro_dps[part]
                yield Chunk(self.time_s[part], self.acc_g[part], gyro)

        return Stream(
            chunks, self.rate_hz, self.start, self.source, dict(self.inferred), list(self.warnings)
        )
