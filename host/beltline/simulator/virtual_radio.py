"""Bluetooth without a radio: bleak backends over bumble's virtual link."""

import asyncio
from collections.abc import Coroutine, Iterator
from contextlib import contextmanager
from typing import Any, Self, TypeVar

from bleak.args import SizedBuffer
from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient, NotifyCallback
from bleak.backends.descriptor import BleakGATTDescriptor
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakError
from bleak.uuids import normalize_uuid_str
from bumble.controller import Controller
from bumble.core import AdvertisingData, BaseBumbleError
from bumble.device import Advertisement, Connection, Device, Peer
from bumble.hci import Address, HCI_LE_Set_Random_Address_Command
from bumble.host import Host
from bumble.keys import MemoryKeyStore
from bumble.link import LocalLink
from bumble.pairing import PairingConfig, PairingDelegate
from bumble.transport.common import AsyncPipeSink

from beltline.device.bluetooth import SEARCH_S, Bluetooth

_T = TypeVar("_T")


class Air:
    """A virtual link, and the event loop of all that is on it.

    The loop runs only inside `run`, and while a client waits for the belt.
    """

    def __init__(self) -> None:
        self.loop = asyncio.new_event_loop()
        self.link = LocalLink()  # type: ignore[no-untyped-call]
        self._hosts = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def run(self, work: Coroutine[Any, Any, _T]) -> _T:
        """Run the loop until `work` is done."""
        return self.loop.run_until_complete(work)

    def close(self) -> None:
        """Cancel every task, and close the loop."""
        for _ in range(10):  # Cancelling one task may start or wake another.
            for task in asyncio.all_tasks(self.loop):
                task.cancel()
            self.run(asyncio.sleep(0))
        self.loop.close()

    def device(self, name: str, address: str) -> Device:
        """A bumble device with its own controller and bonds, not yet powered on."""

        async def build() -> Device:
            controller = Controller(name, link=self.link, public_address=address)
            device = Device(
                name, Address(address), host=Host(controller, AsyncPipeSink(controller))
            )
            device.keystore = MemoryKeyStore()
            return device

        if self.loop.is_running():
            raise RuntimeError("make devices before running the loop")
        return self.run(build())

    def bluetooth(self, passkey: int | None, *, search_s: float = SEARCH_S) -> Bluetooth:
        """A computer whose user types `passkey` when asked; with None it has no keyboard."""
        self._hosts += 1
        computer = self.device("computer", f"F0:00:00:00:00:{self._hosts:02X}")
        config = PairingConfig(
            sc=False,
            mitm=passkey is not None,
            delegate=_Keyboard(passkey),
            identity_address_type=PairingConfig.AddressType.RANDOM,
        )
        computer.pairing_config_factory = lambda _: config
        self.run(computer.power_on())
        scanner = type("VirtualScanner", (_Scanner,), {"computer": computer})
        client = type("VirtualClient", (_Client,), {"computer": computer})
        return Bluetooth(scanner, client, self.loop, search_s)


async def set_address(device: Device, address: str) -> None:
    """Change the random address of a device that is not advertising."""
    device.random_address = device.static_address = Address(address)
    await device.send_command(HCI_LE_Set_Random_Address_Command(random_address=Address(address)))


class _Keyboard(PairingDelegate):
    def __init__(self, passkey: int | None) -> None:
        super().__init__(self.NO_OUTPUT_NO_INPUT if passkey is None else self.KEYBOARD_INPUT_ONLY)
        self._passkey = passkey

    async def get_number(self) -> int | None:
        return self._passkey


@contextmanager
def _as_bleak() -> Iterator[None]:
    try:
        yield
    except BaseBumbleError as error:
        raise BleakError(getattr(error, "error_name", None) or str(error)) from error
    except asyncio.CancelledError:
        task = asyncio.current_task()
        if task is None or task.cancelling():
            raise
        # Bumble cancels what is pending when a connection drops.
        raise BleakError("disconnected") from None


