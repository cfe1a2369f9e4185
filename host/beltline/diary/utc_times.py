"""Putting records on UTC, those made while the belt did not know the time included."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby, pairwise
from typing import Literal

from beltline.device import Record
from beltline.engine.events import END_OF_TIME_NS, MINUTE_NS
from beltline.schema import ENUMS, STRUCTS

MS_NS = 1_000_000
MOST_SLACK_NS = 5 * MINUTE_NS
"""Runs between two known times are placed if they fill all but this much of the gap."""
STEP_NS = MINUTE_NS
"""Moving the clock by more than this begins another run."""
_CORRECTION_NS = 2 * MINUTE_NS
_TIME_FIELDS = {"minute": MINUTE_NS, "start_ns": 1, "time_ns": 1, "time_ms": MS_NS}
_TIME_OF = {
    kind: next(item for item in _TIME_FIELDS.items() if item[0] in STRUCTS[kind].places)
    for kind in ENUMS["record"].numbers
}
"""Every kind of record has one of those fields. This gives its name and its unit in ns."""

Timed = list[tuple[int | None, Record]]
"""Records, each with its time in UTC nanoseconds, or None if that is unknown."""


@dataclass(frozen=True)
class Run:
    """Consecutive records on one clock. `shift_ns` takes it to UTC, and is None if nothing can."""

    records: Sequence[Record]
    shift_ns: int | None
    placed_by: Literal["belt", "clock_set", "phone", "neighbours", "correction"] | None

    @property
    def minutes(self) -> int:
        """How many minutes it recorded."""
        return sum(record.kind == "minute" for record in self.records)

    @property
    def step_ns(self) -> int | None:
        """How far its clock was moved, if that is what ended the run."""
        last = self.records[-1]
        if logged(last) == "clock_set" and (last.era or abs(step_ns(last)) > STEP_NS):
            return step_ns(last)
        return None

    def span_ns(self) -> tuple[int, int]:
        """From its first record to the end of its last, on the belt's clock."""
        last = self.records[-1]
        end_ns = time_ns(last) + (MINUTE_NS if is_of_a_minute(last) else 0)
        return time_ns(self.records[0]), end_ns


def logged(record: Record) -> str | None:
    """What an event says happened; None for any other record."""
    return ENUMS["log"].name(record.fields["what"]) if record.kind == "event" else None


def time_ns(record: Record) -> int:
    """When it happened or began, on the clock of its run."""
    kind = record.kind
    if kind == "event" and logged(record) == "recording":
        return int(record.fields["extra"])
    name, unit_ns = _TIME_OF[kind]
    return int(record.field(name)) * unit_ns


def step_ns(clock_set: Record) -> int:
    """How far the clock was moved."""
    return int(clock_set.fields["extra"] - clock_set.fields["time_ms"]) * MS_NS


