"""How a text table is laid out: its separator, its decimal mark, its header and first row."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import median

from beltline.errors import BeltlineError
from beltline.readers import dates, limits, units
from beltline.readers.numerals import NUMBER, Numerals
from beltline.readers.tables.cells import SEPARATOR_LINE, SEPARATORS

SPACES = " "
COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]|#+[,;\t])|//|%")  # Not a spreadsheet's #DIV/0!
MISSING = ("nan", "NaN", "NAN", "-nan", "NA", "N/A", "#N/A", "n/a", "null", "NULL", "None")
_DIGIT = re.compile(r"\d")
_RATE_OR_PERIOD = re.compile(r"[\d.,]+ ?(Hz|s)")
_PROBES = 40
_HEADER_REACH = 8
_NO_TABLE = (
    "holds no rows of numbers: it is empty after its header, or not a format that can be read"
)


@dataclass
class Layout:
    """`first` is the index of the first line of data. Rows have `width` cells, of which
    `filled` (least, most) come before any trailing separators."""

    separator: str
    numerals: Numerals
    first: int
    width: int
    filled: tuple[int, int]
    kinds: list[str]
    names: list[str]
    preamble: list[str]


def split(line: str, separator: str) -> list[str]:
    """A line's trimmed cells."""
    if '"' in line:
        text = " ".join(line.split()) if separator == SPACES else line
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    else:
        cells = line.split(None if separator == SPACES else separator)
    return [cell.strip() for cell in cells]


def filled_width(cells: list[str]) -> int:
    """How many cells there are, without the empty ones at the end."""
    return next((count for count in range(len(cells), 0, -1) if cells[count - 1]), 0)


def kind_of(cell: str) -> str:
    """`number`, `stamp`, `text` or `empty`."""
    if not cell or cell in MISSING:
        return "empty"
    return _kind_of_shape(re.sub(r"(?<=\d\d)\d", "0", cell[:96]))


@lru_cache(maxsize=4096)
def _kind_of_shape(cell: str) -> str:
    if NUMBER.fullmatch(cell):
        return "number"
    return "stamp" if dates.match_stamp(cell) else "text"


