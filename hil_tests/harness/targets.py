"""A belt, with what a test needs of the world around it: time, and a power switch."""

import asyncio
import random
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

import numpy as np
import pytest

from beltline.device import Belt, Key, Record, Transport
from beltline.device.bluetooth import Radio
from beltline.device.key_files import read_keys
from beltline.device.serial_port import Wire
from beltline.engine.operations import Stop, steady
from beltline.errors import BeltlineError
from beltline.schema import ENUMS, Fields
from beltline.simulator.simulator import TEARS, Cable, Simulator
from beltline_emulator import cable
from beltline_emulator.air import EmulatedAir
from beltline_emulator.emulator import Emulator
from beltline_emulator.rig import Rig

TODAY = datetime(2025, 6, 2, 9, tzinfo=UTC)
"""A simulated test begins then, and an emulated belt is switched on `LEAD_S` before."""
LEAD_S = 12
PASSKEY = 271828
BOOT_S = 4.0
OFF_S = 1.0
BENCH_PSEUDONYM = "HIL"


def logged(records: list[Record], what: str) -> list[Fields]:
    """The events of one kind."""
    number = ENUMS["log"].numbers[what]
    return [
        each.fields for each in records if each.kind == "event" and each.fields["what"] == number
    ]


def of_kind(records: list[Record], kind: str) -> list[Fields]:
    """The bodies of the minutes, the freezes or the doses."""
    return [each.fields for each in records if each.kind == kind]


class Target(ABC):
    """A belt that is switched on and lies still. `belt` is the real client."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.cleanup = ExitStack()
        self.keys: list[Key] = []

    @cached_property
    def belt(self) -> Belt:
        return self.cleanup.enter_context(self.client(self.transport()))

    def client(self, transport: Transport, attempts: int = 8) -> Belt:
        """Another client. Close `belt` first: a link takes one at a time."""
        return Belt(
            transport, now_ns=self.now_ns, name=self.name, attempts=attempts, keys=self.keys
        )

    @abstractmethod
    def transport(self) -> Transport:
        """A link to the belt, not yet open."""

    @abstractmethod
    def now_ns(self) -> int:
        """The true time."""

    @abstractmethod
    def wait(self, seconds: float) -> None:
        """Let the belt record."""

    @abstractmethod
    def power_cycle(self) -> None:
        """Switch it off and on, and let it boot."""

    @abstractmethod
    def failing_power(self, number: int) -> AbstractContextManager[None]:
        """Cut the supply for a moment among the next flash writes; `number` picks the place."""


class Simulated(Target):
    """The application, compiled for this computer."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.simulator = Simulator(clock=TODAY)
        self._ahead_ns = 0  # of the belt's clock, which is all the time that a simulator has

    def transport(self) -> Transport:
        return _Revived(self)

    def now_ns(self) -> int:
        return self.simulator.now_ns() - self._ahead_ns

    @contextmanager
    def timeless(self) -> Iterator[None]:
        """Whatever happens to the belt's clock in here, no time passes."""
        before_ns = self.simulator.now_ns()
        yield
        self._ahead_ns += self.simulator.now_ns() - before_ns

    def wait(self, seconds: float) -> None:
        still = np.tile([0.0, 0.0, 1.0], (round(50 * seconds), 1))
        for _ in self.simulator.playing([*steady(still, 50, self.simulator.now_ns()), Stop()]):
            pass

    def power_cycle(self) -> None:
        with self.timeless():
            self.simulator.power_cycle()

    @contextmanager
    def failing_power(self, number: int) -> Iterator[None]:
        self.simulator.cut_power(1 + 2 * number % 11, TEARS[(number + 2) % len(TEARS)])
        yield


class _Revived(Cable):
    """The supply comes back while the client waits for an answer."""

    def __init__(self, target: Simulated) -> None:
        super().__init__(target.simulator)
        self._target = target

    def write(self, data: bytes) -> None:
        if not self._target.simulator.port.powered:
            self._target.power_cycle()
        with self._target.timeless():
            super().write(data)


