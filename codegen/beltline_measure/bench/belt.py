"""The SensorTile's own image on the emulator: what it runs, and the power states it is in."""

import asyncio
import tempfile
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from beltline import diary, synthetic
from beltline.device import Belt, Key, LinkLost, provisioning
from beltline.device.bluetooth import Radio
from beltline.device.frames import WAKE
from beltline.device.secure import Session
from beltline.errors import BeltlineError
from beltline.workflows import demo
from beltline_codegen.firmware import build
from beltline_emulator.air import EmulatedAir
from beltline_emulator.cable import Cable
from beltline_emulator.cpu import Profile
from beltline_emulator.emulator import Emulator
from beltline_emulator.parts.card import Card, blank_image
from beltline_measure.bench.signals import Signal, Signals

_KEY = Key(bytes(range(32)))
_START_NS = 1_750_000_000 * 10**9
_BOOT_S = 4
_SETTLE_S = 120  # until the serial port sleeps, and no host is expected
_OFF_BODY_S = 16 * 60  # until the belt is sure of that
_LEAD_S = 8  # of a signal, to fill the windows
_DIARY_OFFSET = 0x1_8000

States = Counter[tuple[str, str]]
"""Seconds, by part and state."""


@dataclass(frozen=True)
class Stretch:
    """What the belt did in some emulated time. `packets` crossed the radio, either way."""

    seconds: float
    states: States
    profile: Profile
    worst_wake_up: int
    packets: int

    @property
    def instructions_per_s(self) -> float:
        return self.profile.total / self.seconds


class _Watch:
    def __init__(self, emulator: Emulator) -> None:
        self._emulator = emulator
        self._wake_ups = len(emulator.mcu.wake_ups)
        self._began = self._so_far()

    def _so_far(self) -> Stretch:
        emulator, states = self._emulator, States()
        for part, seconds in emulator.power_states().items():
            states.update({(part, state): value for state, value in seconds.items()})
        worst = max((w.instructions for w in emulator.mcu.wake_ups[self._wake_ups :]), default=0)
        packets = sum(emulator.radio.counts[f"packets {way}"] for way in ("sent", "received"))
        return Stretch(emulator.now_s, states, emulator.profile(), worst, packets)

    def stop(self) -> Stretch:
        began, now = self._began, self._so_far()
        return Stretch(
            now.seconds - began.seconds,
            now.states - began.states,
            now.profile - began.profile,
            now.worst_wake_up,
            now.packets - began.packets,
        )


def _client(emulator: Emulator, transport: Cable | Radio, start_ns: int = _START_NS) -> Belt:
    keys = [_KEY] if isinstance(transport, Radio) else None
    return Belt(transport, now_ns=lambda: start_ns + round(emulator.now_s * 1e9), keys=keys)


def _keyed_belt() -> Emulator:
    """As `beltline flash` leaves it."""
    emulator = Emulator(build("sensortile").elf)
    emulator.mcu.flash.data[provisioning.AREA_OFFSET :] = provisioning.area_with(_KEY)
    return emulator


def wear(signal: Signal, *, raw: bool = False) -> Stretch:
    """A belt that was set up and advertises, after the signal's first seconds."""
    emulator = _keyed_belt()
    with tempfile.TemporaryDirectory() as folder:
        if raw:
            emulator.insert_card(Card(emulator.timeline, blank_image(Path(folder, "card.img"))))
        emulator.run(_BOOT_S)
        with _client(emulator, Cable(emulator, paced=False)) as belt:
            belt.set_up("bench", options=["raw"] if raw else [], study=1 << 63)
        emulator.run(_SETTLE_S)
        lead = round(_LEAD_S * signal.rate_hz)
        emulator.wear(signal.acc_g[:lead], signal.rate_hz)
        watch = _Watch(emulator)
        emulator.wear(signal.acc_g[lead:], signal.rate_hz)
        stretch = watch.stop()
    if raw and not stretch.states["card", "writing"]:
        raise BeltlineError("the emulated belt wrote nothing to its card: run the card's tests")
    return stretch


@cache
def worn(signals: Signals, activity: str, raw: bool) -> Stretch:
    """`wear` of one activity, which the sections share."""
    return wear(signals.activity(activity), raw=raw)


def off_body() -> Stretch:
    """A minute of a belt that has long lain on a table."""
    emulator = _keyed_belt()
    emulator.run(_OFF_BODY_S)
    watch = _Watch(emulator)
    emulator.run(60)
    return watch.stop()


def download(days: float = 1) -> tuple[Stretch, int]:
    """The real client connects and fetches the synthetic patient's diary; and how many records."""
    simulator = demo.worn_belt(synthetic.patient(days))
    emulator = _keyed_belt()
    stored = simulator.flash()
    emulator.mcu.flash.data[_DIARY_OFFSET : _DIARY_OFFSET + len(stored)] = stored
    emulator.run(_BOOT_S)
    with _client(emulator, Cable(emulator, paced=False), simulator.now_ns()) as belt:
        belt.correct_clock()
        serial = belt.info().serial
    emulator.run(_SETTLE_S)
    with tempfile.TemporaryDirectory() as folder, EmulatedAir(emulator) as air:
        watch, radio = _Watch(emulator), Radio(serial, air.bluetooth(None), [_KEY])
        with _client(emulator, radio, simulator.now_ns()) as belt:
            records = diary.fetch(belt, Path(folder, diary.FILE_NAME)).added
        return watch.stop(), records


def handshake() -> Stretch:
    """One handshake and one request, over the wire."""
    emulator = _keyed_belt()
    emulator.run(_BOOT_S)
    watch = _Watch(emulator)
    with Belt(Cable(emulator, paced=False), keys=[_KEY]) as belt:
        belt.info()
    return watch.stop()


def pestered() -> Stretch:
    """One round of a persistent stranger, once the belt's pause is at its longest.

    It connects as soon as it can, replays three recorded handshakes, and stays until it is dropped.
    """
    emulator = _keyed_belt()
    emulator.run(_BOOT_S)
    recorded = [WAKE + Session(_KEY).hello.encode() for _ in range(3)]
    with EmulatedAir(emulator) as air:
        # The key only finds the belt, as following its address would.
        radio = Radio("00000000", air.bluetooth(None, search_s=120), [_KEY])
        for _ in range(7):
            radio.open()
            air.run(asyncio.sleep(0.2))
            radio.close()
        radio.open()
        watch = _Watch(emulator)
        with suppress(LinkLost):
            for hello in recorded:
                radio.write(hello)
                air.run(asyncio.sleep(1))
            while True:
                radio.read(1)
        radio.close()
        radio.open()
        return watch.stop()
