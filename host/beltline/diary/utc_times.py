"""Putting records on UTC, those made while the belt did not know the time included."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Literal

from beltline.device import Record
from beltline.engine.events import MINUTE_NS
from beltline.schema import ENUMS

MS_NS = 1_000_000
MOST_SLACK_NS = 5 * MINUTE_NS
"""Runs between two known times are placed if they fill all but this much of the gap."""
_CORRECTION_NS = 2 * MINUTE_NS


@dataclass(frozen=True)
class Run:
    """Consecutive records on one clock. `shift_ns` takes it to UTC, and is None if nothing can."""

    records: Sequence[Record]
    shift_ns: int | None
    placed_by: Literal["belt", "clock_set", "neighbours"] | None


def logged(record: Record) -> str | None:
    """What an event says happened; None for any other record."""
    return ENUMS["log"].name(record.fields["what"]) if record.kind == "event" else None


def time_ns(record: Record) -> int:
    """When it happened or began, on the clock of its run."""
    if record.kind == "minute":
        return int(record.fields["minute"]) * MINUTE_NS
    if record.kind == "freeze":
        return int(record.fields["start_ns"])
    if logged(record) == "recording":
        return int(record.fields["extra"])
    return int(record.fields["time_ms"]) * MS_NS


def step_ns(clock_set: Record) -> int:
    """How far the clock was moved."""
    return int(clock_set.fields["extra"] - clock_set.fields["time_ms"]) * MS_NS


def place(records: Sequence[Record]) -> list[Run]:
    """Split records into the runs of their clocks, and place each run that can be placed."""
    groups = [list(same) for _, same in groupby(records, lambda record: record.era)]
    runs = [
        _by_its_clock(group, groups[index + 1] if index + 1 < len(groups) else [])
        for index, group in enumerate(groups)
    ]
    known = [index for index, run in enumerate(runs) if run.shift_ns is not None]
    for before, after in pairwise(known):
        runs[before + 1 : after] = _between(runs[before], runs[before + 1 : after], runs[after])
    return runs


def _by_its_clock(records: list[Record], following: list[Record]) -> Run:
    if records[0].era == 0:
        return Run(records, 0, "belt")
    settings = [record for record in records if logged(record) == "clock_set"]
    if not settings:
        return Run(records, None, None)
    shift_ns = step_ns(settings[-1])
    set_to_ns = settings[-1].fields["extra"] * MS_NS
    # A request that was slow to arrive carried a time that had passed, and the host sent another.
    for record in following:
        if record.era != 0 or time_ns(record) - set_to_ns > _CORRECTION_NS:
            break
        if logged(record) == "clock_set":
            shift_ns += step_ns(record)
            set_to_ns += step_ns(record)
    return Run(records, shift_ns, "clock_set")


def _between(before: Run, lost: list[Run], after: Run) -> list[Run]:
    """A belt that lost power again before any host came: only a tight fit says when it ran."""
    now_ns = _span_ns(before)[1]
    spans = [_span_ns(run) for run in lost]
    slack_ns = _span_ns(after)[0] - now_ns - sum(end - first for first, end in spans)
    if not -MINUTE_NS <= slack_ns <= MOST_SLACK_NS:
        return lost
    placed = []
    for run, (first_ns, end_ns) in zip(lost, spans, strict=True):
        now_ns += slack_ns // (len(lost) + 1)
        placed.append(replace(run, shift_ns=now_ns - first_ns, placed_by="neighbours"))
        now_ns += end_ns - first_ns
    return placed


def _span_ns(run: Run) -> tuple[int, int]:
    """From its first record to its last, in the order made, since a clock may have been set."""
    first, last, shift_ns = run.records[0], run.records[-1], run.shift_ns or 0
    end_ns = time_ns(last) + (MINUTE_NS if last.kind == "minute" else 0)
    if logged(last) == "clock_set" and last.era == 0:
        end_ns += step_ns(last)
    return time_ns(first) + shift_ns, end_ns + shift_ns
