"""Any rate to 40 Hz, by a polyphase windowed sinc; and the operations, sorted into runs."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beltline.engine.events import END_OF_TIME_NS, TICK_NS
from beltline.engine.operations import Counts, Operation, Push, Stamp, Start
from beltline.engine.reference.dsp_tables import SINC_CROSSINGS, SINC_Q14, SINC_STEPS
from beltline.engine.reference.fixed import Ints, ints, round_shift, sat16
from beltline.engine.reference.pace import JUMP_NS, Pace

SHORTEST_PERIOD_NS, LONGEST_PERIOD_NS = 950_000, 42_000_000
BANK, MOST_TAPS = 1024, 304
RAIL = 32700
_BATCH = 8192


class Run(NamedTuple):
    """A stretch without a gap, at 40 Hz. `clipped` counts the inputs that each sample passed."""

    first_ns: int
    samples: Ints
    clipped: Ints

    def time_ns(self, sample: Ints) -> Ints:
        return self.first_ns + sample * TICK_NS


def _divide_up(value: int, by: int) -> int:
    return -(-value // by)


def bank_q14(period_ns: int) -> Ints:
    """The filter's taps, a row for each phase. Every row adds up to exactly one."""
    width_ns = max(period_ns, TICK_NS)
    taps = min(8 * _divide_up(SINC_CROSSINGS * width_ns, 4 * period_ns), MOST_TAPS)
    phases = BANK // taps
    offsets_ns = np.arange(phases)[:, None] * _divide_up(period_ns, phases)
    distance_ns = np.abs((np.arange(taps) - (taps // 2 - 1)) * period_ns - offsets_ns)
    place_q8 = round_shift(distance_ns * ((SINC_STEPS << 40) // width_ns), 32)
    step, part = np.divmod(np.minimum(place_q8, SINC_CROSSINGS * SINC_STEPS << 8), 256)
    sinc = SINC_Q14[step] + round_shift((SINC_Q14[step + 1] - SINC_Q14[step]) * part, 8)
    running = sinc.cumsum(axis=1)
    return np.diff(round_shift(running * ((1 << 44) // running[:, -1:]), 30), prepend=0)


class _Resampler:
    """Notes where each output falls as the inputs come, and filters when the run is over."""

    def __init__(self, first_ns: int, period_ns: int) -> None:
        self.pace = Pace(first_ns, period_ns)
        self._first_ns, self._period_ns = first_ns, period_ns
        self._bank = bank_q14(period_ns)
        self._phases, self._taps = self._bank.shape
        self._inputs: list[Counts] = []
        self._centres: list[Ints] = []
        self._rows: list[Ints] = []
        self._count = self._made = 0
        # The next output lies `_phase_ns` past input `_centre`; half a row late, to round.
        self._centre, self._phase_ns = 0, self._slot_ns() // 2

    def _slot_ns(self) -> int:
        return _divide_up(self._period_ns, self._phases)

    def _place_outputs(self, end: int) -> None:
        """Every output whose centre lies before input `end`."""
        span_ns = (end - self._centre) * self._period_ns - self._phase_ns
        count = max(0, _divide_up(span_ns, TICK_NS))
        ahead, phase_ns = np.divmod(
            self._phase_ns + np.arange(count + 1) * TICK_NS, self._period_ns
        )
        self._centres.append(self._centre + ahead[:-1])
        self._rows.append(phase_ns[:-1] // self._slot_ns())
        self._centre, self._phase_ns = self._centre + int(ahead[-1]), int(phase_ns[-1])
        self._made += count

    def push(self, counts: Counts) -> None:
        self._inputs.append(np.reshape(counts, (-1, 3)))
        self._count += len(self._inputs[-1])
        self.pace.samples += len(self._inputs[-1])
        self._place_outputs(self._count - self._taps // 2)

    def late_ns(self, next_ns: int) -> int:
        lead_ns = (self._count - self._centre) * self._period_ns - self._phase_ns
        return next_ns - (self._first_ns + self._made * TICK_NS + (lead_ns if self._count else 0))

    def retime(self, period_ns: int) -> None:
        self._period_ns, self._phase_ns = period_ns, min(self._phase_ns, period_ns - 1)

    def finish(self) -> Iterator[Run]:
        if self._count == 0:
            return
        self._place_outputs(self._count)
        centres, rows = np.concatenate(self._centres), np.concatenate(self._rows)
        half = self._taps // 2
        padded = np.pad(np.concatenate(self._inputs), ((half - 1, half), (0, 0)), mode="edge")
        spans = sliding_window_view(padded, self._taps, axis=0)
        sums = [
            np.einsum("nat,nt->na", ints(spans[centres[part]]), self._bank[rows[part]])
            for part in (slice(first, first + _BATCH) for first in range(0, len(rows), _BATCH))
        ]
        at_rail = np.flatnonzero(((padded >= RAIL) | (padded <= -RAIL)).any(axis=1)) - (half - 1)
        clipped = np.diff(np.searchsorted(at_rail, np.append(centres, self._centre)))
        yield Run(self._first_ns, sat16(round_shift(np.concatenate(sums), 14)), clipped)


def _started(start: Start) -> _Resampler | None:
    first_ns, period_ns = start.first_ns, start.period_ns
    usable = SHORTEST_PERIOD_NS <= period_ns <= LONGEST_PERIOD_NS
    return _Resampler(first_ns, period_ns) if usable and 0 <= first_ns < END_OF_TIME_NS else None


def runs(operations: Iterable[Operation]) -> Iterator[Run]:
    """The runs that the operations describe, each resampled."""
    run: _Resampler | None = None
    for operation in operations:
        if run is not None and isinstance(operation, Stamp):
            late_ns = run.late_ns(operation.next_ns)
            if abs(late_ns) <= JUMP_NS:
                run.retime(run.pace.stamp(operation.next_ns, late_ns))
                continue
            operation = Start(operation.next_ns, run.pace.nominal_ns)
        if run is not None and isinstance(operation, Push):
            run.push(operation.counts)
            continue
        if run is not None:
            yield from run.finish()
        run = _started(operation) if isinstance(operation, Start) else None
    if run is not None:
        yield from run.finish()
