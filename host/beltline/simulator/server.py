"""Serving a simulated belt's wire on a TCP port, in real time."""

import select
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from beltline.errors import BeltlineError
from beltline.simulator.belts import belt_for, bring_up_to_date, resting_belt
from beltline.simulator.simulator import Simulator

_TICK_S = 0.05
_SEND_TIMEOUT_S = 10


class Server:
    """Serves one host at a time, as a cable does.

    `wearing` is what the belt wears meanwhile, in pieces of a second, `speed` of them a second.
    """

    def __init__(
        self, simulator: Simulator, wearing: Iterator[None] | None = None, speed: float = 1
    ) -> None:
        self._simulator = simulator
        self._wearing = wearing
        self._speed = speed
        self._caught_up = time.monotonic()

    def serve(self, listener: socket.socket, stopped: Callable[[], bool] = lambda: False) -> None:
        """Accept hosts until `stopped`."""
        while not stopped():
            waiting = select.select([listener], [], [], _TICK_S)[0]
            self._pass_time()
            self._simulator.exchange()  # With no host, what the belt says is lost.
            if waiting:
                with suppress(OSError), listener.accept()[0] as connection:
                    self._converse(connection, stopped)

    def _converse(self, connection: socket.socket, stopped: Callable[[], bool]) -> None:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.settimeout(_SEND_TIMEOUT_S)
        answer = b""
        while not stopped():
            request = b""
            readable = select.select([connection], [], [], 0 if answer else _TICK_S)[0]
            if readable and not (request := connection.recv(4096)):
                return
            self._pass_time()
            answer = self._simulator.exchange(request)
            connection.sendall(answer)

    def _pass_time(self) -> None:
        now = time.monotonic()
        while self._wearing is not None and self._caught_up + 1 / self._speed <= now:
            if time.monotonic() > now + _TICK_S:
                return  # Too fast for this computer: the host comes first.
            self._caught_up += 1 / self._speed
            if next(self._wearing, False) is False:
                self._wearing = None
        if self._wearing is None:
            self._simulator.wait(now - self._caught_up)
            self._caught_up = now


def simulate(
    address: str,
    recording: Path | None,
    speed: float | None,
    announce: Callable[[str], None],
    **reading: Any,
) -> None:
    """Serve a belt at `HOST:PORT` for ever: one that has worn the recording, or with `speed` one
    that is wearing it."""
    from beltline.readers import open_stream

    host, _, port = address.rpartition(":")
    if not (host and port.isdecimal() and int(port) < 1 << 16):
        raise BeltlineError(f"{address!r} is not an address: give one as 127.0.0.1:7777")
    if speed is not None and (recording is None or not speed > 0):
        raise BeltlineError("--speed needs a --recording, and a number above 0")
    simulator, wearing = resting_belt(), None
    if recording is not None:
        stream = open_stream(recording, **reading)
        simulator = belt_for(stream, recording)
        if speed is None:
            simulator.wear(stream)
        else:
            wearing = simulator.wearing(stream, now=True, piece_s=1)
        bring_up_to_date(simulator)
    try:
        listener = socket.create_server((host, int(port)))
    except OSError as error:
        raise BeltlineError(
            f"cannot listen on {address} ({error.strerror}): choose another port, or 0 for any"
        ) from error
    with listener:
        url = f"socket://{host}:{listener.getsockname()[1]}"
        announce(f"Simulated belt {simulator.port.serial:08X} is listening on {url}")
        Server(simulator, wearing, speed or 1).serve(listener)
