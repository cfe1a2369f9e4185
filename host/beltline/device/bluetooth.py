"""Bluetooth LE through bleak: finding belts by serial number, and their Nordic UART service."""

import asyncio
import re
import sys
from collections.abc import Awaitable, Callable, Coroutine
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from bleak import BleakClient, BleakScanner
from bleak.backends.client import BaseBleakClient
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.exc import BleakError

from beltline.device import bluez
from beltline.device.frames import END
from beltline.device.key_store import KeyStore, checked_serial
from beltline.device.keys import Key
from beltline.device.transport import LinkLost
from beltline.errors import BeltlineError

SERVICE = "6e400001-b5a3-f393-e0a9-e50e24dcca9e"
TO_BELT = "6e400002-b5a3-f393-e0a9-e50e24dcca9e"
FROM_BELT = "6e400003-b5a3-f393-e0a9-e50e24dcca9e"
NAME_PREFIX = "Beltline-"
PACKET_BYTES = 20
# A belt that is still advertises only every 2.57 s, and a computer misses some packets.
SCAN_S = 10
SEARCH_S = 30
_CONNECT_S = 30
_PAIRING_S = 60  # A person is typing.
_WRITE_S = 10
_FAILURES = (BleakError, OSError, EOFError)
# BlueZ reports a wrong passkey by these names, and may have disconnected by then.
_PAIRING_REFUSED = re.compile("Authentication(Failed|Rejected)")
_T = TypeVar("_T")


@dataclass(frozen=True)
class Bluetooth:
    """Which Bluetooth stack bleak uses: by default the system's, which asks for the passkey.

    `search_s` is how long to listen for a belt. `bus` connects to the stack's D-Bus, if it has one.
    """

    scanner: type[BaseBleakScanner] | None = None
    client: type[BaseBleakClient] | None = None
    loop: asyncio.AbstractEventLoop | None = None
    search_s: float = SEARCH_S
    bus: Callable[[], Awaitable[Any]] | None = None


@dataclass(frozen=True)
class Sighting:
    """A belt that is advertising. One that is not `keyed` needs pairing, and names itself."""

    serial: str
    rssi_dbm: int
    keyed: bool = False


def _unavailable(error: Exception) -> BeltlineError:
    return BeltlineError(
        f"Bluetooth is not available ({error}): switch it on and let this program use it, or "
        "connect the belt by its serial port"
    )


def scan(
    seconds: float = SCAN_S, bluetooth: Bluetooth | None = None, store: KeyStore | None = None
) -> list[Sighting]:
    """The belts in range, strongest first: those whose key is here, and those with a passkey.

    Args:
        seconds: How long to listen.
        bluetooth: The stack; by default the system's.
        store: The keys by which belts are recognised; by default the user's own.

    Raises:
        BeltlineError: Bluetooth is not available.

    Example:
        >>> urls = [f"ble:{belt.serial}" for belt in scan()]
    """
    stack, store = bluetooth or Bluetooth(), store or KeyStore.default()
    known = [(serial, key) for serial in store.serials() for key in store.get(serial)]

    async def look() -> list[AdvertisementData]:
        async with BleakScanner(backend=stack.scanner) as scanner:
            await asyncio.sleep(seconds)
        return [data for _, data in scanner.discovered_devices_and_advertisement_data.values()]

    try:
        heard = stack.loop.run_until_complete(look()) if stack.loop else asyncio.run(look())
    except _FAILURES as error:
        raise _unavailable(error) from error
    found: dict[str, Sighting] = {}  # A belt that changes its address meanwhile is heard twice.
    for data in heard:
        name = data.local_name or ""
        if serial := next((serial for serial, key in known if key.recognises(name)), None):
            found[serial] = Sighting(serial, data.rssi, keyed=True)
        elif plain := re.fullmatch(f"{NAME_PREFIX}([0-9A-F]{{8}})", name):
            found.setdefault(plain[1], Sighting(plain[1], data.rssi))
    return sorted(found.values(), key=lambda belt: (-belt.rssi_dbm, belt.serial))


