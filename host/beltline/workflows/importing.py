"""`beltline import`: a file's kind is told from its content, never from its name."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from beltline import diary, store
from beltline.device import Info
from beltline.diary import saved
from beltline.diary.file import UNKNOWN_SERIAL
from beltline.diary.importing import UNKNOWN, add_records
from beltline.diary.utc_times import logged
from beltline.errors import BeltlineError
from beltline.schema import MESSAGES
from beltline.store import backup, pages

_LARGEST_DUMP_BYTES = 16 << 20
_SET_THRESHOLD = 3  # `threshold_rule` in an `info` message


@dataclass(frozen=True)
class Kind:
    """One kind of file. `add` takes the file, the folder, and the options of `add_records`."""

    description: str
    recognises: Callable[[Path], bool]
    add: Callable[..., diary.Transfer]


def import_file(path: str | Path, folder: str | Path, **options: Any) -> diary.Transfer:
    """Add a file's records to the diary in `folder`, and write the files that a download does.

    Args:
        path: A diary that the wearer's page saved, a store that `beltline flash` saved, or a dump
            of a belt's flash.
        folder: The wearer's folder. It is made if need be.
        **options: `tz`, `threshold` and `model`, as for `beltline.diary.download`.

    Raises:
        BeltlineError: If the file is of no known kind, or the folder holds another diary.

    Example:
        >>> import_file("1A2B3C4D-20260301T090000Z.store", "study/P07").added
        20419
    """
    path = Path(path)
    if path.is_dir():
        raise BeltlineError(f"{path} is a folder: name one file in it")
    for kind in KINDS:
        if kind.recognises(path):
            return kind.add(path, Path(folder), **options)
    kinds = ", or ".join(kind.description for kind in KINDS)
    raise BeltlineError(
        f"{path} holds no belt's diary: name {kinds}; recordings go to `beltline analyze`"
    )


def _is_backup(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(backup.MAGIC)) == backup.MAGIC


def _is_dump(path: Path) -> bool:
    return path.stat().st_size <= _LARGEST_DUMP_BYTES and store.read(path.read_bytes()) is not None


def _add_backup(path: Path, folder: Path, **options: Any) -> diary.Transfer:
    kept = store.Backup.load(path)
    held = store.read(kept.flash)
    if held is None:
        raise BeltlineError(
            f"{path} holds no diary, as belt {kept.serial} had none: name another file"
        )
    return _add_store(held, kept.serial, folder, options)


def _add_dump(path: Path, folder: Path, **options: Any) -> diary.Transfer:
    dump = path.read_bytes()
    held = store.read(dump)
    assert held is not None
    if len(dump) % pages.PAGE_BYTES:
        raise BeltlineError(
            f"{path} ends inside a page of {pages.PAGE_BYTES:,} bytes, so it was cut short: "
            "copy or dump it again"
        )
    study = held.settings["study"]  # the serial number, until the first set-up
    return _add_store(held, f"{study:08X}" if study < 1 << 32 else UNKNOWN_SERIAL, folder, options)


def _add_store(
    held: store.Store, serial: str, folder: Path, options: dict[str, Any]
) -> diary.Transfer:
    done = add_records(_info_of(held, serial), held.records, folder, **options)
    if held.settings_lost:
        note = "The belt's settings were lost, so the wearer is unnamed: give the zone with --tz."
        return replace(done, notes=(note,))
    return done


def _info_of(held: store.Store, serial: str) -> Info:
    """What the belt would have said of itself, as far as its store shows."""
    settings, threshold_q8 = held.settings, held.settings["tuning"]["set_q8"]
    starts = (record for record in reversed(held.records) if logged(record) in ("boot", "study"))
    start = next(starts, None)
    per_page = pages.RECORDS_PER_PAGE[held.version]
    oldest_page = held.records[0].number // per_page if held.records else 0
    first = max(settings["first"], oldest_page * per_page)
    message = MESSAGES["info"].unpack(bytes(MESSAGES["info"].size)) | {
        "serial": int(serial, 16),
        "model": start.fields["extra"] if start else 0,
        "study": settings["study"] or int(serial, 16),
        "first": first,
        "end": held.records[-1].number + 1 if held.records else first,
        "threshold_q8": threshold_q8,
        "threshold_rule": _SET_THRESHOLD if threshold_q8 else 0,
        **{name: settings[name] for name in ("acknowledged", "pseudonym", "zone")},
    }
    return replace(Info.of(message), board=UNKNOWN, firmware=UNKNOWN)


KINDS = (
    Kind("a diary that the wearer's page saved", saved.is_saved, saved.add),
    Kind("a store that `beltline flash` saved", _is_backup, _add_backup),
    Kind("a dump of a belt's flash", _is_dump, _add_dump),
)
