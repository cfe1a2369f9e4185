"""The jobs of `beltline study`, and what they print."""

import sys
import time
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC
from functools import partial
from pathlib import Path

from beltline import companion, device, diary, study
from beltline.belts import management, status_text
from beltline.errors import BeltlineError, explain
from beltline.study import roster, status_page
from beltline.summary.formatting import printable
from beltline.util.text import counted
from beltline.util.zones import zone_of
from beltline.workflows import asking, belt_commands
from beltline.workflows.device_urls import connect


def init(
    path: Path,
    table: Path | None,
    *,
    name: str | None,
    zone: str | None,
    model: Path | None,
    date_order: str | None,
    encoding: str | None,
) -> None:
    zone = management.local_zone() if zone is None else zone
    if table:  # A bad roster leaves no study behind.
        roster.read(table, zone_of(zone) or UTC, date_order=date_order, encoding=encoding)
    made = study.create(path, zone=zone, name=name, model=model)
    _say(f"Began the study {made.name!r} in {path}. Its zone is {made.zone}.")
    if table:
        import_roster(path, table, date_order=date_order, encoding=encoding)


def import_roster(path: Path, table: Path, *, date_order: str | None, encoding: str | None) -> None:
    folder = study.load(path)
    for note in folder.import_roster(table, date_order=date_order, encoding=encoding):
        _say(f"Note: {note}")
    loans = folder.loans()
    belts, wearers = {loan.belt for loan in loans}, {loan.wearer for loan in loans}
    _say(
        f"The roster has {counted(len(loans), 'loan')} of {counted(len(belts), 'belt')} to "
        f"{counted(len(wearers), 'wearer')}."
    )
    status(path)


def status(path: Path, *, everything: bool = False) -> None:
    """Bring the wearers' files up to date, then print the table and write the page."""
    wearers, now_ns = refreshed(path, everything=everything), time.time_ns()
    rows = study.status(wearers, now_ns)
    print("\n".join(status_page.lines(rows)))
    _say(f"Page: {status_page.write(wearers, rows, now_ns)}")


def refreshed(path: Path, *, everything: bool = False) -> study.Wearers:
    """`study.refresh`, with its progress on standard error."""

    def writing(wearer: str) -> None:
        print(printable(f"Writing the tables and report of {wearer}"), file=sys.stderr)

    return study.refresh(study.load(path), everything=everything, progress=writing)


def download(path: Path, urls: Sequence[str], *, seconds: float, yes: bool) -> bool:
    """Download the belts at those URLs, or else all in range. Say whether all went well."""
    folder = study.load(path)
    known = {loan.belt for loan in folder.loans()}
    if not known:
        raise BeltlineError(f"{path} has no roster: `beltline study import` gives it one")
    belts = {url: partial(connect, url) for url in urls} or _in_range(known, seconds)
    outcomes = _collect(folder, belts, yes)
    failed = sum(bool(outcome.error) for outcome in outcomes)
    unseen = len(known - {outcome.serial for outcome in outcomes})
    _say(f"{len(outcomes) - failed} downloaded, {failed} failed, {unseen} not reached.")
    status(path)
    return not failed


def add(path: Path, sources: Sequence[Path]) -> bool:
    """Add the diaries at or below those paths. Say whether all went well."""
    folder, failed = study.load(path), False
    ours = {one.resolve() for one in folder.diary_paths()}
    for source in sources:
        found = sorted(source.rglob(diary.FILE_NAME)) if source.is_dir() else []
        for one in [one for one in found or [source] if one.resolve() not in ours]:
            try:
                _say(f"{one}: {counted(study.add_diary(folder, one), 'new record')}")
            except (BeltlineError, OSError) as error:
                if len(sources) == 1 and len(found) <= 1:
                    raise
                failed = True
                _say(f"FAILED: {explain(error) if isinstance(error, OSError) else error}")
    status(path)
    return not failed


def setup(
    path: Path,
    wearer: str,
    url: str,
    *,
    yes: bool,
    sheet: Path | None,
    page: str | None,
    texts: Path | None,
) -> None:
    """Save what the belt holds in the study, then set it up as the roster says."""
    folder = study.load(path)
    if sheet is not None:
        companion.sheet.check(sheet, page or "", texts)
    with connect(url) as belt:
        if sheet is not None:
            belt.wearer_key()  # It raises if there is no key to print.
        info, now_ns = belt.info(), belt.now_ns()
        theirs = [
            loan for loan in folder.loans() if roster.folded(loan.wearer) == roster.folded(wearer)
        ]
        due = [loan for loan in theirs if loan.belt == info.serial and now_ns < loan.until_ns]
        if not due:
            raise BeltlineError(
                f"the roster has no present or future loan of belt {info.serial} to {wearer!r}: "
                "take the belt that it names, or import a roster with that row"
            )
        belt_commands.confirm_new_study(belt, yes)
        # The user has confirmed the clock. Setting it places the last wearer's untimed minutes.
        confirm = partial(asking.agreed, yes=yes or sys.stdin.isatty(), unattended=False)
        for last_try in (False, True):  # The belt may store another minute after the download.
            (outcome,) = study.collect(folder, {info.serial: lambda: belt}, confirm=confirm)
            if outcome.error:
                raise BeltlineError(
                    f"the belt was not set up, as its download failed: {outcome.error}"
                )
            try:
                management.set_up(
                    belt,
                    due[0].wearer,
                    zone=due[0].zone or folder.zone,
                    threshold=due[0].threshold,
                    options=info.options,
                )
                break
            except device.Refused as refusal:
                if last_try or refusal.code != "not_downloaded":
                    raise
        list(study.collect(folder, {info.serial: lambda: belt}))
        if sheet is not None:
            companion.write_sheet(belt, sheet, page or "", texts)
            print(f"The wearer's sheet: {sheet}. It holds their key: print it, then delete it.")
        print(status_text.status(belt.info(), belt.now_ns()))
    write_page(refreshed(path))


def write_page(wearers: study.Wearers) -> Path:
    """Write the status page as of now, and return its path."""
    now_ns = time.time_ns()
    return status_page.write(wearers, study.status(wearers, now_ns), now_ns)


def _in_range(known: set[str], seconds: float) -> dict[str, Callable[[], device.Belt]]:
    if not 0 < seconds <= 3600:
        raise BeltlineError(f"--seconds is {seconds:g}: give a time above 0, up to 3600")
    print(f"Listening for {seconds:g} s", file=sys.stderr)
    seen = [sighting.serial for sighting in device.scan(seconds)]
    if strangers := [serial for serial in seen if serial not in known]:
        _say(f"In range but not in the roster, and left alone: {', '.join(strangers)}")
    return {serial: partial(connect, f"ble:{serial}") for serial in seen if serial in known}


def _collect(
    folder: study.StudyFolder, belts: Mapping[str, Callable[[], device.Belt]], yes: bool
) -> list[study.Outcome]:
    outcomes: list[study.Outcome] = []
    confirm = partial(asking.to_set_clock, yes=yes)
    for name, opener in belts.items():
        with belt_commands.progress_bar() as progress:
            outcomes += study.collect(folder, {name: opener}, confirm=confirm, progress=progress)
        last = outcomes[-1]
        who = " ".join(filter(None, [last.serial or last.name, last.pseudonym]))
        what = f"FAILED: {last.error}" if last.error else counted(last.added, "new record")
        _say(" ".join([f"[{len(outcomes)}/{len(belts)}] {who}: {what}.", *last.notes]))
    return outcomes


def _say(text: str) -> None:
    print(printable(text), flush=True)
