"""A serial port, or a TCP socket that stands for one, through pyserial."""

import select
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial

from beltline.device.frames import END
from beltline.device.transport import LinkLost

BAUD = 115_200
_WRITE_TIMEOUT_S = 5
# A belt's UART sleeps after ten idle seconds, and loses what arrives while it wakes.
_WAKE = END * 32
_SURELY_AWAKE_S = 5
_POLL_S = 0.05


class Wire:
    """The transport for a port's name, or for `socket://host:port`.

    pyserial reconfigures a port whenever its timeout is set, which makes some USB adapters drop
    bytes. So it is set once, short, and a longer wait is a series of reads.
    """

    def __init__(self, url: str) -> None:
        self._url = url
        self._is_socket = url.startswith("socket://")
        self._port: serial.Serial | None = None
        self._awake_until_s = 0.0

    def open(self) -> None:
        try:
            self._port = serial.serial_for_url(
                self._url,
                BAUD,
                timeout=0 if self._is_socket else _POLL_S,
                write_timeout=_WRITE_TIMEOUT_S,
                exclusive=True,
            )
        except (OSError, ValueError) as error:
            cause = getattr(error.__context__, "strerror", None) or error
            cure = (
                "check the address, and that `beltline simulate` is running"
                if self._is_socket
                else "check the cable, the port's name and permissions, and that it is not in use"
            )
            raise LinkLost(f"cannot open {self._url} ({cause}): {cure}") from error

    def write(self, data: bytes) -> None:
        with self._working() as port:
            now_s = time.monotonic()
            port.write(data if now_s < self._awake_until_s else _WAKE + data)
            self._awake_until_s = now_s + _SURELY_AWAKE_S

    def read(self, timeout_s: float) -> bytes:
        with self._working() as port:
            if self._is_socket:  # pyserial cannot tell how much waits in a socket.
                return port.read(1 << 16) if select.select([port], [], [], timeout_s)[0] else b""
            deadline = time.monotonic() + timeout_s
            while not (first := port.read(1)):
                if time.monotonic() >= deadline:
                    return b""
            return first + port.read(port.in_waiting)

    def close(self) -> None:
        if self._port is not None:
            with suppress(OSError):
                self._port.close()
            self._port = None

    @contextmanager
    def _working(self) -> Iterator[serial.Serial]:
        if self._port is None:
            raise LinkLost(f"{self._url} is closed: open it first")
        try:
            yield self._port
        except OSError as error:
            raise LinkLost(f"it closed ({error}): reconnect it and run this again") from error
