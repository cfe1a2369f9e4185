"""The SensorTile's own image on the emulator: what it runs, and the power states it is in."""

import tempfile
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from beltline import diary, synthetic
from beltline.device import Belt
from beltline.device.bluetooth import Radio
from beltline.errors import BeltlineError
from beltline.workflows import demo
from beltline_codegen.firmware import build
from beltline_emulator.air import EmulatedAir
from beltline_emulator.cable import Cable
from beltline_emulator.cpu import Profile
from beltline_emulator.emulator import Emulator
from beltline_emulator.parts.card import Card, blank_image
from beltline_measure.bench.signals import Signal, Signals

_PASSKEY = 271828
_START_NS = 1_750_000_000 * 10**9
_BOOT_S = 4
_SETTLE_S = 40  # until the serial port has gone back to sleep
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
    return Belt(transport, now_ns=lambda: start_ns + round(emulator.now_s * 1e9))


def wear(signal: Signal, *, raw: bool = False) -> Stretch:
    """A belt that was set up and advertises, after the signal's first seconds."""
    emulator = Emulator(build("sensortile").elf)
    with tempfile.TemporaryDirectory() as folder:
        if raw:
            emulator.insert_card(Card(emulator.timeline, blank_image(Path(folder, "card.img"))))
        emulator.run(_BOOT_S)
        with _client(emulator, Cable(emulator, paced=False)) as belt:
            belt.set_up("bench", options=["raw"] if raw else [], study=1 << 63)
            belt.set_passkey(_PASSKEY)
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


def download(days: float = 1) -> tuple[Stretch, int]:
    """The real client pairs and fetches the synthetic patient's diary; and how many records."""
    simulator = demo.worn_belt(synthetic.patient(days))
    emulator = Emulator(build("sensortile").elf)
    stored = simulator.flash()
    emulator.mcu.flash.data[_DIARY_OFFSET : _DIARY_OFFSET + len(stored)] = stored
    emulator.run(_BOOT_S)
    with _client(emulator, Cable(emulator, paced=False), simulator.now_ns()) as belt:
        belt.correct_clock()
        belt.set_passkey(_PASSKEY)
        serial = belt.info().serial
    emulator.run(_SETTLE_S)
    with tempfile.TemporaryDirectory() as folder, EmulatedAir(emulator) as air:
        watch, radio = _Watch(emulator), Radio(serial, air.bluetooth(_PASSKEY))
        with _client(emulator, radio, simulator.now_ns()) as belt:
            records = diary.fetch(belt, Path(folder, diary.FILE_NAME)).added
        return watch.stop(), records
