"""Each wearer's record, joined from the diaries and kept up to date in the wearer's folder."""

import shutil
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from beltline import diary, outputs
from beltline.analysis.stride_length import with_height
from beltline.diary.folder import STALE_FILE, is_stale, mark_stale
from beltline.diary.joining import Part, join
from beltline.errors import BeltlineError
from beltline.model import Model
from beltline.result import Result
from beltline.study.attribution import Outline, Share, outline_of, shares
from beltline.study.folder import StudyFolder, read_json, write_json
from beltline.study.roster import Loan
from beltline.util.zones import zone_of

_INPUTS = "inputs.json"
_WRITTEN = ("summary.json", "minutes.csv", "periods.csv", "days.csv", "report.html", "report.pdf")


@dataclass(frozen=True)
class Wearers:
    """A study's diaries, shared out among its wearers.

    Attributes:
        study: The folder.
        loans: The roster, in order of time.
        outlines: Of every diary, by its path.
        shares: By wearer, in order of time. A wearer with no records is absent.
    """

    study: StudyFolder
    loans: list[Loan]
    outlines: dict[Path, Outline]
    shares: dict[str, list[Share]]

    def result(self, wearer: str) -> Result:
        """All that wearer's belts and visits, as `refresh` saved them.

        Raises:
            BeltlineError: If the study has no records of that wearer, as the roster spells them.
        """
        if wearer not in self.shares:
            raise BeltlineError(
                f"the study has no records of {wearer!r}: see `beltline study status`"
            )
        return outputs.load(self.study.wearer_path(wearer))


def refresh(
    study: StudyFolder, *, everything: bool = False, progress: Callable[[str], None] | None = None
) -> Wearers:
    """Bring each wearer's tables and report up to date with the diaries and the roster.

    One wearer is in memory at a time.

    Args:
        study: The folder.
        everything: Also write those whose diaries and roster rows have not changed.
        progress: Hears of each wearer before the writing.

    Example:
        >>> refresh(load("trial")).result("P07").periods
    """
    loans, model = study.loans(), study.model()
    outlines = {path: outline_of(path, fresh=everything) for path in study.diary_paths()}
    by_wearer = defaultdict(list)
    for path, outline in outlines.items():
        for share in shares(path, outline, loans):
            by_wearer[share.loan.wearer].append(share)
    for own in by_wearer.values():
        own.sort(key=lambda share: (share.from_ns, outlines[share.path].span_ns))
    wearers = Wearers(study, loans, outlines, dict(sorted(by_wearer.items())))

    kept = {study.wearer_path(wearer) for wearer in wearers.shares}
    for inputs in list(study.path.glob(f"wearers/*/{_INPUTS}")):
        if inputs.parent not in kept:
            _remove(inputs.parent)
    behind = [name for name in wearers.shares if everything or _is_behind(wearers, name, model)]
    for wearer in behind:
        mark_stale(study.wearer_path(wearer))
    for wearer in behind:
        if progress:
            progress(wearer)
        folder = study.wearer_path(wearer)
        write_json(folder / _INPUTS, {})
        outputs.write(_joined(wearers, wearer, model), folder)
        for old in (STALE_FILE, "report.pdf"):
            (folder / old).unlink(missing_ok=True)
        write_json(folder / _INPUTS, _inputs(wearers, wearer, model))
    return wearers


def _is_behind(wearers: Wearers, wearer: str, model: Model) -> bool:
    folder = wearers.study.wearer_path(wearer)
    whole = (folder / outputs.SUMMARY).exists() and (folder / outputs.REPORT).exists()
    same = read_json(folder / _INPUTS) == _inputs(wearers, wearer, model)
    return not (whole and same) or is_stale(folder)


def _inputs(wearers: Wearers, wearer: str, model: Model) -> dict[str, Any]:
    """All that the wearer's files depend on."""
    return {
        "study": wearers.study.name,
        "model": model.hash,
        "loans": [repr(loan) for loan in wearers.loans if loan.wearer == wearer],
        "diaries": [
            [one.path.parent.name, wearers.outlines[one.path].stamp, one.from_ns, one.until_ns]
            for one in wearers.shares[wearer]
        ],
        "unreadable": _unreadable(wearers, wearer),
    }


def _unreadable(wearers: Wearers, wearer: str) -> list[str]:
    belts = {loan.belt for loan in wearers.loans if loan.wearer == wearer}
    return [
        f"belt {outline.serial}: a diary that may be this wearer's cannot be read, and is left out"
        for outline in wearers.outlines.values()
        if outline.error and outline.serial in belts
    ]


def _joined(wearers: Wearers, wearer: str, model: Model) -> Result:
    own = wearers.shares[wearer]
    others = {s.path for name, theirs in wearers.shares.items() if name != wearer for s in theirs}
    diaries: dict[Path, diary.Diary] = {}
    parts = []
    for share in own:
        untimed = share.path not in others and share.path not in diaries
        if share.path not in diaries:
            diaries[share.path] = diary.read(share.path)
        zone = zone_of(share.loan.zone or None)
        parts.append(Part(diaries[share.path], share.from_ns, share.until_ns, zone, untimed))
    loans = [loan for loan in reversed(wearers.loans) if loan.wearer == wearer]
    threshold = next((loan.threshold for loan in loans if loan.threshold), None)
    result = join(parts, wearer, model=model, threshold=threshold)
    result = with_height(result, next((loan.height_m for loan in loans if loan.height_m), None))
    return replace(
        result,
        about=result.about | {"study": {"id": wearers.study.id, "name": wearers.study.name}},
        warnings=_unreadable(wearers, wearer) + result.warnings,
    )


def _remove(folder: Path) -> None:
    """The minutes in these files are no longer this wearer's. A user's own files stay."""
    for name in (*_WRITTEN, STALE_FILE):
        (folder / name).unlink(missing_ok=True)
    shutil.rmtree(folder / "tables", ignore_errors=True)
    (folder / _INPUTS).unlink()
    with suppress(OSError):
        folder.rmdir()
