"""The jobs of the commands that work a belt, and what they print."""

import json
import math
import re
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, Literal

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from beltline import companion, device, diary, outputs, summary
from beltline.analysis.tables import method_of
from beltline.belts import management, status_text
from beltline.diary import clock_check, transfer
from beltline.diary.folder import copies_nearby
from beltline.errors import BeltlineError
from beltline.summary.readings import NAMES
from beltline.util.text import counted
from beltline.workflows import asking
from beltline.workflows.device_urls import connect

_PLAIN_PROGRESS_S = 5


def scan(seconds: float) -> None:
    if not 0 < seconds <= 3600:
        raise BeltlineError(f"--seconds is {seconds:g}: give a time above 0, up to 3600")
    found = device.scan(seconds)
    for belt in found:
        print(f"ble:{belt.serial}  {belt.rssi_dbm} dBm")
    if not found:
        print("No belt in range. Listed are belts with a passkey, and those whose key is here.")
    if unkeyed := [belt.serial for belt in found if not belt.keyed]:
        print(
            f"Without a key, and so named to anyone nearby: {', '.join(unkeyed)}. `beltline flash` "
            "upgrades a belt and keeps its diary.",
            file=sys.stderr,
        )


def info(url: str, as_json: bool) -> None:
    with connect(url) as belt:
        found = belt.info()
        if as_json:
            # As the diary spells them; and JSON's numbers cannot hold 64 bits.
            spelt = {"study": f"{found.study:016x}", "model_hash": f"{found.model_hash:08x}"}
            print(json.dumps(asdict(found) | spelt, indent=1))
        else:
            print(status_text.status(found, belt.now_ns()))


def setup(
    url: str,
    *,
    pseudonym: str | None,
    zone: str | None,
    threshold: str | None,
    passkey: str | None,
    raw: bool | None,
    update: bool,
    force: bool,
    yes: bool = False,
    sheet: Path | None = None,
    page: str | None = None,
    texts: Path | None = None,
    method: str | None = None,
    height_m: float | None = None,
) -> None:
    """Every argument is checked before the belt is changed."""
    fluency = _threshold(threshold)
    digits = None if passkey is None else _passkey(passkey)
    if passkey is not None and url.startswith("ble:"):
        raise device.Refused("wire_only")
    if update and pseudonym is not None:
        raise BeltlineError("a study keeps its pseudonym: for a new wearer, leave out --update")
    method_of(method, None if fluency == "auto" else fluency)
    if method == "gait":
        fluency = "auto"  # A threshold set earlier would keep the paper's method.
    wanted = {"raw": raw, "paper": None if method is None else method == "paper"}
    if sheet is not None:
        companion.sheet.check(sheet, page or "", texts)
    with connect(url) as belt:
        if sheet is not None:
            belt.wearer_key()  # It raises if there is no key to print.
        kept = dict.fromkeys(belt.info().options if update else (), True)
        given = {name: on for name, on in wanted.items() if on is not None}
        options = [name for name, on in (kept | given).items() if on]
        if update:
            confirm = partial(asking.to_set_clock, yes=yes)
            doubt = management.update(
                belt, zone=zone, threshold=fluency, options=options, confirm=confirm
            )
            print("Updated. The study goes on.")
            if doubt:
                print(clock_check.left_alone(doubt))
        else:
            confirm_new_study(belt, yes)
            fixed = None if fluency == "auto" else fluency
            management.set_up(
                belt,
                pseudonym or "",
                zone=zone,
                threshold=fixed,
                options=options,
                force=force,
            )
            print("A new study has begun.")
        if passkey is not None:
            belt.set_passkey(digits)
            if digits is not None:
                print(f"Passkey: {digits:06d}. Keep it: the belt never shows it.")
        if sheet is not None:
            companion.write_sheet(belt, sheet, page or "", texts)
            print(f"The wearer's sheet: {sheet}. It holds their key: print it, then delete it.")
        if height_m is not None:
            belt.set_height(height_m)
            print(f"The wearer's height: {height_m:.2f} m.")
        print(status_text.status(belt.info(), belt.now_ns()))


