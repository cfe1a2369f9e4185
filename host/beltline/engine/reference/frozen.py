"""Which seconds were frozen, settled a little after the freezing stage has had its say."""

import numpy as np

from beltline.engine.events import SECOND, TICK_NS, Records
from beltline.engine.reference.fixed import Ints, ints
from beltline.engine.reference.resample import Run

SETTLING_S = 4


def seconds(run: Run, freezes: Records) -> Ints:
    """1 for each frozen second of the run, a last part of a second included."""
    frozen = np.zeros(len(run.samples) // SECOND + 1, dtype=np.int64)
    firsts = (freezes["start_ns"] - run.first_ns) // (SECOND * TICK_NS)
    for first, length_ms in zip(firsts, ints(freezes["length_ms"]), strict=True):
        frozen[first : first - (-length_ms // 1000)] = 1
    return frozen


def settled_at(second: Ints) -> Ints:
    """The sample whose arrival settles a second."""
    return (second + 1 + SETTLING_S) * SECOND - 1


def overlaps(frozen: Ints, first: Ints, end: Ints) -> Ints:
    """How many frozen seconds each stretch of samples touches."""
    before = np.append(0, frozen.cumsum())
    return ints(before[(end - 1) // SECOND + 1] - before[first // SECOND])
