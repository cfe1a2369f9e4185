"""Jumps of a logger's clock. A logger writes its samples in order, whatever their stamps say."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from beltline.readers.clocks.chunks import take
from beltline.readers.options import Notes
from beltline.recording import Chunk
from beltline.util.text import counted

JUMP_S = 2.5
"""A block's stamp is only kept to the second, so a smaller step is not a jump."""

_WILD_SAMPLES = 1000  # A few blocks. A clock that stays off for longer was set.
_FAR_S = 60.0
_LONGEST_SLEEP_S = 30 * 86_400.0


def in_order(
    chunks: Callable[[], Iterator[Chunk]], origin: datetime, notes: Notes, sleeps: bool = False
) -> Callable[[], Iterator[Chunk]]:
    """The chunks, without the few blocks whose stamps are wild, and going on evenly where the
    clock was set back. A logger that `sleeps` leaves gaps by design, and may repeat some seconds.
    """
    return lambda: _Follower(origin, notes, sleeps).follow(chunks())


@dataclass
class _Run:
    """Samples between two jumps."""

    chunks: list[Chunk]

    def __len__(self) -> int:
        return sum(len(chunk.time_s) for chunk in self.chunks)

    @property
    def first_s(self) -> float:
        return float(self.chunks[0].time_s[0])

    @property
    def last_s(self) -> float:
        return float(self.chunks[-1].time_s[-1])


class _Follower:
    """One pass. Runs wait until they are too long to be wild, or until a later run shows it."""

    def __init__(self, origin: datetime, notes: Notes, sleeps: bool) -> None:
        self._origin, self._notes, self._sleeps = origin, notes, sleeps
        self._waiting: list[_Run] = []
        self._last_s = -np.inf  # The last stamp that was passed on, as written.
        self._shift_s = self._period_s = 0.0
        self._wild = 0
        self._jumps = {"back": 0, "forward": 0}

    def follow(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        seen_s = -np.inf
        for chunk in (one for one in chunks if len(one.time_s)):
            steps = np.diff(chunk.time_s, prepend=seen_s)
            jumps = set(np.flatnonzero(np.abs(steps) > JUMP_S).tolist())
            self._period_s = self._period_s or float(
                np.median(steps[1:1000]) if steps[1:].any() else 0
            )
            seen_s = float(chunk.time_s[-1])
            for first, end in pairwise(sorted({0, *jumps, len(steps)})):
                piece = take(chunk, slice(first, end))
                if first in jumps:
                    self._waiting.append(_Run([piece]))
                elif self._waiting:
                    self._waiting[-1].chunks.append(piece)
                else:
                    yield self._passed(piece)
                yield from self._settle(final=False)
        yield from self._settle(final=True)

    def _settle(self, final: bool) -> Iterator[Chunk]:
        if not self._waiting:
            return
        *short, last = self._waiting
        if not final and len(last) <= _WILD_SAMPLES and len(short) < 64:
            return
        far_s = _LONGEST_SLEEP_S if self._sleeps else _FAR_S
        runs, self._waiting = self._waiting, []
        if final and len(last) <= _WILD_SAMPLES:
            before_s = self._last_s if np.isfinite(self._last_s) else max(runs, key=len).last_s
            alone = not np.isfinite(self._last_s) and max(runs, key=len) is last
            if not alone and all(
                not -_FAR_S < last.first_s - s < far_s
                for s in (before_s, *(r.last_s for r in short))
            ):
                self._leave_out(runs.pop())
        next_s = runs[-1].first_s if runs else np.inf
        for run in runs:
            low_s = self._last_s if np.isfinite(self._last_s) else next_s - far_s
            between = low_s - JUMP_S < run.first_s and run.last_s < next_s + JUMP_S
            if run is runs[-1] or between or (next_s < low_s and 0 < next_s - run.last_s < far_s):
                yield from self._accept(run)
            else:
                self._leave_out(run)

    def _leave_out(self, run: _Run) -> None:
        self._wild += len(run)
        self._notes.warn(
            "wild",
            f"left out {counted(self._wild, 'sample')} in blocks whose time stamps are far from "
            "their neighbours'",
        )

    def _accept(self, run: _Run) -> Iterator[Chunk]:
        step_s = run.first_s - self._last_s
        if step_s < -(_FAR_S if self._sleeps else JUMP_S):
            self._shift_s += self._period_s - step_s
            self._tell(
                "back", -step_s, "the later samples follow on without a break, by the clock as it "
                "was before",
            )  # fmt: skip
        elif _FAR_S < step_s < np.inf and not self._sleeps:
            self._tell(
                "forward", step_s, "that is kept as a gap; if the clock was set, the later samples "
                "are by the new clock",
            )  # fmt: skip
        yield from map(self._passed, run.chunks)

    def _tell(self, way: str, by_s: float, placing: str) -> None:
        self._jumps[way] += 1
        at = self._origin + timedelta(seconds=self._last_s)
        again = f" (the last of {self._jumps[way]:,} such jumps)" * (self._jumps[way] > 1)
        self._notes.warn(
            way, f"the logger's clock goes {way} by {by_s:,.0f} s at {at:%F %T}{again}: {placing}"
        )

    def _passed(self, chunk: Chunk) -> Chunk:
        self._last_s = float(chunk.time_s[-1])
        return replace(chunk, time_s=chunk.time_s + self._shift_s) if self._shift_s else chunk
