"""Carries the radio model's side of the air on a bumble device, which does ATT and pairing."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial

from bumble import gatt
from bumble.att import ATT_DEFAULT_MTU, ATT_Error, Attribute, ErrorCode
from bumble.core import UUID, BaseBumbleError
from bumble.device import Connection
from bumble.keys import PairingKeys
from bumble.pairing import PairingConfig, PairingDelegate

from beltline.simulator.virtual_radio import Air, set_address
from beltline_emulator.radio.chip import Antenna, Radio
from beltline_emulator.radio.gatt import Characteristic
from beltline_emulator.radio.link import Link

_READ, _WRITES = 0x02, 0x0C
_OPEN = Attribute.READABLE | Attribute.WRITEABLE
_TIMEOUT, _KEY_MISSING = 0x08, 0x06
_PAIRING_S, _POLL_S = 30, 0.01
_UNPACED_MS = 100  # between advertisements; the radio's meter keeps the true interval


class Bridge(Antenna):
    """What the model asks of the air is queued, and done in order on the event loop."""

    def __init__(self, radio: Radio, air: Air, paced: bool = False) -> None:
        self._radio, self._paced = radio, paced
        self._device = air.device("BlueNRG-MS", radio.random_address[::-1].hex(":"))
        self._device.gatt_server.max_mtu = ATT_DEFAULT_MTU
        self._device.pairing_config_factory = self._pairing_config
        self._device.on("connection", self._connected)
        self._connection: Connection | None = None
        self._values: dict[int, gatt.Characteristic[bytes]] = {}
        self._jobs: asyncio.Queue[Callable[[], Awaitable[None]]] = asyncio.Queue()
        air.run(self._device.power_on())
        self._worker = air.loop.create_task(self._work())
        radio.antenna = self
        self.advertising_changed()

    def detach(self) -> None:
        """Take the peer out of range."""
        self._radio.antenna = Antenna()
        if self._radio.link:
            self._radio.link.end(_TIMEOUT)

    def advertising_changed(self) -> None:
        self._queue(self._advertise)

    def notify(self, characteristic: Characteristic, value: bytes) -> None:
        if self._connection:
            send, attribute = self._device.notify_subscriber, self._values[characteristic.handle]
            self._queue(partial(send, self._connection, attribute, value, force=True))

    def request_security(self) -> None:
        async def request(connection: Connection) -> None:
            connection.request_pairing()

        if self._connection:
            self._queue(partial(request, self._connection))

    def disconnect(self, reason: int) -> None:
        if self._connection:
            self._queue(partial(self._connection.disconnect, reason))
            self._connection = None

    def _queue(self, job: Callable[[], Awaitable[None]]) -> None:
        self._jobs.put_nowait(job)
        if self._worker.get_loop().is_running():
            self._radio.timeline.pause()

    async def _work(self) -> None:
        while True:
            job = await self._jobs.get()
            with suppress(BaseBumbleError):  # the peer may have gone meanwhile
                await job()

    async def _advertise(self) -> None:
        await self._device.stop_advertising()
        if self._radio.advertising:
            self._publish()
            address = self._radio.commands.random_address or self._radio.random_address
            await set_address(self._device, address[::-1].hex(":"))
            interval_ms = self._radio.interval_ms if self._paced else _UNPACED_MS
            await self._device.start_advertising(
                advertising_data=self._radio.commands.advertising_data,
                scan_response_data=self._radio.commands.scan_response,
                advertising_interval_min=interval_ms,
                advertising_interval_max=interval_ms,
            )

    def _publish(self) -> None:
        """Serve the firmware's table, and nothing of bumble's own."""
        server = self._device.gatt_server
        for attributes in (server.services, server.attributes, server.attributes_by_handle):
            attributes.clear()
        self._values.clear()
        for service in self._radio.table.services:
            values = [self._mirror(characteristic) for characteristic in service.characteristics]
            server.add_service(gatt.Service(UUID.from_bytes(service.uuid), values))

    def _mirror(self, model: Characteristic) -> gatt.Characteristic[bytes]:
        value = gatt.CharacteristicValue(partial(self._read, model), partial(self._write, model))
        descriptors = []
        if model.end > model.handle + 2:
            setting = gatt.CharacteristicValue(
                lambda _: bytes((model.subscribed, 0)), partial(self._subscribe, model)
            )
            kind = gatt.GATT_CLIENT_CHARACTERISTIC_CONFIGURATION_DESCRIPTOR
            descriptors.append(gatt.Descriptor(kind, _OPEN, setting))
        properties = gatt.Characteristic.Properties(model.properties)
        self._values[model.handle] = gatt.Characteristic(
            UUID.from_bytes(model.uuid), properties, _OPEN, value, descriptors
        )
        return self._values[model.handle]

    def _link(self, permissions: int) -> Link:
        link = self._radio.link
        if link is None or not link.permits(permissions):
            raise ATT_Error(ErrorCode.INSUFFICIENT_AUTHENTICATION)
        return link

    def _read(self, model: Characteristic, _connection: Connection) -> bytes:
        if not model.properties & _READ:
            raise ATT_Error(ErrorCode.READ_NOT_PERMITTED)
        self._link(model.permissions)
        return model.value

    def _write(self, model: Characteristic, _connection: Connection, data: bytes) -> None:
        if not model.properties & _WRITES:
            raise ATT_Error(ErrorCode.WRITE_NOT_PERMITTED)
        if len(data) > model.max_length:
            raise ATT_Error(ErrorCode.INVALID_ATTRIBUTE_LENGTH)
        self._link(model.permissions >> 3).write(model, model.handle + 1, data)

    def _subscribe(self, model: Characteristic, _connection: Connection, data: bytes) -> None:
        if len(data) != 2:
            raise ATT_Error(ErrorCode.INVALID_ATTRIBUTE_LENGTH)
        self._link(model.descriptor_permissions >> 3).write(model, model.handle + 2, data)

    def _connected(self, connection: Connection) -> None:
        self._connection = connection
        if not self._radio.advertising:
            self.disconnect(_TIMEOUT)
            return
        link, peer = (
            self._radio.connect(bytes(connection.peer_address)),
            str(connection.peer_address),
        )
        pairing = False

        def on(event: str, listener: Callable[..., None]) -> None:
            connection.on(event, lambda *a: listener(*a) if self._radio.link is link else None)

        def began_pairing() -> None:
            nonlocal pairing
            pairing = True

        def encrypted() -> None:
            # Bumble's virtual controller checks no key, so the bond is checked here.
            if pairing or peer in self._radio.bonds:
                link.authenticated = not pairing and self._radio.bonds[peer]
                link.encrypt()
            else:
                self.disconnect(_KEY_MISSING)
                link.end(_KEY_MISSING)

        def paired(keys: PairingKeys) -> None:
            link.authenticated = (
                keys.ltk_peripheral is not None and keys.ltk_peripheral.authenticated
            )
            if self._radio.commands.security.bonding:
                self._radio.bonds[peer] = link.authenticated
            link.paired(True)

        def disconnected(reason: int) -> None:
            self._connection = None
            link.end(reason)

        on("pairing_start", began_pairing)
        on("connection_encryption_change", encrypted)
        on("pairing", paired)
        on("pairing_failure", lambda _reason: link.paired(False))
        on("disconnection", disconnected)

    def _pairing_config(self, connection: Connection) -> PairingConfig:
        security = self._radio.commands.security
        return PairingConfig(
            sc=False,
            mitm=security.mitm,
            bonding=security.bonding,
            delegate=_FixedPasskey(self._radio, str(connection.peer_address)),
            identity_address_type=PairingConfig.AddressType.RANDOM,
        )


class _FixedPasskey(PairingDelegate):
    """A peer without a keyboard falls back to Just Works: the firmware must not trust that."""

    def __init__(self, radio: Radio, peer: str) -> None:
        super().__init__(self.IoCapability(radio.commands.security.io_capability))
        self._radio, self._peer = radio, peer

    async def accept(self) -> bool:
        """A bonded peer may pair again only once the firmware allows it."""
        link = self._radio.link
        if link is None or self._peer not in self._radio.bonds:
            return link is not None
        self._radio.vendor_event(0x0405, b"")
        for _ in range(round(_PAIRING_S / _POLL_S)):
            if link.may_rebond or self._radio.link is not link:
                break
            await asyncio.sleep(_POLL_S)
        return link.may_rebond

    async def generate_passkey(self) -> int:
        return self._radio.commands.security.passkey

    async def get_number(self) -> int:
        return self._radio.commands.security.passkey
