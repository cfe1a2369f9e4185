"""The long tables, with a row for each window, walk, step, stride or second."""

from collections.abc import Callable, Iterable, Iterator
from io import BytesIO
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO

import numpy as np
import pandas as pd
import pyarrow

from beltline.analysis import tables
from beltline.analysis.feed import Feed
from beltline.analysis.stride_length import with_lengths
from beltline.engine import events
from beltline.engine.events import MINUTE_NS, TICK_NS, WINDOW_SAMPLES, Events, Records
from beltline.engine.reference import posture
from beltline.engine.reference.fixed import Ints, ints, round_shift

BLOCK_ROWS = 1 << 15
_LONG_KINDS = ("windows", "walks", "steps", "strides", "excursions", "freeze_scores")
_SHORT_KINDS = ("minutes", "gait", "freezes", "falls")
_MOST_BYTES_IN_MEMORY = 1 << 20


def _scratch_file(folder: Path | None) -> IO[bytes]:
    if folder is None:
        return BytesIO()
    return SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY, dir=str(folder))


class Details:
    """Keeps one recording's events until its minutes are known, and then makes the long tables.

    With a `folder`, the events wait in nameless files there, and the tables come in blocks of
    `BLOCK_ROWS`. Memory then grows only with the minutes. Without one, each table is one block.

    Attributes:
        more_rows: By table, the blocks after the first, as `outputs.write` takes them.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self.more_rows: dict[str, Iterator[pd.DataFrame]] = {}
        self._in_blocks = folder is not None
        self._files = {kind: _scratch_file(folder) for kind in _LONG_KINDS}

    def close(self) -> None:
        """Delete the files."""
        for file in self._files.values():
            file.close()

    def collect(self, parts: Iterable[Events]) -> Events:
        """Keep the events of the long tables, and return the minutes, gait, freezes and falls."""
        short = {kind: bytearray() for kind in _SHORT_KINDS}
        for part in parts:
            for kind, file in self._files.items():
                file.write(part[kind].tobytes())
            for kind, data in short.items():
                data += part[kind].tobytes()
        if self._in_blocks:  # Return what reading freed, before the minutes take their memory.
            pyarrow.default_memory_pool().release_unused()
        return {kind: np.frombuffer(data, events.DTYPES[kind]) for kind, data in short.items()}

    def first_rows(
        self, minutes: Records, feed: Feed, height_m: float | None, firm_strides: int
    ) -> dict[str, pd.DataFrame]:
        """Each table's first block. Afterwards `more_rows` has the others."""
        origin_ns = feed.origin_ns
        uprights = posture.uprights(minutes, tables.first_upright(minutes), firm_strides)

        def windows(found: Records) -> pd.DataFrame:
            return _window_table(found, minutes, uprights, origin_ns)

        def walks(found: Records) -> pd.DataFrame:
            return tables.span_table(found, origin_ns, steps=ints(found["value"]))

        def steps(found: Records) -> pd.DataFrame:
            time_s = (found["time_ns"] - origin_ns) / 1e9
            return pd.DataFrame(
                {"time_s": time_s, "side": tables.named(found["side"], events.SIDES)}
            )

        def strides(found: Records, excursions: Records) -> pd.DataFrame:
            fluency, excursion_mm = found["value"] / 256, excursions["value"] / 1000
            table = tables.span_table(found, origin_ns, fluency=fluency, excursion_mm=excursion_mm)
            return with_lengths(table, table["end_s"] - table["start_s"], height_m)

        def scores(found: Records) -> pd.DataFrame:
            table = tables.span_table(found, origin_ns, score=found["value"] / 256)
            return _to_ends_of_runs(table, feed.run_ends_s)

        blocks = {
            "windows": self._blocks(windows, "windows"),
            "walks": self._blocks(walks, "walks"),
            "steps": self._blocks(steps, "steps"),
            "strides": self._blocks(strides, "strides", "excursions"),
            "freeze_scores": self._blocks(scores, "freeze_scores"),
        }
        self.more_rows = blocks if self._in_blocks else {}
        return {name: next(table) for name, table in blocks.items()}

    def _blocks(self, table_of: Callable[..., pd.DataFrame], *kinds: str) -> Iterator[pd.DataFrame]:
        """At least one block. Each is made with the next row in view, which is then left out."""
        count = self._files[kinds[0]].tell() // events.DTYPES[kinds[0]].itemsize
        rows = BLOCK_ROWS if self._in_blocks else max(count, 1)
        for first in range(0, max(count, 1), rows):
            table = table_of(*(self._read(kind, first, rows + 1) for kind in kinds))
            yield table[:rows] if len(table) > rows else table

    def _read(self, kind: str, first: int, count: int) -> Records:
        file, dtype = self._files[kind], events.DTYPES[kind]
        file.seek(first * dtype.itemsize)
        return np.frombuffer(file.read(count * dtype.itemsize), dtype)


def _window_table(
    windows: Records, minutes: Records, uprights: Ints, origin_ns: int
) -> pd.DataFrame:
    last_ns = windows["start_ns"] + (WINDOW_SAMPLES - 1) * TICK_NS
    rows = np.searchsorted(minutes["minute"], last_ns // MINUTE_NS).clip(max=len(minutes) - 1)
    worn = minutes["worn"][rows] != 0
    postures = posture.judge(round_shift(ints(windows["up_q14"]) * 127, 14), uprights[rows])
    start_s = (windows["start_ns"] - origin_ns) / 1e9
    return pd.DataFrame(
        {
            "start_s": start_s,
            "end_s": start_s + WINDOW_SAMPLES / events.SECOND,
            "walking": windows["walking"] != 0,
            "walking_score": windows["walking_score_q12"] / 4096,
            "dyskinesia": tables.named(windows["dyskinesia"] * worn, events.VERDICTS),
            "posture_sum": windows["posture_q16"] / 65536,
            "dyskinesia_sum": windows["dyskinesia_q16"] / 65536,
            "walk_sum": windows["walk_q16"] / 65536,
            "h1": windows["h1_q16"] / 65536,
            "h2": windows["h2_q16"] / 65536,
            "peak_hz": windows["peak_bin"] * (events.SECOND / WINDOW_SAMPLES),
            "posture": tables.named(postures * worn, events.POSTURES),
        }
    )


def _to_ends_of_runs(scores: pd.DataFrame, run_ends_s: list[float]) -> pd.DataFrame:
    """The part of a second with which a run ends shares the score of the second before it."""
    ends_s, run_ends = scores["end_s"].to_numpy(copy=True), np.array(run_ends_s)
    if len(ends_s):
        rows = np.searchsorted(ends_s, run_ends, side="right") - 1
        near = (rows >= 0) & (run_ends - ends_s[rows] < 1)
        ends_s[rows[near]] = run_ends[near]
    return scores.assign(end_s=ends_s)
