"""The secure link on the real image, from the random generator to the air."""

import asyncio
from dataclasses import replace

import pytest
from bleak import BleakClient, BleakScanner

from beltline.belts import status_text
from beltline.cli import main
from beltline.device import Belt, Key, KeyStore, LinkLost, Refused, WrongKey, connect, scan
from beltline.device.bluetooth import FROM_BELT, SERVICE, TO_BELT
from beltline.device.frames import WAKE, Frame, Parser
from beltline.device.key_files import write_keys
from beltline.device.provisioning import AREA_OFFSET, key_in, provision
from beltline.device.secure import Session
from beltline.schema import ENUMS, MESSAGES
from beltline_emulator.air import EmulatedAir
from beltline_emulator.cable import Cable
from beltline_emulator.probe import EmulatedProbe
from harness import images
from harness.pyocd_chip import plug_in
from harness.targets import BOOT_S, Attached, Emulated, logged, of_kind

pytestmark = [pytest.mark.one_board, pytest.mark.both_compilers]


class Keyed:
    """An emulated belt whose key pages were written as a probe would, and a computer near it."""

    def __init__(self, target):
        self.target, self.emulator = target, target.emulator
        self.serial = target.belt.info().serial
        target.belt.set_passkey(123_456)
        self.emulator.mcu.flash.data[AREA_OFFSET:] = provision(self.serial, self.area())
        (self.key,) = KeyStore.default().get(self.serial)
        self.air = target.air = target.cleanup.enter_context(EmulatedAir(self.emulator))
        self.stack = self.air.bluetooth(None)
        target.power_cycle()

    def area(self):
        return bytes(self.emulator.mcu.flash.data[AREA_OFFSET:])

    def by_radio(self, key=None):
        return connect(f"ble:{self.serial}", bluetooth=self.stack, key=key)

    def by_wire(self, key=None, attempts=8):
        return Belt(Cable(self.emulator, paced=False), keys=key and [key], attempts=attempts)

    def heard(self):
        found = BleakScanner.discover(1.5, return_adv=True, backend=self.stack.scanner)
        return [(address, data.local_name) for address, (_, data) in self.air.run(found).items()]

    def peer(self):
        """Anyone's connection. It gives a function that sends a frame and returns the answers."""
        ((address, _),) = self.heard()
        self.client, packets = BleakClient(address, backend=self.stack.client), []
        self.air.run(self.client.connect())
        self.air.run(self.client.start_notify(FROM_BELT, lambda _, data: packets.append(data)))

        def send(frame, wait_s=0.4):
            packets.clear()
            data = WAKE + frame.encode()
            for first in range(0, len(data), 20):
                self.air.run(self.client.write_gatt_char(TO_BELT, data[first : first + 20], False))
            self.air.run(asyncio.sleep(wait_s))
            return Parser().feed(b"".join(packets))

        return send

    def session(self, send, key):
        session = Session(key)
        (welcome,) = send(session.hello, 1.2)
        assert session.accept(welcome)
        return session


def error_in(frame):
    return ENUMS["error"].name(frame.fields["code"]) if frame.name == "error" else None


@pytest.fixture
def keyed(emulated):
    return Keyed(emulated)


def test_secure_link_serves_both_roles_without_pairing_and_ends_with_the_study(keyed):
    with keyed.by_radio() as belt:
        belt.set_up("P-1")
        wearer = belt.wearer_key()
    with keyed.by_radio(wearer) as belt:
        belt.mark_dose("levodopa")
        assert [dose["label"] for dose in of_kind(belt.records(), "dose")] == ["levodopa"]
        with pytest.raises(Refused, match="wearer's key may not"):
            belt.erase(force=True)
    with keyed.by_radio() as belt:
        belt.set_up("P-2", force=True)
    assert keyed.emulator.radio.bonds == {}
    keyed.target.wait(1)
    send = keyed.peer()
    assert [error_in(answer) for answer in send(Session(wearer).hello)] == ["wrong_key"]


def test_secure_link_shows_strangers_no_name_no_fixed_address_and_no_other_service(keyed):
    (before,) = keyed.heard()
    assert [belt.serial for belt in scan(1.5, keyed.stack)] == [keyed.serial]
    radio = keyed.emulator.radio
    values = [value.value for service in radio.table.services for value in service.characteristics]
    public = b"".join([radio.commands.advertising_data, radio.commands.scan_response, *values])
    assert not any(text.encode() in public for text in ("Beltline", keyed.serial))
    assert before[0] != radio.random_address[::-1].hex(":").upper()
    with keyed.by_wire() as belt:
        belt.set_clock(keyed.target.now_ns())  # years on, so a new name is due
    keyed.target.wait(1)
    (after,) = keyed.heard()
    assert (after[0] != before[0], after[1] != before[1]) == (True, True)
    keyed.peer()
    assert [service.uuid[4:8] for service in keyed.client.services] == ["1800", SERVICE[4:8]]