def confirm_new_study(belt: device.Belt, yes: bool) -> None:
    """On a terminal, ask before ending a study or making a large step of the clock."""
    found = belt.info()
    question = (
        f"Belt {found.serial} is set up for {found.pseudonym or 'a wearer'}. A new study erases "
        "its diary; `setup --update` changes a setting and keeps it. Erase it?"
    )
    if (found.pseudonym or found.zone) and not asking.agreed(question, yes=yes, unattended=True):
        raise BeltlineError("nothing was changed: to keep the study and change it, add --update")
    if doubt := clock_check.doubt(belt, found):
        if not asking.to_set_clock(doubt, yes=yes, unattended=True):
            raise BeltlineError("nothing was changed: correct this computer's clock, and retry")
        print(f"The belt takes this computer's time, although {doubt}.")


def erase(url: str, force: bool) -> None:
    with connect(url) as belt:
        management.erase(belt, force=force)
        while (found := belt.info()).erasing:
            time.sleep(0.05)
        print(f"Erased belt {found.serial}. `beltline setup` readies it for the next wearer.")


def dose(url: str, label: str) -> None:
    with connect(url) as belt:
        management.mark_dose(belt, label)
        print("Marked a dose.")


def self_test(url: str) -> bool:
    """Whether every part passed."""
    with connect(url) as belt:
        failed = belt.self_test()
    print(f"Failed: {', '.join(failed)}. Was the belt lying still?" if failed else "Passed.")
    return not failed


def live(url: str, minutes: int | None) -> None:
    with connect(url) as belt, suppress(KeyboardInterrupt):
        found, seen = belt.info(), 0
        with closing(belt.live()) as records:
            print(f"Watching belt {found.serial}: a line a minute. Ctrl-C stops.", flush=True)
            print(f"Motor state so far: {NAMES[found.state]}", flush=True)
            for record in records:
                print(status_text.line(record, found.zone, found.method), flush=True)
                seen += record.kind == "minute"
                if seen == minutes:
                    break


def download(url: str, out: Path, yes: bool = False, **options: Any) -> None:
    confirm = partial(asking.to_set_clock, yes=yes)
    with connect(url) as belt, progress_bar() as progress:
        if not (out / diary.FILE_NAME).exists():
            _confirm_second_copy(belt.info(), out, yes)
        done = diary.download(belt, out, progress=progress, confirm=confirm, **options)
    show(done)


def _confirm_second_copy(found: device.Info, out: Path, yes: bool) -> None:
    if copy := next(copies_nearby(out, diary.Study.of(found)), None):
        fact = f"{copy} already holds this belt's diary"
        if not asking.agreed(f"{fact}. Begin a second copy in {out}?", yes=yes, unattended=True):
            raise BeltlineError(f"nothing was downloaded: give --out {copy}")
        print(f"Note: {fact}. Given both, `export` and `evaluate` count it once.")


def show(done: diary.Transfer) -> None:
    """Print what a download brought."""
    print(f"Added {counted(done.added, 'record')} to {done.path}", *done.notes, sep="\n")
    print(summary.describe(done.summary))
    print(f"Report: {done.path.parent / outputs.REPORT}")


@contextmanager
def progress_bar() -> Iterator[transfer.Progress]:
    """A bar on a terminal; in a log, a line every few seconds."""
    console = Console(stderr=True)
    columns = "Downloading", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=console, transient=True)
    task, said = bar.add_task("", total=None), math.inf

    def advance(done: int, total: int) -> None:
        nonlocal said
        if console.is_terminal:
            bar.update(task, completed=done, total=total)
            bar.start()  # Only now: pairing may have had to ask for the passkey.
        elif done == 0:
            said = time.monotonic()
        elif time.monotonic() - said >= _PLAIN_PROGRESS_S:
            said = time.monotonic()
            print(f"Downloading: {done:,} of {total:,}", flush=True)

    try:
        yield advance
    finally:
        if console.is_terminal:
            bar.stop()


def _threshold(text: str | None) -> float | Literal["auto"] | None:
    if text is None:
        return None
    try:
        return "auto" if text.lower() == "auto" else float(text)
    except ValueError:
        raise BeltlineError(f"--threshold is {text!r}: give a fluency as 6.5, or auto") from None


def _passkey(text: str) -> int | None:
    if not re.fullmatch("[0-9]{6}|new|off", text):
        raise BeltlineError("--passkey takes six digits, new for random ones, or off")
    return None if text == "off" else management.new_passkey() if text == "new" else int(text)