class _Repeats:
    """Finds the copies when a stack delivers each notification several times (bleak issue 2002).

    Equal packets may rightly follow each other inside a frame, but not at its start. So the number
    of copies is counted there, anew for each frame.
    """

    def __init__(self) -> None:
        self._last = b""
        self._seen = self._copies = 1

    def is_copy(self, packet: bytes) -> bool:
        starts_frame = len(packet) > 1 and packet.startswith(END)
        if packet == self._last and (starts_frame or self._seen < self._copies):
            self._seen += 1
            self._copies = max(self._copies, self._seen)
            return True
        self._last, self._seen = packet, 1
        self._copies = 1 if starts_frame else self._copies
        return False


class Radio:
    """The transport for `ble:SERIAL`. The name is matched, since macOS hides addresses.

    With `keys` it connects only to a belt that one of them recognises, moves that key to the front
    of the list, and does not pair. Anyone can advertise `Beltline-` and a serial number, so it
    never falls back to that.
    """

    def __init__(
        self, serial: str, bluetooth: Bluetooth | None = None, keys: list[Key] | None = None
    ) -> None:
        self._serial = checked_serial(serial)
        self._stack = bluetooth or Bluetooth()
        self._keys = keys or []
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

    def _is_wanted(self, name: str) -> bool:
        if not self._keys:
            return name == NAME_PREFIX + self._serial
        self._keys.sort(key=lambda key: not key.recognises(name))
        return self._keys[0].recognises(name)

    async def _find(self) -> BLEDevice:
        names: set[str | None] = set()
        backend: dict[str, Any] = {"backend": self._stack.scanner}

        def matches(_device: BLEDevice, data: AdvertisementData) -> bool:
            names.add(data.local_name)
            return self._is_wanted(data.local_name or "")

        search = partial(BleakScanner.find_device_by_filter, matches, self._stack.search_s)
        try:
            device = await search(**backend)
            if device is None and await self._release_abandoned():
                device = await search(**backend)
        except _FAILURES as error:
            raise _unavailable(error) from error
        if device is not None:
            return device
        if NAME_PREFIX + self._serial in names:
            raise BeltlineError(
                f"belt {self._serial} advertises without a key, yet this computer holds one for "
                f"it: run `beltline flash`, or `beltline key forget {self._serial}` to pair instead"
            )
        needs = (
            "its key has not been replaced; after strangers have connected, wait a minute"
            if self._keys
            else "it has a passkey (`beltline setup --update --passkey new` over the wire); if it "
            "has a key, run `beltline key import` first"
        )
        raise LinkLost(
            f"belt {self._serial} is not in range: check that it is switched on, that no other "
            f"host is connected, and that {needs}"
        )

    async def _release_abandoned(self) -> bool:
        is_bluez = self._stack.client is None and sys.platform == "linux"
        bus = self._stack.bus or (bluez.system_bus if is_bluez else None)
        return bus is not None and await bluez.release_abandoned(await bus(), self._is_wanted)

    async def _connect(self) -> None:
        device = await self._find()
        # A queue for each connection, so that nothing from the last one is heard twice.
        packets = self._packets = asyncio.Queue()
        repeats = _Repeats()

        def notified(_characteristic: object, data: bytearray) -> None:
            if not repeats.is_copy(packet := bytes(data)):
                packets.put_nowait(packet)

        client = self._client = BleakClient(
            device,
            lambda _: packets.put_nowait(None),
            timeout=_CONNECT_S,
            backend=self._stack.client,
        )
        await client.connect()
        if not self._keys:
            await self._pair(client)
        # BlueZ's other way to subscribe is the one that doubles notifications.
        await client.start_notify(FROM_BELT, notified, bluez={"use_start_notify": False})

    async def _pair(self, client: BleakClient) -> None:
        try:
            async with asyncio.timeout(_PAIRING_S):
                with suppress(NotImplementedError):  # macOS pairs when a write is refused.
                    await client.pair()
                await client.write_gatt_char(TO_BELT, END, response=True)
        except _FAILURES as error:
            if not client.is_connected and not _PAIRING_REFUSED.search(str(error)):
                raise  # The link dropped, and connecting again may help.
            raise BeltlineError(
                f"belt {self._serial} refused to pair ({str(error) or 'timed out'}): enter its own "
                "passkey; if that was changed, first forget the belt in the Bluetooth settings. "
                "After `beltline flash`, a belt needs no pairing"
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
