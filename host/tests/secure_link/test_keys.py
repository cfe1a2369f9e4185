"""Keys in the belt's flash and on the computer, and the commands that look after them."""

import json
import os
import stat
from contextlib import suppress

import keyring
import pytest
from keyring.backend import KeyringBackend
from keyring.errors import KeyringLocked

from beltline.cli import main
from beltline.device import Key, KeyStore, LinkLost, Refused, WrongKey, provisioning
from beltline.errors import BeltlineError
from beltline.simulator.simulator import TEARS
from worn_belts import ask, events, refusal, small_belt, touch_minutes

KEY = Key(bytes(range(32)))
SERIAL = "51B00001"
posix = pytest.mark.skipif(os.name != "posix", reason="Windows has no mode bits")


class MemoryKeyring(KeyringBackend):
    priority = 5

    def __init__(self):
        self.held, self.locked = {}, False

    def _open(self):
        if self.locked:
            raise KeyringLocked("locked")
        return self.held

    def get_password(self, service, username):
        return self._open().get((service, username))

    def set_password(self, service, username, password):
        self._open()[service, username] = password

    def delete_password(self, service, username):
        del self._open()[service, username]


@pytest.fixture
def store():
    store = KeyStore.default()
    store.put(SERIAL, [KEY])
    return store


@pytest.fixture
def simulator():
    simulator = small_belt(key=KEY)
    touch_minutes(simulator, 5)
    simulator.shut_down()
    return simulator


