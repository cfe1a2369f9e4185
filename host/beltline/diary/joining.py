"""One wearer's several belts and visits as one result, in which no minute counts twice."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Any

from beltline.analysis.stride_length import with_height
from beltline.device import Record
from beltline.diary import tables, zone_history
from beltline.diary.results import Diary
from beltline.diary.utc_times import Timed, minute_of
from beltline.diary.zone_history import Zones
from beltline.engine.events import END_OF_TIME_NS, MINUTE_NS
from beltline.model import Model
from beltline.result import Result
from beltline.schema import STRUCTS
from beltline.util.text import counted

_NOT_MEASURED = ("dose", "mark", "event", "zone")
"""Kinds of record that stand even in a minute for which another belt's measurements are taken."""


@dataclass(frozen=True)
class Part:
    """The part of a diary that is one wearer's.

    Attributes:
        diary: The diary.
        from_ns: The UTC time at which the part begins.
        until_ns: The time just after it.
        zone: The wearer's zone when it begins, in place of the belt's.
        untimed: Whether the records whose time is unknown are this wearer's too.
    """

    diary: Diary
    from_ns: int = 0
    until_ns: int = END_OF_TIME_NS
    zone: tzinfo | None = None
    untimed: bool = True

    def records(self) -> Timed:
        """Its records, in the order made."""
        return [entry for entry in self.diary.timed if self._holds(*entry)]

    def _holds(self, time: int | None, record: Record) -> bool:
        if time is None:
            return self.untimed
        return self.from_ns <= _counted_at_ns(time, record) < self.until_ns


def join(
    parts: Sequence[Part], pseudonym: str, *, model: Model, threshold: float | None = None
) -> Result:
    """Judge the records of all the parts together, with one threshold.

    Where two belts recorded the same minute, the one that was worn counts; or else the one with
    more samples; or else the one listed later.

    Args:
        parts: At least one, in order of time.
        pseudonym: The wearer.
        model: Whose rules judge the minutes.
        threshold: A clinician's, in m/s². By default the last one set up on a belt, or else tuned.
    """
    own = [part.records() for part in parts]
    owners, both_worn = _owners(own)
    if len(parts) > 1:
        own = [
            [entry for entry in timed if _stands(*entry, index, owners)]
            for index, timed in enumerate(own)
        ]
    diaries = list({part.diary.path: part.diary for part in parts}.values())
    set_up = [one.study.threshold for one in diaries if one.study.threshold is not None]
    timed = [entry for records in own for entry in records]
    result = tables.judge(
        timed,
        _zones(parts, own),
        threshold=threshold or (set_up[-1] if set_up else None),
        model=model,
    )
    # A diary that several wearers share does not say whose height it holds.
    heights_m = (part.diary.height_m for part in reversed(parts) if part.untimed)
    result = with_height(result, next(filter(None, heights_m), None))
    warnings = [
        f"belt {one.study.serial}: {text}" for one in diaries for text in one.warnings(model)
    ]
    if both_worn:
        warnings.append(
            f"two belts were worn at once for {counted(both_worn, 'minute')}, which count once: "
            "check that both were this wearer's"
        )
    if len(set(set_up)) > 1 and not threshold:
        warnings.append("the belts were set up with different thresholds: the last judges all days")
    about = _about([one.about(model) for one in diaries]) | result.about
    about |= {
        "pseudonym": pseudonym,
        "unplaced_minutes": sum(time is None and r.kind == "minute" for time, r in timed),
        "belts": _belts(parts, owners, result),
    }
    return replace(result, about=about, warnings=warnings + result.warnings)


def _owners(own: Sequence[Timed]) -> tuple[dict[int, int], int]:
    """The part that gives each clock minute, and how many minutes two belts were worn."""
    best: dict[int, tuple[int, Record]] = {}
    both_worn = set()
    for index, timed in enumerate(own):
        for time, record in tables.placed(timed, "minute"):
            number = minute_of(time)
            other, rival = best.setdefault(number, (index, record))
            if other != index:
                if record.field("worn") and rival.field("worn"):
                    both_worn.add(number)
                if _merit(record) >= _merit(rival):
                    best[number] = index, record
    return {number: index for number, (index, _) in best.items()}, len(both_worn)


def _merit(minute: Record) -> tuple[int, int]:
    return minute.field("worn"), minute.field("samples")


def _stands(time: int | None, record: Record, index: int, owners: dict[int, int]) -> bool:
    if time is None or record.kind in _NOT_MEASURED:
        return True
    return owners.get(_counted_at_ns(time, record) // MINUTE_NS, index) == index


def _counted_at_ns(time: int, record: Record) -> int:
    """A record of a whole minute counts at the nearest clock minute."""
    return minute_of(time) * MINUTE_NS if "minute" in STRUCTS[record.kind].places else time


def _zones(parts: Sequence[Part], own: Sequence[Timed]) -> Zones:
    """A part's zone holds from its first worn minute, so a spare belt in a drawer has no say."""
    zones: Zones = []
    for part, timed in zip(parts, own, strict=True):
        worn = (time for time, r in tables.placed(timed, "minute") if r.field("worn"))
        if (first_ns := next(worn, None)) is not None:
            later = [z for z in part.diary.zones if part.from_ns < z[0] < part.until_ns]
            first = part.zone or zone_history.at(part.diary.zones, part.from_ns)
            zones.append((first_ns, zone_history.at([(0, first), *later], first_ns)))
            zones += [change for change in later if change[0] > first_ns]
    opening = parts[0].zone or zone_history.at(parts[0].diary.zones, parts[0].from_ns)
    return zone_history.tidied([(0, opening), *zones])


def _about(each: Sequence[dict[str, Any]]) -> dict[str, Any]:
    def listed(key: str) -> str:
        return ", ".join(dict.fromkeys(str(about[key]) for about in each))

    corrections = [
        f"Belt {about['serial']}: {text}" for about in each for text in about.get("corrections", ())
    ]
    joined = {key: value for about in each for key, value in about.items()}
    joined |= {key: listed(key) for key in ("source", "serial", "firmware")}
    joined["freezing_measured"] = all(about["freezing_measured"] for about in each)
    return joined | ({"corrections": corrections} if corrections else {})


def _belts(parts: Sequence[Part], owners: dict[int, int], result: Result) -> list[dict[str, Any]]:
    """Each stretch of minutes that one belt gave, in the result's seconds."""
    stretches: list[dict[str, Any]] = []
    last = None
    for number, start_s in zip(sorted(owners), result.minutes["start_s"].tolist(), strict=True):
        if owners[number] != last:
            study = parts[last := owners[number]].diary.study
            belt = {"serial": study.serial, "firmware": study.firmware}
            stretches.append(belt | {"model": {"hash": study.model_hash}, "start_s": start_s})
        stretches[-1]["end_s"] = start_s + 60
    return stretches
