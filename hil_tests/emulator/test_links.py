"""The real image's serial port, and its Bluetooth as a computer meets it."""

import asyncio

import pytest
from bleak import BleakClient, BleakScanner

from beltline.device import connect, scan
from beltline.errors import BeltlineError
from beltline_emulator.cable import Cable
from harness.targets import PASSKEY

pytestmark = pytest.mark.one_board


def test_a_sleeping_belt_answers_at_the_first_try_at_the_true_baud_rate(emulated):
    emulator = emulated.emulator
    serial = emulated.belt.info().serial
    emulated.wait(12.5)
    assert emulator.mcu.state == "stop 2"
    began_s = emulator.now_s
    with emulated.client(Cable(emulator), attempts=1) as belt:
        assert belt.info().serial == serial
    assert 0.012 < emulator.now_s - began_s < 0.03  # some 150 bytes at 115,200 baud


def test_the_belt_spends_nearly_all_its_time_in_stop_2(emulated):
    emulated.pair()
    emulated.wait(12)
    before = emulated.emulator.power_states()
    emulated.wait(20)
    after = emulated.emulator.power_states()
    assert after["mcu"]["stop 2"] - before["mcu"]["stop 2"] > 0.98 * 20
    assert after["led"]["lit"] == before["led"]["lit"]


def test_the_belt_advertises_only_while_it_has_a_passkey(emulated):
    wire = emulated.belt
    emulated.pair()
    assert [belt.serial for belt in scan(2, emulated.bluetooth)] == [wire.info().serial]
    wire.set_passkey(None)
    assert scan(2, emulated.bluetooth) == []


@pytest.mark.parametrize("passkey", [PASSKEY + 1, None], ids=["wrong", "none"])
def test_a_computer_without_the_passkey_gets_nothing_and_locks_nobody_out(emulated, passkey):
    serial = emulated.belt.info().serial
    emulated.pair()
    stranger = connect(f"ble:{serial}", bluetooth=emulated.air.bluetooth(passkey))
    with stranger, pytest.raises(BeltlineError, match="refused to pair"):
        stranger.info()
    assert emulated.emulator.radio.counts["packets sent"] == 0
    assert emulated.belt.info().serial == serial


def test_a_download_outruns_the_radios_pool_and_loses_nothing(emulated):
    for number in range(30):
        emulated.belt.mark_dose(str(number))
    stored = emulated.belt.records()
    emulated.pair()
    with emulated.client(emulated.transport(), attempts=1) as belt:
        assert belt.records()[: len(stored)] == stored
    assert emulated.emulator.radio.counts["notifications refused"] > 0


def test_the_standard_services_give_the_identity_and_the_charge(emulated):
    emulated.emulator.gauge.percent = 57
    emulated.wait(8)
    info = emulated.belt.info()
    emulated.pair()
    stack = emulated.bluetooth

    async def browse():
        name = f"Beltline-{info.serial}"
        device = await BleakScanner.find_device_by_name(name, backend=stack.scanner)
        async with BleakClient(device, pair=True, backend=stack.client) as client:
            await asyncio.sleep(0.1)
            return [await client.read_gatt_char(uuid) for uuid in ("2a25", "2a26", "2a28", "2a19")]

    serial, firmware, software, level = emulated.air.run(browse())
    assert (serial.decode(), firmware.decode()) == (info.serial, info.firmware)
    assert f"{info.model_hash:08x}" in software.decode().lower()
    assert level[0] == (57 if info.board == "sensortile" else 100)
