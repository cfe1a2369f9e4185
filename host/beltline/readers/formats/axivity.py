"""Axivity .cwa files.

cwa-reader-rs decodes them, but it loads all that it is given, checks no checksums and stops at a
cut. So it is given the sound blocks, a batch at a time, in a scratch file.
"""

import struct
import tempfile
from collections.abc import Iterator
from itertools import chain, pairwise
from pathlib import Path

import cwa_reader_rs
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from beltline.errors import BeltlineError
from beltline.readers.clocks.logger_jumps import JUMP_S, in_order
from beltline.readers.clocks.timeline import Signal
from beltline.readers.options import Notes, Options
from beltline.readers.source import Source
from beltline.recording import Chunk, Floats
from beltline.util import zones
from beltline.util.masks import stretches
from beltline.util.text import counted

_HEADER_BYTES = 1024
_BLOCK_BYTES = 512
BATCH_BLOCKS = 2048
_DATA_MARK = struct.unpack("<2H", b"AX\xfc\x01")
_MOST_REJECTED = 1000
_GYRO = ["gyro_x", "gyro_y", "gyro_z"]


def open_signal(path: Path, options: Options) -> Signal:
    """Open a .cwa file. Its clock has no zone."""
    source, notes = Source.of(path), Notes({"format": "Axivity .cwa"})
    first = next(_frames(source, notes), None)
    if first is None:
        raise BeltlineError("holds no whole block of samples: it is empty or damaged")
    origin_ns, has_gyro = first.index[0].value, _GYRO[0] in first
    if has_gyro:
        notes.inferred["gyroscope"] = "in deg/s"

    def chunks() -> Iterator[Chunk]:
        for frame in _frames(source, notes):
            yield Chunk(
                (frame.index.to_numpy("M8[ns]").view(np.int64) - origin_ns) / 1e9,
                frame[["acc_x", "acc_y", "acc_z"]].to_numpy(),
                frame.reindex(columns=_GYRO).to_numpy(np.float32) if has_gyro else None,
            )

    origin = zones.wall_clock(origin_ns)
    return Signal(in_order(chunks, origin, notes), origin, notes=notes)


def _slips_s(words: NDArray[np.uint16]) -> Floats:
    """How much later each block but the first begins than the one before it ends."""
    stamp = words[:, 7].astype(np.int64) | words[:, 8].astype(np.int64) << 16
    months = np.datetime64("2000-01") + ((stamp >> 26) * 12 + (stamp >> 22 & 15) - 1)
    days = months.astype("M8[D]").astype(np.int64) + (stamp >> 17 & 31)
    seconds = ((days * 24 + (stamp >> 12 & 31)) * 60 + (stamp >> 6 & 63)) * 60 + (stamp & 63)
    rate_hz = 3200 / 2.0 ** (15 - (words[:, 12] & 15))
    # The stamp is that of the sample at an offset, which may lie beyond the block.
    begins_s = seconds - words[:, 13].astype(np.int16) / rate_hz
    slips_s: Floats = np.diff(begins_s) - (words[:, 14] / rate_hz)[:-1]
    return slips_s


def _frames(source: Source, notes: Notes) -> Iterator[pd.DataFrame]:
    batches = source.blocks(BATCH_BLOCKS * _BLOCK_BYTES)
    first = next(batches)
    header, before = first[:_HEADER_BYTES], b""
    damaged = rejected = 0

    def decode(scratch: Path, before: bytes, blocks: bytes) -> Iterator[pd.DataFrame]:
        """A block's times run on from those of the block `before` it."""
        nonlocal rejected
        scratch.write_bytes(header + before + blocks)
        try:
            frame = cwa_reader_rs.read_cwa_file(
                str(scratch),
                cut=cwa_reader_rs.blocks(len(before) // _BLOCK_BYTES, None),
                include_magnetometer=False,
                include_temperature=False,
                include_light=False,
                include_battery=False,
            )
        except (RuntimeError, ValueError) as error:
            if half := len(blocks) // _BLOCK_BYTES // 2 * _BLOCK_BYTES:
                yield from decode(scratch, b"", blocks[:half])
                yield from decode(scratch, b"", blocks[half:])
            elif (rejected := rejected + 1) > _MOST_REJECTED:
                raise BeltlineError(f"is not a .cwa file that can be decoded: {error}") from None
        else:
            if len(frame):
                yield frame

    with tempfile.TemporaryDirectory() as folder:
        for batch in chain([first[_HEADER_BYTES:]], batches):
            count, cut = divmod(len(batch), _BLOCK_BYTES)
            words = np.frombuffer(batch, "<u2", count * _BLOCK_BYTES // 2).reshape(count, 256)
            sound = (words[:, :2] == _DATA_MARK).all(axis=1) & (words.sum(1, np.uint16) == 0)
            damaged += int((~sound).sum())
            # Each run goes alone, or the block after a hole or a jump would be stretched across it.
            earlier = np.frombuffer(before, "<u2").reshape(-1, 256) if before else words[:1]
            jumps = np.flatnonzero(np.abs(_slips_s(np.vstack([earlier, words]))) > JUMP_S)
            for run in stretches(sound):
                cuts = jumps[(jumps > run[0]) & (jumps < run[1])]
                for begin, end in pairwise([run[0], *cuts, run[1]]):
                    known = b"" if begin or 0 in jumps[:1] else before
                    yield from decode(Path(folder) / "batch.cwa", known, words[begin:end].tobytes())
            before = words[-1].tobytes() if count and sound[-1] else b""
            if damaged + rejected:
                notes.warn("damage", f"left out {counted(damaged + rejected, 'damaged block')}")
            if cut or source.warnings:
                notes.warn("cut", "the file is cut off: its whole blocks are kept")
