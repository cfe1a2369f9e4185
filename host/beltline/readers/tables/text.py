"""A text table of any length, parsed in blocks by Arrow.

A block that Arrow rejects (a ragged or damaged row, a comment) is parsed again line by line.
"""

import codecs
import io
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.csv

from beltline.errors import BeltlineError
from beltline.readers import limits
from beltline.readers.options import Notes
from beltline.readers.source import Source
from beltline.readers.table import SAMPLE_ROWS, Batch, Column, cells_of, numbers_of
from beltline.readers.tables.cells import SEPARATORS
from beltline.readers.tables.encoding import LEGACY, LEGACY_NOTE, detect_encoding
from beltline.readers.tables.footer import FOOTER_ROWS, without_footer
from beltline.readers.tables.layout import (
    COMMENT,
    MISSING,
    SPACES,
    filled_width,
    find_layout,
    kind_of,
    split,
)
from beltline.readers.tables.row_wrappers import RowWrapper
from beltline.util.text import counted

T = TypeVar("T")
BLOCK_BYTES = 2 << 20
_THREADS = min(4, os.cpu_count() or 1)
_LONG_LINE = f"has a line over the limit of {limits.LINE_BYTES >> 10} KB: it is not a table of rows"


class TextTable:
    """A delimited text file, laid out as its first lines show."""

    def __init__(self, source: Source, encoding: str | None = None) -> None:
        self.name, self.notes, self._source = source.name, Notes(), source
        self._codec = detect_encoding(source.head(1 << 16), encoding)
        # Numbers and separators are ASCII in all but the wide encodings, which alone are recoded.
        self._wide = self._codec.startswith(("utf-16", "utf-32"))
        head = next(self._bytes(limits.PREAMBLE_BYTES), b"")
        raw = head.splitlines(keepends=True)
        if not head.strip():
            raise BeltlineError("is empty")
        if max(map(len, raw)) > limits.LINE_BYTES:
            raise BeltlineError(_LONG_LINE)
        if len(raw) > 2 and not raw[-1].endswith((b"\n", b"\r")):
            raw.pop()
        raw = raw[: SAMPLE_ROWS + 500]
        self._wrapper = RowWrapper.of(raw)
        lines = [self._plain(line).strip("\r\n\ufeff") for line in raw]
        self._layout = layout = find_layout(lines, self._wrapper.keys)
        self.preamble = layout.preamble
        self._skip = sum(map(len, raw[: layout.first]))
        if head.startswith(codecs.BOM_UTF8):
            self._skip = max(self._skip, len(codecs.BOM_UTF8))
        sample = head[self._skip : sum(map(len, raw[: layout.first + SAMPLE_ROWS]))]
        self._quoted = b'"' in bytes(self._wrapper.remove(sample))
        self._last_cells = [
            line.rsplit(layout.separator)[-1] for line in lines[layout.first :][-50:]
        ]
        self.columns = [
            Column(at, name, "stamp" if kind == "stamp" else "text" if kind == "text" else "number")
            for at, (name, kind) in enumerate(zip(layout.names, layout.kinds, strict=True))
        ]
        batch, _ = self._parse(sample, self.columns)
        for column in self.columns:
            if column.kind == "number":
                column.numbers = numbers_of(batch[column.index])
            else:
                column.cells = cells_of(batch[column.index])
        self._note_layout(encoding)

    def _note_layout(self, encoding: str | None) -> None:
        layout = self._layout
        parts = [f"{SEPARATORS.get(layout.separator, 'space')}-separated text"]
        parts += ["decimal commas"] * (layout.numerals.decimal == ",")
        parts += ["grouped thousands"] * bool(layout.numerals.thousands)
        parts += ["no column names"] * (not any(layout.names))
        self.notes.inferred["format"] = ", ".join([*parts, f"data from line {layout.first + 1}"])
        if self._codec != "utf-8" and not encoding:
            self.notes.inferred["encoding"] = LEGACY_NOTE if self._codec == LEGACY else self._codec

    def batches(self, wanted: Sequence[Column], convert: Callable[[Batch], T]) -> Iterator[T]:
        """Every row, in order. `convert` runs on several threads at once."""

        def work(block: bytes | memoryview) -> tuple[T, int]:
            batch, skipped = self._parse(block, wanted)
            with np.errstate(all="ignore"):
                return convert(batch), skipped

        def ahead(pool: ThreadPoolExecutor) -> Iterator[Future[tuple[T, int]]]:
            pending: deque[Future[tuple[T, int]]] = deque()
            for block in self._samples():
                pending.append(pool.submit(work, block))
                if len(pending) > _THREADS + 1:
                    yield pending.popleft()
            yield from pending

        total = 0
        with ThreadPoolExecutor(_THREADS) as pool:
            for future in ahead(pool):
                converted, skipped = future.result()
                if skipped:
                    total += skipped
                    self.notes.warn("text", f"left out {counted(total, 'line')} of text among rows")
                yield converted

    def _decode(self, line: bytes) -> str:
        return line.decode("utf-8" if self._wide else self._codec.removesuffix("-sig"), "replace")

    def _plain(self, line: bytes) -> str:
        return self._decode(bytes(self._wrapper.remove(line)))

    def _bytes(self, size: int) -> Iterator[bytes]:
        if not self._wide:
            return self._source.blocks(size)
        decoder = codecs.getincrementaldecoder(self._codec)("replace")
        try:
            decoder.decode(self._source.head(4))
        except UnicodeError:
            raise BeltlineError(
                f"has no byte-order mark: give --encoding {self._codec}-le"
            ) from None
        decoder.reset()
        return (decoder.decode(block).encode() for block in self._source.blocks(size))

    def _samples(self) -> Iterator[bytes | memoryview]:
        """The data, in blocks of whole lines, without a footer of statistics."""
        return without_footer(
            self._blocks(),
            lambda line: split(self._plain(line).strip("\r\n"), self._layout.separator),
            self._layout.kinds,
            {cell for column in self.columns for cell in column.cells[:-FOOTER_ROWS]},
            lambda count: self.notes.warn(
                "footer", f"left out a footer with {counted(count, 'labelled row')} of numbers"
            ),
        )

    def _blocks(self) -> Iterator[bytes | memoryview]:
        """The data, in blocks of whole lines."""
        rest, skip = b"", self._skip
        for block in self._bytes(BLOCK_BYTES):
            block, skip = block[skip:], max(0, skip - len(block))
            if block.endswith(b"\0"):  # A logger that loses power leaves its file padded.
                block = block.rstrip(b"\0")
            block = rest + block
            reach = max(0, len(block) - limits.LINE_BYTES)
            end = max(block.rfind(b"\n", reach), block.rfind(b"\r", reach)) + 1
            if reach and not end:
                raise BeltlineError(_LONG_LINE)
            rest = block[end:]
            if end:
                yield memoryview(block)[:end]
        for warning in self._source.warnings:
            self.notes.warn("packing", warning)
        if rest := rest.strip(b"\x1a"):
            if self._source.warnings or self._is_cut(self._plain(rest)):
                self.notes.warn("cut", "left out the last line, which is cut off")
            else:
                yield rest

    def _is_cut(self, line: str) -> bool:
        """Whether an unfinished last line ends short of the decimals that other rows all have."""
        mark = self._layout.numerals.decimal
        decimals = {len(cell.strip().partition(mark)[2]) for cell in self._last_cells}
        cells = split(line, self._layout.separator)
        if not any(cells) or (kind_of(cells[0]) == "text" and not line[0].isdigit()):
            return False
        short = len(decimals) == 1 and len(cells[-1].partition(mark)[2]) < min(decimals)
        return len(cells) < self._layout.filled[0] or short

    def _parse(self, block: bytes | memoryview, wanted: Sequence[Column]) -> tuple[Batch, int]:
        """A block's rows, and how many lines of text were left out."""
        layout, block = self._layout, self._wrapper.remove(block)
        types = {
            str(column.index): pa.float64() if column.kind == "number" else pa.binary()
            for column in wanted
        }
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(_squeezed(block) if layout.separator == SPACES else block),
                pyarrow.csv.ReadOptions(
                    use_threads=False,
                    block_size=len(block) + 1,
                    column_names=[str(at) for at in range(layout.width)],
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=layout.separator, quote_char=self._quoted and '"'
                ),
                pyarrow.csv.ConvertOptions(
                    column_types=types,
                    include_columns=list(types),
                    null_values=[""],
                    strings_can_be_null=True,
                    decimal_point=layout.numerals.decimal,
                ),
            )
        except (pa.ArrowInvalid, ValueError):
            return self._parse_lines(bytes(block), wanted)
        # A stray quote would swallow the lines after it.
        if self._quoted and table.num_rows < bytes(block).count(b"\n") - 1:
            return self._parse_lines(bytes(block), wanted)
        return {int(name): _whole(table[name]) for name in types}, 0

    def _parse_lines(self, block: bytes, wanted: Sequence[Column]) -> tuple[Batch, int]:
        layout = self._layout
        least = max(column.index for column in wanted) + 2  # So the last wanted cell is whole.
        least, most = min(least, layout.filled[0]), layout.filled[1]
        rows, skipped = [], 0
        for line in io.StringIO(self._decode(block), newline=None):
            if len(line) > limits.LINE_BYTES and len(line.strip("\0")) > limits.LINE_BYTES:
                raise BeltlineError(_LONG_LINE)
            line = line.strip("\n\0\x1a\ufeff")
            if not line.strip() or COMMENT.match(line):
                continue
            cells = split(line, layout.separator)
            if not any(cells):
                rows.append([""] * layout.width)
            elif (
                not line[0].isdigit()
                and {*map(kind_of, cells)} <= {"text", "empty"}
                and (not set(cells) & set(MISSING))
            ):
                skipped += 1
            elif len(cells) < least or filled_width(cells) > most:
                rows.append(["nan"] * layout.width)
            else:
                rows.append(cells + [""] * (layout.width - len(cells)))
        return {
            column.index: pa.array(
                [layout.numerals.value(row[column.index]) for row in rows], pa.float64()
            )
            if column.kind == "number"
            else pa.array([row[column.index].encode() or None for row in rows], pa.binary())
            for column in wanted
        }, skipped


def _whole(column: pa.ChunkedArray) -> pa.Array:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _squeezed(block: bytes | memoryview) -> bytes:
    """The block with one space between cells, and none at either end of a line."""
    text = np.frombuffer(bytes(block).replace(b"\t", b" "), np.uint8)
    text = text[(text != 32) | np.append(text[1:] > 32, False)]
    return bytes(text[(text != 32) | np.append(False, text[:-1] > 32)].tobytes())
