"""The steps of a study around a belt's single requests."""

import secrets
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Literal

import tzlocal

from beltline.analysis import tables
from beltline.device import Belt, Refused
from beltline.diary import clock_check, unworn
from beltline.diary.clock_check import Confirm
from beltline.util.text import counted
from beltline.util.zones import find_zone

_WORTH_READING = 260  # records: five seconds of Bluetooth


def set_up(
    belt: Belt,
    pseudonym: str = "",
    *,
    zone: str | None = None,
    threshold: float | None = None,
    options: Collection[str] = (),
    force: bool = False,
) -> None:
    """Set the clock, and begin a new wearer's study. This erases the diary.

    Args:
        belt: From `beltline.device.connect`.
        pseudonym: The wearer's code in the study, never a name.
        zone: An IANA name or an offset; by default this computer's zone.
        threshold: A fixed fluency threshold in m/s². Without it the belt tunes its own.
        options: Names of the schema's `option`, such as `raw` for capture to the card.
        force: Erase even records that have not been downloaded.

    Raises:
        Refused: The belt holds records that no host has. The message counts them.
        BeltlineError: An argument is not valid; nothing was changed.

    Example:
        >>> with beltline.device.connect("simulator") as belt:
        ...     set_up(belt, "P07", zone="Europe/Madrid")
    """
    tables.threshold_q8(threshold)
    zone = local_zone() if zone is None else zone.strip()
    with _saying_what_is_at_stake(belt):
        belt.set_up(pseudonym, zone=zone, threshold=threshold, options=options, force=force)


def update(
    belt: Belt,
    *,
    zone: str | None = None,
    threshold: float | Literal["auto"] | None = None,
    options: Collection[str] | None = None,
    confirm: Confirm | None = None,
) -> str | None:
    """Change what is given, and set the clock. The study goes on, and nothing is erased.

    Args:
        belt: From `beltline.device.connect`.
        zone: An IANA name or an offset. It holds from now.
        threshold: A fluency threshold in m/s², or "auto" to let the belt tune its own.
        options: All the options that the belt is to have.
        confirm: Is asked before the clock is set, if this computer's may be the wrong one.

    Returns:
        Why the clock was left alone; None if it is now right.

    Raises:
        BeltlineError: An argument is not valid; nothing was changed.

    Example:
        >>> update(belt, zone="Europe/Lisbon")
    """
    info = belt.info()
    if threshold is None and info.threshold_rule == "set":
        threshold = info.threshold
    fluency = None if threshold == "auto" else threshold
    tables.threshold_q8(fluency)
    doubt = clock_check.doubt(belt, info)
    if doubt and confirm and confirm(doubt):
        doubt = None
    belt.set_up(
        info.pseudonym,
        zone=(info.zone or local_zone()) if zone is None else zone.strip(),
        threshold=fluency,
        options=info.options if options is None else options,
        study=info.study,
        set_clock=doubt is None,
    )
    return doubt


def erase(belt: Belt, *, force: bool = False) -> None:
    """Erase the diary and the study's settings. The key and the passkey stay.

    Args:
        belt: From `beltline.device.connect`.
        force: Erase even records that have not been downloaded.

    Raises:
        Refused: The belt holds records that no host has. The message counts them.
    """
    with _saying_what_is_at_stake(belt):
        belt.erase(force=force)


def mark_dose(belt: Belt, label: str = "") -> None:
    """Mark a dose now. An unset clock is set first, so that the mark has a time.

    Args:
        belt: From `beltline.device.connect`.
        label: A short text, such as the medicine's name.

    Raises:
        BeltlineError: The label is too long, or the diary is full.

    Example:
        >>> mark_dose(belt, "levodopa")
    """
    if not belt.info().clock_is_set:
        belt.set_clock()
    belt.mark_dose(label)


def new_passkey() -> int:
    """Six random digits."""
    return secrets.randbelow(1_000_000)


def local_zone() -> str:
    """The name of this computer's zone, or else its offset."""
    try:
        name = tzlocal.get_localzone_name()
    except (LookupError, ValueError, OSError):
        name = None
    return name if name and find_zone(name) else f"{datetime.now().astimezone():%z}"


@contextmanager
def _saying_what_is_at_stake(belt: Belt) -> Iterator[None]:
    """A belt records on a desk too, and its keeper needs to tell that from a patient's week."""
    try:
        yield
    except Refused as refusal:
        if refusal.code == "not_downloaded":
            refusal.args = (
                f"the belt holds records that have not been downloaded ({_at_stake(belt)}): run "
                "`beltline download` first, or add --force to destroy them",
            )
        raise


def _at_stake(belt: Belt) -> str:
    info = belt.info()
    if info.end - info.acknowledged > _WORTH_READING:
        return f"about {info.end - info.acknowledged:,}"
    records = list(unworn.expanded(belt.records(info.acknowledged)))
    worn = [record.fields["worn"] for record in records if record.kind == "minute"]
    doses = sum(record.kind == "dose" for record in records)
    return f"{counted(len(worn), 'minute')}, {sum(worn)} worn, and {counted(doses, 'dose')}"