def test_secure_link_ignores_replayed_reordered_altered_and_cut_frames(keyed):
    send = keyed.peer()
    assert [error_in(answer) for answer in send(Frame.of("get_info", 1))] == ["needs_key"]
    session = keyed.session(send, keyed.key)
    first, second, third, fourth = (
        session.seal(Frame.of("mark_dose", 1, {"label": label})) for label in "abcd"
    )
    assert [session.open(*send(frame)).name for frame in (first, third)] == ["done", "done"]
    altered = replace(fourth, body=fourth.body[:5] + bytes([fourth.body[5] ^ 1]) + fourth.body[6:])
    cut = replace(fourth, body=fourth.body[:-1])
    assert [send(frame) for frame in (first, second, altered, cut)] == [[], [], [], []]
    keyed.target.power_cycle()
    send = keyed.peer()
    assert [answer.name for answer in send(session.hello, 1.2)] == ["welcome"]
    assert send(first) == []
    doses = of_kind(keyed.by_wire().records(), "dose")
    assert [dose["label"] for dose in doses] == ["a", "c"]


@pytest.mark.parametrize("role", ["study", "wearer"])
def test_secure_link_allows_each_request_to_the_right_roles(keyed, role):
    key = keyed.key if role == "study" else keyed.key.for_wearer(int(keyed.serial, 16))
    send = keyed.peer()
    session, allowed = keyed.session(send, key), set()
    requests = {name for name, message in MESSAGES.items() if message.type < 0x80}
    for name in sorted(requests := requests - {"hello", "sealed_request"}):
        answers = send(session.seal(Frame.of(name, 1)), 3 if name == "self_test" else 0.4)
        if error_in(session.open(answers[0])) != "not_allowed":
            allowed.add(name)
    assert allowed == {name for name in requests if role == "study" or MESSAGES[name].wearer}


def test_secure_link_hangs_up_on_a_wrong_key_keeps_recording_and_lets_the_owner_in(keyed):
    send = keyed.peer()
    answers = [send(Session(Key.new()).hello, 1.4) for _ in range(4)]
    assert [[error_in(frame) for frame in each] for each in answers] == [["wrong_key"]] * 3 + [[]]
    keyed.target.wait(1)
    assert not keyed.client.is_connected
    keyed.peer()
    keyed.target.wait(12.5)
    assert not keyed.client.is_connected
    with keyed.by_radio() as belt:
        records, info = belt.records(), belt.info()
    assert [event["value"] for event in logged(records, "link_refused")] == [1]
    assert (logged(records, "sensor_overrun"), round(info.rate_hz)) == ([], 52)


@pytest.mark.parametrize(("cells", "changed"), [(3, False), (7, True)])
def test_secure_link_power_cut_while_the_key_changes_locks_nobody_out(keyed, cells, changed):
    belt = keyed.by_wire(keyed.key, attempts=1)
    belt.info()
    keyed.emulator.mcu.flash.tear_faults = True
    keyed.emulator.cut_power_in("program", skip=cells, off_s=1)
    with pytest.raises(LinkLost):
        belt.replace_key()
    keyed.target.wait(4)
    new, old = KeyStore.default().get(keyed.serial)
    with keyed.by_radio() as belt:
        assert belt.wearer_key() == (new if changed else old).for_wearer(belt.info().study)
    assert key_in(keyed.area()) == (new if changed else old)


def test_secure_link_key_is_recovered_through_the_probe_with_the_flash_unchanged(
    keyed, monkeypatch
):
    def recover():
        with pytest.raises(SystemExit) as exit_:
            main(["key", "recover"])
        return exit_.value.code

    keyed.by_wire().replace_key()
    KeyStore.default().forget(keyed.serial)
    plug_in(monkeypatch, probe := EmulatedProbe(keyed.emulator))
    assert (recover(), probe.operations) == (0, 0)
    with keyed.by_radio() as belt:
        assert belt.info().has_key
    probe.flash.data[AREA_OFFSET:] = b"\xff" * 4096
    assert (recover(), probe.operations) == (2, 0)


def test_secure_link_reaches_the_hil_suite_by_an_exported_key(keyed, tmp_path, monkeypatch):
    write_keys(tmp_path / "keys.json", {keyed.serial: [keyed.key]})
    monkeypatch.setattr("beltline.device.bluetooth.Bluetooth", lambda: keyed.stack)
    target = Attached(f"ble:{keyed.serial}", None, tmp_path / "keys.json")
    with target.cleanup:
        assert target.belt.info().has_key


def test_secure_link_stays_off_if_the_random_generator_fails(keyed):
    for fault in ("seed", "stuck"):
        keyed.emulator.mcu.rng.fault = fault
        keyed.target.power_cycle()
        assert keyed.heard() == []
    with pytest.raises(WrongKey):
        keyed.by_wire(keyed.key).info()
    assert len(logged(keyed.by_wire().records(), "random_fault")) == 2


def test_secure_link_client_works_a_released_belt_and_says_how_to_upgrade_it():
    target = Emulated("the released belt", images.released())
    target.emulator.hazards.strict = False
    with target.cleanup:
        target.wait(BOOT_S)
        with pytest.raises(WrongKey, match="`beltline flash` upgrades"):
            Belt(target.transport(), keys=[Key.new()]).info()
        with pytest.raises(Refused, match="update it with `beltline flash`"):
            target.belt.replace_key()
        target.pair()
        assert "`beltline flash` gives it a key" in status_text.status(target.belt.info(), 0)
        assert logged(target.belt.records(), "boot")
    assert KeyStore.default().serials() == []
