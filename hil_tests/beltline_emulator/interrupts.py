"""An interrupt at every point of every bus transfer, to expose drivers that race their hardware."""

import random
from collections import Counter

from beltline_emulator.mcu.chip import Mcu
from beltline_emulator.mcu.nvic import FIRST_IRQ, SYSTICK
from beltline_emulator.mcu.peripheral import Peripheral

_BUS_PARTS = ("GPIO", "SPI", "I2C", "DMA", "TIM")
_SHORTEST_S, _LONGEST_S = 1e-6, 400e-6
_SERIAL_SHARE = 0.125  # at every access, it would keep the main loop from ever sleeping


class InterruptStorm:
    """Holds the processor up before each access to a pin, an SPI, I2C, DMA or timer register.

    The hardware runs on meanwhile, for 1 µs to 0.4 ms, as it would during another interrupt's
    handler. One time in eight the serial port's real handler runs too. Code that masks interrupts
    is left alone. `fired` counts the interrupts by peripheral.

        storm = InterruptStorm(emulator.mcu, seed=1)
        emulator.run(5)
        storm.stop()
    """

    def __init__(self, mcu: Mcu, seed: int) -> None:
        self.fired: Counter[str] = Counter()
        self._mcu, self._random = mcu, random.Random(seed)
        self._serial = FIRST_IRQ + mcu.irqs[mcu.uart.name]
        mcu.bus.before_access = self._interrupt

    def stop(self) -> None:
        """Leave the processor alone again."""
        self._mcu.bus.before_access = None

    def _interrupt(self, peripheral: Peripheral) -> None:
        mcu = self._mcu
        if not peripheral.name.startswith(_BUS_PARTS) or mcu.nvic.masked(SYSTICK):
            return
        self.fired[peripheral.name] += 1
        mcu.timeline.stall(_SHORTEST_S * (_LONGEST_S / _SHORTEST_S) ** self._random.random())
        mcu.timeline.catch_up()
        mcu.timeline.attend()
        if self._random.random() < _SERIAL_SHARE:
            mcu.nvic.pend(self._serial)
