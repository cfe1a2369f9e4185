"""Comparing a diary's falls with those that a replay of its card gives."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from beltline.device import Record
from beltline.engine.events import MINUTE_NS, STILL_DOWN
from beltline.schema import Fields

_BEFORE_NS = 5 * 10**9  # The detector looks less far back than this,
_AFTER_NS = 10 * 10**9  # and reports sooner than this.


def first_difference(
    records: Sequence[Record],
    minutes: Sequence[Record],
    unchecked: Collection[Record],
    replayed: Sequence[Fields],
) -> tuple[Record, str] | None:
    """The minute of the first fall that only one side has, or has differently, and what differs.

    A report of a fall is compared if every minute that it depends on was replayed.

    Args:
        records: The diary's, in order.
        minutes: Its minutes, with the runs of unworn ones expanded.
        unchecked: Those of them that were not replayed.
        replayed: The fields of every report of a fall in the replay, each with its `era`.
    """
    by_time = defaultdict(list)
    for minute in minutes:
        by_time[minute.era, minute.field("minute")].append(minute)

    def own_minute(report: Fields) -> Record | None:
        era, time_ns = report["era"], report["time_ns"]
        last_ns = time_ns + report["down_ms"] * 10**6 + _AFTER_NS
        for number in range((time_ns - _BEFORE_NS) // MINUTE_NS, last_ns // MINUTE_NS + 1):
            same = by_time.get((era, number))
            if not same or any(one in unchecked for one in same):
                return None
        return by_time[era, time_ns // MINUTE_NS][0]

    stored = {r.number: r.fields | {"era": r.era} for r in records if r.kind == "fall"}
    for number, report in stored.items():
        if report not in replayed and (own := own_minute(report)):
            return own, f"the signal does not give the fall of record {number}"
    for report in replayed:
        lacking = report["outcome"] == STILL_DOWN and report not in stored.values()
        if lacking and (own := own_minute(report)):
            return own, "the signal has a fall there, and the diary has none"
    return None
