"""From a format's own stamps to a `Stream`: whole samples, on a time that never falls."""

import weakref
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import chain
from pathlib import Path

import numpy as np

from beltline.errors import BeltlineError
from beltline.readers import limits
from beltline.readers.clocks.chunks import join, take
from beltline.readers.clocks.packets import Packets, evenly_spaced
from beltline.readers.clocks.sample_period import Pace, spread
from beltline.readers.options import Notes, Options
from beltline.readers.source import naming
from beltline.recording import Chunk, Floats, Stream
from beltline.util import zones
from beltline.util.text import counted

__all__ = ["Signal", "join", "stream_of", "take"]

_FIRST_SAMPLES = 8192  # The pace of the stamps is judged from at least so many.
_LONGEST_REPEAT = 1 << 18
_OVERLAP_S = 60.0  # A clock set back by less than this is a correction; by more, a fault.
_STRAY_S = 1.0


@dataclass
class Signal:
    """What a format hands over. Stamps may repeat or fall, and values may be missing.

    The chunks' times count from `origin`. `rate_hz` is the rate that the file states; if `exact`,
    the times were made from it, and it is not measured again. `first_s` is what the file's own
    clock reads at time 0, which lines up two tables that have no date.
    """

    chunks: Callable[[], Iterator[Chunk]]
    origin: datetime | None = None
    rate_hz: float | None = None
    exact: bool = False
    notes: Notes = field(default_factory=Notes)
    first_s: float = 0.0


def stream_of(signal: Signal, path: Path, options: Options) -> Stream:
    """Read as far as the first chunk, which gives the start and a first figure for the rate."""
    notes = signal.notes
    timeline = _Timeline(signal, options)
    rest = timeline.chunks()
    begun = [chain([next(rest)], rest)]

    def chunks() -> Iterator[Chunk]:
        nonlocal timeline
        if not begun:
            timeline = _Timeline(signal, options)
        with naming(path):
            yield from begun.pop() if begun else timeline.chunks()
        note_rate()

    def note_rate() -> None:
        if (stream := alive()) is None:
            return
        stream.rate_hz = timeline.rate_hz()
        if not signal.exact:
            notes.inferred["rate"] = f"{stream.rate_hz:.6g} Hz, over the span of the stamps"
        if options.rate_hz and abs(stream.rate_hz / options.rate_hz - 1) > 0.05:
            notes.warn(
                "rate",
                f"--rate {options.rate_hz:g} is ignored: the file's own times give "
                f"{stream.rate_hz:.4g} Hz (for a table, --time-column none overrules them)",
            )

    start = _start(signal, timeline.first_s, options)
    name = str(path).encode(errors="surrogateescape").decode(errors="backslashreplace")
    stream = Stream(chunks, 0.0, start, name, notes.inferred, notes.warnings)
    alive = weakref.ref(stream)  # A cycle would keep a packed file's scratch copy for longer.
    note_rate()
    return stream


def _start(signal: Signal, first_s: float, options: Options) -> datetime | None:
    notes, zone = signal.notes, options.zone
    if signal.origin is None:
        notes.inferred["start"] = "unknown: the file has no date"
        return None
    if not 0 < zones.wall_ns(signal.origin) / 1e9 + first_s < 7e9:
        raise BeltlineError("its clock reads before 1970 or after 2190: the file is damaged")
    start = signal.origin + timedelta(seconds=first_s)
    remark = ""
    if zone is None:
        if start.tzinfo is None:
            remark = ", by the device's clock (--tz names its zone)"
        elif start.tzinfo is UTC:
            remark = " (--tz gives local times)"
    elif start.tzinfo:
        start = start.astimezone(zone)
    else:
        before, after = zones.offsets(start, zone)
        if before > after and options.repeated_hour is None and "clocks" not in notes.inferred:
            notes.warn("hour", f"the start at {zones.ambiguous_hour(start, zone)} (first is used)")
        elif before < after:
            notes.warn("hour", f"the start at {start:%H:%M} is an hour that {zone} skipped")
        fold = zones.FOLDS[options.repeated_hour or "first"] if before > after else 0
        start = start.replace(tzinfo=zone, fold=fold).astimezone(UTC).astimezone(zone)
    notes.inferred["start"] = start.isoformat(" ", "milliseconds") + remark
    return start


