"""The host's end of the secure link: the twin of firmware/app/secure.c."""

import secrets
import time
from collections.abc import Iterator

from cryptography.exceptions import InvalidTag
from noise.connection import NoiseConnection
from noise.exceptions import NoiseInvalidMessage

from beltline.device import frames
from beltline.device.frames import Frame
from beltline.device.keys import Key
from beltline.device.transport import Transport
from beltline.errors import BeltlineError
from beltline.schema import CONSTANTS, ENUMS

PROTOCOL = b"Noise_NNpsk0_25519_ChaChaPoly_BLAKE2b"
_TAGS = 1 << 16
# After so many requests without an authentic answer, the belt may have another session's keys.
_MOST_UNANSWERED = 3


class WrongKey(BeltlineError):
    """The belt has no key, or not one of those that were tried."""


def initiator(psk: bytes, prologue: bytes) -> NoiseConnection:
    """The library's initiator, ready for `start_handshake`."""
    noise = NoiseConnection.from_name(PROTOCOL)
    noise.set_as_initiator()
    noise.set_psks(psk)
    noise.set_prologue(prologue)
    return noise


class Session:
    """One handshake and the frames that follow it. It does no input or output."""

    def __init__(self, key: Key) -> None:
        self.key = key
        role = ENUMS["role"].numbers[key.role]
        prologue = b"beltline" + bytes((frames.VERSION, role))
        self._noise = initiator(key.derive("beltline link"), prologue)
        self._noise.start_handshake()
        message = self._noise.write_message()
        self.hello = Frame.of("hello", secrets.randbelow(_TAGS), {"role": role, "message": message})
        self._sent = self._next = 0

    def accept(self, welcome: Frame) -> bool:
        """Finish the handshake. If the `welcome` is not authentic, begin another session."""
        try:
            self._noise.read_message(bytes(welcome.fields["message"]))
        except (InvalidTag, ValueError, BeltlineError):  # forged, a point of low order, or short
            return False
        return True

    def seal(self, request: Frame) -> Frame:
        """Wrap a request. Each call uses a new nonce."""
        plain = bytes((request.type,)) + request.tag.to_bytes(2, "little") + request.body
        self._sent += 1
        return Frame.of("sealed_request", (self._sent - 1) % _TAGS, tail=self._noise.encrypt(plain))

    def open(self, sealed: Frame) -> Frame | None:
        """The answer inside; None if it is replayed, out of order or not authentic."""
        if len(sealed.body) < CONSTANTS["seal_bytes"]:
            return None
        nonce = self._next + (sealed.tag - self._next) % _TAGS
        self._noise.noise_protocol.cipher_state_decrypt.set_nonce(nonce)
        try:
            plain = self._noise.decrypt(sealed.body)
        except NoiseInvalidMessage:
            return None
        self._next = nonce + 1
        return Frame(plain[0], int.from_bytes(plain[1:3], "little"), plain[3:])


class SecureLink:
    """A transport that seals what is written to it, and gives only authentic answers.

    A write shakes hands first if need be. If that times out the request is lost, as on any bad
    link, and the caller's next attempt tries again. `keys` are tried from the first.
    """

    def __init__(self, inner: Transport, keys: list[Key], name: str, timeout_s: float) -> None:
        self.keys = keys
        self.session: Session | None = None
        self._inner = inner
        self._name = name
        self._timeout_s = timeout_s
        self._parser = frames.Parser()
        self._refused: set[Key] = set()
        self._unanswered = 0

    def open(self) -> None:
        self._parser = frames.Parser()
        self._inner.open()

    def close(self) -> None:
        self.session = None
        self._inner.close()

    def write(self, data: bytes) -> None:
        if self.session is None or self._unanswered >= _MOST_UNANSWERED:
            self.session = None
            self.session = self._shake_hands()
        if self.session is not None:
            self._unanswered += 1
            for request in frames.Parser().feed(data):
                self._inner.write(frames.WAKE + self.session.seal(request).encode())

    def read(self, timeout_s: float) -> bytes:
        if self.session is None or not (data := self._inner.read(timeout_s)):
            return b""
        answers = b""
        for frame in self._parser.feed(data):
            if frame.name == "sealed_answer" and (answer := self.session.open(frame)):
                self._unanswered = 0
                answers += answer.encode()
            elif _error_in(frame) == "needs_key":  # The belt has been reset.
                self.session = None
                return answers
        return answers or frames.END  # Something came, so the timeout has not passed.

    def _shake_hands(self) -> Session | None:
        session = Session(next(key for key in self.keys if key not in self._refused))
        self._inner.write(frames.WAKE + session.hello.encode())
        for frame in self._answers_to(session.hello):
            if frame.name == "welcome":
                self._refused.clear()
                self._unanswered = 0
                return session if session.accept(frame) else None
            if error := _error_in(frame):
                self._note_refusal(session.key, error)
                break
        return None

    def _answers_to(self, request: Frame) -> Iterator[Frame]:
        deadline = time.monotonic() + 2 * self._timeout_s
        while time.monotonic() < deadline and (data := self._inner.read(self._timeout_s)):
            yield from (frame for frame in self._parser.feed(data) if frame.tag == request.tag)

    def _note_refusal(self, key: Key, error: str) -> None:
        if error in ("no_key", "unknown_message"):
            raise WrongKey(
                f"{self._name} has no key: `beltline flash` upgrades a belt and gives it one, and "
                "keeps its diary"
            )
        if error != "wrong_key":
            return
        self._refused.add(key)
        if self._refused.issuperset(self.keys):
            self._refused.clear()
            cure = (
                "it belongs to another belt or an earlier study; ask the study's team for a new one"
                if key.role == "wearer"
                else "get its present key with `beltline key import` or `beltline key recover`"
            )
            raise WrongKey(f"{self._name} refused the {key.role} key: {cure}")


def _error_in(frame: Frame) -> str | None:
    return ENUMS["error"].name(frame.body[0]) if frame.name == "error" and frame.body else None
