"""Telling when it may be the computer's clock that is wrong, and not the belt's."""

from collections.abc import Callable
from datetime import UTC, datetime

from beltline.device import Belt, Info
from beltline.diary import event_text
from beltline.diary.utc_times import logged, step_ns, time_ns
from beltline.engine.events import MINUTE_NS
from beltline.schema import ENUMS

LARGE_STEP_NS = 5 * MINUTE_NS
"""A crystal at 20 ppm takes half a year to drift this far."""
_LONGEST_OFF_NS = 5 * 365 * 1440 * MINUTE_NS
_SEARCHED = 39  # records at each end of the belt's diary

Confirm = Callable[[str], bool]
"""Given a doubt in words, says whether to go on."""


def doubt(belt: Belt, info: Info) -> str | None:
    """Why this computer's time should be confirmed before the belt gets it; None if it need not.

    A running clock is in doubt if it would move by over five minutes. An unset one is, if the
    computer's time is before one that the belt has recorded, or over five years after it.
    """
    now_ns = belt.now_ns()
    ours = f"this computer says {_utc(now_ns)}"
    if info.clock_is_set:
        if abs(info.clock_ns - now_ns) <= LARGE_STEP_NS:
            return None
        apart = event_text.length((info.clock_ns - now_ns) / 1e9)
        return f"{ours} and the belt {_utc(info.clock_ns)}, {apart} apart"
    known_ns = _a_late_known_time_ns(belt, info)
    if known_ns is None or -LARGE_STEP_NS <= now_ns - known_ns <= _LONGEST_OFF_NS:
        return None
    return f"{ours}, but the belt was recording at {_utc(known_ns)}"


def left_alone(doubt: str) -> str:
    """What to tell a user who did not confirm."""
    return (
        f"The belt's clock could not be set without confirmation: {doubt}. If this computer is "
        "right, run the command again with --yes."
    )


def _a_late_known_time_ns(belt: Belt, info: Info) -> int | None:
    """From the newest records, or else those at the last download, or else the oldest."""
    for end in (info.end, info.acknowledged, info.first + _SEARCHED):
        batches = belt.read(info.study, max(info.first, end - _SEARCHED), min(end, info.end))
        records = [record for _, batch in batches for record in batch]
        for record in reversed(records):
            if logged(record) == "clock_set":
                return time_ns(record) + step_ns(record)
            if record.era == 0 and record.kind in ENUMS["record"].numbers:
                return time_ns(record)
    return None


def _utc(utc_ns: int) -> str:
    return f"{datetime.fromtimestamp(utc_ns // 10**9, UTC):%Y-%m-%d %H:%M} UTC"
