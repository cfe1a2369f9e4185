"""Correcting a diary's times and zones. Its records never change, and any correction can be undone.

A *run* is a stretch of records on one clock. Switching the belt off begins another, and so does
moving its clock by over a minute. Runs are numbered from 1, as `beltline correct` lists them.
"""

from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from pathlib import Path
from typing import Literal

from beltline.diary import event_text, zone_history
from beltline.diary.file import Correction, DiaryFile
from beltline.diary.results import Diary, locate, read
from beltline.diary.utc_times import Run
from beltline.engine.events import END_OF_TIME_NS, MINUTE_NS
from beltline.errors import BeltlineError
from beltline.summary.formatting import moment
from beltline.util.height import check_height
from beltline.util.text import counted
from beltline.util.zones import zone_of

__all__ = ["Correction", "add", "by_neighbour", "by_time", "set_height", "undo", "zone"]

_WRITTEN_WITHIN_NS = 30 * MINUTE_NS  # How far out a time that a wearer wrote down may be.


def add(path: str | Path, correction: Correction) -> Correction:
    """Store a correction in a diary, and return it with its number. The tables are not rewritten.

    Args:
        path: A diary file, or its folder.
        correction: As `by_time`, `by_neighbour` and `zone` make them.

    Example:
        >>> corrections.add(path, corrections.by_time(diary.read(path), began=switched_on))
    """
    made = datetime.now(UTC).isoformat(timespec="seconds")
    with DiaryFile(locate(path)) as file:
        return file.add_correction(replace(correction, made=made))


def undo(path: str | Path, number: int) -> Correction:
    """Withdraw the correction of that number, which stays in the file, and return it.

    Raises:
        BeltlineError: If no correction in force has that number.

    Example:
        >>> undo("P07", 1).text
    """
    found = next((one for one in read(path).corrections if one.number == number), None)
    if found is None:
        raise BeltlineError(f"no correction {number} is in force: `beltline correct` lists them")
    with DiaryFile(locate(path)) as file:
        file.undo_correction(number, datetime.now(UTC).isoformat(timespec="seconds"))
    return found


def by_time(
    diary: Diary,
    run: int | None = None,
    *,
    began: datetime | None = None,
    ended: datetime | None = None,
) -> Correction:
    """Place a run by the time at which it truly began or ended.

    Args:
        diary: The diary to correct.
        run: The run's number. By default, the only run whose time is unknown.
        began: With a zone. For a belt that was switched off, when it was switched on again.
        ended: With a zone, in place of `began`. When the belt was switched off.

    Raises:
        BeltlineError: If the run is not clear, or its minutes would not fit between the others.

    Example:
        >>> add("P07", by_time(read("P07"), began=datetime(2026, 3, 4, 9, 30, tzinfo=UTC)))
    """
    if (given := began or ended) is None or (began and ended) or given.tzinfo is None:
        raise BeltlineError("give either when the run began or when it ended, with a time zone")
    index = _index(diary, run)
    first_ns, end_ns = diary.runs[index].span_ns()
    shift_ns = round(given.timestamp() * 1000) * 10**6 - (first_ns if began else end_ns)
    if first_ns + shift_ns < 0 or end_ns + shift_ns >= END_OF_TIME_NS:
        raise BeltlineError(f"{given:%Y-%m-%d} is outside the years 1970 to 2096: check the date")
    if diary.runs[index].records[0].era:
        _check_fit(diary, index, first_ns + shift_ns, end_ns + shift_ns)
    text = f"Run {index + 1} {'began' if began else 'ended'} on {moment(given)} ({given.tzinfo})"
    return Correction("clock", diary.runs[index].records[0].number, shift_ns, text)


def by_neighbour(diary: Diary, run: int, neighbour: Literal["previous", "next"]) -> Correction:
    """Put a run on the clock of the run before or after it, which takes back the step between.

    Args:
        diary: The diary to correct.
        run: The number of the run whose clock was wrong.
        neighbour: `previous` if the step that began the run was wrong, `next` if the step that
            ended it was right.

    Raises:
        BeltlineError: If no step of the clock joins the two.

    Example:
        >>> add("P07", by_neighbour(read("P07"), 2, "previous"))
    """
    index, runs = _index(diary, run), diary.runs
    other = index + (1 if neighbour == "next" else -1)
    step_ns = runs[min(index, other)].step_ns if other >= 0 else None
    # The step that ends the last run leads to a clock on which nothing is recorded yet.
    right_ns = runs[other].shift_ns if 0 <= other < len(runs) else 0
    if step_ns is None or right_ns is None or (other < index and runs[other].records[0].era):
        raise BeltlineError(
            f"no step of a running clock joins run {index + 1} to the {neighbour} one: give "
            "--began or --ended"
        )
    shift_ns = right_ns + (step_ns if neighbour == "next" else -step_ns)
    error = event_text.clock_error(-shift_ns / 1e9)
    text = f"Run {index + 1} follows the {neighbour} run's clock: its own was {error}"
    return Correction("clock", runs[index].records[0].number, shift_ns, text)


