"""How each wearer stands, and what needs attention."""

import shlex
import time
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from beltline import outputs
from beltline.diary.file import FILE_NAME
from beltline.diary.folder import study_in
from beltline.study.attribution import Outline
from beltline.study.collecting import BeltLog, Contact, belt_log
from beltline.study.roster import Loan, folded
from beltline.study.wearers import Wearers
from beltline.summary import Limits, formatting
from beltline.util.text import counted
from beltline.util.zones import zone_of

DAY_NS = 86_400 * 10**9
VALID_DAY_H = Limits().min_wear_hours
_RECORDS_A_DAY = 1440
_SILENT_DAYS = 7
_LOW_ROOM_DAYS = 3
_LOW_BATTERY_PERCENT = 20
_LEFT_OUT_MINUTES = 60  # Fewer, outside a loan's dates, are the belt being handled.


@dataclass(frozen=True)
class WearerStatus:
    """One row of the status table.

    Attributes:
        wearer: The pseudonym; empty for a belt whose diary concerns no wearer of the roster.
        belt: That of the latest loan that has begun.
        stage: `planned`, `wearing` or `finished`.
        last_contact: The last download of any of the wearer's belts, in the study's zone.
        battery_percent: At the last contact with `belt`.
        room_days: An estimate of how much longer `belt` can record without a download.
        valid_days: Days with at least 8 hours of wear.
        days: Days with any record.
        left_out_minutes: Worn minutes on the wearer's belts that count for nobody.
        attention: What to do, in sentences.
    """

    wearer: str
    belt: str
    stage: str = ""
    last_contact: datetime | None = None
    battery_percent: int | None = None
    room_days: float | None = None
    valid_days: int = 0
    days: int = 0
    left_out_minutes: int = 0
    attention: tuple[str, ...] = ()


def status(wearers: Wearers, now_ns: int | None = None) -> list[WearerStatus]:
    """A row for each wearer of the roster, then one for each diary that needs an owner.

    Args:
        wearers: As `refresh` returns them.
        now_ns: The present, in UTC. Default: this computer's clock.

    Example:
        >>> [row.wearer for row in status(refresh(load("trial"))) if row.attention]
    """
    now_ns = time.time_ns() if now_ns is None else now_ns
    logs = {belt: belt_log(wearers.study, belt) for belt in {loan.belt for loan in wearers.loans}}
    left_out = {path: outline.worn_minutes() for path, outline in wearers.outlines.items()}
    for share in (share for own in wearers.shares.values() for share in own):
        left_out[share.path] -= wearers.outlines[share.path].worn_minutes(
            share.from_ns, share.until_ns
        )
    concerning: dict[str, list[Path]] = {}
    for path, outline in wearers.outlines.items():
        for wearer in _concerned(outline, wearers.loans) or [""]:
            concerning.setdefault(wearer, []).append(path)
    rows = [
        _row(
            wearers,
            wearer,
            {path: left_out[path] for path in concerning.get(wearer, ())},
            logs,
            now_ns,
        )
        for wearer in sorted({loan.wearer for loan in wearers.loans})
    ]
    for path in concerning.get("", ()):
        outline = wearers.outlines[path]
        if notes := tuple(_about_diary(path, outline, left_out[path], wearers.loans)):
            rows.append(
                WearerStatus("", outline.serial, left_out_minutes=left_out[path], attention=notes)
            )
    return rows + list(_strays(wearers))


def _strays(wearers: Wearers) -> Iterator[WearerStatus]:
    """Diaries that a plain download left within the study's folder, where they do not count."""
    for path in sorted(wearers.study.path.rglob(FILE_NAME)):
        if path.parent.parent != wearers.study.path / "diaries" and (found := study_in(path)):
            command = shlex.join(["beltline", "study", "add", str(wearers.study.path), str(path)])
            note = f"A diary lies outside diaries/. Run `{command}`, then delete that copy."
            yield WearerStatus("", found.serial, attention=(note,))


def _concerned(outline: Outline, loans: list[Loan]) -> set[str]:
    """Those whom the belt names, and those with whom the roster has it while it was worn."""
    name = folded(outline.pseudonym)
    return {
        loan.wearer
        for loan in loans
        if name == folded(loan.wearer)
        or (
            loan.belt == outline.serial
            and (
                outline.error
                or (loan.fits(name) and (not outline.span_ns or _meets(loan, outline)))
                or outline.worn_minutes(*loan.sure_ns())
            )
        )
    }


def _meets(loan: Loan, outline: Outline) -> bool:
    return loan.from_ns <= outline.span_ns[1] and outline.span_ns[0] < loan.until_ns


