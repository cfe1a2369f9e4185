"""What the client needs from a link: a stream of bytes that may lose, repeat or damage some."""

from typing import Protocol

from beltline.errors import BeltlineError


class LinkLost(BeltlineError):
    """The link is down. Opening it again may help."""


class Transport(Protocol):
    """A link to one belt. All but `close` raise `LinkLost` when it is down."""

    def open(self) -> None:
        """Connect, or connect again after `close`."""

    def write(self, data: bytes) -> None:
        """Send all of `data`."""

    def read(self, timeout_s: float) -> bytes:
        """Whatever arrives first; nothing means that the timeout has passed."""

    def close(self) -> None:
        """Disconnect, if connected."""
