"""Adding records to a diary from a file, in place of a belt."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path

from beltline.analysis import tables
from beltline.device import Info, Record
from beltline.diary.file import FILE_NAME, UNKNOWN_SERIAL, DiaryFile, Study
from beltline.diary.folder import check_free, mark_stale, study_in
from beltline.diary.results import read
from beltline.diary.transfer import Transfer
from beltline.model import Model, load_model
from beltline.util.zones import zone_of

UNKNOWN = "unknown"
"""For a board or a firmware version that a file does not name."""


def add_records(
    info: Info,
    records: Sequence[Record],
    folder: str | Path,
    *,
    tz: str | tzinfo | None = None,
    threshold: float | None = None,
    model: Model | Path | str | None = None,
) -> Transfer:
    """Add what a belt once held to the folder's diary, and write the files that a download does.

    Files and downloads of one study can come in any order, and any number of times.

    Args:
        info: The belt's state at that time.
        records: All that it held, from `info.first` up to `info.end`.
        folder: The wearer's folder.
        tz: A zone for the whole diary, in place of the wearer's.
        threshold: A fluency threshold in m/s², in place of the one set up or tuned.
        model: The belt's model, if it is not the default.

    Raises:
        BeltlineError: Before anything changes, if the folder holds an analysis or another diary.
    """
    folder, model = Path(folder), load_model(model)
    zone_of(tz)
    tables.threshold_q8(threshold)
    check_free(folder)
    path = folder / FILE_NAME
    known = study_in(path)
    with DiaryFile(path, create=True) as file:
        if known and known.id == Study.of(info).id:
            info = _completed(info, known, file.reached())
        file.admit(info)
        added = file.add(info, records, info.end)
        file.forget_missed(info.first, records[-1].number + 1 if records else info.first)
    mark_stale(folder)
    written = read(path).write(folder, tz=tz, threshold=threshold, model=model)
    return Transfer(path, added, summary=written)


def _completed(info: Info, known: Study, reached: int) -> Info:
    """Take from the diary what the file does not say, or says of an earlier time."""
    is_older = info.end <= reached
    if info.serial == UNKNOWN_SERIAL:
        info = replace(info, serial=known.serial)
    if is_older or info.board == UNKNOWN:
        info = replace(info, board=known.board, firmware=known.firmware)
    if not is_older:
        return info
    return replace(
        info,
        end=reached,
        zone=known.zone,
        threshold=known.threshold,
        threshold_rule="none" if known.threshold is None else "set",
        model_hash=int(known.model_hash, 16),
    )
