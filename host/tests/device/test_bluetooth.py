"""The real bleak API against a bumble peripheral that runs the belt's application."""

import asyncio
from dataclasses import replace

import pytest
from bleak import BleakClient, BleakScanner
from bleak.exc import BleakError

from beltline import device
from beltline.device.bluetooth import FROM_BELT, TO_BELT
from beltline.device.frames import Frame
from beltline.errors import BeltlineError
from beltline.simulator.peripheral import Peripheral
from beltline.simulator.virtual_radio import Air
from worn_belts import small_belt, touch_minutes

PASSKEY = 40_213
URL = "ble:0a1b2c3d"


@pytest.fixture
def air():
    with Air() as air:
        yield air


def on_air(air, serial, passkey):
    simulator = small_belt(serial=serial)
    simulator.connect().set_passkey(passkey)
    Peripheral(air, simulator)
    return simulator


@pytest.fixture
def simulator(air):
    simulator = on_air(air, 0x0A1B2C3D, PASSKEY)
    touch_minutes(simulator, 40)
    return simulator


def test_belts_are_found_by_serial_number_unless_they_have_no_passkey(air, simulator):
    on_air(air, 0xBEEF0001, 7)
    on_air(air, 0xBEEF0002, None)
    found = set()
    for _ in range(50):
        found |= {belt.serial for belt in device.scan(0.2, air.bluetooth(None))}
        if len(found) > 1:
            break
    assert found == {"0A1B2C3D", "BEEF0001"}
    with device.connect("ble:BEEF0001", bluetooth=air.bluetooth(7)) as belt:
        assert belt.info().serial == "BEEF0001"


def test_a_paired_host_downloads_and_sets_up(air, simulator):
    with device.connect(URL, bluetooth=air.bluetooth(PASSKEY)) as belt:
        assert belt.records() == simulator.connect().records()
        belt.acknowledge(belt.info().end)
        belt.set_up("P-2", zone="Asia/Kolkata")
        with pytest.raises(BeltlineError, match="over the wire"):
            belt.set_passkey(1)
    assert simulator.connect().info().zone == "Asia/Kolkata"


@pytest.mark.parametrize("typed", [PASSKEY + 1, 0, 123456, None])
def test_a_wrong_passkey_or_none_is_refused(air, simulator, typed):
    flash = simulator.flash()
    with pytest.raises(BeltlineError, match=r"0A1B2C3D refused to pair.*its own passkey"):
        device.connect(URL, bluetooth=air.bluetooth(typed)).erase(force=True)
    assert simulator.flash() == flash
    with device.connect(URL, bluetooth=air.bluetooth(PASSKEY)) as belt:
        assert belt.info().has_passkey


def test_a_host_that_never_pairs_hears_nothing_and_changes_nothing(air, simulator):
    stack, heard, flash = air.bluetooth(None), [], simulator.flash()
    request = Frame.of("erase", 1, {"study": 9, "force": 1}).encode()

    async def use_without_pairing():
        found = await BleakScanner.find_device_by_name("Beltline-0A1B2C3D", backend=stack.scanner)
        async with BleakClient(found, backend=stack.client) as client:
            await client.start_notify(FROM_BELT, lambda _, data: heard.append(data))
            await client.write_gatt_char(TO_BELT, request, response=False)
            with pytest.raises(BleakError, match="INSUFFICIENT_AUTHENTICATION"):
                await client.write_gatt_char(TO_BELT, request, response=True)
            await asyncio.sleep(0.05)

    air.run(use_without_pairing())
    assert heard == []
    assert simulator.flash() == flash


def test_a_download_reconnects_when_the_belt_resets(air, simulator):
    touch_minutes(simulator, 80)
    expected, found = simulator.connect().records(), []
    with device.connect(URL, bluetooth=air.bluetooth(PASSKEY)) as belt:
        info = belt.info()
        for _, batch in belt.read(info.study, 0, info.end):
            if len(found) == 13:
                simulator.reset()
            found += batch
    assert found == expected


def test_a_new_passkey_shuts_out_a_connected_host(air, simulator):
    with device.connect(URL, bluetooth=air.bluetooth(PASSKEY)) as belt:
        belt.info()
        simulator.connect().set_passkey(999_999)
        with pytest.raises(BeltlineError, match="refused to pair"):
            belt.info()


def test_a_belt_out_of_range_is_named(air):
    with pytest.raises(BeltlineError, match="0A1B2C3D is not in range"):
        device.connect(URL, bluetooth=air.bluetooth(PASSKEY, search_s=0.05)).info()


def test_a_computer_without_bluetooth_is_told_so(air):
    stack = air.bluetooth(None)

    class Absent(stack.scanner):
        async def start(self):
            raise BleakError("no adapter")

    with pytest.raises(BeltlineError, match=r"not available \(no adapter\).*serial port"):
        device.scan(0, replace(stack, scanner=Absent))