def find_layout(lines: list[str], keys: Sequence[str] = ()) -> Layout:
    """Work out the layout from a file's first lines. `keys` name the last cells of each row."""
    used = [at for at, line in enumerate(lines) if line.strip(' \t,;|"\0\x1a')]
    digits = [at for at in used if not COMMENT.match(lines[at]) and _DIGIT.search(lines[at])]
    # The later lines are surely data, where the earlier may be a long preamble.
    later = digits[len(digits) * 2 // 3 :]
    probes = [lines[at] for at in later[:: max(1, len(later) // _PROBES)]]
    if not probes:
        raise BeltlineError(_NO_TABLE)
    declared = SEPARATOR_LINE.match(lines[used[0]] + "\n")
    separator = declared[1] if declared else _separator(probes)
    rows = [split(line, separator) for line in probes]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    if width > limits.COLUMNS:
        raise BeltlineError(f"has {width:,} columns, over the limit of {limits.COLUMNS:,}")
    kinds = [_column_kind([row[at] for row in rows if at < len(row)]) for at in range(width)]
    typed = [at for at, kind in enumerate(kinds) if kind in ("number", "stamp")]
    if "number" not in kinds:
        raise BeltlineError(_NO_TABLE)

    def is_data(at: int) -> bool:
        cells = split(lines[at], separator)
        found = {kind_of(cells[place]) for place in typed if place < len(cells)}
        numbered = [cell for cell in cells if cell] == [str(n) for n in range(max(3, len(typed)))]
        enough = len(cells) > min(typed[-1], max(2, width // 2))
        return enough and "text" not in found and not (numbered and at == digits[0])

    following = [*used[1:], used[-1]]
    begins = next((n for n, at in enumerate(used) if is_data(at) and is_data(following[n])), None)
    if begins is None:
        raise BeltlineError(_NO_TABLE)
    begins += _false_start([split(lines[at], separator) for at in used[: begins + 200]], begins)
    filled = sorted(map(filled_width, rows))
    above = [at for at in used[:begins] if not (declared and at == used[0])]
    names, top, bottom = _header(lines, above[-_HEADER_REACH:], separator, kinds, typed)
    first = used[begins] if bottom is None else bottom + 1
    numbers = [[row[at] for row in rows if at < len(row)] for at in typed if kinds[at] == "number"]
    titles = [kind_of(cell) for cell in split(lines[above[-1]], ",")] if above else []
    if (
        separator == ","
        and 3 <= titles.count("text") == len(titles) < filled[0] - 2
        and "." not in "".join(map("".join, numbers))
    ):
        raise BeltlineError(
            "uses commas both between cells and within numbers: export it with semicolons, or "
            "with decimal points"
        )
    if len(names) == filled[-1] - 1 and (
        kinds[:2] == ["stamp", "stamp"] or re.match(r'"\d+"', probes[0])
    ):
        names.insert(0, "")  # One name for a date and a time, or none for R's row names.
    if keys and len(keys) <= filled[0]:
        names = [""] * (filled[0] - len(keys)) + list(keys)
    preamble = [lines[at] for at in used[:begins] if at != top]
    if not any(names) and (facts := _start_and_rate(lines[first : first + 3], separator)):
        first, preamble = first + 2, preamble + facts
    for at, cells in zip([at for at in typed if kinds[at] == "number"], numbers, strict=True):
        if all(map(dates.PACKED.fullmatch, cells)):
            kinds[at] = "stamp"
    return Layout(
        separator,
        Numerals.of(numbers),
        first,
        width,
        (filled[len(filled) // 10], max(filled[-1 - len(filled) // 10], len(names), width)),
        kinds,
        (names + [""] * width)[:width],
        preamble,
    )


def _false_start(rows: list[list[str]], begins: int) -> int:
    """How many rows from `begins` belong to a small table of settings above the real header."""

    def names_axes(cells: list[str]) -> bool:
        words = [cell.lower() for cell in cells if cell]
        stems = [{w.replace(axis, "", 1) for w in words if axis in w} for axis in "xyz"]
        return bool(set.intersection(*stems)) and "number" not in map(kind_of, cells)

    at = next((at for at, cells in enumerate(rows[:-2]) if names_axes(cells)), 0)
    return max(0, at + 1 - begins) if at > begins > 0 else 0


def _start_and_rate(lines: list[str], separator: str) -> list[str]:
    """The facts in two first rows that hold, in every column, a Unix time and then a rate."""
    rows = [set(split(line, separator)) for line in lines]
    if len(rows) < 3 or len(rows[0]) != 1 or len(rows[1]) != 1:
        return []
    (start,), (rate,) = rows[:2]
    stated = re.fullmatch(r"1\d{9}(\.\d*)?", start) and re.fullmatch(r"\d{1,4}(\.\d*)?", rate)
    return [f"Start: {start}", f"Rate: {rate}"] if stated else []


def _separator(probes: list[str]) -> str:
    def score(separator: str) -> float:
        worth = {"number": 1, "stamp": 1, "text": -0.5, "empty": 0.01}
        rows = [
            split(line, separator)[: limits.COLUMNS] for line in probes[:: 1 + len(probes) // 9]
        ]
        # Spaces also part a date from its time, so they must win by more than one cell.
        handicap = 1.25 if separator == SPACES else 0
        return median(sum(worth[kind_of(cell)] for cell in row) for row in rows) - handicap

    joined = sum(bool(re.search(r"[,;]\S*[,;]", line)) for line in probes) > len(probes) / 2
    return max([*SEPARATORS] if joined else [*SEPARATORS, SPACES], key=score)


def _column_kind(cells: list[str]) -> str:
    kinds = Counter(kind for kind in map(kind_of, cells) if kind != "empty")
    if kinds:
        return kinds.most_common(1)[0][0]
    return "number" if any(cells) else "empty"


def _header(
    lines: list[str], above: list[int], separator: str, kinds: list[str], typed: list[int]
) -> tuple[list[str], int | None, int | None]:
    """The columns' names with their units, and the first and last line of the header."""
    rows = {at: _header_cells(lines[at], separator, len(kinds)) for at in above}

    def words(at: int) -> list[str]:
        cells = [rows[at][place] for place in typed if place < len(rows[at])]
        return [cell for cell in cells if kind_of(cell) == "text"]

    def is_units(at: int) -> bool:
        count = sum(map(units.is_unit, words(at)))
        return count >= min(3, len(typed)) or count > len(words(at)) / 2

    def merit(at: int) -> tuple[bool, int, int]:
        axes = all(any(axis in word.lower() for word in words(at)) for axis in "xyz")
        return not is_units(at), len(set(words(at))) + axes, at

    least = max(min(2, len(typed)), min(len(typed) - 1, len(typed) // 2 + 1))
    headers = [at for at in above if len(words(at)) >= least]
    if separator == SPACES:  # Any sentence splits into words, but seldom into as many.
        headers = [
            at
            for at in headers
            if len(kinds) - len(rows[at]) in (0, 1) and "number" not in map(kind_of, rows[at])
        ]
    if not headers:
        return [], None, None
    top = bottom = max(headers, key=merit)
    names = rows[top][: filled_width(rows[top])]
    if len(set(words(top))) < len(words(top)) and top != above[0]:
        group = ""  # A row above names each sensor once, over its x, y and z.
        higher = [rows[at] for at in reversed(above[: above.index(top)])]
        sensors = next((row for row in higher if ":" not in "".join(row)), higher[0])
        sensors = [*sensors, *[""] * len(names)] if sum(map(bool, sensors)) > 1 else higher[0]
        for place, cell in enumerate(sensors[: len(names)]):
            group = cell or group
            names[place] = f"{group} {names[place]}".strip()
    for at in above[above.index(top) + 1 :]:
        if words(at) and all(map(_RATE_OR_PERIOD.fullmatch, filter(None, rows[at]))):
            for place, cell in enumerate(rows[at][: len(names)]):
                names[place] += f" [{cell}]" if cell.endswith("Hz") else ""
            bottom = at
        elif is_units(at):
            for place, cell in enumerate(rows[at][: len(names)]):
                if cell and at != top:
                    names[place] += f" {cell}" if cell[0] in "([" else f" ({cell})"
        if is_units(at) or at in headers:
            bottom = at
    return names, top, bottom


def _header_cells(line: str, separator: str, width: int) -> list[str]:
    line = re.sub(r"^(?:#+|//|%) *", "", line)
    cells = split(line, separator)
    if len(cells) == width + 1 and cells[0].startswith(";"):
        return cells[1:]  # A comment that labels the line, before the names.
    if len(cells) == width or (separator != SPACES and len(cells) > 1):
        return cells
    for pattern in (r"\s*[,;\t]\s*", r"\s{2,}", r"\s+(?![(\[])"):
        others = re.split(pattern, line.strip())
        if len(others) == width and "number" not in map(kind_of, others):
            return others
    return cells
