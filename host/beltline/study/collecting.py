"""Bringing diaries into a study: from many belts in turn, or from files downloaded before."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from beltline import diary
from beltline.device import Belt
from beltline.diary import copies
from beltline.diary.clock_check import Confirm
from beltline.diary.folder import mark_stale
from beltline.diary.transfer import Progress
from beltline.errors import BeltlineError, explain
from beltline.study.folder import StudyFolder, read_json, write_json
from beltline.study.roster import Loan


@dataclass(frozen=True)
class Outcome:
    """What became of one belt.

    Attributes:
        name: Its key in the mapping given to `collect`.
        serial: Empty if the belt was not reached and its name is not in the roster.
        pseudonym: As the belt is set up.
        added: Records that the diary gained.
        notes: What the user should know, such as that the clock was left alone.
        error: Empty if all went well.
    """

    name: str
    serial: str = ""
    pseudonym: str = ""
    added: int = 0
    notes: tuple[str, ...] = ()
    error: str = ""


@dataclass(frozen=True)
class Contact:
    """A belt's state at the end of a download. `time_ns` is the computer's."""

    time_ns: int
    battery_percent: int | None
    room: int
    clock_in_doubt: bool


@dataclass(frozen=True)
class BeltLog:
    """The last contact with a belt in each of its diaries, and the error of the last attempt."""

    contacts: dict[str, Contact] = field(default_factory=dict)
    error: str = ""


def collect(
    study: StudyFolder,
    belts: Mapping[str, Callable[[], Belt]],
    *,
    confirm: Confirm | None = None,
    progress: Progress | None = None,
) -> Iterator[Outcome]:
    """Download each belt into its diary in the study. A failure stops only that belt's download.

    Call `refresh` afterwards: until then, the wearers' files are marked as out of date.

    Args:
        study: The folder.
        belts: A function that connects to each, under its serial number or any other name.
        confirm: Asked before a belt's clock is moved far. Without it, the clock is left alone.
        progress: Hears how far each belt's download is.

    Example:
        >>> failed = [one for one in collect(study, {"dock": connect_dock}) if one.error]
    """
    loans = study.loans()
    serials = {loan.belt for loan in loans}
    for name, connect in belts.items():
        outcome = Outcome(name, serial=name if name in serials else "")
        try:
            with connect() as belt:
                info = belt.info()
                outcome = replace(outcome, serial=info.serial, pseudonym=info.pseudonym)
                if info.serial not in serials:
                    raise BeltlineError(
                        f"belt {info.serial} is not in the roster, and was left as it is: add it"
                    )
                done = _download(study, belt, loans, confirm, progress)
                outcome = replace(outcome, added=done.added, notes=done.notes)
        except BeltlineError as error:
            outcome = replace(outcome, error=str(error))
        except OSError as error:
            outcome = replace(outcome, error=explain(error))
        except Exception as error:  # A Bluetooth stack can raise anything.
            outcome = replace(outcome, error=f"an unexpected fault: {error!r}")
        if outcome.error and outcome.serial in serials:
            log = replace(belt_log(study, outcome.serial), error=outcome.error)
            write_json(_log_path(study, outcome.serial), asdict(log))
        yield outcome


def add_diary(study: StudyFolder, path: str | Path) -> int:
    """Copy a diary that was downloaded elsewhere into the study, and count the records gained.

    A diary that the study has already only gains what it lacks, so adding it twice is harmless.

    Args:
        study: The folder.
        path: A diary file, or its folder. It is not changed.

    Raises:
        BeltlineError: If it is damaged, or contradicts the study's copy.

    Example:
        >>> add_diary(load("trial"), "other-site/P07")
        1440
    """
    found = diary.read(path)
    return copies.merge_into(study.diary_path(found.study), found)


def belt_log(study: StudyFolder, serial: str) -> BeltLog:
    """What the study remembers of its contacts with a belt."""
    saved = read_json(_log_path(study, serial))
    try:
        return BeltLog({k: Contact(**v) for k, v in saved["contacts"].items()}, saved["error"])
    except (KeyError, TypeError, AttributeError):
        return BeltLog()


def _download(
    study: StudyFolder,
    belt: Belt,
    loans: list[Loan],
    confirm: Confirm | None,
    progress: Progress | None,
) -> diary.Transfer:
    info, refused = belt.info(), []

    def agreed(doubt: str) -> bool:
        refused.append(not (confirm and confirm(doubt)))
        return not refused[-1]

    for loan in loans:
        if loan.belt == info.serial and loan.fits(info.pseudonym):
            mark_stale(study.wearer_path(loan.wearer))
    path = study.diary_path(diary.Study.of(info))
    done = diary.fetch(belt, path, progress=progress, confirm=agreed)
    after = belt.info()
    contact = Contact(belt.now_ns(), after.battery_percent, after.room, any(refused))
    if contact.clock_in_doubt and after.clock_is_set:
        contact = replace(contact, time_ns=after.clock_ns)
    contacts = belt_log(study, info.serial).contacts | {path.parent.name: contact}
    write_json(_log_path(study, info.serial), asdict(BeltLog(contacts)))
    return done


def _log_path(study: StudyFolder, serial: str) -> Path:
    return study.path / "belts" / f"{serial}.json"
