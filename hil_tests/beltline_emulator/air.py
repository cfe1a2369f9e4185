"""Puts the emulated belt within range of the real client.

with EmulatedAir(emulator) as air, connect("ble:…", bluetooth=air.bluetooth(123456)) as belt:
    belt.info()
"""

import asyncio
import selectors

from beltline.simulator.virtual_radio import Air
from beltline_emulator.emulator import Emulator
from beltline_emulator.radio.bridge import Bridge

_LONGEST_WAIT_S = 1.0


class _Selector(selectors.SelectSelector):
    """Instead of blocking, it runs the belt."""

    def __init__(self, emulator: Emulator) -> None:
        super().__init__()
        self._emulator = emulator

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        if timeout != 0:
            self._emulator.run(timeout or _LONGEST_WAIT_S)
        return []


class _Loop(asyncio.SelectorEventLoop):
    """Its clock is the emulator's, so no timeout depends on how fast the computer is."""

    def __init__(self, emulator: Emulator) -> None:
        super().__init__(_Selector(emulator))
        self._emulator = emulator

    def time(self) -> float:
        return self._emulator.now_s


class EmulatedAir(Air):
    """A virtual link with the belt on it. The belt runs whenever the client waits.

    If `paced`, the belt advertises at the interval that its firmware chose, and otherwise every
    100 ms.
    """

    def __init__(self, emulator: Emulator, *, paced: bool = False) -> None:
        super().__init__()
        self.loop.close()
        self.loop = _Loop(emulator)
        self._bridge = Bridge(emulator.radio, self, paced)

    def close(self) -> None:
        self._bridge.detach()
        super().close()
