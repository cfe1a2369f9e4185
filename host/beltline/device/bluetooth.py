"""Bluetooth LE through bleak: finding belts by serial number, and their Nordic UART service."""

import asyncio
import re
from collections.abc import Coroutine
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from bleak import BleakClient, BleakScanner
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import BaseBleakScanner
from bleak.exc import BleakError

from beltline.device.transport import LinkLost
from beltline.errors import BeltlineError

SERVICE = "6e400001-b5a3-f393-e0a9-e50e24dcca9e"
TO_BELT = "6e400002-b5a3-f393-e0a9-e50e24dcca9e"
FROM_BELT = "6e400003-b5a3-f393-e0a9-e50e24dcca9e"
NAME_PREFIX = "Beltline-"
PACKET_BYTES = 20
_PAIRING_S = 60  # A person is typing.
_WRITE_S = 10
_FAILURES = (BleakError, OSError, EOFError)
_T = TypeVar("_T")


@dataclass(frozen=True)
class Bluetooth:
    """Which Bluetooth stack bleak uses: by default the system's, which asks for the passkey."""

    scanner: type[BaseBleakScanner] | None = None
    client: type[BaseBleakClient] | None = None
    loop: asyncio.AbstractEventLoop | None = None
    search_s: float = 15


@dataclass(frozen=True)
class Sighting:
    """A belt that is advertising."""

    serial: str
    rssi_dbm: int


def _unavailable(error: Exception) -> BeltlineError:
    return BeltlineError(
        f"Bluetooth is not available ({error}): switch it on and let this program use it, or "
        "connect the belt by its serial port"
    )


def scan(seconds: float = 5, bluetooth: Bluetooth | None = None) -> list[Sighting]:
    """The belts in range, strongest first. One without a passkey does not advertise."""
    stack = bluetooth or Bluetooth()

    async def look() -> list[Sighting]:
        async with BleakScanner(backend=stack.scanner) as scanner:
            await asyncio.sleep(seconds)
        return [
            Sighting(name.removeprefix(NAME_PREFIX), data.rssi)
            for _, data in scanner.discovered_devices_and_advertisement_data.values()
            if re.fullmatch(f"{NAME_PREFIX}[0-9A-F]{{8}}", name := data.local_name or "")
        ]

    try:
        found = stack.loop.run_until_complete(look()) if stack.loop else asyncio.run(look())
    except _FAILURES as error:
        raise _unavailable(error) from error
    return sorted(found, key=lambda belt: (-belt.rssi_dbm, belt.serial))


class Radio:
    """The transport for `ble:SERIAL`. The name is matched, since macOS hides addresses."""

    def __init__(self, serial: str, bluetooth: Bluetooth | None = None) -> None:
        if not re.fullmatch("[0-9A-F]{8}", serial.upper()):
            raise BeltlineError(
                f"{serial!r} is not a belt's serial number: give the eight hex digits that "
                "`beltline scan` shows"
            )
        self._serial = serial.upper()
        self._stack = bluetooth or Bluetooth()
        self._loop: asyncio.AbstractEventLoop | None = None
        self._client: BleakClient | None = None
        self._packets: asyncio.Queue[bytes | None] = asyncio.Queue()

    def open(self) -> None:
        self._loop = self._stack.loop or asyncio.new_event_loop()
        try:
            self._run(self._connect())
        except BaseException:
            self.close()
            raise

    def write(self, data: bytes) -> None:
        self._run(asyncio.wait_for(self._write(data), _WRITE_S))

    def read(self, timeout_s: float) -> bytes:
        return self._run(self._read(timeout_s))

    def close(self) -> None:
        if self._client is not None:
            with suppress(LinkLost):
                self._run(asyncio.wait_for(self._client.disconnect(), _WRITE_S))
        if self._loop is not None and self._loop is not self._stack.loop:
            self._loop.close()
        self._client = self._loop = None

    def _run(self, work: Coroutine[Any, Any, _T]) -> _T:
        try:
            if self._loop is None:
                work.close()
                raise ConnectionError("not connected")
            return self._loop.run_until_complete(work)
        except _FAILURES as error:
            raise LinkLost(
                f"the connection to belt {self._serial} failed ({str(error) or 'timed out'}): "
                "bring it closer and run this again"
            ) from error

    async def _connect(self) -> None:
        backend: dict[str, Any] = {"backend": self._stack.scanner}
        try:
            device = await BleakScanner.find_device_by_name(
                NAME_PREFIX + self._serial, self._stack.search_s, **backend
            )
        except _FAILURES as error:
            raise _unavailable(error) from error
        if device is None:
            raise LinkLost(
                f"belt {self._serial} is not in range: check that it is switched on, that no other "
                "host is connected, and that it has a passkey (`beltline setup --update --passkey "
                "new` over the wire)"
            )
        # A queue for each connection, so that nothing from the last one is heard twice.
        packets = self._packets = asyncio.Queue()
        client = self._client = BleakClient(
            device, lambda _: packets.put_nowait(None), backend=self._stack.client
        )
        await client.connect()
        await self._pair(client)
        await client.start_notify(FROM_BELT, lambda _, data: packets.put_nowait(bytes(data)))

    async def _pair(self, client: BleakClient) -> None:
        try:
            async with asyncio.timeout(_PAIRING_S):
                with suppress(NotImplementedError):  # macOS pairs when a write is refused.
                    await client.pair()
                await client.write_gatt_char(TO_BELT, b"\xc0", response=True)
        except _FAILURES as error:
            raise BeltlineError(
                f"belt {self._serial} refused to pair ({str(error) or 'timed out'}): enter its own "
                "passkey; if that was changed, first forget the belt in the Bluetooth settings"
            ) from error

    async def _write(self, data: bytes) -> None:
        if self._client is None or not self._client.is_connected:
            raise ConnectionError("disconnected")
        for first in range(0, len(data), PACKET_BYTES):
            await self._client.write_gatt_char(
                TO_BELT, data[first : first + PACKET_BYTES], response=False
            )

    async def _read(self, timeout_s: float) -> bytes:
        try:
            packet = await asyncio.wait_for(self._packets.get(), timeout_s)
        except TimeoutError:
            return b""
        if packet is None:
            raise ConnectionError("disconnected")
        return packet
