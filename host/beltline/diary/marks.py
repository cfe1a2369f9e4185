"""The doses and feelings that a wearer marked on the phone, at the times they were marked."""

from collections.abc import Iterable
from typing import NamedTuple

from beltline.device import Record
from beltline.diary.utc_times import MS_NS
from beltline.schema import ENUMS

FEELINGS = ("on", "off", "on_dyskinesia", "asleep")


class Mark(NamedTuple):
    """One press of a button. `what` is `dose` or one of `FEELINGS`."""

    time_ns: int
    what: str


def standing(timed: Iterable[tuple[int | None, Record]]) -> list[Mark]:
    """The marks that were not undone, each once, in order of time.

    A mark is timed by the belt's clock less its wait on the phone, which keeps it in step with the
    belt's minutes even if the phone's clock is wrong. If the belt's time is unknown, the phone's
    is used.

    Args:
        timed: Records of any kind, each with its UTC time in nanoseconds, or None if unknown.
    """
    marks: dict[int, Mark] = {}
    undone = set()
    for stored_ns, record in timed:
        if record.kind != "mark":
            continue
        fields = record.fields
        what = ENUMS["marked"].name(fields["what"])
        if what == "undo":
            undone.add(fields["id"])
        elif stored_ns is None:
            marks.setdefault(fields["id"], Mark(fields["phone_ms"] * MS_NS, what))
        else:
            marks.setdefault(fields["id"], Mark(stored_ns - fields["age_ms"] * MS_NS, what))
    return sorted(mark for key, mark in marks.items() if key not in undone)
