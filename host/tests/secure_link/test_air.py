"""Keyed belts on the virtual radio, through the real bleak API."""

import pytest

from beltline import device
from beltline.device import Key, KeyStore, LinkLost, Sighting
from beltline.errors import BeltlineError
from beltline.simulator.peripheral import Peripheral
from beltline.simulator.virtual_radio import Air
from worn_belts import small_belt, touch_minutes

KEY = Key(bytes(range(32)))
URL = "ble:0A1B2C3D"


@pytest.fixture
def air():
    with Air() as air:
        yield air


@pytest.fixture
def simulator(air):
    simulator = small_belt(serial=0x0A1B2C3D, key=KEY)
    touch_minutes(simulator, 40)
    Peripheral(air, simulator)
    KeyStore.default().put("0A1B2C3D", [KEY])
    return simulator


@pytest.fixture
def computer(air):
    """It has no keyboard, and fails the test if it is asked to pair."""
    stack = air.bluetooth(None)
    stack.client.pair = lambda *_, **__: pytest.fail("asked to pair")
    return stack


def test_secure_link_scan_lists_one_s_own_belts_and_unkeyed_ones(air, simulator, computer):
    Peripheral(air, small_belt(serial=0xBEEF0001, key=Key.new()))
    unkeyed = small_belt(serial=0xBEEF0002)
    unkeyed.connect().set_passkey(7)
    Peripheral(air, unkeyed)
    found = set()
    for _ in range(50):
        found |= {Sighting(belt.serial, 0, belt.keyed) for belt in device.scan(0.2, computer)}
        if len(found) > 1:
            break
    assert found == {Sighting("0A1B2C3D", 0, True), Sighting("BEEF0002", 0, False)}


def test_secure_link_needs_no_pairing_and_finds_the_belt_again_under_a_new_name(
    simulator, computer
):
    expected = simulator.connect().records()
    with device.connect(URL, bluetooth=computer) as belt:
        assert belt.records() == expected
        belt.replace_key()
        simulator.reset()
        belt.set_up("P-2", force=True)
        wearer = belt.wearer_key()
    with device.connect(URL, bluetooth=computer, key=wearer) as belt:
        assert belt.info().pseudonym == "P-2"


def test_secure_link_uses_the_key_that_the_name_matches_and_so_fails_no_handshake(
    simulator, computer
):
    KeyStore.default().put("0A1B2C3D", [Key.new(), KEY])
    with device.connect(URL, bluetooth=computer) as belt:
        assert belt.records() == simulator.connect().records()
        assert belt.info().end == 41


def test_secure_link_without_the_key_the_belt_is_not_found(air, simulator):
    KeyStore.default().forget("0A1B2C3D")
    with pytest.raises(LinkLost, match="beltline key import"):
        device.connect(URL, bluetooth=air.bluetooth(None, search_s=0.1)).info()


def test_secure_link_client_does_not_fall_back_to_a_belt_that_only_claims_the_name(air):
    impostor = small_belt(serial=0x0A1B2C3D)
    impostor.connect().set_passkey(7)
    Peripheral(air, impostor)
    KeyStore.default().put("0A1B2C3D", [KEY])
    stack = air.bluetooth(7)
    while not device.scan(0.05, stack):
        pass
    with pytest.raises(BeltlineError, match=r"advertises without a key.*key forget 0A1B2C3D"):
        device.connect(URL, bluetooth=air.bluetooth(7, search_s=1)).info()
