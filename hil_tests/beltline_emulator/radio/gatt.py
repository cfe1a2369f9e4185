"""The radio's table of attributes, with its rules for handles."""

from dataclasses import dataclass, field

NOTIFY, INDICATE = 0x10, 0x20
REPORT_WRITES = 0x01
BAD_PARAMETER, NOT_ALLOWED, BAD_HANDLE, OUT_OF_HANDLES, NO_ROOM = 0x12, 0x46, 0x60, 0x62, 0x64
DISALLOWED = 0x0C
FIRST_HANDLE = 0x0005  # the Generic Attribute service lies below


class Refusal(Exception):
    """A command fails with this status."""

    def __init__(self, status: int) -> None:
        self.status = status


@dataclass
class Characteristic:
    """`handle` is its declaration; its value and its configuration descriptor follow."""

    handle: int
    uuid: bytes
    max_length: int
    properties: int
    permissions: int
    event_mask: int
    variable: bool
    value: bytes = b""
    descriptor_permissions: int = 0
    subscribed: bool = False

    @property
    def end(self) -> int:
        """The next handle after its own."""
        return self.handle + (3 if self.properties & (NOTIFY | INDICATE) else 2)

    def update(self, offset: int, data: bytes) -> None:
        """Change the value. One of fixed length keeps that length."""
        if offset + len(data) > self.max_length:
            raise Refusal(BAD_PARAMETER)
        old = self.value.ljust(self.max_length, b"\0")
        self.value = old[:offset] + data + (b"" if self.variable else old[offset + len(data) :])


@dataclass
class Service:
    """It reserves the handles from `handle` up to `end`."""

    handle: int
    end: int
    uuid: bytes
    characteristics: list[Characteristic] = field(default_factory=list)

    @property
    def next_handle(self) -> int:
        """Where another characteristic would begin."""
        return self.characteristics[-1].end if self.characteristics else self.handle + 1

    def add(self, characteristic: Characteristic) -> int:
        """Take a characteristic if its handles are reserved, and give the first."""
        if characteristic.end > self.end:
            raise Refusal(OUT_OF_HANDLES)
        self.characteristics.append(characteristic)
        return characteristic.handle

    def holding(self, handle: int) -> Characteristic:
        """Find the characteristic that owns a handle."""
        for characteristic in self.characteristics:
            if characteristic.handle <= handle < characteristic.end:
                return characteristic
        raise Refusal(BAD_HANDLE)


class Table:
    """The services, in the order in which they were added."""

    def __init__(self) -> None:
        self.services: list[Service] = []

    def add(self, uuid: bytes, attributes: int) -> Service:
        """Reserve handles for a service."""
        handle = self.services[-1].end if self.services else FIRST_HANDLE
        self.services.append(Service(handle, handle + attributes, uuid))
        return self.services[-1]

    def service(self, handle: int) -> Service:
        """Find a service by its handle."""
        for service in self.services:
            if service.handle == handle:
                return service
        raise Refusal(BAD_HANDLE)
