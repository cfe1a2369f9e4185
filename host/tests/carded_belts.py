"""Simulated belts that log to a card, and ways to spoil what they wrote."""

import zlib
from datetime import UTC, datetime

from beltline import diary
from beltline.engine.operations import Push, Stamp, Start
from beltline.simulator import Simulator

NINE = datetime(2026, 3, 1, 9, tzinfo=UTC)
PERIOD_NS = 19_230_769


def carded(clock=NINE, file_blocks=256, files=32, pseudonym="P07", **set_up):
    simulator = Simulator(clock=clock, pages=32)
    simulator.insert_card(files, file_blocks)
    simulator.connect().set_up(pseudonym, zone="Europe/Madrid", options=["raw"], **set_up)
    return simulator


def each_second(first_ns, counts, true_period_ns=PERIOD_NS, jitter_ns=lambda: 0):
    """A run as a board hands it over."""
    yield Start(first_ns, PERIOD_NS)
    for first in range(0, len(counts), 52):
        yield Push(batch := counts[first : first + 52])
        yield Stamp(first_ns + (first + len(batch)) * true_period_ns + jitter_ns())


def wearing(simulator, counts, **timing):
    return simulator.playing(each_second(simulator.now_ns(), counts, **timing))


def wear(simulator, counts, **timing):
    for _ in wearing(simulator, counts, **timing):
        pass


def hand_in(simulator, folder):
    """Stop the belt, and return its card's folder and its diary."""
    simulator.shut_down()
    diary.fetch(simulator.connect(), folder / "diary.sqlite")
    simulator.remove_card(folder / "card")
    return folder / "card", folder / "diary.sqlite"


def alter(path, block, offset, data, *, checksum=True):
    """Overwrite bytes of a block, by default so that its checksum still holds."""
    contents = bytearray(path.read_bytes())
    start = 512 * block
    contents[start + offset : start + offset + len(data)] = data
    if checksum:
        crc = zlib.crc32(contents[start : start + 508])
        contents[start + 508 : start + 512] = crc.to_bytes(4, "little")
    path.write_bytes(contents)
