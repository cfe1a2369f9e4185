"""A belt's keys, and what is derived from them. firmware/app/secure.c derives the same."""

import base64
import hashlib
import hmac
import re
import secrets
from dataclasses import dataclass, field

from beltline.errors import BeltlineError
from beltline.schema import ENUMS

KEY_BYTES = 32
_NONCE_BYTES, _TAG_BYTES = 4, 3


@dataclass(frozen=True)
class Key:
    """A secret that opens one belt in one role. Printing a key does not show the secret.

    Args:
        secret: 32 random bytes.
        role: `study`, which may do everything, or `wearer`.

    Raises:
        BeltlineError: The length or the role is wrong.

    Example:
        >>> Key.new().for_wearer(study=7)
        Key(role='wearer')
    """

    secret: bytes = field(repr=False)
    role: str = "study"

    def __post_init__(self) -> None:
        if len(self.secret) != KEY_BYTES or self.role not in ENUMS["role"].numbers:
            raise BeltlineError(f"a key has {KEY_BYTES} bytes, and the role study or wearer")

    @classmethod
    def new(cls) -> "Key":
        """A random study key."""
        return cls(secrets.token_bytes(KEY_BYTES))

    @classmethod
    def parse(cls, text: str) -> "Key":
        """The key that `text` spells. The error for any other text does not repeat it."""
        found = re.fullmatch("(study|wearer)-([A-Z2-7]{52})", text.strip())
        if not found:
            raise BeltlineError("that is not a belt's key: it may have been cut short or altered")
        return cls(base64.b32decode(found[2] + "===="), found[1])

    def text(self) -> str:
        """The role, a hyphen, and the secret in unpadded base 32. Treat it as a password."""
        return f"{self.role}-{base64.b32encode(self.secret).decode().rstrip('=')}"

    def derive(self, label: str, data: bytes = b"") -> bytes:
        """32 bytes for one purpose: keyed BLAKE2b of the label and the data."""
        hashed = hashlib.blake2b(label.encode() + data, digest_size=KEY_BYTES, key=self.secret)
        return hashed.digest()

    def for_wearer(self, study: int) -> "Key":
        """The wearer's key, which the belt accepts while `Info.study` is `study`."""
        if self.role != "study":
            raise BeltlineError("a wearer's key cannot make another: use the belt's study key")
        return Key(self.derive("beltline wearer", study.to_bytes(8, "little")), "wearer")

    def recognises(self, name: str) -> bool:
        """Whether a belt with this key would advertise that name. Only a handshake is proof."""
        if not re.fullmatch("[0-9A-F]{20}", name):
            return False
        heard = bytes.fromhex(name)
        nonce, tags = heard[:_NONCE_BYTES], heard[_NONCE_BYTES:]
        tag = tags[:_TAG_BYTES] if self.role == "study" else tags[_TAG_BYTES:]
        return hmac.compare_digest(tag, self.derive("beltline name", nonce)[:_TAG_BYTES])
