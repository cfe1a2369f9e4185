"""Requests and answers over an unreliable link: tags, timeouts, retries and reconnection."""

import secrets
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from beltline.device import frames
from beltline.device.frames import Frame
from beltline.device.transport import LinkLost, Transport
from beltline.errors import BeltlineError
from beltline.schema import ENUMS

_FIRST_ANSWER_TYPE = 0x80
_REFUSALS = {
    "not_downloaded": "the belt holds records that have not been downloaded: run "
    "`beltline download` first, or add --force to destroy them",
    "wire_only": "a passkey or a first key can only be set over the wire: connect the serial cable",
    "needs_key": "the belt has a key, which this computer lacks: run `beltline key import`",
    "not_allowed": "a wearer's key may not do this: use the belt's study key",
    "other_study": "the belt was set up anew, or swapped, meanwhile: run the command again",
    "store_full": "the belt's diary is full: run `beltline download` to make room",
    "flash_failed": "the belt's flash did not take a write: download its diary and retire it",
    "unknown_message": "the belt's firmware is too old for this: update it with `beltline flash`",
    "bad_value": "the belt refused a value as out of range: check the arguments",
    "not_testing": "the belt left test mode: try again, with no other host connected",
}


class Refused(BeltlineError):
    """The belt refused a request. `code` is the protocol's name for the reason."""

    def __init__(self, code: str) -> None:
        super().__init__(_REFUSALS.get(code, f"the belt answered {code}: upgrade Beltline"))
        self.code = code


class Channel:
    """One conversation with a belt. The link opens at the first request."""

    def __init__(self, transport: Transport, name: str, timeout_s: float, attempts: int) -> None:
        self.transport = transport
        self.name = name
        self.timeout_s = timeout_s
        self.attempts = attempts
        self.live: deque[Frame] = deque(maxlen=10_000)
        self._tag = secrets.randbits(16)
        self._parser = frames.Parser()
        self._unread: deque[Frame] = deque()
        self.packed = True  # until the belt shows that it cannot pack its records
        self.is_open = False
        self._was_open = False
        self._loss: LinkLost | None = None

    def close(self) -> None:
        """Let go of the link."""
        self.is_open = False
        self.transport.close()

    def request(
        self, name: str, values: Mapping[str, Any] | None = None, tail: bytes = b""
    ) -> Frame:
        """A request with the next tag."""
        self._tag = (self._tag + 1) % 0x10000
        return Frame.of(name, self._tag, values, tail)

    def ask(
        self,
        request: Frame,
        *,
        timeout_s: float = 0,
        on_output: Callable[[Frame], None] | None = None,
    ) -> Frame:
        """Repeat a request until it is answered."""
        for _ in range(self.attempts):
            for frame in self.attempt(request, max(timeout_s, self.timeout_s)):
                if frame.tag != request.tag:
                    continue
                if frame.name in ("done", "info"):
                    return frame
                if on_output and frame.name == "test_output":
                    on_output(frame)
        raise self.gave_up()

    def attempt(self, request: Frame, timeout_s: float) -> Iterator[Frame]:
        """Send a request once, and yield what comes until the belt falls silent or is lost."""
        try:
            self._open()
            self.transport.write(frames.WAKE + request.encode())
        except LinkLost as loss:
            if not self._was_open:
                raise
            self._lose(loss)
            return
        heard = time.monotonic()
        for frame in self.listen(timeout_s):
            if frame.name == "error" and frame.tag == request.tag:
                code = ENUMS["error"].name(frame.fields["code"])
                if code == "too_long":  # Ours never is, unless the link ran two frames together.
                    return
                raise Refused(code)
            yield frame
            # A belt that cannot hear us may still send live records, and never fall silent.
            if frame.name != "live":
                heard = time.monotonic()
            elif time.monotonic() > heard + 2 * timeout_s:
                return

    def listen(self, timeout_s: float) -> Iterator[Frame]:
        """Yield the belt's frames until it falls silent or is lost. Live ones are also queued."""
        while self._unread or self._receive(timeout_s):
            frame = self._unread.popleft()
            if frame.version != frames.VERSION:
                raise BeltlineError(
                    f"{self.name} speaks protocol version {frame.version} and this Beltline "
                    f"speaks {frames.VERSION}: upgrade Beltline"
                )
            if frame.name == "live":
                self.live.append(frame)
            yield frame

    def gave_up(self) -> BeltlineError:
        """The error for a request that every attempt failed to get through."""
        if self._loss:
            return LinkLost(f"lost the link to {self.name}: {self._loss}")
        return LinkLost(
            f"no answer from {self.name} in {self.attempts} tries of {self.timeout_s:g} s: check "
            "that the belt is switched on, charged and connected, then run the command again"
        )

    def _open(self) -> None:
        if not self.is_open:
            self.transport.open()
            self.is_open = self._was_open = True
            self._loss = None

    def _lose(self, loss: LinkLost) -> None:
        if not self.is_open:
            time.sleep(self.timeout_s)  # It would not open: give the belt time to come back.
        self._loss = loss
        self._parser = frames.Parser()
        self.close()

    def _receive(self, timeout_s: float) -> bool:
        # Something that is no belt may chatter for ever without falling silent.
        deadline = time.monotonic() + 2 * timeout_s
        try:
            while self.is_open and (data := self.transport.read(timeout_s)):
                found = self._parser.feed(data)
                self._unread.extend(frame for frame in found if frame.type >= _FIRST_ANSWER_TYPE)
                if self._unread or time.monotonic() > deadline:
                    break
        except LinkLost as loss:
            self._lose(loss)
        return bool(self._unread)
