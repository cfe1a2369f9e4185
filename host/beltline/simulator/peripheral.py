"""A simulated belt's radio: a bumble peripheral that guards the link as the board's does."""

import asyncio
import re
from contextlib import suppress

from bumble.att import ATT_Error, ErrorCode
from bumble.core import AdvertisingData, BaseBumbleError
from bumble.device import Connection
from bumble.gatt import Characteristic, CharacteristicValue, Service
from bumble.keys import PairingKeys
from bumble.pairing import PairingConfig, PairingDelegate

from beltline.device.bluetooth import FROM_BELT, PACKET_BYTES, SERVICE, TO_BELT
from beltline.simulator.simulator import Simulator
from beltline.simulator.virtual_radio import Air, set_address

_IDLE_S = 0.002
_FRAME = re.compile(rb"\xc0[^\xc0]*\xc0")


class Peripheral:
    """Puts a simulator on the air, with packets of 20 bytes, and pairing if it has no key."""

    def __init__(self, air: Air, simulator: Simulator) -> None:
        self._simulator = simulator
        self._shown: tuple[str, str] | None = None
        address = "C0:00:" + simulator.port.serial.to_bytes(4, "big").hex(":")
        self._device = air.device("belt", address)
        self._connection: Connection | None = None
        self._trusted = False
        self._received = b""
        properties, permissions = Characteristic.Properties, Characteristic.Permissions
        self._from_belt: Characteristic[bytes] = Characteristic(
            FROM_BELT, properties.NOTIFY, permissions(0), b""
        )
        to_belt: Characteristic[bytes] = Characteristic(
            TO_BELT,
            properties.WRITE | properties.WRITE_WITHOUT_RESPONSE,
            permissions.WRITEABLE,
            CharacteristicValue(write=self._on_write),
        )
        self._device.add_service(Service(SERVICE, [to_belt, self._from_belt]))
        self._device.pairing_config_factory = lambda _: PairingConfig(
            sc=False,
            delegate=_Label(simulator),
            identity_address_type=PairingConfig.AddressType.RANDOM,
        )
        self._device.on("connection", self._on_connection)
        air.run(self._device.power_on())
        self._task = air.loop.create_task(self._run())

    def _on_connection(self, connection: Connection) -> None:
        self._connection = connection
        connection.on("pairing", self._on_pairing)
        connection.on("disconnection", self._on_disconnection)
        if self._simulator.is_keyed:
            self._trusted = True
            self._simulator.set_link("radio", True)

    def _on_pairing(self, keys: PairingKeys) -> None:
        if self._simulator.is_keyed:
            return
        self._trusted = keys.ltk_peripheral is not None and keys.ltk_peripheral.authenticated
        self._simulator.set_link("radio", self._trusted)

    def _on_disconnection(self, _reason: int) -> None:
        self._connection, self._trusted, self._received = None, False, b""
        self._simulator.set_link("radio", False)

    def _on_write(self, _connection: Connection, data: bytes) -> None:
        if not self._trusted:
            raise ATT_Error(ErrorCode.INSUFFICIENT_AUTHENTICATION)
        self._received += data

    async def _run(self) -> None:
        simulator, port, seen = self._simulator, self._simulator.port, None
        while True:
            # The belt hangs up, and a reset or a new passkey restarts the radio.
            if seen != (seen := (simulator.boots, port.passkey_changes, port.hang_ups)):
                await self._device.stop_advertising()
                if self._connection is not None:
                    with suppress(BaseBumbleError):
                        await self._connection.disconnect()
            received, self._received = self._received, b""
            for frame in _FRAME.findall(simulator.exchange(received, "radio")):
                for first in range(0, len(frame), PACKET_BYTES):
                    packet = frame[first : first + PACKET_BYTES]
                    await self._device.notify_subscribers(self._from_belt, packet)
            if self._connection is None:
                await self._advertise(simulator.advertisement)
            await asyncio.sleep(_IDLE_S)

    async def _advertise(self, wanted: tuple[str, str] | None) -> None:
        if wanted != self._shown:
            self._shown = wanted
            await self._device.stop_advertising()
        if wanted is not None and not self._device.is_advertising:
            name, address = wanted
            await set_address(self._device, address)
            data = AdvertisingData([(AdvertisingData.COMPLETE_LOCAL_NAME, name.encode())])
            await self._device.start_advertising(
                advertising_data=bytes(data),
                advertising_interval_min=20,
                advertising_interval_max=20,
            )


class _Label(PairingDelegate):
    """The passkey is fixed, and shown only by whoever set it."""

    def __init__(self, simulator: Simulator) -> None:
        super().__init__(self.DISPLAY_OUTPUT_ONLY)
        self._simulator = simulator

    async def accept(self) -> bool:
        return self._simulator.passkey is not None

    async def generate_passkey(self) -> int:
        return self._simulator.passkey or 0