def zone(name: str, since: datetime | None = None) -> Correction:
    """Say that the wearer was in a zone from a time until the next change.

    Args:
        name: Such as `Asia/Tokyo` or `+09:00`.
        since: With a zone. By default, from the start of the diary.

    Raises:
        BeltlineError: If the zone is unknown.

    Example:
        >>> add("P07", zone("Asia/Tokyo", datetime(2026, 3, 6, 18, tzinfo=UTC)))
    """
    zone_of(name := name.strip())
    if since is None:
        return Correction("zone", 0, 0, f"The zone was {name} from the start", name)
    text = f"The zone was {name} from {moment(since)} ({since.tzinfo})"
    return Correction("zone", 0, max(0, round(since.timestamp()) * 10**9), text, name)


def set_height(path: str | Path, height_m: float | None) -> None:
    """Store the wearer's height as a correction, unless it is None or the diary has it already.

    Raises:
        BeltlineError: If it is not plausible.

    Example:
        >>> corrections.set_height("study/P07", 1.68)
    """
    if (metres := check_height(height_m)) is not None and (found := read(path)).height_m != metres:
        last = found.records[-1].number if found.records else 0
        text = f"The wearer's height is {metres:.2f} m"
        add(path, Correction("height", last, 0, text, height_m=metres))


def zone_near(diary: Diary, run: int | None = None) -> tzinfo:
    """The zone in which a time written down about that run is read: the last known before it."""
    known = [one for one in diary.runs[: _index(diary, run)] if one.shift_ns is not None]
    end_ns = _utc_span_ns(known[-1])[1] if known else 0
    return zone_history.at(diary.zones, end_ns)


def local(diary: Diary, utc_ns: int) -> str:
    """A moment on the wearer's clock, in words."""
    held = zone_history.at(diary.zones, utc_ns)
    return moment(datetime.fromtimestamp(utc_ns // 10**9, held))


def _index(diary: Diary, run: int | None) -> int:
    if run is None:
        lost = [n for n, one in enumerate(diary.runs) if one.shift_ns is None and one.minutes]
        if len(lost) == 1:
            return lost[0]
        raise BeltlineError(
            f"{counted(len(lost), 'run')} of this diary {'lack' if lost else 'lacks'} a time: "
            "name one with --run, from the list that `beltline correct` prints"
        )
    if not 1 <= run <= len(diary.runs):
        raise BeltlineError(f"there is no run {run}: give one that `beltline correct` lists")
    return run - 1


def _utc_span_ns(run: Run) -> tuple[int, int]:
    first_ns, end_ns = run.span_ns()
    return first_ns + (run.shift_ns or 0), end_ns + (run.shift_ns or 0)


def _check_fit(diary: Diary, index: int, first_ns: int, end_ns: int) -> None:
    """Records are in the order made, so a mistyped date usually collides with another run."""
    known = [
        (number, *_utc_span_ns(run))
        for number, run in enumerate(diary.runs)
        if run.shift_ns is not None and run.placed_by != "neighbours"
    ]
    cure = "check the date and --tz, or correct that run first"
    for number, _, until_ns in [entry for entry in known if entry[0] < index][-1:]:
        if first_ns < until_ns - _WRITTEN_WITHIN_NS:
            raise BeltlineError(
                f"run {index + 1} would begin on {local(diary, first_ns)}, but run {number + 1} "
                f"lasted until {local(diary, until_ns)}: {cure}"
            )
    for number, from_ns, _ in [entry for entry in known if entry[0] > index][:1]:
        if end_ns > from_ns + _WRITTEN_WITHIN_NS:
            raise BeltlineError(
                f"run {index + 1} would last until {local(diary, end_ns)}, but run {number + 1} "
                f"began on {local(diary, from_ns)}: {cure}"
            )
