"""The rows of statistics that a spreadsheet's user leaves under the samples."""

import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice

from beltline.readers.tables.layout import COMMENT, kind_of

_STATISTIC = re.compile(
    r"(mean|average|avg|median|mode|min(imum)?|max(imum)?|range|sum|totals?|count|rms|s\.?d|sem"
    r"|std?\.? ?(dev\w*)?|standard (deviation|error)|var(iance)?|mittelwert|summe|moyenne|somme"
    r"|media|promedio|suma)( values?)?[.:= ]*",
    re.IGNORECASE,
)
FOOTER_ROWS = 40
_HELD_BLOCKS = 3  # A footer may straddle two blocks, and end in an unfinished line.


def is_statistic(cells: Sequence[str], kinds: Sequence[str], usual: set[str]) -> bool:
    """Whether a word labels this row of numbers: one that names a statistic and that ordinary
    rows do not hold, or any word in place of the first column's number."""
    if "number" not in map(kind_of, cells):
        return False
    if any(_STATISTIC.fullmatch(cell) and cell not in usual for cell in cells):
        return True
    return kinds[0] == "number" and cells[0][:1].isalpha() and kind_of(cells[0]) == "text"


def without_footer(
    blocks: Iterator[bytes | memoryview],
    cells_of: Callable[[bytes], list[str]],
    kinds: Sequence[str],
    usual: set[str],
    left_out: Callable[[int], None],
) -> Iterator[bytes | memoryview]:
    """Pass on blocks of lines, less the statistics after the last sample, which are counted."""
    held: deque[bytes | memoryview] = deque()
    for block in blocks:
        held.append(block)
        if len(held) > _HELD_BLOCKS:
            yield held.popleft()
    lines = chain.from_iterable(map(_backwards, reversed(held)))
    length = cut = count = 0
    for line in islice(lines, FOOTER_ROWS):
        length += len(line)
        cells = cells_of(line)
        if is_statistic(cells, kinds, usual):
            cut, count = length, count + 1
        elif "number" in map(kind_of, cells) and not COMMENT.match(cells[0]):
            break
    keep = sum(map(len, held)) - cut
    for block in held:
        if keep > 0:
            yield block[:keep]
        keep -= len(block)
    if count:
        left_out(count)


def _backwards(block: bytes | memoryview) -> Iterator[bytes]:
    """A block's lines from the last, splitting no more of it than is asked for."""
    while block:
        lines = bytes(block[-(1 << 17) :]).splitlines(keepends=True)
        for line in reversed(lines[1:] or lines):
            yield line
            block = memoryview(block)[: len(block) - len(line)]
