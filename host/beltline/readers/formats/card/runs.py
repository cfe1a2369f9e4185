"""When each sample was taken, from the clock stamps among them."""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from beltline.readers.formats.card.blocks import SAMPLE_BYTES, Block, nanoseconds
from beltline.readers.formats.card.files import RawFile
from beltline.schema import STRUCTS

Floats = NDArray[np.float64]

WRONG_CLOCK_NS = 60 * 10**9
"""A clock that is set by more than this had been wrong, and had not merely drifted."""
_JUMP_NS = 2 * 10**9
_RATE_TOLERANCE = 0.1
_AVERAGED_NS = 60 * 10**9
_ENDS_A_RUN = frozenset(("stop", "finish", "reset", "clock"))


@dataclass
class Run:
    """Samples without a gap. Adding `shift_ns` to its times gives UTC; None if that is unknown."""

    file: RawFile
    era: int
    first_ns: int
    period_ns: int
    shift_ns: int | None = None
    count: int = 0
    _places: "array[float]" = field(default_factory=lambda: array("d", [0]))
    _stamps_ns: "array[float]" = field(default_factory=lambda: array("d", [0]))

    def stamp(self, next_ns: int) -> bool:
        """Take the time of the next sample, unless it is too far off to be of this run."""
        counted_ns = (self.count - self._places[-1]) * self.period_ns
        error_ns = next_ns - self.first_ns - self._stamps_ns[-1] - counted_ns
        if abs(error_ns) > _JUMP_NS + _RATE_TOLERANCE * counted_ns:
            return False
        self._places.append(self.count)
        self._stamps_ns.append(next_ns - self.first_ns)
        return True

    @cached_property
    def _curve(self) -> tuple[Floats, Floats]:
        """A stamp is up to half a period off, so each minute's are averaged into one point."""
        places, stamps_ns = np.array(self._places), np.array(self._stamps_ns)
        period_ns = float(self.period_ns)
        if (spread := places - places.mean()).any():
            fitted_ns, slack_ns = (
                spread @ stamps_ns / (spread @ spread),
                _RATE_TOLERANCE * period_ns,
            )
            period_ns = float(np.clip(fitted_ns, period_ns - slack_ns, period_ns + slack_ns))
        _, group, sizes = np.unique(
            places * period_ns // _AVERAGED_NS, return_inverse=True, return_counts=True
        )
        x, y = np.bincount(group, places) / sizes, np.bincount(group, stamps_ns) / sizes
        before, after = x[0] + 1, self.count + 1 - x[-1]
        return (
            np.r_[x[0] - before, x, x[-1] + after],
            np.r_[y[0] - before * period_ns, y, y[-1] + after * period_ns],
        )

    def offsets_s(self, first: int, count: int) -> Floats:
        """The times of some of its samples, from `first_ns`. The run must be complete."""
        return np.interp(np.arange(first, first + count), *self._curve) / 1e9


@dataclass(frozen=True)
class ClockSet:
    """The clock of `era` became UTC by this step."""

    era: int
    step_ns: int


def split(blocks: Iterable[tuple[RawFile, Block, bool]]) -> Iterator[Run | ClockSet | bytes]:
    """Each run as it begins, then its samples; and each setting of the clock."""
    run = None
    for file, block, follows in blocks:
        if not follows:
            run = None
        next_ns, period_ns = block.next_ns, block.period_ns
        for kind, body in block.entries:
            if kind == "samples" and body:
                if run is None:
                    yield (run := Run(file, block.era, next_ns, max(period_ns, 1)))
                run.count += len(body) // SAMPLE_BYTES
                yield body
            elif kind == "stamp":
                next_ns = nanoseconds(body)
                if run is None or not run.stamp(next_ns):
                    yield (run := Run(file, block.era, next_ns, max(period_ns, 1)))
            elif kind == "start":
                next_ns, period_ns = STRUCTS["raw_start"].unpack(body).values()
                yield (run := Run(file, block.era, next_ns, max(period_ns, 1)))
            elif kind in _ENDS_A_RUN:
                run = None
                if kind == "clock":
                    yield ClockSet(block.era, nanoseconds(body))


def place(parts: Iterable[Run | ClockSet | bytes]) -> list[Run]:
    """Every run, moved to UTC where a later setting of its clock tells how."""
    runs: list[Run] = []
    for part in parts:
        if isinstance(part, Run):
            part.shift_ns = None if part.era else 0
            runs.append(part)
        elif isinstance(part, ClockSet):
            for run in runs:
                if run.shift_ns is None and run.era == part.era:
                    run.shift_ns = part.step_ns
                elif run.shift_ns is not None and not part.era:
                    run.shift_ns += part.step_ns if abs(part.step_ns) > WRONG_CLOCK_NS else 0
    return runs
