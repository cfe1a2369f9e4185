"""The layouts of schema.toml, with their codecs. The belt's C is generated from the same file."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from itertools import accumulate
from typing import Any

from beltline.errors import BeltlineError

Fields = dict[str, Any]


@dataclass(frozen=True)
class Field:
    """`count` elements of `bits` each. `form` is `u`, `i`, `text`, or a nested struct's name."""

    name: str
    type: str
    meaning: str
    form: str
    bits: int
    count: int

    @property
    def width(self) -> int:
        """Bits in all."""
        return self.bits * self.count

    def encode(self, value: Any) -> int:
        """The value's bits."""
        if self.form == "text":
            return int.from_bytes(self._utf8(value), "little")
        if self.form in STRUCTS:
            return int.from_bytes(STRUCTS[self.form].pack(value), "little")
        lowest = -(1 << self.bits - 1) if self.form == "i" else 0
        packed = 0
        for index, number in enumerate(map(int, value if self.count > 1 else [value])):
            if index >= self.count or not lowest <= number < lowest + (1 << self.bits):
                raise BeltlineError(f"{self.name} {value} does not fit the belt's {self.type}")
            packed |= number % (1 << self.bits) << index * self.bits
        return packed

    def decode(self, packed: int) -> Any:
        """The value in the low bits of `packed`."""
        packed &= (1 << self.width) - 1
        if self.form == "u" and self.count == 1:
            return packed
        if self.form == "text":
            return packed.to_bytes(self.count, "little").rstrip(b"\0").decode(errors="replace")
        if self.form in STRUCTS:
            return STRUCTS[self.form].unpack(packed.to_bytes(self.width // 8, "little"))
        half = 1 << self.bits - 1 if self.form == "i" else 0
        numbers = [
            ((packed >> shift) + half) % (1 << self.bits) - half
            for shift in range(0, self.width, self.bits)
        ]
        return numbers if self.count > 1 else numbers[0]

    def _utf8(self, text: str) -> bytes:
        if not text.isprintable():
            raise BeltlineError(f"the {self.name} {text!r} holds a control character; leave it out")
        encoded = text.encode()
        if len(encoded) > self.count:
            raise BeltlineError(
                f"the {self.name} {text!r} takes {len(encoded)} bytes, and the belt keeps "
                f"{self.count}; shorten it"
            )
        return encoded


@dataclass(frozen=True)
class Layout:
    """A struct, or a message's body. `c_type` names a structure that the core already defines.

    `wearer` says that a wearer's key may send this request.
    """

    name: str
    doc: str
    fields: tuple[Field, ...]
    type: int = 0
    c_type: str | None = None
    wearer: bool = False

    @cached_property
    def size(self) -> int:
        """Bytes when packed."""
        return (sum(field.width for field in self.fields) + 7) // 8

    @cached_property
    def places(self) -> dict[str, tuple[int, Field]]:
        """Each field by its name, with its first bit."""
        shifts = accumulate((field.width for field in self.fields), initial=0)
        return {f.name: (shift, f) for shift, f in zip(shifts, self.fields, strict=False)}

    def pack(self, values: Mapping[str, Any]) -> bytes:
        """Pack the fields; one that is left out is zero."""
        if unknown := values.keys() - {field.name for field in self.fields}:
            raise KeyError(f"{self.name} has no field {unknown.pop()}")
        packed = shift = 0
        for field in self.fields:
            if field.name in values:
                packed |= field.encode(values[field.name]) << shift
            shift += field.width
        return packed.to_bytes(self.size, "little")

    def unpack(self, data: bytes) -> Fields:
        """Unpack the start of `data`. What follows belongs to the caller, or to a later release."""
        if len(data) < self.size:
            raise BeltlineError(f"a {self.name} of {len(data)} bytes is too short to read")
        packed = int.from_bytes(data[: self.size], "little")
        values = {}
        for field in self.fields:
            values[field.name] = field.decode(packed)
            packed >>= field.width
        return values


@dataclass(frozen=True)
class Enum:
    """Named numbers, some with a meaning."""

    numbers: dict[str, int]
    meanings: dict[str, str]

    def name(self, number: int) -> str:
        """The number's name; one from a later release reads as `code_N`."""
        return next((name for name, n in self.numbers.items() if n == number), f"code_{number}")

    def flags(self, bits: int) -> list[str]:
        """The names of the bits that are set."""
        return [self.name(1 << bit) for bit in range(bits.bit_length()) if bits >> bit & 1]


def _field(name: str, type_: str, meaning: str) -> Field:
    if type_ in STRUCTS:
        return Field(name, type_, meaning, type_, 8 * STRUCTS[type_].size, 1)
    form, size, count = re.findall(r"^(u|i|text)(\d+)(?:\*(\d+))?$", type_)[0]
    if form == "text":
        return Field(name, type_, meaning, form, 8, int(size))
    return Field(name, type_, meaning, form, int(size), int(count or 1))


def _layout(name: str, entry: dict[str, Any]) -> Layout:
    fields = tuple(_field(*field) for field in entry.get("fields", []))
    type_, wearer = entry.get("type", 0), entry.get("wearer", False)
    return Layout(name, entry["doc"], fields, type_, entry.get("c_type"), wearer)


def _enum(entry: dict[str, Any]) -> Enum:
    pairs: dict[str, Any] = {
        name: item if isinstance(item, list) else [item, ""] for name, item in entry.items()
    }
    return Enum({name: p[0] for name, p in pairs.items()}, {n: p[1] for n, p in pairs.items()})


_SCHEMA = tomllib.loads(files(__name__).joinpath("schema.toml").read_text(encoding="utf-8"))

CONSTANTS: dict[str, int] = _SCHEMA["constants"]
ENUMS = {name: _enum(entry) for name, entry in _SCHEMA["enums"].items()}
STRUCTS: dict[str, Layout] = {}
for _name, _entry in _SCHEMA["structs"].items():
    STRUCTS[_name] = _layout(_name, _entry)
MESSAGES = {name: _layout(name, entry) for name, entry in _SCHEMA["messages"].items()}
