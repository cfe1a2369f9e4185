"""Which seconds were frozen, settled a little after the freezing stage has had its say."""

import numpy as np

from beltline.engine.events import SECOND, TICK_NS, Records
from beltline.engine.reference.fixed import Ints, ints
from beltline.engine.reference.resample import Run

SETTLING_S = 4


def seconds(run: Run, freezes: Records, reported: Ints) -> tuple[Ints, Ints]:
    """1 for each frozen second of the run, and the sample whose arrival counts each second.

    A last part of a second is included. `reported` is the sample that reports each freeze.
    """
    frozen = np.zeros(len(run.samples) // SECOND + 1, dtype=np.int64)
    counted = settled_at(np.arange(len(frozen)))
    firsts = (freezes["start_ns"] - run.first_ns) // (SECOND * TICK_NS)
    for first, length_ms, sample in zip(firsts, ints(freezes["length_ms"]), reported, strict=True):
        span = slice(first, first - (-length_ms // 1000))
        frozen[span], counted[span] = 1, np.maximum(counted[span], sample)
    return frozen, counted


def settled_at(second: Ints) -> Ints:
    """The sample whose arrival settles a second."""
    return (second + 1 + SETTLING_S) * SECOND - 1


def overlaps(frozen: Ints, first: Ints, end: Ints) -> Ints:
    """How many frozen seconds each stretch of samples touches."""
    before = np.append(0, frozen.cumsum())
    return ints(before[(end - 1) // SECOND + 1] - before[first // SECOND])