class _Scanner(BaseBleakScanner):
    computer: Device

    def __init__(self, callback: Any, service_uuids: list[str] | None, *_: Any, **__: Any) -> None:
        super().__init__(callback, service_uuids)

    async def start(self) -> None:
        self.seen_devices = {}
        self.computer.on("advertisement", self._on_advertisement)
        await self.computer.start_scanning()

    async def stop(self) -> None:
        self.computer.remove_listener("advertisement", self._on_advertisement)
        await self.computer.stop_scanning()

    def _on_advertisement(self, heard: Advertisement) -> None:
        name = heard.data.get(AdvertisingData.Type.COMPLETE_LOCAL_NAME)
        data = AdvertisementData(name, {}, {}, [], None, heard.rssi, ())
        address = str(heard.address)
        device = self.create_or_update_device(address, address, name, heard.address, data)
        self.call_detection_callbacks(device, data)


class _Client(BaseBleakClient):
    computer: Device
    _connection: Connection | None = None

    @property
    def mtu_size(self) -> int:
        return 23

    @property
    def is_connected(self) -> bool:
        return self._connection is not None

    def _connected(self) -> Connection:
        if self._connection is None:
            raise BleakError("not connected")
        return self._connection

    async def connect(self, pair: bool, **_: Any) -> None:
        services = BleakGATTServiceCollection()
        with _as_bleak():
            self._connection = await self.computer.connect(
                Address(self.address), timeout=self._timeout
            )
            self._connection.on("disconnection", self._on_disconnection)
            for found in await Peer(self._connection).discover_services():
                service = BleakGATTService(found, found.handle, _uuid(found))
                services.add_service(service)
                for proxy in await found.discover_characteristics():
                    properties: Any = str(proxy.properties).lower().replace("_", "-").split("|")
                    services.add_characteristic(
                        BleakGATTCharacteristic(
                            proxy, proxy.handle, _uuid(proxy), properties, lambda: 20, service
                        )
                    )
        self.services = services
        if pair:
            await self.pair()

    def _on_disconnection(self, _reason: int) -> None:
        self._connection = None
        if self._disconnected_callback:
            self._disconnected_callback()

    async def disconnect(self) -> None:
        if self._connection is not None:
            with _as_bleak():
                await self._connection.disconnect()

    async def pair(self, *_: Any, **__: Any) -> None:
        # Pairs on every connection: bumble's virtual controller does not check a stored key.
        with _as_bleak():
            await self._connected().pair()

    async def unpair(self) -> None:
        if self.computer.keystore:
            await self.computer.keystore.delete_all()

    async def read_gatt_char(self, characteristic: BleakGATTCharacteristic, **_: Any) -> bytearray:
        with _as_bleak():
            return bytearray(await self._connected().gatt_client.read_value(characteristic.handle))

    async def write_gatt_char(
        self, characteristic: BleakGATTCharacteristic, data: SizedBuffer, response: bool
    ) -> None:
        with _as_bleak():
            client = self._connected().gatt_client
            await client.write_value(characteristic.handle, bytes(data), response)

    async def read_gatt_descriptor(self, descriptor: BleakGATTDescriptor, **_: Any) -> bytearray:
        raise BleakError("this backend discovers no descriptors")

    async def write_gatt_descriptor(
        self, descriptor: BleakGATTDescriptor, data: SizedBuffer
    ) -> None:
        raise BleakError("this backend discovers no descriptors")

    async def start_notify(
        self, characteristic: BleakGATTCharacteristic, callback: NotifyCallback, **_: Any
    ) -> None:
        with _as_bleak():
            await characteristic.obj.subscribe(lambda value: callback(bytearray(value)))

    async def stop_notify(self, characteristic: BleakGATTCharacteristic) -> None:
        with _as_bleak():
            await characteristic.obj.unsubscribe()


def _uuid(attribute: Any) -> str:
    return normalize_uuid_str(attribute.uuid.to_hex_str("-"))