def _row(
    wearers: Wearers, wearer: str, left_out: dict[Path, int], logs: dict[str, BeltLog], now_ns: int
) -> WearerStatus:
    loans = [loan for loan in wearers.loans if loan.wearer == wearer]
    begun = [loan for loan in loans if loan.from_ns <= now_ns]
    latest = ([loan for loan in begun if now_ns < loan.until_ns] or begun or loans[:1])[-1]
    stage = "planned" if not begun else "wearing" if now_ns < latest.until_ns else "finished"
    contacts = {loan: _last_contact(wearers, loan, logs[loan.belt]) for loan in loans}
    attention = [
        text
        for loan in begun
        for text in _about_loan(wearers, loan, contacts[loan], logs[loan.belt], now_ns)
    ]
    for path, minutes in left_out.items():
        attention += _about_diary(path, wearers.outlines[path], minutes, wearers.loans)
    worn_h: list[float] = []
    if wearer in wearers.shares:
        summary = outputs.read_summary(wearers.study.wearer_path(wearer))
        worn_h = [day["worn_h"] for day in summary["days"]]
        attention += _about_record(summary["quality"]["faults"], summary["warnings"], worn_h)
    last_ns = max((contact.time_ns for contact in contacts.values() if contact), default=None)
    contact = contacts[latest] if stage == "wearing" else None
    zone = zone_of(wearers.study.zone) or UTC
    return WearerStatus(
        wearer,
        latest.belt,
        stage,
        None if last_ns is None else datetime.fromtimestamp(last_ns // 10**9, zone),
        contact.battery_percent if contact else None,
        _room_days(contact, now_ns) if contact else None,
        sum(hours >= VALID_DAY_H for hours in worn_h),
        len(worn_h),
        sum(left_out.values()),
        tuple(dict.fromkeys(attention)),
    )


def _last_contact(wearers: Wearers, loan: Loan, log: BeltLog) -> Contact | None:
    """With the belt while its diary was this loan's."""
    names = {
        path.parent.name
        for path, outline in wearers.outlines.items()
        if outline.serial == loan.belt and loan.fits(outline.pseudonym)
        if not outline.span_ns or _meets(loan, outline)
    }
    found = [contact for name, contact in log.contacts.items() if name in names]
    return max(found, key=lambda contact: contact.time_ns, default=None)


def _room_days(contact: Contact, now_ns: int) -> float:
    since_days = max(0, now_ns - contact.time_ns) / DAY_NS
    return round(max(0, contact.room / _RECORDS_A_DAY - since_days), 1)


def _about_loan(
    wearers: Wearers, loan: Loan, contact: Contact | None, log: BeltLog, now_ns: int
) -> Iterator[str]:
    belt = f"belt {loan.belt}"
    own = [share for share in wearers.shares.get(loan.wearer, ()) if share.loan == loan]
    ends_ns = [wearers.outlines[share.path].span_ns[1] for share in own]
    reached_ns = max([loan.from_ns, *ends_ns, contact.time_ns if contact else 0])
    over = now_ns >= loan.until_ns
    if over and (contact or own) and reached_ns >= loan.until_ns - DAY_NS:
        return
    if log.error:
        yield f"The last download of {belt} failed: {log.error}."
    if over:
        yield f"The loan of {belt} has ended, and its last days are not downloaded."
    elif now_ns - reached_ns > _SILENT_DAYS * DAY_NS:
        yield f"No download of {belt} for {(now_ns - reached_ns) // DAY_NS} days."
    if contact and contact.clock_in_doubt:
        yield f"The clock of {belt} and the computer's disagreed: check both, and download again."
    if contact and not over:
        if (room_days := _room_days(contact, now_ns)) < _LOW_ROOM_DAYS:
            yield f"Download {belt}: it has room for about {room_days:g} more days."
        if contact.battery_percent is not None and contact.battery_percent <= _LOW_BATTERY_PERCENT:
            yield f"Charge {belt}: its battery was at {contact.battery_percent}%."


def _about_diary(path: Path, outline: Outline, left_out: int, loans: list[Loan]) -> Iterator[str]:
    belt, correct = f"belt {outline.serial}", f"`beltline correct {shlex.quote(str(path.parent))}`"
    if outline.error:
        yield f"{outline.error}."
    if outline.unplaced_worn:
        length = formatting.duration(outline.unplaced_worn / 60)
        yield f"{length} of wear on {belt} has no time. Give when it was switched on: {correct}."
    if outline.open_steps:
        yield f"The clock of {belt} was moved. Say which side was right: {correct}."
    lent = [loan for loan in loans if loan.belt == outline.serial]
    fitting = [loan for loan in lent if loan.fits(outline.pseudonym)]
    if left_out >= (_LEFT_OUT_MINUTES if fitting else 1) and not (fitting and outline.open_steps):
        opening = f"{formatting.duration(left_out / 60)} of wear on {belt} counts for nobody"
        others = [
            loan.wearer
            for loan in lent
            if loan not in fitting and outline.worn_minutes(loan.from_ns, loan.until_ns)
        ]
        if others:
            yield (
                f"{opening}: the belt was set up for {outline.pseudonym!r}, and the roster has it "
                f"with {others[-1]}. Correct the roster, or put {outline.pseudonym!r} in that "
                "row's set_up_as."
            )
        else:
            yield (
                f"{opening}: it falls outside the roster's dates, or on a day that two loans "
                "share. If it is a wearer's, correct the roster."
            )


def _about_record(faults: int, warnings: list[str], worn_h: list[float]) -> Iterator[str]:
    whole_days = worn_h[1:-1]
    if 2 * (short := sum(hours < VALID_DAY_H for hours in whole_days)) > len(whole_days):
        days = counted(len(whole_days), "whole day")
        yield f"Worn for under {VALID_DAY_H:g} h on {short} of {days}."
    if faults:
        yield f"The belt logged {counted(faults, 'fault')}: the report lists them."
    for text in warnings:
        if text.startswith("two belts were worn"):
            yield f"{text[0].upper()}{text[1:]}."
