"""`beltline flash` on the emulator's flash. No real probe is ever looked for."""

import stat
import sys

import pytest
from pyocd.core.options import OPTIONS_INFO

from beltline import diary, store
from beltline.cli import main
from beltline.device import Belt, Refused, provisioning
from beltline.device.key_store import KeyStore
from beltline.errors import BeltlineError
from beltline.flashing import Image, flash_belt
from beltline.flashing.probe import OPTIONS
from beltline_emulator.cable import Cable
from beltline_emulator.emulator import Emulator
from beltline_emulator.probe import EmulatedProbe
from harness import images
from harness.pyocd_chip import plug_in
from harness.targets import BOOT_S, PASSKEY, Emulated, of_kind

SETTINGS = ("serial", "study", "pseudonym", "zone", "threshold", "options", "has_passkey")


@pytest.fixture
def command(capsys, monkeypatch):
    plug_in(monkeypatch)

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main(list(map(str, arguments)))
        return stopped.value.code, *capsys.readouterr()

    return run


@pytest.fixture(scope="module")
def image():
    return Image.load(images.current())


def client(emulator):
    emulator.run(BOOT_S)
    return Belt(Cable(emulator, paced=False))


def settings(info):
    return {name: getattr(info, name) for name in SETTINGS}


def held_by(probe):
    return store.read(probe.read(0x0801_8000, 462 * 2048))


def test_a_full_and_wrapped_diary_its_settings_and_its_passkey_survive(
    worn, command, monkeypatch, backups, tmp_path
):
    assert (worn.info.full, worn.info.first, worn.info.acknowledged) == (True, 2040, 2040)
    assert worn.info.end > 2040 + 24_150
    probe = EmulatedProbe(worn.emulator())
    plug_in(monkeypatch, probe)
    code, out, err = command("flash", images.current(), "--no-key")
    assert (code, err) == (0, "")
    assert f"the settings and {len(worn.records):,} records" in out

    target = Emulated("flashed", images.current())
    target.emulator = probe.boot(images.current())
    with target.cleanup:
        target.wait(62)
        info, records = target.belt.info(), target.belt.records()
        assert settings(info) == settings(worn.info)
        assert (info.first, info.acknowledged, info.full) == (2040, 2040, False)
        assert records[: len(worn.records)] == worn.records
        assert records[len(worn.records)].number >= worn.info.end
        target.wait(12)
        assert of_kind(target.belt.records(worn.info.end), "minute"), "it records again"
        monkeypatch.setattr(target.belt, "set_passkey", lambda _: None)
        target.pair()  # with the passkey that the released image was given
        assert target.belt.info().pseudonym == "P-017"

    (saved,) = backups.iterdir()
    assert stat.S_IMODE(saved.stat().st_mode) == 0o600 or sys.platform == "win32"
    assert command("import", saved, "--out", tmp_path / "P-017")[0] == 0
    imported = diary.read(tmp_path / "P-017")
    assert (imported.records, imported.study.serial) == (worn.records, worn.info.serial)


def test_a_cut_at_any_step_loses_nothing_and_running_again_finishes(worn, image):
    """Cuts fall on the marker, the image, the old settings, the new store, the vector table and the
    key. They pile up on one belt, and then each late one meets a belt of its own."""
    whole = EmulatedProbe(worn.emulator())
    flash_belt(whole, image)
    last = whole.operations
    for cuts in ([1, 2, 3, 40, 75, 90, 500, last - 8], [last - 5, 2], [last - 4], [last - 1]):
        probe = EmulatedProbe(worn.emulator())
        probe.flash.tear_faults = len(cuts) % 2 == 0
        for cut in cuts:
            probe.cut_at = probe.operations + cut
            with pytest.raises(BeltlineError, match="cable was pulled"):
                flash_belt(probe, image)
        flash_belt(probe, image)
        assert probe.flash.data[: provisioning.AREA_OFFSET] == whole.flash.data[:-4096]
        assert not probe.flash.faulty
        key = provisioning.key_in(probe.read(0x080F_F000, 4096))
        assert KeyStore.default().get(worn.info.serial) == [key]
    held = held_by(whole)
    assert (list(held.records), held.settings["passkey"]) == (worn.records, PASSKEY)


def test_no_firmware_runs_while_the_store_is_half_moved(worn, image, tmp_path):
    probe = EmulatedProbe(worn.emulator())
    probe.cut_at = 300
    with pytest.raises(BeltlineError):
        flash_belt(probe, image)
    reset = probe.flash.word(0x0800_0004) - 1
    assert probe.read(reset, 4)[:2] == b"\xfe\xe7"  # b .

    before = bytes(probe.flash.data)
    with pytest.raises(BeltlineError, match=rf"find the file {worn.info.serial}-\*-\w{{8}}.store"):
        flash_belt(probe, image, tmp_path / "another computer")
    with pytest.raises(BeltlineError, match="flash the later one"):
        flash_belt(probe, Image.load(images.released()))
    assert probe.flash.data == before


