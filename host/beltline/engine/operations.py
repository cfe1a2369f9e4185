"""The calls that drive the core, as values: one list of them can be played to any engine."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from beltline.engine.events import COUNTS_PER_G

Counts = NDArray[np.int16]


@dataclass(frozen=True)
class Start:
    """Begin a run, whose first sample is at `first_ns`."""

    first_ns: int
    period_ns: int


@dataclass(frozen=True)
class Push:
    """Samples, (n, 3) at 8,192 counts to the g."""

    counts: Counts


@dataclass(frozen=True)
class Stamp:
    """The next sample is at `next_ns` by the real clock."""

    next_ns: int


@dataclass(frozen=True)
class Stop:
    """A gap follows."""


Operation = Start | Push | Stamp | Stop


def to_counts(acc_g: ArrayLike) -> Counts:
    """Finite acceleration as the belt's sensor would give it, clipped at ±4 g."""
    scaled = np.multiply(acc_g, COUNTS_PER_G, order="C")
    np.clip(scaled, -32768, 32767, out=scaled)
    counts: Counts = np.rint(scaled, out=np.empty(scaled.shape, np.int16), casting="unsafe")
    return counts


def steady(acc_g: ArrayLike, rate_hz: float, first_ns: int = 0) -> list[Operation]:
    """One run of evenly spaced samples, unchecked."""
    return [Start(first_ns, round(1e9 / rate_hz)), Push(to_counts(np.asarray(acc_g, dtype=float)))]
