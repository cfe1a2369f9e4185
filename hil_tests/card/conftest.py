"""The real image with a card, and FAT tools that share no code with it."""

import os
import shutil
import subprocess
from functools import cache

import numpy as np
import pytest

import beltline
from beltline import diary
from beltline.device import Belt
from beltline.diary.utc_times import logged
from beltline.schema import ENUMS
from beltline.workflows.card_replay import verify
from beltline_codegen.firmware import build
from beltline_emulator.cable import Cable
from beltline_emulator.emulator import Emulator
from beltline_emulator.parts.card import Card
from worn_belts import walking

RATE_HZ = 52
G_PER_COUNT = 0.122e-3  # the data sheet's
START_NS = 1_772_355_650 * 10**9  # 2026-03-01 09:00:50 UTC


@cache
def _elf():
    return build("sensortile").elf


class Fat:
    """dosfstools and mtools."""

    TOOLS = ("mkfs.fat", "fsck.fat", "mcopy", "mdel", "mdir")

    def __init__(self):
        path = f"{os.environ['PATH']}{os.pathsep}/usr/sbin{os.pathsep}/sbin"
        self._tools = {name: shutil.which(name, path=path) for name in self.TOOLS}
        if not all(self._tools.values()):
            pytest.skip("needs dosfstools and mtools")

    def run(self, tool, *arguments, check=True):
        command = [self._tools[tool], *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, check=check)

    def format(self, image, bits=32, kilobytes=40_000, **files):
        """Clusters of 512 bytes make the belt's files 64 KB: three minutes."""
        self.run("mkfs.fat", "-C", "-F", bits, "-s", 1, image, kilobytes)
        for name, data in files.items():
            (source := image.with_name(name)).write_bytes(data)
            self.run("mcopy", "-i", image, source, "::")
        return image

    def complaints(self, image):
        """What fsck.fat prints between its banner and its summary."""
        done = self.run("fsck.fat", "-n", image, check=False)
        lines = [line.strip() for line in done.stdout.splitlines()[1:-1] if line.strip()]
        assert bool(done.returncode) == bool(lines), done.stdout + done.stderr
        return lines

    def copy(self, image, folder):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        self.run("mcopy", "-s", "-i", image, "::", folder)
        return folder


class Wearer:
    """Walks without a pause from the moment that the belt is set up for raw capture."""

    def __init__(self, folder, image=None, kind="sdhc"):
        self.folder = folder
        self.emulator = Emulator(_elf(), strict=True)
        self.card = image and self.insert(image, kind)
        self.belt = Belt(Cable(self.emulator, paced=False), now_ns=self.now_ns)
        self.emulator.run(3)
        self.belt.set_clock()

    def now_ns(self):
        return START_NS + round(self.emulator.now_s * 1e9)

    def insert(self, image, kind="sdhc"):
        self.emulator.remove_card()
        self.card = Card(self.emulator.timeline, image, kind)
        self.emulator.insert_card(self.card)
        return self.card

    def set_up(self):
        self.counts = walking(300, RATE_HZ)
        self.began_s = self.emulator.sensor.wear(self.counts * G_PER_COUNT, RATE_HZ)
        self.belt.set_up("P07", zone="Europe/Madrid", options=["raw"], study=0xC0FFEE, force=True)
        return self

    def retry_card(self):
        """Setting up the same study again tries the card at once."""
        self.belt.set_up("P07", zone="Europe/Madrid", options=["raw"], study=0xC0FFEE)
        return self.belt.info().card

    def run_until_written(self, blocks=1, within_s=15):
        left, heard = [blocks], self.card.on_write

        def count(*_):
            left[0] -= 1
            if not left[0]:
                self.emulator.timeline.pause()

        self.card.on_write = count
        self.emulator.run(within_s)
        self.card.on_write = heard
        assert left[0] <= 0

    def events(self):
        return [r for r in self.belt.records() if r.kind == "event"]

    def card_events(self):
        values = [event.fields["value"] for event in self.events() if logged(event) == "card"]
        return [ENUMS["card"].name(value) for value in values]

    def reached_s(self, card):
        """How far into the walk a card's samples go. None may be missing or altered on the way."""
        read = np.rint(beltline.read(card).acc_g * 8192)
        walk = read[np.flatnonzero((read == self.counts[0]).all(axis=1))[0] :]
        np.testing.assert_array_equal(walk, self.counts[: len(walk)])
        return len(walk) / RATE_HZ

    def verify(self, card):
        diary.fetch(self.belt, self.folder / "diary.sqlite")
        return verify(card, self.folder / "diary.sqlite")


@pytest.fixture(scope="session")
def fat():
    return Fat()


@pytest.fixture(scope="session")
def wearer_of():
    return Wearer
