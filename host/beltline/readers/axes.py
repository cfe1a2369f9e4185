"""Which columns are the accelerometer's axes, and which the gyroscope's."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

import numpy as np

from beltline.errors import BeltlineError
from beltline.readers import units
from beltline.readers.options import NoAccelerationError, Notes
from beltline.readers.table import Column, find_column, listing
from beltline.recording import Floats

ACCELERATION = re.compile(
    r"acc(?!ur)|acel|acl|beschl|versnel|przysp|ivme|ускор|加速|가속|g.?force|g.?sensor|^g ?f$|^a$"
)
GYROSCOPE = re.compile(
    r"gyr|giro|rot\w*.?rate|ang\w*.?(vel|rate|speed)|omega|角速|陀螺|^(w|as|gy)$"
)
OTHER_SENSOR = re.compile(
    r"mag(?!nitude)|compass|quat|euler|angle|angular|orient|attitude|rotation|pos(ition)?\b|vel|"
    r"bias|offset|jerk|heading|gps|磁|角度|^[mbhqp]$|\b[uμ]t\b|gauss"
)
_MAGNETOMETER = re.compile(r"\bmag(?!nitude)|compass|gauss|磁|^[mbh]$")
_WITHOUT_GRAVITY = re.compile(r"lin|user|free|dyn|body|without|excl|no.?grav")
_AXES = (
    ("x", "y", "z"),
    ("v(?:ert(?:ical)?|t)?", "ml|(?:medio.?)?lat(?:eral)?", "ap|forward|fwd|antero.?posterior"),
    ("0", "1", "2"),
    ("1", "2", "3"),
)


@dataclass(eq=False)
class Triple:
    """Three axes of one sensor. `stem` is what their names share; `plus` is added to them."""

    columns: list[Column]
    stem: str = ""
    plus: "Triple | None" = None

    @cached_property
    def values(self) -> Floats:
        """The first rows."""
        values = np.column_stack([column.numbers for column in self.columns])
        return values + self.plus.values if self.plus else values

    @cached_property
    def size(self) -> float:
        """The size of gravity in the first rows; 0 if they have no steady part."""
        return units.steady_size(self.values)

    def unit(self, among: dict[str, float]) -> str | None:
        """The unit that the names state."""
        # The g of `g_x` or `gFx` names the sensor, not a unit.
        found = {
            units.unit_in(re.sub(r"^[gG][ _.]?(?=[xyzXYZF])", "", c.name), among)
            for c in self.columns
        }
        stated = found - {None}
        if len(stated) > 1:
            raise BeltlineError(f"the units of {self} differ: convert them to one")
        return stated.pop() if stated else None

    @cached_property
    def role(self) -> str:
        """`acc`, `gravity`, `gyro`, `other` or `unnamed`."""
        word = re.sub(r"[(\[].*", "", self.stem).strip(" _-.")
        if self.unit(units.PER_DPS) or (GYROSCOPE.search(word) and not ACCELERATION.search(word)):
            return "other" if "bias" in word else "gyro"
        if "grav" in word and not re.search(r"incl|with|excl|no.?grav|plus|\+", word):
            return "gravity"
        if re.search(r"bias|offset|angular", word):
            return "other"
        if re.search(r"\btime\b", self.stem) and self.unit(units.PER_SECOND):
            return "other"  # A time for each axis.
        if _MAGNETOMETER.search(word) and not ACCELERATION.search(word):
            return "other"  # Its mG is milligauss, and its G gauss.
        if ACCELERATION.search(word) or self.unit(units.PER_G):
            return "acc"
        return "other" if OTHER_SENSOR.search(word) or OTHER_SENSOR.search(self.stem) else "unnamed"

    def __str__(self) -> str:
        names = ", ".join(column.label for column in self.columns)
        return f"{names} plus {self.plus}" if self.plus else names


def words_of(name: str) -> str:
    """A name in lower case without accents, with camelCase parted by spaces."""
    name = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)).lower()
    return unicodedata.normalize("NFC", "".join(c for c in name if not unicodedata.combining(c)))


def find_triples(columns: Sequence[Column]) -> list[Triple]:
    """Every three numeric columns whose names differ only in the axis."""
    free = [c for c in columns if c.kind == "number" and c.name]
    triples = []
    for axes in _AXES:
        groups: dict[tuple[str, str], list[list[Column]]] = defaultdict(lambda: [[], [], []])
        for column in free:
            name = words_of(column.name[:200])
            for axis, pattern in enumerate(axes):
                edge = "" if pattern in "xyz" else r"(?!\d)" if pattern.isdigit() else "(?![a-z])"
                for match in re.finditer(f"(?:{pattern}){edge}", name):
                    groups[name[: match.start()], name[match.end() :]][axis].append(column)
        for (before, after), found in groups.items():
            for three in zip(*found, strict=False):
                triple = Triple(list(three), re.sub(r"[ _.-]+", " ", f"{before} {after}").strip())
                numbered = axes[0].isdigit() and triple.role == "unnamed"
                if not numbered and all(column in free for column in three):
                    triples.append(triple)
                    free = [column for column in free if column not in three]
    named = [
        column
        for column in free
        if (ACCELERATION.search(words_of(column.name)) or units.unit_in(column.name, units.PER_G))
        and not re.search(r"time|abs|total|magn|norm|result|vm", column.name.lower())
    ]
    if len(named) == 3:
        triples.append(Triple(named, "acc"))
    return sorted(triples, key=lambda triple: min(column.index for column in triple.columns))


def chosen_triple(columns: Sequence[Column], names: list[str]) -> Triple:
    """The columns of `--columns`: three names or numbers, or a part of the names of one triple."""
    if len(names) == 1:
        triples = [t for t in find_triples(columns) if names[0].lower() in str(t).lower()]
        triples = [t for t in triples if t.role == "acc"] or triples
        if len(triples) == 1:
            return triples[0]
    three = [find_column(columns, name, "--columns") for name in names] if len(names) == 3 else []
    if len(set(three)) != 3 or any(column.kind != "number" for column in three):
        raise BeltlineError(f"--columns takes three numeric columns, of: {listing(columns)}")
    return Triple(three)


def acceleration(columns: Sequence[Column], file_name: str, notes: Notes) -> Triple:
    """The triple that holds acceleration with gravity or, failing that, without."""
    triples = find_triples(columns)
    named, unnamed, gravity = (
        [triple for triple in triples if triple.role == role]
        for role in ("acc", "unnamed", "gravity")
    )
    if by_name := [triple for triple in named if ACCELERATION.search(triple.stem)]:
        named = [t for t in named if t in by_name or not re.search(r"[(\[]mG[)\]]", str(t))]
    hint = words_of(PurePath(file_name).name.split(".")[0])
    elsewhere = re.match(r"gyro|magnetom|orientation|gravity$", hint) and "acc" not in hint
    if elsewhere and not named:
        raise NoAccelerationError(
            f"holds no acceleration, by its name and its columns ({listing(columns)}): give the "
            "accelerometer's file, or --columns"
        )
    sums = [
        Triple(part.columns, part.stem, rest)
        for part in named
        for rest in gravity
        if _WITHOUT_GRAVITY.search(part.stem) or not units.unit_by_size(part.size)
    ]
    if named and not any(triple.size for triple in named):
        sums += _with_gravity(named[0], unnamed)
    nameless = [] if named or unnamed else _by_size(columns, triples)
    for candidates in (named, sums[:1], [] if named else unnamed, nameless):
        if weighty := [triple for triple in candidates if units.unit_by_size(triple.size)]:
            return _only(weighty, notes)
    if rest := named or [triple for triple in unnamed if not triple.stem] or unnamed or nameless:
        whole = [triple for triple in rest if not _WITHOUT_GRAVITY.search(triple.stem)]
        return _only([triple for triple in whole if triple.size] or whole or rest[:1], notes)
    raise NoAccelerationError(
        f"holds no three axes of acceleration among its columns ({listing(columns)}): if it "
        "does, name them with --columns"
    )


def _with_gravity(linear: Triple, unnamed: list[Triple]) -> list[Triple]:
    """Beside acceleration that lacks gravity, a bare x, y, z or gx, gy, gz may hold the whole, or
    gravity alone. Gravity's length does not waver, nor does the whole's once `linear` is taken off.
    """
    found = []
    for triple in unnamed:
        if triple.stem in ("", "g") and units.unit_by_size(triple.size):
            alone, rest = (
                np.nanstd(np.linalg.norm(values, axis=1))
                for values in (triple.values, triple.values - linear.values)
            )
            if alone < rest / 2:
                found.append(Triple(linear.columns, linear.stem, triple))
            elif rest < alone or not triple.stem:
                found.append(triple)
    return found


def _by_size(columns: Sequence[Column], known: list[Triple]) -> list[Triple]:
    """Runs of three columns, named for no sensor or clock, that may be acceleration."""
    taken = {column for triple in known for column in triple.columns}
    free = []
    for column in columns:
        values = column.numbers[np.isfinite(column.numbers)]
        rising = len(values) > 2 and (np.diff(values) >= 0).mean() > 0.95 and values[-1] > values[0]
        clock = (rising and len(columns) > 3) or "time" in column.name.lower()
        if len(values) and column not in taken and not clock:
            free.append(column)
    if len(free) == 3:
        return [Triple(free)]
    # A sensor's axes stand together, all vary, and are all whole numbers or all not.
    runs: list[list[Column]] = []
    for column in (
        column for column in free if np.nanmin(column.numbers) < np.nanmax(column.numbers)
    ):
        last = runs[-1][-1] if runs else None
        if not last or last.index + 1 != column.index or last.is_whole != column.is_whole:
            runs.append([])
        runs[-1].append(column)
    triples = [
        Triple(run[at : at + 3])
        for run in runs
        for at in range(0, len(run) - 2, 1 if len(run) % 3 else 3)
    ]
    return (
        triples
        if len(triples) == 1 and len(free) < 6
        else [triple for triple in triples if units.unit_by_size(triple.size)]
    )


def alike(first: Triple, other: Triple) -> bool:
    """Whether two triples hold nearly the same acceleration, whatever their units."""
    with np.errstate(all="ignore"):
        ours, theirs = (np.nan_to_num(triple.values / triple.size) for triple in (first, other))
        motion = max(0.02, 0.5 * float(ours.std(axis=0).max()))
        apart = (theirs - ours).std(axis=0).max() > motion or np.abs(theirs - ours).mean() > 0.1
    return bool(first.size and not apart)


def _only(candidates: list[Triple], notes: Notes) -> Triple:
    first = candidates[0]
    if len(candidates) == 1:
        return first
    choices = "; ".join(map(str, candidates[:6]))
    if not all(alike(first, other) for other in candidates[1:]):
        raise BeltlineError(
            f"is ambiguous: more than one triple of columns may be the acceleration ({choices}); "
            "name the one at the waist with --columns"
        )
    notes.warn(
        "triple",
        f"more than one triple holds nearly the same acceleration ({choices}): the first is used, "
        "and --columns names another",
    )
    return first