def minute_of(utc_ns: int) -> int:
    """The number of the clock minute that a minute beginning then counts as: the nearest."""
    return (utc_ns + MINUTE_NS // 2) // MINUTE_NS


def place(records: Sequence[Record], shifts_ns: Mapping[int, int] | None = None) -> list[Run]:
    """Split records into the runs of their clocks, and place each run that can be placed.

    Args:
        records: Of known kinds, in the order made.
        shifts_ns: Corrections, oldest first. Each maps a record's number to what must be added to
            the clock of that record's run.
    """
    groups = list(_by_clock(records))
    given = {
        index: shift_ns
        for number, shift_ns in (shifts_ns or {}).items()
        for index, group in enumerate(groups)
        if group[0].number <= number <= group[-1].number
    }
    runs: list[Run] = []
    for index, group in reversed(list(enumerate(groups))):
        corrected = Run(group, given[index], "correction") if index in given else None
        runs.insert(0, corrected or _by_its_clock(group, runs))
    for index, run in enumerate(runs):
        if run.shift_ns is None:
            runs[index] = _by_phone(runs[:index], run, runs[index + 1 :])
    known = [index for index, run in enumerate(runs) if run.shift_ns is not None]
    for before, after in pairwise(known):
        runs[before + 1 : after] = _between(runs[before], runs[before + 1 : after], runs[after])
    return runs


def on_utc(runs: Iterable[Run]) -> Timed:
    """Every record of the runs, with its time."""
    return [
        (None if run.shift_ns is None else time_ns(record) + run.shift_ns, record)
        for run in runs
        for record in run.records
    ]


def is_of_a_minute(record: Record) -> bool:
    return _TIME_OF[record.kind][0] == "minute"


def _by_clock(records: Sequence[Record]) -> Iterator[list[Record]]:
    for era, same in groupby(records, lambda record: record.era):
        group = list(same)
        yield from [group] if era else _split_at_steps(group)


def _split_at_steps(records: Iterable[Record]) -> list[list[Record]]:
    """The minute that was open during a step is stored after it, but is on the clock before it."""
    groups: list[list[Record]] = [[]]
    stepped: list[Record] | None = None  # The group whose last minute may still come.
    for record in records:
        if stepped and is_of_a_minute(record):
            old_ns, new_ns = time_ns(stepped[-1]), groups[-2][-1].fields["extra"] * MS_NS
            middle_ns = time_ns(record) + MINUTE_NS // 2
            if abs(middle_ns - old_ns) < min(abs(middle_ns - new_ns), _CORRECTION_NS):
                # It takes the step's number, so that each run remains a range of numbers.
                stepped.insert(-1, Record(stepped[-1].raw[:4] + record.raw[4:]))
                continue
            stepped = None
        groups[-1].append(record)
        if logged(record) == "clock_set" and abs(step_ns(record)) > STEP_NS:
            stepped = stepped or groups[-1]
            groups.append([])
    return [group for group in groups if group]


def _by_its_clock(records: list[Record], later: Sequence[Run]) -> Run:
    if records[0].era == 0:
        return Run(records, 0, "belt")
    settings = [record for record in records if logged(record) == "clock_set"]
    if not settings:
        return Run(records, None, None)
    shift_ns, set_to_ns = step_ns(settings[-1]), settings[-1].fields["extra"] * MS_NS
    error_ns = 0
    for run, record in chain.from_iterable(((run, r) for r in run.records) for run in later):
        if record.era != 0:
            break
        error_ns = run.shift_ns or 0  # A correction of the clock that it was set to holds for it.
        if time_ns(record) - set_to_ns > _CORRECTION_NS:
            break
        # A request that was slow to arrive carried a time that had passed, and another followed.
        if logged(record) == "clock_set":
            shift_ns += step_ns(record)
            set_to_ns += step_ns(record)
    return Run(records, shift_ns + error_ns, "clock_set")


def _by_phone(earlier: Sequence[Run], run: Run, later: Sequence[Run]) -> Run:
    """A mark holds the phone's time and the belt's. They are believed if the run then fits."""
    mark = next((r.fields for r in reversed(run.records) if r.kind == "mark"), None)
    if mark is None:
        return run
    shift_ns = (mark["phone_ms"] + mark["age_ms"] - mark["time_ms"]) * MS_NS
    placed = replace(run, shift_ns=shift_ns, placed_by="phone")
    first_ns, end_ns = _utc_span_ns(placed)
    ends_ns = [0, *(_utc_span_ns(other)[1] for other in earlier if other.shift_ns is not None)]
    starts_ns = (_utc_span_ns(other)[0] for other in later if other.shift_ns is not None)
    fits = first_ns >= ends_ns[-1] - MOST_SLACK_NS
    return placed if fits and end_ns <= next(starts_ns, END_OF_TIME_NS) + MOST_SLACK_NS else run


def _between(before: Run, lost: list[Run], after: Run) -> list[Run]:
    """A belt that lost power again before any host came: only a tight fit says when it ran."""
    now_ns = _utc_span_ns(before)[1]
    spans = [run.span_ns() for run in lost]
    slack_ns = _utc_span_ns(after)[0] - now_ns - sum(end - first for first, end in spans)
    if not -MINUTE_NS <= slack_ns <= MOST_SLACK_NS:
        return lost
    placed = []
    for run, (first_ns, end_ns) in zip(lost, spans, strict=True):
        now_ns += slack_ns // (len(lost) + 1)
        placed.append(replace(run, shift_ns=now_ns - first_ns, placed_by="neighbours"))
        now_ns += end_ns - first_ns
    return placed


def _utc_span_ns(run: Run) -> tuple[int, int]:
    (first_ns, end_ns), last, shift_ns = run.span_ns(), run.records[-1], run.shift_ns or 0
    if logged(last) == "clock_set" and run.placed_by == "belt":
        end_ns += step_ns(last)
    return first_ns + shift_ns, end_ns + shift_ns
