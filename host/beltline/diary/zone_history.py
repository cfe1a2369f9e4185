"""Which time zone held when: a zone holds from the moment it was set."""

from collections.abc import Sequence
from datetime import UTC, tzinfo
from itertools import pairwise
from typing import Any

from beltline.diary.file import Correction
from beltline.diary.utc_times import Timed
from beltline.engine.events import MINUTE_NS
from beltline.util.zones import find_zone

Zones = list[tuple[int, tzinfo]]
"""Zones in order, each with the UTC ns from which it holds. The first holds from 0."""

_SETTING_UP_NS = 60 * MINUTE_NS


def of_belt(timed: Timed, present: str, noticed: Sequence[tuple[int, str]]) -> Zones:
    """The zones that a belt was set to.

    Args:
        timed: Its diary.
        present: Its zone at the last download.
        noticed: Zones that a download found replaced, each with the record number that the diary
            had reached by then. They stand in where the belt did not log the change.
    """
    halves = [record for _, record in timed if record.kind == "zone"]
    ended = [
        (second.number + 1, first.fields["name"] + second.fields["name"])
        for first, second in pairwise(halves)
        if (first.fields["half"], second.fields["half"]) == (0, 1)
    ]
    last_logged = ended[-1][0] if ended else -1
    ended += [(number, name) for number, name in noticed if number >= last_logged]
    zones: Zones = []
    from_ns = 0
    for number, name in ended:
        until_ns = _time_before(timed, number)
        if name and _was_in_use(timed, until_ns):
            zones.append((from_ns, _zone(name)))
            from_ns = until_ns
    return tidied([*zones, (from_ns, _zone(present))])


def corrected(zones: Zones, corrections: Sequence[Correction]) -> Zones:
    """With the zones that a user gave. Each holds until the next change."""
    given = [(one.value_ns, _zone(one.zone)) for one in corrections if one.kind == "zone"]
    return tidied([*zones, *given])


def tidied(zones: Zones) -> Zones:
    """In order, without repeats. Of two from the same moment, the later in the list holds."""
    kept: Zones = []
    for from_ns, zone in sorted(dict(zones).items()):
        if not kept or zone != kept[-1][1]:
            kept.append((from_ns, zone))
    return kept


def at(zones: Zones, utc_ns: int) -> tzinfo:
    """The zone that held then."""
    return next((zone for from_ns, zone in reversed(zones) if from_ns <= utc_ns), zones[0][1])


def about(zones: Zones, origin_ns: int | None) -> dict[str, Any]:
    """The changes after a result's start, as `Result.about` lists them."""
    changes = [
        {"time_s": (from_ns - origin_ns) / 1e9, "zone": str(zone)}
        for from_ns, zone in zones
        if origin_ns is not None and from_ns > origin_ns
    ]
    return {"zone_changes": changes} if changes else {}


def _zone(name: str) -> tzinfo:
    return find_zone(name or "UTC") or UTC


def _time_before(timed: Timed, number: int) -> int:
    """The end of the last minute or other record below that number whose time is known."""
    for time, record in reversed(timed):
        if record.number < number and time is not None:
            return time + (MINUTE_NS if record.kind == "minute" else 0)
    return 0


def _was_in_use(timed: Timed, until_ns: int) -> bool:
    """A zone that was replaced within the hour, before the belt was worn, was a slip."""
    return any(
        time is not None
        and time < until_ns
        and record.kind == "minute"
        and (record.field("worn") or time < until_ns - _SETTING_UP_NS)
        for time, record in timed
    )
