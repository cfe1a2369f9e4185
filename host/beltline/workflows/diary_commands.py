"""The jobs of `beltline rebuild` and `beltline correct`, which need no belt."""

from dataclasses import dataclass
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Any, Literal

from beltline import diary, outputs, study, summary
from beltline.diary import corrections, event_text, folder
from beltline.diary.utc_times import Run
from beltline.errors import BeltlineError
from beltline.summary.formatting import printable
from beltline.util import zones
from beltline.util.text import aligned
from beltline.workflows import study_commands

_PLACED_BY = {
    "belt": "the belt's clock",
    "clock_set": "the next setting of the clock",
    "phone": "the wearer's phone",
    "neighbours": "the runs around it",
    "correction": "a correction",
    None: "NOTHING: give --began or --ended",
}


@dataclass(frozen=True)
class Request:
    """The options of `beltline correct`, as typed."""

    run: int | None = None
    began: str | None = None
    ended: str | None = None
    clock_of: Literal["previous", "next"] | None = None
    zone: str | None = None
    since: str | None = None
    tz: str | None = None
    undo: int | None = None


def rebuild(path: Path, **options: Any) -> None:
    if study.is_study(path):
        if any(value is not None for value in options.values()):
            raise BeltlineError(
                "a study takes zones, thresholds and heights from its roster, and its model from "
                "`study init`: leave out --tz, --threshold, --method, --calibrate, --height and "
                "--model"
            )
        study_commands.status(path, everything=True)
        return
    written = diary.rebuild(path, **options)
    print(summary.describe(written))
    print(f"Report: {(path if path.is_dir() else path.parent) / outputs.REPORT}")


def correct(path: Path, request: Request) -> None:
    """Store or undo one correction and write the tables again; then list the runs."""
    before = diary.read(path)
    new = _correction(before, request)
    if new or request.undo is not None:
        if new:
            stored = corrections.add(before.path, new)
            print(f"Stored correction {stored.number}: {printable(stored.text)}.")
        else:
            undone = corrections.undo(before.path, request.undo or 0)
            print(f"Undid correction {undone.number}: {printable(undone.text)}.")
        _write_again(before.path)
    print("\n".join(map(printable, _listing(diary.read(path)))))


def _write_again(path: Path) -> None:
    if path.name == diary.FILE_NAME and (path.parent / outputs.SUMMARY).exists():
        folder.mark_stale(path.parent)
        diary.rebuild(path)
        print(f"Report: {path.parent / outputs.REPORT}")
    if study.is_study(above := path.absolute().parent.parent.parent):
        print(f"Page: {study_commands.write_page(study_commands.refreshed(above))}")


def _correction(found: diary.Diary, request: Request) -> corrections.Correction | None:
    actions = (request.began, request.ended, request.clock_of, request.zone, request.undo)
    count = sum(action is not None for action in actions)
    if count > 1 or (count == 0 and request.run is not None):
        raise BeltlineError("give one of --began, --ended, --clock-of, --zone and --undo")
    if request.since is not None and request.zone is None:
        raise BeltlineError("--since says from when a zone holds: give --zone too")
    given_zone = zones.zone_of(request.tz)
    if request.zone is not None:
        zone = given_zone or zones.zone_of(request.zone)
        since = None if request.since is None else _moment(request.since, zone)
        return corrections.zone(request.zone, since)
    if request.clock_of:
        if request.run is None:
            raise BeltlineError("--clock-of needs --run, the run whose clock was wrong")
        return corrections.by_neighbour(found, request.run, request.clock_of)
    for end, text in (("began", request.began), ("ended", request.ended)):
        if text is not None:
            zone = given_zone or corrections.zone_near(found, request.run)
            return corrections.by_time(found, request.run, **{end: _moment(text, zone)})
    return None


def _moment(text: str, zone: tzinfo | None) -> datetime:
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        moment = None
    if moment is None or ":" not in text or not 1971 <= moment.year <= 2096:
        raise BeltlineError(f"{text!r} is not a date and time: write it as '2026-03-31 14:30'")
    if moment.tzinfo or zone is None:
        return moment
    before, after = zones.offsets(moment, zone)
    if before != after:
        raise BeltlineError(
            f"the clocks change at {text} in {zone}: add the offset that was meant, as in "
            f"'{moment.replace(tzinfo=zone).isoformat(' ', 'minutes')}'"
        )
    return moment.replace(tzinfo=zone)


def _listing(found: diary.Diary) -> list[str]:
    rows = [("Run", "Began", "Ended", "Minutes", "Worn", "Timed by", "Then")]
    rows += [_row(found, index, run) for index, run in enumerate(found.runs)]
    lines = aligned(rows, right=[0, 3, 4])
    for from_ns, zone in found.zones:
        since = f" from {corrections.local(found, from_ns)}" if from_ns else ""
        lines.append(f"Zone: {zone}{since}")
    return lines + [f"Correction {one.number}: {one.text}" for one in found.corrections]


def _row(found: diary.Diary, index: int, run: Run) -> tuple[str, str, str, str, str, str, str]:
    began, ended = (
        "unknown" if run.shift_ns is None else corrections.local(found, time_ns + run.shift_ns)
        for time_ns in run.span_ns()
    )
    then = "switched off" if index + 1 < len(found.runs) else ""
    if (step_ns := run.step_ns) is not None:
        moved = f"moved {'on' if step_ns > 0 else 'back'} {event_text.length(step_ns / 1e9)}"
        then = f"clock {'set' if run.records[0].era else moved}"
    worn = sum(record.kind == "minute" and record.field("worn") for record in run.records)
    how = _PLACED_BY[run.placed_by] if run.minutes or run.placed_by else ""
    return str(index + 1), began, ended, f"{run.minutes:,}", f"{worn:,}", how, then
