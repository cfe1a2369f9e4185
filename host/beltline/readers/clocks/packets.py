"""Samples that were stamped when their packet arrived, put back on the sensor's even clock.

A packet arrives some time after its last sample, never before. So the least delayed packets show
the sensor's clock, and a delay that never shrinks again is a lost packet.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from beltline.readers.clocks.chunks import join, take
from beltline.readers.options import Notes
from beltline.recording import Chunk, Floats

Rows = NDArray[np.intp]

_LONGEST_WITHIN_S = 0.005
_LONGEST_BETWEEN_S = 2.5
_FEWEST_PACKETS = 12
_LOOK_AHEAD = 10  # Packets. A delay is over within so many.
_KNOT_S = 30.0
_BATCH = 1 << 15  # Samples.


@dataclass(frozen=True)
class Packets:
    """A step over `between_s` parts two packets, which hold about `size` samples each."""

    between_s: float
    size: float
    period_s: float

    @classmethod
    def of(cls, time_s: Floats) -> "Packets | None":
        """The packets that the first stamps show, if any."""
        steps = np.diff(time_s[:_BATCH])
        steps = steps[steps < _LONGEST_BETWEEN_S]
        if len(steps) < 2 * _FEWEST_PACKETS or not steps.any():
            return None
        within = steps <= min(steps.mean() / 3, _LONGEST_WITHIN_S)
        ends = np.flatnonzero(
            steps > max(steps.mean() / 2, 2 * np.median(steps[within] if within.any() else steps))
        )
        if within.mean() < 0.4 or len(ends) < _FEWEST_PACKETS:
            return None
        sizes, intervals = np.diff(ends), np.diff(np.cumsum(steps)[ends])
        if np.mean(steps[within] == 0) > 0.98:
            # A coarse clock repeats its stamps too, but ticks evenly, and its counts vary.
            low, middle, high = np.quantile(intervals, [0.25, 0.5, 0.75])
            if np.mean(sizes == np.median(sizes)) < 0.9 or high - low < 0.01 * middle:
                return None
        between_s = float(steps[ends].min()) * 0.999
        usual = np.abs(intervals / sizes / np.median(intervals / sizes) - 1) < 0.7
        return cls(between_s, float(np.median(sizes)), intervals[usual].sum() / sizes[usual].sum())

    def ends(self, time_s: Floats) -> Rows:
        """The last sample of each packet."""
        return np.flatnonzero(np.diff(time_s, append=np.inf) > self.between_s)

    def even_times(self, time_s: Floats, last_s: float) -> Floats:
        """The times of whole packets' samples. `last_s` is that of the sample before them."""
        ends = self.ends(time_s)
        delays = time_s[ends] - ends * self.period_s
        padded = np.append(delays, np.full(_LOOK_AHEAD - 1, np.inf))
        least = sliding_window_view(padded, _LOOK_AHEAD).min(axis=1)
        least = np.append(last_s + self.period_s, least)
        rises = np.diff(least)
        rises[-2:] *= rises[-2:] > _LONGEST_BETWEEN_S  # The last packets may only be late.
        losses = np.flatnonzero(rises > 0.6 * self.size * self.period_s)
        even_s = np.empty(len(time_s))
        for first, end in pairwise(sorted({0, *losses, len(ends)})):
            rows = np.arange(ends[first - 1] + 1 if first else 0, ends[end - 1] + 1)
            knots, at_s = self._knots(ends[first:end], time_s[ends[first:end]])
            if first == 0 and 0 not in losses and np.isfinite(last_s):
                later = knots > knots[-1] / 4
                knots, at_s = np.append(-1, knots[later]), np.append(last_s, at_s[later])
            span = knots[-1] - knots[0]
            period_s = (at_s[-1] - at_s[0]) / span if span > len(rows) / 4 else self.period_s
            even_s[rows] = rows * period_s + np.interp(rows, knots, at_s - knots * period_s)
        return np.maximum.accumulate(np.maximum(even_s, last_s))

    def _knots(self, ends: Rows, arrivals_s: Floats) -> tuple[Rows, Floats]:
        """The least delayed packet of every half minute, or of every third of a shorter run."""
        count = 1
        delays = arrivals_s - ends * self.period_s
        if len(ends) >= _FEWEST_PACKETS:
            count = min(max(3, round((arrivals_s[-1] - arrivals_s[0]) / _KNOT_S)), len(ends))
            delays = delays - np.polyval(np.polyfit(ends, delays - delays[0], 1), ends)
        best = [part[delays[part].argmin()] for part in np.array_split(np.arange(len(ends)), count)]
        return ends[best], arrivals_s[best]


def evenly_spaced(chunks: Iterable[Chunk], packets: Packets, notes: Notes) -> Iterator[Chunk]:
    """The same samples, evenly spaced. The result does not depend on how they are chunked."""
    notes.inferred["packets"] = (
        f"stamps mark the arrival of packets of about {packets.size:g} samples, which are spread "
        "evenly before it"
    )
    notes.warn(
        "packets",
        "the stamps are bunched, as when they mark a packet's arrival: the samples are spaced "
        "evenly, and their times are estimates",
    )
    held: list[Chunk] = []
    last_s = -np.inf
    for chunk in chain(chunks, [None]):
        held += [chunk] if chunk else []
        while held and (sum(len(one.time_s) for one in held) > _BATCH or not chunk):
            whole = join(held)
            time_s, count = whole.time_s[:_BATCH], len(whole.time_s)
            if count > _BATCH:  # The last packets wait until those after them are known.
                ends = packets.ends(time_s)
                count = ends[max(0, len(ends) - 2 * _LOOK_AHEAD) : len(ends)][0] + 1
            even_s = packets.even_times(time_s, last_s)[:count]
            yield replace(take(whole, slice(count)), time_s=even_s)
            last_s = float(even_s[-1])
            held = [take(whole, slice(count, None))] if count < len(whole.time_s) else []