class Emulated(Target):
    """An image on the emulator. It is reached by its wire, or after `pair` by Bluetooth."""

    def __init__(self, name: str, elf: Path) -> None:
        super().__init__(name)
        self.emulator = Emulator(elf, strict=True)
        self.air: EmulatedAir | None = None

    def pair(self) -> None:
        """Give the belt a passkey over the wire, and go on with a computer that knows it."""
        self.belt.set_passkey(PASSKEY)
        self._serial = self.belt.info().serial
        del self.belt
        self.air = self.cleanup.enter_context(EmulatedAir(self.emulator))
        self.bluetooth = self.air.bluetooth(PASSKEY)

    def transport(self) -> Transport:
        if self.air:
            return Radio(self._serial, self.bluetooth)
        return cable.Cable(self.emulator, paced=False)

    def now_ns(self) -> int:
        return round(TODAY.timestamp()) * 10**9 + round((self.emulator.now_s - LEAD_S) * 1e9)

    def wait(self, seconds: float) -> None:
        if self.air:
            self.air.run(asyncio.sleep(seconds))
        else:
            self.emulator.run(seconds)

    def power_cycle(self) -> None:
        self.emulator.power_cycle(OFF_S)
        self.wait(BOOT_S)

    @contextmanager
    def failing_power(self, number: int) -> Iterator[None]:
        self.emulator.mcu.flash.tear_faults = number % 2 == 0
        self.emulator.cut_power_in("program", skip=2 * number % 11, off_s=OFF_S)
        yield


class Attached(Target):
    """A belt at a URL, in real time. Its key comes from a file, since tests open no keyring."""

    def __init__(self, url: str, rig_port: str | None, keys_file: Path | None = None) -> None:
        super().__init__(url)
        self._rig_port = rig_port
        if keys_file and url.startswith("ble:"):
            self.keys = read_keys(keys_file).get(url.removeprefix("ble:").upper(), [])

    def admit(self) -> None:
        """Refuse a belt that may hold someone's diary. Any other gets its clock back at the end."""
        info = self.belt.info()
        if info.board != "simulator" and info.pseudonym != BENCH_PSEUDONYM:
            minutes = [] if info.pseudonym else of_kind(self.belt.records(), "minute")
            if info.pseudonym or any(minute["worn"] for minute in minutes):
                raise BeltlineError(
                    f"belt {info.serial} holds a wearer's diary, which the suite would spoil: "
                    f"download it, then run `beltline setup --pseudonym {BENCH_PSEUDONYM}`"
                )
        self.cleanup.callback(self.belt.correct_clock)

    def transport(self) -> Transport:
        scheme, _, serial = self.name.partition(":")
        return Radio(serial, keys=self.keys) if scheme == "ble" else Wire(self.name)

    def now_ns(self) -> int:
        return time.time_ns()

    def wait(self, seconds: float) -> None:
        if (info := self.belt.info()).board == "simulator" and info.rate_hz is None:
            pytest.skip("a served simulator that wears nothing records nothing")
        time.sleep(seconds)

    @cached_property
    def _rig(self) -> Rig:
        if self._rig_port is None:
            pytest.skip("needs the bench rig to switch the supply: give --rig PORT")
        return self.cleanup.enter_context(closing(Rig(self._rig_port)))

    def power_cycle(self) -> None:
        self._rig.cut(OFF_S)
        time.sleep(BOOT_S)

    @contextmanager
    def failing_power(self, number: int) -> Iterator[None]:
        """The rig cannot see a write begin, so it takes many cuts for one to land inside."""
        with ThreadPoolExecutor(1) as pool:
            cutting = pool.submit(self._rig.cut, OFF_S, random.Random(number).uniform(0.05, 0.25))
            yield
            cutting.result()
