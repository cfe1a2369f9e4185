"""Whose minutes a diary holds.

A minute is a wearer's when the roster has the belt with that wearer at that time, and the belt's
own pseudonym does not say otherwise. Every other minute stays in its diary and counts for nobody.
"""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from beltline import diary
from beltline.diary import tables, warning_text
from beltline.diary.utc_times import minute_of
from beltline.engine.events import MINUTE_NS
from beltline.errors import BeltlineError, explain
from beltline.study.folder import read_json, write_json
from beltline.study.roster import Loan
from beltline.version import __version__

_OUTLINE = "outline.json"


@dataclass(frozen=True)
class Outline:
    """What attribution and the status need of a diary. It is cached beside the diary.

    Attributes:
        stamp: Changes whenever the diary or Beltline does.
        serial: The belt.
        pseudonym: As set up.
        span_ns: The UTC times of its first and last placed records; empty if it has none.
        worn: The first and one past the last clock minute of each stretch of wear.
        unplaced_worn: Worn minutes whose time is unknown.
        open_steps: Steps of the clock of which neither side has been corrected.
        error: Why the diary cannot be read.
    """

    stamp: str
    serial: str
    pseudonym: str = ""
    span_ns: list[int] = field(default_factory=list)
    worn: list[list[int]] = field(default_factory=list)
    unplaced_worn: int = 0
    open_steps: int = 0
    error: str = ""

    def worn_minutes(self, from_ns: int = 0, until_ns: int = 1 << 63) -> int:
        """How many begin between those times."""
        first, end = -(-from_ns // MINUTE_NS), -(-until_ns // MINUTE_NS)
        return sum(max(0, min(b, end) - max(a, first)) for a, b in self.worn)


@dataclass(frozen=True)
class Share:
    """The time of a diary that belongs to a loan."""

    path: Path
    loan: Loan
    from_ns: int
    until_ns: int


def outline_of(path: Path, *, fresh: bool = False) -> Outline:
    """A diary's outline, from the cache unless the diary has changed or `fresh` is set."""
    serial = path.parent.name.partition("-")[0]
    try:
        with path.open("rb") as file:  # SQLite counts its transactions in bytes 24 to 27.
            stamp = f"{__version__} {file.read(28)[24:].hex()} {path.stat().st_size}"
        cached = read_json(path.with_name(_OUTLINE))
        if (
            not fresh
            and cached.get("stamp") == stamp
            and cached.keys() == Outline.__annotations__.keys()
        ):
            return Outline(**cached)
        found = diary.read(path)
        if path.parent.name != f"{found.study.serial}-{found.study.id}":
            raise BeltlineError(
                f"{path} is not where its belt's diary belongs, and might count twice: move it "
                "out of the study, and use `beltline study add`"
            )
        outline = _outline(found, stamp)
    except BeltlineError as error:
        return Outline("", serial, error=str(error))
    except OSError as error:
        return Outline("", serial, error=explain(error))
    write_json(path.with_name(_OUTLINE), asdict(outline))
    return outline


def shares(path: Path, outline: Outline, loans: Sequence[Loan]) -> Iterator[Share]:
    """The parts of a diary that belong to loans, which are in order of time.

    If a belt changed hands on a day, and its pseudonym does not say whose the diary is, that day
    belongs to nobody.
    """
    fitting = [one for one in loans if one.belt == outline.serial and one.fits(outline.pseudonym)]
    for at, loan in enumerate(fitting if outline.span_ns else ()):
        before = [other.until_ns for other in fitting[:at]]
        from_ns = max([loan.from_ns, *before])
        after = [other.from_ns for other in fitting[at + 1 :] if other.wearer != loan.wearer]
        until_ns = min([loan.until_ns, *after])
        if max(from_ns, outline.span_ns[0]) < min(until_ns, outline.span_ns[1] + 1):
            yield Share(path, loan, from_ns, until_ns)


def _outline(found: diary.Diary, stamp: str) -> Outline:
    times = [time for time, _ in found.timed if time is not None]
    minutes = tables.placed(found.timed, "minute")
    worn: list[list[int]] = []
    for number in sorted({minute_of(time) for time, record in minutes if record.field("worn")}):
        if not worn or worn[-1][1] != number:
            worn.append([number, number])
        worn[-1][1] += 1
    lost = [record for time, record in found.timed if time is None and record.kind == "minute"]
    return Outline(
        stamp,
        found.study.serial,
        found.study.pseudonym,
        [min(times) - MINUTE_NS // 2, max(times) + MINUTE_NS // 2] if times else [],
        worn,
        sum(record.field("worn") for record in lost),
        len(warning_text.open_steps(found.runs)),
    )
