"""A belt of the release whose diary is full and has wrapped."""

import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

from beltline.device import Belt, Info, Record
from beltline_emulator.cable import Cable
from beltline_emulator.emulator import Emulator
from harness import images
from harness.targets import BOOT_S, PASSKEY

STORE_BYTES = 480 * 2048


@dataclass(frozen=True)
class Worn:
    """`info` and `records` are as the released firmware serves them."""

    flash: bytes
    info: Info
    records: list

    def emulator(self):
        emulator = Emulator(images.released())
        emulator.mcu.flash.data[:] = self.flash
        return emulator


@pytest.fixture(autouse=True)
def backups(tmp_path, monkeypatch):
    monkeypatch.setenv("BELTLINE_BACKUPS", str(tmp_path / "backups"))
    return tmp_path / "backups"


@pytest.fixture(scope="session")
def worn(tmp_path_factory):
    """The emulator would take hours to fill a diary. So the released application is compiled for
    this computer and wears all but the end, and the released image wears the rest."""
    firmware, program = images.released_firmware(), tmp_path_factory.mktemp("released") / "wear"
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler called cc")
    folders = [firmware / name for name in ("core", "app", "generated", "ports/host")]
    sources = [path for folder in folders for path in folder.glob("*.c") if path.stem != "fuzz"]
    options = [f"-I{folder}" for folder in folders]
    driver = Path(__file__).with_name("wear_released.c")
    subprocess.run(["cc", "-std=c11", *options, driver, *sources, "-o", program], check=True)

    printed = subprocess.check_output([program])
    records = [Record(printed[at : at + 36]) for at in range(STORE_BYTES, len(printed), 36)]

    emulator = Emulator(images.released())
    emulator.mcu.flash.data[-STORE_BYTES:] = printed[:STORE_BYTES]
    emulator.run(BOOT_S)
    belt = Belt(Cable(emulator, paced=False), now_ns=lambda: 1_750_000_000 * 10**9)
    belt.set_passkey(PASSKEY)
    while not belt.info().full:
        emulator.wear([[0, 0, 1]] * 30, rate_hz=1)
    belt.set_clock()
    records += belt.records(records[-1].number + 1)
    return Worn(bytes(emulator.mcu.flash.data), belt.info(), records)
