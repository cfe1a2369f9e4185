"""Putting a second sensor, with a clock of its own, on the accelerometer's times."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from beltline.readers.clocks.chunks import join, take
from beltline.readers.clocks.timeline import Signal
from beltline.recording import Chunk, Floats

_LONGEST_STEP_S = 1.0


def joined(main: Signal, other: Signal, merge: Callable[[Chunk, Floats], Chunk]) -> Signal:
    """`main`, merged with the values of `other` at its times: NaN where `other` has none near."""
    if main.origin and other.origin:
        lead_s = other.origin.timestamp() - main.origin.timestamp()
    else:
        lead_s = other.first_s - main.first_s

    def chunks() -> Iterator[Chunk]:
        coming, held = other.chunks(), Chunk(np.empty(0), np.empty((0, 3)))
        for chunk in main.chunks():
            wanted_s = chunk.time_s - lead_s
            first_s = np.fmin.reduce(wanted_s, initial=np.inf) - _LONGEST_STEP_S
            last_s = np.fmax.reduce(wanted_s, initial=-np.inf)
            while not (held.time_s >= last_s).any() and (more := next(coming, None)):
                held = join([held, more])
                held = take(held, held.time_s >= first_s)
            values = np.full((len(wanted_s), 3), np.nan)
            if len(known_s := np.maximum.accumulate(held.time_s)):
                after = np.searchsorted(known_s, wanted_s).clip(0, len(known_s) - 1)
                near = np.abs(known_s[after] - wanted_s) < _LONGEST_STEP_S
                for axis in range(3):
                    values[near, axis] = np.interp(wanted_s[near], known_s, held.acc_g[:, axis])
            yield merge(chunk, values)

    return replace(main, chunks=chunks)
