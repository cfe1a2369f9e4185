"""A belt's own raw capture: one .BLR file, or a card's folder of them."""

from collections.abc import Iterator
from datetime import UTC
from pathlib import Path

import numpy as np

from beltline.engine.events import COUNTS_PER_G, END_OF_TIME_NS, MINUTE_NS
from beltline.errors import BeltlineError
from beltline.readers.clocks.timeline import Signal
from beltline.readers.formats.card.blocks import SAMPLE_BYTES
from beltline.readers.formats.card.discovery import SUFFIX
from beltline.readers.formats.card.files import RawFile, blocks_of, open_studies
from beltline.readers.formats.card.runs import Run, place, split
from beltline.readers.options import Notes, Options
from beltline.recording import CHUNK_SAMPLES, Chunk
from beltline.util import zones
from beltline.util.text import counted

_JITTER_S = 0.25


def open_signal(path: Path, options: Options) -> Signal:
    """Open one study's capture. It is read twice: for the times, and then for the samples."""
    notes = Notes({"format": "Beltline raw capture"})
    files = _only_study(open_studies(path, notes))
    notes.inferred["belt"] = f"{files[0].serial:08X}, {counted(len(files), 'file')}"
    runs = place(split(blocks_of(files, notes)))
    if not any(run.count for run in runs):
        raise BeltlineError("holds no samples: the belt stopped before it wrote any")
    dated = any(run.count and run.shift_ns is not None for run in runs)
    starts_ns = _in_utc(runs, notes) if dated else _end_to_end(runs, notes)
    origin_ns = next(
        ns for ns, run in zip(starts_ns, runs, strict=True) if run.count and ns is not None
    )
    if dated and not 0 <= origin_ns < END_OF_TIME_NS:
        raise BeltlineError("its clock reads before 1970 or after 2097: the file is damaged")

    def chunks() -> Iterator[Chunk]:
        last_s = -np.inf
        for index, first, data in _pieces(files):
            if (start_ns := starts_ns[index]) is None:
                continue
            counts = np.frombuffer(data, "<i2").reshape(-1, 3)
            time_s = runs[index].offsets_s(first, len(counts)) + (start_ns - origin_ns) / 1e9
            if 0 <= last_s - time_s[0] < _JITTER_S:  # Two runs meet, and their stamps disagree.
                half_s = runs[index].period_ns / 2e9
                time_s = np.maximum(time_s, last_s + half_s * np.arange(1, len(time_s) + 1))
            last_s = time_s[-1]
            yield Chunk(time_s, counts / np.float32(COUNTS_PER_G))

    if not dated:
        return Signal(chunks, notes=notes)
    origin = zones.wall_clock(origin_ns).replace(tzinfo=UTC)
    return Signal(chunks, origin.astimezone(zones.find_zone(files[-1].zone) or UTC), notes=notes)


def _only_study(studies: list[list[RawFile]]) -> list[RawFile]:
    if len(studies) > 1:
        named = (f"{f.series}*{SUFFIX.upper()} of {f.pseudonym!r}" for f, *_ in studies)
        raise BeltlineError(
            f"holds {len(studies)} studies ({', '.join(named)}): copy the files of one to a "
            "folder of their own"
        )
    return studies[0]


def _in_utc(runs: list[Run], notes: Notes) -> list[int | None]:
    if undated := [run for run in runs if run.count and run.shift_ns is None]:
        minutes = sum(run.count * run.period_ns for run in undated) / MINUTE_NS
        names = ", ".join(dict.fromkeys(run.file.path.name for run in undated))
        notes.warn(
            "undated",
            f"left out {minutes:,.1f} min recorded after the belt lost the time: "
            f"read {names} apart from the rest",
        )
    if any(run.shift_ns and not run.era for run in runs):
        notes.warn("moved", "the belt's clock was found wrong: earlier times are moved to match")
    return [None if run.shift_ns is None else run.first_ns + run.shift_ns for run in runs]


def _end_to_end(runs: list[Run], notes: Notes) -> list[int | None]:
    """Each power loss restarts an unset clock, and nothing tells how long it lasted."""
    starts_ns: list[int | None] = []
    era, shift_ns, end_ns = runs[0].era, 0, 0
    for run in runs:
        if run.era != era and run.count:
            era, shift_ns = run.era, end_ns + MINUTE_NS - run.first_ns
            notes.warn("undated", "the clock was never set: each power loss shows as a 1 min gap")
        starts_ns.append(run.first_ns + shift_ns)
        if run.count:
            end_ns = run.first_ns + shift_ns + round(run.offsets_s(run.count, 1)[0] * 1e9)
    return starts_ns


def _pieces(files: list[RawFile]) -> Iterator[tuple[int, int, bytes]]:
    """Stretches of samples: the number of their run, their place in it, and their bytes."""
    index, first, held = -1, 0, bytearray()
    for part in split(blocks_of(files, Notes())):
        if isinstance(part, bytes):
            held += part
        if held and (isinstance(part, Run) or len(held) >= CHUNK_SAMPLES * SAMPLE_BYTES):
            yield index, first, bytes(held)
            first += len(held) // SAMPLE_BYTES
            held.clear()
        if isinstance(part, Run):
            index, first = index + 1, 0
    if held:
        yield index, first, bytes(held)
