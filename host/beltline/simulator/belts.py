"""Ready-made simulated belts. The same arguments always give the same belt and the same diary."""

import time
import zlib
from datetime import UTC, datetime
from pathlib import Path

from beltline.localtime import Clock
from beltline.recording import Stream
from beltline.simulator.simulator import Simulator

_SWITCHED_ON = datetime(2025, 1, 1, tzinfo=UTC)


def resting_belt() -> Simulator:
    """A belt that knows the time and has never been worn."""
    return bring_up_to_date(Simulator(clock=_SWITCHED_ON))


def belt_for(stream: Stream, path: Path) -> Simulator:
    """A belt set up to wear that file. Each file gets its own serial number."""
    serial = 0
    for part in sorted(path.rglob("*")) if path.is_dir() else [path]:
        if part.is_file():
            with part.open("rb") as file:
                while block := file.read(1 << 20):
                    serial = zlib.crc32(block, serial)
    simulator = Simulator(serial=serial, clock=stream.start or _SWITCHED_ON)
    with simulator.connect() as belt:
        belt.set_up(zone=Clock(stream.start).zone or "UTC", study=1 << 32 | serial)
    return simulator


def bring_up_to_date(simulator: Simulator) -> Simulator:
    """Let the belt lie idle until the present."""
    simulator.port.clock_ns = time.time_ns()
    return simulator
