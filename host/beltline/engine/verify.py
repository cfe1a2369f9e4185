"""Comparing two engines, value by value."""

from collections.abc import Iterable

import numpy as np

from beltline.engine import core, reference
from beltline.engine.events import KINDS, Events, Records
from beltline.engine.operations import Operation
from beltline.model import Model


def _first_row(expected: Records, actual: Records) -> int | None:
    shared = min(len(expected), len(actual))
    rows = np.flatnonzero(expected[:shared] != actual[:shared])
    if len(rows):
        return int(rows[0])
    return None if len(expected) == len(actual) else shared


def first_difference(expected: Events, actual: Events) -> str | None:
    """Name the first value that differs, in the order of the stages; None if none does."""
    for kind in KINDS:
        row = _first_row(expected[kind], actual[kind])
        if row is None:
            continue
        if row == min(len(expected[kind]), len(actual[kind])):
            return f"{kind}: expected {len(expected[kind])} of them, got {len(actual[kind])}"
        for field in expected[kind].dtype.names or ():
            wanted, got = expected[kind][field][row], actual[kind][field][row]
            for place in map(tuple, np.argwhere(np.asarray(wanted != got))):
                name = f"{kind}[{row}].{field}{''.join(f'[{index}]' for index in place)}"
                return f"{name}: expected {wanted[place]}, got {got[place]}"
    return None


def compare_engines(
    operations: Iterable[Operation], model: Model | None = None
) -> tuple[Events, str | None]:
    """Every stage's output from the NumPy reference, and where the C core first departs from it."""
    played = list(operations)
    expected = reference.run(played, model, trace=True)
    return expected, first_difference(expected, core.run(played, model, trace=True))