class _Timeline:
    """One pass over a signal."""

    def __init__(self, signal: Signal, options: Options) -> None:
        self.signal, self.notes = signal, signal.notes
        self.stated_hz = options.rate_hz or signal.rate_hz
        self.pace: Pace | None = None
        self.first_s = 0.0
        self.last_s = self.reached_s = -np.inf  # Of the samples, and of their stamps as written.
        self.passed = 0
        self.kept = self.missing = self.backward = self.repeated = self.steps = 0
        self.covered_s = 0.0

    def rate_hz(self) -> float:
        if self.signal.exact and self.signal.rate_hz:
            return float(self.signal.rate_hz)
        assert self.pace
        rate_hz = self.steps / self.covered_s if self.covered_s else 1 / self.pace.period_s
        return float(f"{rate_hz:.8g}")

    def _forward(self) -> Iterator[tuple[Chunk, Floats]]:
        """Chunks whose stamps never fall, each with the step that follows every stamp."""
        for chunk, next_s in self._with_next_stamp():
            time_s = chunk.time_s
            with np.errstate(all="ignore"):
                steps = np.diff(time_s, append=next_s)
            if not (steps.min() >= 0 and time_s[0] >= self.reached_s):
                chunk = self._without_backward(chunk, next_s)
                if not len(time_s := chunk.time_s):
                    continue
                steps = np.diff(time_s, append=next_s if next_s > time_s[-1] else np.inf)
            self.reached_s, self.passed = float(time_s[-1]), self.passed + len(time_s)
            yield chunk, steps

    def _out_of_packets(self) -> Iterator[tuple[Chunk, Floats]]:
        forward = self._forward()
        for first in forward:
            every = chain([first], forward)
            packets = None if self.signal.exact else Packets.of(first[0].time_s)
            del first
            if packets is None:
                yield from every
                return
            for chunk in evenly_spaced((one for one, _ in every), packets, self.notes):
                yield chunk, np.diff(chunk.time_s, append=np.inf)

    def chunks(self) -> Iterator[Chunk]:
        for chunk, steps in self._out_of_packets():
            time_s = chunk.time_s
            if time_s[-1] - (self.first_s if self.kept else time_s[0]) > limits.SPAN_DAYS * 86400:
                raise BeltlineError(
                    f"spans more than the limit of {limits.SPAN_DAYS} days: check the time "
                    "column and its unit (--time-column, --time-units), or split the file"
                )
            self.pace = self.pace or Pace.of(time_s, self.stated_hz)
            if steps.min() == 0:
                self.repeated += int((steps == 0).sum())
                self.notes.inferred["repeated stamps"] = f"{self.repeated:,}, spread evenly"
                time_s = spread(time_s, steps, self.pace, self.last_s)
                steps = np.diff(time_s, append=np.inf)
            self._count(time_s, steps[:-1], self.pace)
            yield Chunk(time_s - self.first_s, chunk.acc_g, chunk.gyro_dps)
        if not self.kept:
            raise BeltlineError(
                "holds no samples: every value is missing (NaN) or unreadable"
                if self.missing
                else "holds no samples: it is empty after its header"
            )

    def _count(self, time_s: Floats, steps: Floats, pace: Pace) -> None:
        if not self.kept:
            self.first_s = float(time_s[0])
        elif time_s[0] - self.last_s <= pace.gap_s:
            self.steps += 1
            self.covered_s += float(time_s[0]) - self.last_s
        gaps = steps[steps > pace.gap_s]
        self.steps += len(steps) - len(gaps)
        self.covered_s += float(time_s[-1] - time_s[0] - gaps.sum())
        self.kept += len(time_s)
        self.last_s = float(time_s[-1])

    def _with_next_stamp(self) -> Iterator[tuple[Chunk, float]]:
        """Chunks that never part equal stamps, each with the stamp that follows it."""
        held: list[Chunk] = []
        count, least = 0, _FIRST_SAMPLES
        for chunk in map(self._without_missing, self.signal.chunks()):
            if held and len(chunk.time_s) and count >= least:
                cut = int(np.argmax(chunk.time_s != held[-1].time_s[-1]))
                if chunk.time_s[cut] != held[-1].time_s[-1]:
                    if cut:
                        held.append(take(chunk, slice(cut)))
                        chunk = take(chunk, slice(cut, None))
                    yield join(held), float(chunk.time_s[0])
                    held, count, least = [], 0, 1
                elif count > _LONGEST_REPEAT:
                    raise BeltlineError("time stands still: give --time-column none and --rate")
            if len(chunk.time_s):
                held.append(chunk)
                count += len(chunk.time_s)
        if held:
            yield join(held), np.inf

    def _without_missing(self, chunk: Chunk) -> Chunk:
        with np.errstate(all="ignore"):
            if np.isfinite(chunk.acc_g.sum() + chunk.time_s.sum()):
                return chunk
        whole = np.isfinite(chunk.acc_g).all(axis=1) & np.isfinite(chunk.time_s)
        if not whole.all():
            self.missing += int((~whole).sum())
            self.notes.warn(
                "missing",
                f"left out {counted(self.missing, 'row')} with missing (NaN) or unreadable values",
            )
        return take(chunk, whole)

    def _without_backward(self, chunk: Chunk, next_s: float) -> Chunk:
        time_s = chunk.time_s
        around = np.concatenate([[self.reached_s], time_s, [next_s]])
        before, after = around[:-2], around[2:]
        # One wild stamp between two that agree must not condemn all that follows it.
        stray = (before <= after) & ((time_s > after + _STRAY_S) | (time_s < before - _STRAY_S))
        stray[1:] &= ~stray[:-1] | (np.abs(after - before)[1:] < _STRAY_S)
        stray[:-1] &= ~stray[1:]
        reached = np.maximum.accumulate(
            np.maximum(np.where(stray, -np.inf, time_s), self.reached_s)
        )
        behind_s = np.where(stray, 0, reached - time_s)
        if behind_s.max() > _OVERLAP_S:
            at = int(np.argmax(behind_s > _OVERLAP_S))
            cure = "sort the rows by time, or split the file there"
            if abs(behind_s[at] - 3600) < _OVERLAP_S:
                cure = "if the clocks went back and an hour is repeated, give --tz; else " + cure
            raise BeltlineError(
                f"time runs backwards by {behind_s[at]:,.0f} s at sample "
                f"{self.passed + self.missing + self.backward + at + 1:,}: {cure}"
            )
        keep = ~stray & (behind_s == 0)
        if not keep.all():
            self.backward += int((~keep).sum())
            self.notes.warn(
                "backward", f"left out {counted(self.backward, 'sample')} where time ran backwards"
            )
        if self.backward > (self.passed + len(time_s)) / 4:
            raise BeltlineError(
                f"time runs backwards in {counted(self.backward, 'sample')}: sort the rows by "
                "time, or split the file into its recordings"
            )
        return take(chunk, keep)