def test_what_a_belt_records_between_two_flashes_is_kept_and_so_is_its_key(image, backups):
    probe = EmulatedProbe(Emulator(images.released()))
    assert flash_belt(probe, image).new_key
    emulator = probe.boot(images.current())
    belt = client(emulator)
    belt.set_up("P02")
    emulator.cut_power_in("program", skip=2, off_s=0.1)
    belt.mark_dose("levodopa")
    records, (key,) = belt.records(), KeyStore.default().get(belt.info().serial)
    assert belt.info().has_key
    assert emulator.mcu.flash.faulty

    probe = EmulatedProbe(emulator)
    done = flash_belt(probe, image)
    assert not done.new_key
    assert key.secret in probe.flash.data
    assert all(key.secret not in path.read_bytes() for path in backups.iterdir())
    assert client(probe.boot(images.current())).records()[: len(records)] == records

    with pytest.raises(BeltlineError, match="too old to keep the store"):
        flash_belt(probe, Image.load(images.released()))


def test_pyocd_reads_past_a_torn_cell_and_finishes_after_its_cable_is_pulled(command, monkeypatch):
    emulator = Emulator(images.current())
    belt = client(emulator)
    belt.mark_dose("levodopa")
    records, probe = belt.records(), EmulatedProbe(emulator)
    probe.flash.faulty.add(0x1_8000 + 6 * 2048 + 1024)
    probe.cut_at = 20
    plug_in(monkeypatch, probe)
    code, _, err = command("flash", images.current("nucleo"))
    assert (code, err.count("\n")) == (2, 1)
    assert "run this again" in err
    code, out, _ = command("flash", images.current("nucleo"))
    assert (code, "new key" in out) == (0, True)
    assert client(probe.boot(images.current("nucleo"))).records()[: len(records)] == records


def test_a_page_that_does_not_take_its_data_is_named(image, monkeypatch):
    probe = EmulatedProbe(Emulator(images.current()))
    write = probe.write_page
    monkeypatch.setattr(
        probe, "write_page", lambda at, data: write(at, data if at != 0x0800_1000 else b"")
    )
    with pytest.raises(BeltlineError, match=r"0x0800100. does not read back"):
        flash_belt(probe, image)


def overwritten_by_another_tool(worn):
    """The image's 96 KB are erased and written, and no more."""
    emulator = Emulator(images.current(), strict=True)
    emulator.mcu.flash.data[0x1_8000:] = worn.flash[0x1_8000:]
    return emulator, [record for record in worn.records if record.number // 51 % 474 >= 10]


def test_after_another_tool_the_belt_keeps_what_survives_until_it_is_downloaded(worn):
    emulator, survivors = overwritten_by_another_tool(worn)
    belt = client(emulator)
    info = belt.info()
    assert info.full
    for change in (belt.erase, lambda: belt.set_passkey(1), lambda: belt.mark_dose("x")):
        with pytest.raises(Refused):
            change()
    belt.acknowledge(info.end - 100)
    assert emulator.mcu.flash.data[0x1_8000:] == worn.flash[0x1_8000:]
    assert belt.records(info.end - 300) == [r for r in survivors if r.number >= info.end - 300]
    oldest = [r for _, held in belt.read(info.study, info.first, info.first + 60) for r in held]
    assert oldest[:50] == survivors[:50]

    belt.acknowledge(info.end)
    belt.mark_dose("levodopa")
    emulator.power_cycle()
    assert [dose["label"] for dose in of_kind(client(emulator).records(info.end), "dose")] == [
        "levodopa"
    ]
    assert survivors[9000].raw not in emulator.mcu.flash.data


def test_after_another_tool_flashing_again_carries_over_what_survives(worn, image):
    emulator, survivors = overwritten_by_another_tool(worn)
    probe = EmulatedProbe(emulator)
    assert flash_belt(probe, image).held.settings_lost
    assert list(held_by(probe).records) == survivors
    info = client(probe.boot(images.current())).info()
    assert (info.full, info.first, info.acknowledged) == (False, 2040, 2040)


def test_pyocd_knows_every_option_that_it_is_given():
    assert OPTIONS.keys() <= OPTIONS_INFO.keys()


@pytest.mark.parametrize(
    ("probes", "arguments", "complaint"),
    [
        (0, [], "found no debug probe: plug in"),
        (0, ["good.elf"], "found no debug probe: plug in"),
        (1, ["good.elf", "--probe", "7B"], "no debug probe with the id '7B'"),
        (2, ["good.elf"], "choose one of 0A, 1A with --probe"),
        (1, [], "run `make firmware`"),
        (1, ["missing.elf"], "missing.elf"),
        (1, ["good.hex"], "not a Beltline image"),
        (1, ["cut.elf"], "not a Beltline image"),
        (1, [sys.executable], "not a Beltline image"),
        (1, ["good.elf", "--backups", "good.hex"], "good.hex"),
        (1, ["good.elf", "--probe", "0"], "not a belt's STM32L476"),
    ],
)
def test_a_mistake_is_one_line_and_changes_nothing(
    command, monkeypatch, tmp_path, probes, arguments, complaint
):
    monkeypatch.chdir(tmp_path)
    elf = images.current()
    (tmp_path / "good.elf").write_bytes(elf.read_bytes())
    (tmp_path / "cut.elf").write_bytes(elf.read_bytes()[:20_000])
    (tmp_path / "good.hex").write_bytes(elf.with_suffix(".hex").read_bytes())
    probe = EmulatedProbe(Emulator(elf))
    plug_in(monkeypatch, *[probe] * probes, id_code=0x413 if "STM32" in complaint else 0x415)
    code, out, err = command("flash", *arguments)
    assert (code, out, err.count("\n"), probe.operations) == (2, "", 1, 0)
    assert complaint in err
