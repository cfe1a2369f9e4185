"""What bleak, BlueZ and pyserial really do, where that differs from what one would assume."""

import asyncio
import os
from dataclasses import replace
from importlib.metadata import version
from tomllib import loads

import pytest
import serial
from bleak.exc import BleakError

from beltline import device
from beltline.device import Key, LinkLost
from beltline.device.serial_port import Wire
from beltline.errors import BeltlineError
from beltline.simulator.peripheral import Peripheral
from beltline.simulator.virtual_radio import Air
from worn_belts import small_belt, touch_minutes

PASSKEY = 40_213
URL = "ble:0A1B2C3D"
NAME = "Beltline-0A1B2C3D"


@pytest.fixture
def air():
    with Air() as air:
        yield air


def on_air(air, key=None):
    simulator = small_belt(serial=0x0A1B2C3D, key=key)
    simulator.connect().set_passkey(PASSKEY)
    touch_minutes(simulator, 30)
    Peripheral(air, simulator)
    return simulator


@pytest.mark.parametrize("key", [None, Key.new()], ids=["paired", "secure_link"])
@pytest.mark.parametrize("copies", [1, 2, 3])
def test_notifications_that_come_several_times_are_heard_once(air, copies, key):
    simulator, stack, options = on_air(air, key), air.bluetooth(PASSKEY), []

    class Doubling(stack.client):
        async def start_notify(self, characteristic, callback, **given):
            options.append(given["bluez"])
            await super().start_notify(
                characteristic, lambda data: [callback(data) for _ in range(copies)]
            )

    with device.connect(URL, bluetooth=replace(stack, client=Doubling), key=key) as belt:
        # A blank pseudonym and zone make equal packets that are not copies.
        assert belt.info() == simulator.connect().info()
        assert belt.records() == simulator.connect().records()
    assert options == [{"use_start_notify": False}]


def test_a_drop_while_reconnecting_is_tried_again_and_not_called_a_refusal(air):
    simulator, stack, drops = on_air(air), air.bluetooth(PASSKEY), []

    class Dropping(stack.client):
        async def pair(self):
            if drops:
                await self.disconnect()
                raise BleakError(drops.pop())
            await super().pair()

    stack = replace(stack, client=Dropping)
    with device.connect(URL, bluetooth=stack, timeout_s=0.2) as belt:
        belt.info()
        drops.append("org.bluez.Error.AuthenticationCanceled")
        simulator.reset()
        assert belt.info().serial == "0A1B2C3D"
    assert drops == []
    drops.append("disconnected")
    with pytest.raises(LinkLost, match="bring it closer"):
        device.connect(URL, bluetooth=stack).info()
    drops.append("org.bluez.Error.AuthenticationFailed")
    with pytest.raises(BeltlineError, match="refused to pair"):
        device.connect(URL, bluetooth=stack).info()


class FakeBlueZ:
    """Holds the connection of a killed program, and one to a pair of headphones."""

    def __init__(self, connection, listening):
        self.dbus = pytest.importorskip("dbus_fast")
        self.connection, self.listening, self.disconnected = connection, listening, []

    async def __call__(self):
        return self

    def disconnect(self):
        pass

    async def call(self, message):
        variant = self.dbus.Variant
        message.serial = 1
        if message.member == "Disconnect":
            self.disconnected.append(message.path)
            await self.connection.disconnect()
            return self.dbus.Message.new_method_return(message)
        objects = {
            f"/org/bluez/hci0/{path}": {
                "org.bluez.Device1": {"Name": variant("s", name), "Connected": variant("b", True)}
            }
            for path, name in (("dev_1", NAME), ("dev_2", "Headphones"))
        }
        objects["/org/bluez/hci0/dev_1/service1/char1"] = {
            "org.bluez.GattCharacteristic1": {"NotifyAcquired": variant("b", self.listening)}
        }
        return self.dbus.Message.new_method_return(message, "a{oa{sa{sv}}}", [objects])


@pytest.mark.parametrize("killed", [True, False])
def test_a_connection_that_a_killed_client_left_open_is_released(air, killed):
    on_air(air)
    first = air.bluetooth(PASSKEY)
    device.connect(URL, bluetooth=first).info()  # and never closed
    (connection,) = first.client.computer.connections.values()
    air.run(asyncio.sleep(0.05))
    bluez = FakeBlueZ(connection, listening=not killed)
    belt = device.connect(URL, bluetooth=replace(air.bluetooth(PASSKEY, search_s=1), bus=bluez))
    if killed:
        assert belt.info().serial == "0A1B2C3D"
    else:
        with pytest.raises(LinkLost, match="no other host is connected"):
            belt.info()
    assert bluez.disconnected == ["/org/bluez/hci0/dev_1"] * killed


def test_bleak_is_required_in_a_version_that_can_choose_how_to_subscribe(repo_root):
    from packaging.requirements import Requirement

    listed = loads((repo_root / "pyproject.toml").read_text())["project"]["dependencies"]
    (bleak,) = (each.specifier for each in map(Requirement, listed) if each.name == "bleak")
    assert (version("bleak") in bleak, "2.1.0" in bleak) == (True, False)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_reading_does_not_configure_the_serial_port_again(monkeypatch):
    master, slave = os.openpty()
    wire = Wire(os.ttyname(slave))
    wire.open()
    monkeypatch.setattr(serial.Serial, "_reconfigure_port", lambda *_: pytest.fail("configured"))
    assert wire.read(0.01) == b""
    os.write(master, b"belt")
    assert wire.read(10) == b"belt"
    wire.close()
    os.close(master)
    os.close(slave)
