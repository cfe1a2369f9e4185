"""DMA: bytes between memory and the SPI and I2C controllers, and words to any register."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, ClassVar

from beltline_emulator.errors import Violation
from beltline_emulator.mcu.peripheral import Peripheral

if TYPE_CHECKING:
    from beltline_emulator.mcu.chip import Mcu

_CHANNELS = range(1, 8)
_BYTE, _WORD = 0, 2  # values of MSIZE and PSIZE


class Dma(Peripheral):
    """One controller. A peripheral with a request calls `claim`, and moves the byte itself."""

    MODELLED: ClassVar = {
        **dict.fromkeys(("ISR", "IFCR", "CSELR"), "*"),
        **{f"CCR{n}": "PL MSIZE PSIZE MINC DIR TEIE TCIE EN" for n in _CHANNELS},
        **{f"{name}{n}": "*" for name in ("CNDTR", "CPAR", "CMAR") for n in _CHANNELS},
    }

    def __init__(self, mcu: Mcu, name: str) -> None:
        super().__init__(mcu, name)
        self._next = dict.fromkeys(_CHANNELS, 0)

    def writer(self, key: str) -> Callable[[int], None]:
        store = super().writer(key)
        return partial(self._set_up, key, store) if key[-1].isdigit() else store

    def _set_up(self, key: str, store: Callable[[int], None], value: int) -> None:
        channel = int(key[-1])
        was_on = self[f"CCR{channel}.EN"]
        if was_on and not key.startswith("CCR"):
            raise Violation(f"{self.name}.{key} is written while the channel is enabled")
        store(value)
        if not was_on and self[f"CCR{channel}.EN"]:
            self._next[channel] = self[f"CMAR{channel}"]
            for spi in self.mcu.spis.values():
                spi.serve()
        self._interrupt(channel)

    def write_ifcr(self, value: int) -> None:
        for channel in _CHANNELS:
            shift = 4 * (channel - 1)
            if flags := value >> shift & 15:
                self["ISR"] &= ~((15 if flags & 1 else flags) << shift)
                self._interrupt(channel)

    def _interrupt(self, channel: int) -> None:
        level = self[f"ISR.TCIF{channel}"] and self[f"CCR{channel}.TCIE"]
        self.mcu.nvic.set_line(self.block.interrupts[f"{self.name}_Channel{channel}"], level)

    def fill(self, channel: int, most: int, byte_s: float, source: Callable[[], int]) -> int:
        """Go on receiving on a channel that has just taken a byte, and say how many more it took.

        This runs ahead of time, so only while nothing could see it: the processor sleeps, no action
        falls due, and the byte that ends the transfer is left out.
        """
        asleep = self.mcu.state == "sleep" and not self.mcu.nvic.waiting()
        unseen = int(self.timeline.idle_s / byte_s) - 1 if asleep else 0
        count = min(most, unseen, self[f"CNDTR{channel}"] - 1)
        if count <= 0 or not self[f"CCR{channel}.MINC"]:
            return 0
        self.mcu.write(self._next[channel], bytes(source() for _ in range(count)), "DMA runs wild")
        self._next[channel] += count
        self[f"CNDTR{channel}"] -= count
        return count

    def store_word(self, channel: int, request: int) -> None:
        """Serve a timer's request, by copying one word from memory to the channel's register."""
        register = self[f"CPAR{channel}"]
        if address := self.claim(channel, request, register, to_memory=False, size=_WORD):
            word = int.from_bytes(self.mcu.cpu.uc.mem_read(address, 4), "little")
            self.mcu.bus.store_word(register, word)

    def claim(
        self, channel: int, request: int, register: int, *, to_memory: bool, size: int = _BYTE
    ) -> int | None:
        """Count one item of a request, and give its place in memory; None if it is not served."""
        control, count = f"CCR{channel}", f"CNDTR{channel}"
        if not (self[f"{control}.EN"] and self[count] and self[f"CSELR.C{channel}S"] == request):
            return None
        if not self.clocked:
            raise Violation(f"{self.name} has a request but no clock")
        if self[f"CPAR{channel}"] != register or self[f"{control}.DIR"] == to_memory:
            raise Violation(f"{self.name} channel {channel} has the wrong address or direction")
        if not self[f"{control}.MSIZE"] == self[f"{control}.PSIZE"] == size:
            raise Violation(f"{self.name} channel {channel} moves items of the wrong size")
        address = self._next[channel]
        self._next[channel] += self[f"{control}.MINC"] << size
        self.values[count] -= 1
        if not self.values[count]:
            self[f"ISR.TCIF{channel}"] = self[f"ISR.GIF{channel}"] = 1
            self._interrupt(channel)
        return address
