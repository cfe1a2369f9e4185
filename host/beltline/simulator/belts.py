"""Ready-made simulated belts. The same arguments always give the same belt and the same diary."""

import math
import time
import zlib
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from beltline.recording import Stream
from beltline.simulator.simulator import Cable, Simulator
from beltline.util.localtime import Clock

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


class WatchedBelt(Cable):
    """The URL `simulator`: a new belt, worn by a synthetic patient while a host waits on it."""

    def __init__(self) -> None:
        super().__init__(resting_belt())
        self._seconds = self._wearing()

    def _wearing(self) -> Iterator[None]:
        from beltline.synthetic import patient

        while True:
            day = patient(days=1, start=datetime.now(UTC).astimezone())
            yield from self._simulator.wearing(day.stream(), now=True, piece_s=1)

    def _wait(self, timeout_s: float) -> bytes:
        for _ in range(math.ceil(timeout_s)):
            before_ns = self._simulator.now_ns()
            next(self._seconds)
            time.sleep(max(0, self._simulator.now_ns() - before_ns) / 1e9)
            if data := self._simulator.exchange():
                return data
        return b""