@pytest.fixture
def beltline(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as exit_:
            main([str(argument) for argument in arguments])
        return exit_.value.code, "".join(capsys.readouterr())

    return run


def opens(simulator, key):
    simulator.wait(61)
    with simulator.connect(key, "radio") as belt, suppress(WrongKey):
        return belt.info().has_key
    return False


@pytest.mark.parametrize("link", ["wire", "radio"])
def test_secure_link_key_is_replaced_and_the_diary_stays(simulator, store, link):
    before, wearer = simulator.connect().records(), simulator.connect().wearer_key()
    assert opens(simulator, wearer)
    with simulator.connect(KEY if link == "radio" else None, link) as belt:
        belt.replace_key()
        simulator.power_cycle()
        after = belt.records()
    (new,) = store.get(SERIAL)
    assert [opens(simulator, key) for key in (new, KEY, wearer)] == [True, False, False]
    assert after[: len(before)] == before
    assert len(events(after, "key_changed")) == 1
    assert not any(key.secret in simulator.flash() for key in (new, KEY))


def test_secure_link_new_key_shuts_out_a_connected_computer(simulator, store):
    with simulator.connect(KEY, "radio") as belt:
        belt.info()
        simulator.connect().replace_key()
        with pytest.raises(WrongKey):
            belt.info()


@pytest.mark.parametrize("earlier_changes", [0, 20, 41], ids=["first", "page turn", "wrap"])
@pytest.mark.parametrize("tear", TEARS)
def test_secure_link_power_cut_while_the_key_changes_locks_nobody_out(store, tear, earlier_changes):
    outcomes = set()
    for operation in range(1, 15):
        simulator, old = small_belt(key=KEY), KEY
        for number in range(earlier_changes):
            old = Key(bytes([number + 1]) * 32)
            assert refusal(ask(simulator, "set_key", key=old.secret)) is None
        store.put(SERIAL, [old])
        belt = simulator.connect(old)
        belt.info()
        simulator.cut_power(operation, tear)
        with pytest.raises(LinkLost):
            belt.replace_key()
        held, accepted = store.get(SERIAL), []
        for _ in range(3):  # a weak cell fails only at a later boot
            simulator.power_cycle()
            accepted.append([key for key in held if opens(simulator, key)])
        assert len(accepted[0]) == 1
        assert accepted[0] == accepted[1] == accepted[2]
        outcomes.add(accepted[0] == [old])
    assert outcomes == {True, False}


def test_secure_link_does_not_fall_back_to_pairing_when_its_key_is_lost(simulator, store):
    simulator.connect().set_passkey(123_456)
    for cell in (2, 8):
        simulator.port.key_pages[0].cells[cell] ^= 1
    simulator.reset()
    simulator.set_link("radio", True)
    assert simulator.advertisement is None
    assert refusal(ask(simulator, "get_info", "radio")) == "needs_key"
    assert simulator.connect().self_test() == ["key"]
    simulator.connect().replace_key()
    assert opens(simulator, *store.get(SERIAL))


def test_secure_link_first_key_is_refused_over_pairing_and_ends_it(store):
    simulator = small_belt()
    store.forget(SERIAL)
    simulator.connect().set_passkey(123_456)
    with simulator.connect(link="radio") as paired:
        with pytest.raises(Refused, match="over the wire"):
            paired.replace_key()
        assert store.serials() == []
        assert refusal(ask(simulator, "set_key")) == "bad_value"
        simulator.connect().replace_key()
        with pytest.raises(Refused, match="key import"):
            paired.info()


def test_secure_link_key_is_given_and_recovered_through_the_flash(tmp_path, store):
    area = provisioning.provision(SERIAL, b"\xff" * 4096)
    (given,) = store.get(SERIAL)
    assert provisioning.key_in(area) == given != KEY
    simulator = small_belt(key=given)
    assert simulator.key_area() == area
    for changes in range(45):
        simulator.connect().replace_key()
        if changes % 4 == 0:
            simulator.reset()
        colleague = KeyStore(tmp_path)
        assert provisioning.provision(SERIAL, simulator.key_area(), colleague) is None
        assert colleague.get(SERIAL) == store.get(SERIAL)


def test_secure_link_takes_no_old_diary_page_for_a_key(simulator):
    assert provisioning.key_in(simulator.flash()[6 * 2048 : 8 * 2048]) is None
    assert provisioning.key_in(bytes(4096)) is None


def test_secure_link_gives_no_wearer_s_key_from_a_stale_or_missing_study_key(simulator, store):
    store.put(SERIAL, [Key.new()])
    with pytest.raises(WrongKey):
        simulator.connect().wearer_key()
    store.forget(SERIAL)
    with pytest.raises(BeltlineError, match="key import"):
        simulator.connect().wearer_key()
    with pytest.raises(BeltlineError, match="has no key"):
        small_belt().connect().wearer_key()


def test_secure_link_keys_go_in_the_keyring_and_not_on_the_disk(tmp_path):
    ring = MemoryKeyring()
    store = KeyStore(tmp_path, ring)
    store.put("0a1b2c3d", [KEY])
    assert (store.serials(), store.get("0A1B2C3D")) == (["0A1B2C3D"], [KEY])
    assert KEY.text()[6:] not in (tmp_path / "0A1B2C3D.json").read_text()
    ring.locked = True
    with pytest.raises(BeltlineError, match="unlock the keyring"):
        store.get("0A1B2C3D")
    ring.locked = False
    store.forget("0A1B2C3D")
    assert (ring.held, store.serials()) == ({}, [])


@posix
def test_secure_link_keys_go_in_a_private_file_if_the_keyring_fails(tmp_path):
    ring = MemoryKeyring()
    ring.locked = True
    store = KeyStore(tmp_path / "keys", ring)
    store.put(SERIAL, [KEY])
    (path,) = store.folder.iterdir()
    assert [stat.S_IMODE(part.stat().st_mode) for part in (path, path.parent)] == [0o600, 0o700]
    assert (store.get(SERIAL), store.place(SERIAL)) == ([KEY], str(path))
    path.chmod(0o644)
    with pytest.raises(BeltlineError, match="chmod 600"):
        store.get(SERIAL)


@pytest.mark.parametrize(("priority", "used"), [(5, True), (0.5, False), (0, False)])
def test_secure_link_uses_only_a_keyring_that_is_safe(tmp_path, monkeypatch, priority, used):
    ring = MemoryKeyring()
    ring.priority = priority
    monkeypatch.delenv("BELTLINE_KEYS")
    monkeypatch.setattr(keyring, "get_keyring", lambda: ring)
    monkeypatch.setattr("platformdirs.user_config_dir", lambda *_, **__: str(tmp_path))
    KeyStore.default().put(SERIAL, [KEY])
    assert (bool(ring.held), KeyStore.default().get(SERIAL)) == (used, [KEY])
    assert KeyStore.default().folder == tmp_path / "keys"


@posix
def test_secure_link_keys_are_handed_over_and_never_shown(
    beltline, simulator, store, tmp_path, monkeypatch
):
    monkeypatch.setattr("beltline.workflows.key_commands.connect", lambda _: simulator.connect())
    stale, handed = tmp_path / "stale.json", tmp_path / "keys.json"
    runs = [
        beltline("key", "export", "--out", stale),
        beltline("key", "replace", "--device", "wire"),
        beltline("key", "export", SERIAL.lower(), "--out", handed),
    ]
    (new,) = store.get(SERIAL)
    assert stat.S_IMODE(handed.stat().st_mode) == 0o600
    monkeypatch.setenv("BELTLINE_KEYS", str(tmp_path / "colleague"))
    runs += [beltline("key", "import", path) for path in (stale, stale)]
    runs += [beltline("key", "import", handed, "--yes")]
    assert beltline("key", "import", stale)[0] == 2
    assert KeyStore.default().get(SERIAL) == [new]
    assert simulator.connect().wearer_key() == new.for_wearer(0x51B00001)
    runs += [beltline("key", "list"), beltline("key", "forget", SERIAL, "--yes")]
    assert KeyStore.default().serials() == []
    codes, said = zip(*runs, strict=True)
    assert set(codes) == {0}
    shown = "".join(said) + repr(new) + str([new])
    assert SERIAL in said[-2]
    assert not any(
        part in shown for key in (KEY, new) for part in (key.text()[6:], key.secret.hex())
    )


@pytest.mark.parametrize(
    ("change", "cure"),
    [
        (lambda text: text[:-30], "not a whole file"),
        (lambda text: text.replace("AAAQ", "AAQ"), "not a whole file"),
        (lambda text: text.replace("study-", "wearer-"), "not a whole file"),
        (lambda text: text.replace(SERIAL, "../../x"), "not a whole file"),
        (lambda text: json.dumps([text]), "not a whole file"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "upgrade Beltline"),
    ],
)
def test_secure_link_refuses_a_damaged_key_file_without_quoting_it(
    beltline, store, tmp_path, change, cure
):
    path = tmp_path / "keys.json"
    beltline("key", "export", "--out", path)
    path.write_text(change(path.read_text()))
    code, said = beltline("key", "import", path)
    assert (code, said.count("\n"), cure in said, KEY.text()[12:30] in said) == (2, 1, True, False)
    assert store.get(SERIAL) == [KEY]


def test_secure_link_key_commands_refuse_slips(beltline, store, tmp_path):
    (tmp_path / "there").write_text("mine")
    for arguments, cure in [
        (("export", "--out", tmp_path / "there"), "a new file"),
        (("export", "00000000", "--out", tmp_path / "x"), "key list"),
        (("forget", SERIAL), "--yes"),
        (("forget", "belt"), "eight hex digits"),
    ]:
        code, said = beltline("key", *arguments)
        assert (code, cure in said) == (2, True)
    assert (store.get(SERIAL), (tmp_path / "there").read_text()) == ([KEY], "mine")


def test_secure_link_import_mends_a_damaged_store_from_a_file_saved_on_windows(
    beltline, store, tmp_path
):
    path = tmp_path / "keys.json"
    beltline("key", "export", "--out", path)
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode("utf-16"))
    (store.folder / f"{SERIAL}.json").write_text("{")
    with pytest.raises(BeltlineError, match="is damaged"):
        store.get(SERIAL)
    assert beltline("key", "import", path)[0] == 0
    assert store.get(SERIAL) == [KEY]
