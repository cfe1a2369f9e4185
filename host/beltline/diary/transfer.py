"""Downloading: from a belt into its diary file, and only then the acknowledgement."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from pathlib import Path
from typing import Any

from beltline.analysis import tables
from beltline.annotations import Calibration, check_calibration
from beltline.device import Belt, Info, LinkLost, Record, Refused
from beltline.device.belt import CLOCK_TOLERANCE_NS
from beltline.diary import clock_check, corrections, event_text
from beltline.diary.clock_check import Confirm
from beltline.diary.file import FILE_NAME, DiaryFile
from beltline.diary.folder import check_free, mark_stale
from beltline.diary.results import read
from beltline.errors import BeltlineError
from beltline.model import Model, load_model
from beltline.schema import CONSTANTS
from beltline.util.height import check_height
from beltline.util.zones import zone_of

OVERLAP = CONSTANTS["records_per_frame"]
"""Records fetched again and compared. A wiped belt that was never set up has its old identity."""
SAVE_EVERY = 20 * CONSTANTS["records_per_frame"]
"""The most that a killed client has to fetch again: five seconds of Bluetooth."""

Progress = Callable[[int, int], None]
"""Called with the record numbers covered so far, and their total."""


@dataclass(frozen=True)
class Transfer:
    """What a download did.

    Attributes:
        path: The diary file.
        added: Records that it gained.
        notes: What became of the clock.
        summary: As in `summary.json`. It is empty after `fetch`.
    """

    path: Path
    added: int
    notes: tuple[str, ...] = ()
    summary: dict[str, Any] = field(default_factory=dict)


def download(
    belt: Belt,
    folder: str | Path,
    *,
    tz: str | tzinfo | None = None,
    threshold: float | None = None,
    model: Model | Path | str | None = None,
    set_clock: bool = True,
    acknowledge: bool = True,
    progress: Progress | None = None,
    confirm: Confirm | None = None,
    method: str | None = None,
    calibration: Calibration | None = None,
    height_m: float | None = None,
) -> Transfer:
    """`fetch` into the folder's diary, then write there the files that `analyze` writes.

    The options are as in `rebuild` and `fetch`.

    Raises:
        BeltlineError: Before anything changes, if the folder holds an analysis or another diary.
            If the download fails later, the folder's tables are marked as out of date.

    Example:
        >>> with beltline.device.connect("ble:1A2B3C4D") as belt:
        ...     added = download(belt, "P07", tz="Europe/Madrid").added
    """
    folder, model = Path(folder), load_model(model)
    zone_of(tz)
    tables.threshold_q8(threshold)
    tables.method_of(method, threshold, calibration)
    check_calibration(calibration)
    check_height(height_m)
    check_free(folder)
    path = folder / FILE_NAME
    done = fetch(
        belt, path, set_clock=set_clock, acknowledge=acknowledge, progress=progress, confirm=confirm
    )
    corrections.set_height(path, height_m)
    summary = read(path).write(
        folder, tz=tz, threshold=threshold, model=model, method=method, calibration=calibration
    )
    return replace(done, summary=summary)


def rebuild(
    folder: str | Path,
    *,
    tz: str | tzinfo | None = None,
    threshold: float | None = None,
    model: Model | Path | str | None = None,
    method: str | None = None,
    calibration: Calibration | None = None,
    height_m: float | None = None,
) -> dict[str, Any]:
    """Write a folder's tables, summary and report again from its diary, and return the summary.

    Args:
        folder: Where the belt was downloaded, or the diary file in it.
        tz: A zone for the whole diary, in place of the wearer's.
        threshold: A fluency threshold in m/s², in place of the one set up or tuned.
        model: The belt's model, if it is not the default.
        method: `gait` or `paper`, in place of the one set up.
        calibration: As `beltline.annotations.calibrated` takes it.
        height_m: The wearer's height. The diary keeps it as a correction, so it is given once.

    Raises:
        BeltlineError: If there is no sound diary.

    Example:
        >>> rebuild("study/P07")["total"]["worn_h"]
    """
    diary = read(folder)
    if diary.path.name != FILE_NAME:
        raise BeltlineError(f"{diary.path} needs a folder of its own: put it there as {FILE_NAME}")
    if height_m is not None:
        corrections.set_height(diary.path, height_m)
        diary = read(diary.path)
    return diary.write(
        diary.path.parent,
        tz=tz,
        threshold=threshold,
        model=model,
        method=method,
        calibration=calibration,
    )


def fetch(
    belt: Belt,
    path: str | Path,
    *,
    set_clock: bool = True,
    acknowledge: bool = True,
    progress: Progress | None = None,
    confirm: Confirm | None = None,
) -> Transfer:
    """Add the belt's new records to a diary file, which is begun if there is none.

    What arrived before a failure is kept, and the next call goes on from there.

    Args:
        belt: From `beltline.device.connect`.
        path: The diary file.
        set_clock: First set a clock that is unset or over 5 s out, which is what places the
            minutes of unknown time.
        acknowledge: Let the belt overwrite the records once they are on the disk.
        progress: Called with the record numbers covered so far, and their total.
        confirm: If it may be this computer's clock that is wrong, this is given the doubt in
            words. The belt's clock is set only if it returns true.

    Raises:
        BeltlineError: If the file is another belt's or wearer's diary, before anything changes;
            or if the link or the disk fails.

    Example:
        >>> fetch(belt, "copy.sqlite", set_clock=False, acknowledge=False).added
    """
    info = belt.info()
    ahead_ns = info.clock_ns - belt.now_ns()
    with DiaryFile(Path(path), create=True) as file:
        copy = _Copy(belt, file, acknowledge, progress or (lambda *_: None))
        notes: tuple[str, ...] = ()
        if set_clock and (not info.clock_is_set or abs(ahead_ns) > CLOCK_TOLERANCE_NS):
            file.admit(info)
            doubt = clock_check.doubt(belt, info)
            if doubt and not (confirm and confirm(doubt)):
                notes = (clock_check.left_alone(doubt),)
            else:
                notes, info = _correct_clock(belt, info, ahead_ns), belt.info()
        try:
            copy.catch_up(info)
        except LinkLost as loss:
            kept = f" ({copy.added:,} new records are saved, and the next download resumes)"
            raise LinkLost(f"{loss}{kept if copy.added else ''}") from loss
    return Transfer(file.path, copy.added, notes)


def _correct_clock(belt: Belt, info: Info, ahead_ns: int) -> tuple[str, ...]:
    try:
        if not belt.correct_clock():
            return ()
    except LinkLost:
        raise
    except BeltlineError as error:  # The diary is worth having all the same.
        return (f"The belt's clock could not be set: {error}.",)
    was = event_text.clock_error(ahead_ns / 1e9) if info.clock_is_set else "unset"
    return (f"Set the belt's clock, which was {was}.",)


@dataclass
class _Copy:
    belt: Belt
    file: DiaryFile
    acknowledge: bool
    progress: Progress
    added: int = 0

    def catch_up(self, info: Info) -> None:
        saved = self.file.admit(info)
        first = reached = max(info.first, saved - OVERLAP)
        if self.file.path.name == FILE_NAME and info.end > saved:
            mark_stale(self.file.path.parent)
        unsaved: list[Record] = []
        self.progress(0, info.end - first)
        try:
            for end, records in self.belt.read(info.study, first, info.end):
                unsaved, reached = unsaved + records, end
                if len(unsaved) >= SAVE_EVERY:
                    self.added += self.file.add(info, unsaved, reached)
                    unsaved = []
                self.progress(reached - first, info.end - first)
        except (LinkLost, Refused, KeyboardInterrupt):
            self.added += self.file.add(info, unsaved, reached)
            raise
        self.added += self.file.add(info, unsaved, reached)
        if self.acknowledge and reached > info.acknowledged:
            self.belt.acknowledge(reached, info.study)
