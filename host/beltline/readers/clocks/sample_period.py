"""The usual step between stamps, and the spreading of stamps that repeat."""

from dataclasses import dataclass

import numpy as np

from beltline.errors import BeltlineError
from beltline.recording import Floats

_LONGEST_BURST_S = 2.5


def longest_step(steps: Floats) -> float:
    """The longest of these positive steps that is not a gap, in their own unit."""
    typical, high = np.quantile(steps, [0.5, 0.98], method="lower")
    return float(high * (1.75 if high < 1.25 * typical else 4))


@dataclass(frozen=True)
class Pace:
    """`period_s` lies between samples and `tick_s` between distinct stamps; a step over `gap_s`,
    once repeats are spread, is a gap."""

    period_s: float
    tick_s: float
    gap_s: float

    @classmethod
    def of(cls, time_s: Floats, stated_hz: float | None) -> "Pace":
        """Judge the pace from the first stamps, which never fall."""
        steps = np.diff(time_s[: 1 << 15])
        ends = np.flatnonzero(steps > 1e-9)
        if not len(ends):
            if stated_hz is None:
                raise BeltlineError(
                    "is too short to show a rate, or its time stands still: give --rate"
                )
            return cls(1 / stated_hz, 1 / stated_hz, 1.75 / stated_hz)
        ticks, counts = steps[ends], np.diff(ends, prepend=-1)
        if len(ticks) > 1 and counts[0] > 1:  # The recording began part-way through a tick.
            ticks, counts = ticks[1:], counts[1:]
        longest = longest_step(ticks)
        # Samples stamped on arrival come in bursts, whose pauses hold most of the time.
        pauses = ticks[(ticks > longest) & (ticks < _LONGEST_BURST_S)]
        if len(pauses) >= 5 and pauses.sum() > ticks[ticks <= longest].sum():
            longest = 4 * float(np.median(pauses))
        usual = ticks <= longest
        full = usual & np.append(True, usual[:-1])  # So may the tick after a gap be part full.
        usual = full if full.any() else usual
        period_s = float(ticks[usual].sum() / counts[usual].sum())
        tick_s = float(np.median(ticks))
        return cls(period_s, tick_s, longest if tick_s < 4 * period_s else 4 * period_s)


def spread(time_s: Floats, steps: Floats, pace: Pace, last_s: float) -> Floats:
    """Spread each run of equal stamps up to the next stamp, or at the usual period before a gap.

    `steps[i]` leads from `time_s[i]` to the next stamp; `last_s` came before them all.
    """
    ends = np.flatnonzero(steps)
    counts = np.diff(ends, prepend=-1)
    stamps, room = time_s[ends], steps[ends]
    filled = counts * pace.period_s
    unbroken = room <= np.maximum(1.75 * pace.tick_s, 2 * filled)
    step = np.where(unbroken, room / counts, np.minimum(pace.period_s, room / counts))
    if pace.tick_s > 4 * pace.period_s:
        # After a gap, a coarse clock's first tick is only part full: its samples are at its end.
        opening = np.concatenate([[stamps[0] - last_s > pace.tick_s], ~unbroken[:-1]])
        late = opening & unbroken & (filled < 0.95 * room)
        stamps = np.where(late, stamps + room - filled, stamps)
        step = np.where(late, pace.period_s, step)
    place = np.arange(len(time_s)) - np.repeat(ends + 1 - counts, counts)
    spaced: Floats = np.repeat(stamps, counts) + place * np.repeat(step, counts)
    return spaced
