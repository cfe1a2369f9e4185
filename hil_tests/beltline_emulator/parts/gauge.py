"""The STC3115 fuel gauge, from the register list of ST's driver."""

import struct

from beltline_emulator.errors import Violation
from beltline_emulator.timeline import Meter, Timeline

_MODE, _CONTROL, _CHARGE, _OPEN_CIRCUIT, _IDENTITY = 0x00, 0x01, 0x02, 0x0D, 0x18
_VOLTAGE_ONLY, _RUN, _BATTERY_FAULT, _POWER_ON_SEEN = 0x01, 0x10, 0x08, 0x10
_MEASURED = struct.Struct("<HHhHb")  # charge, conversions, current, voltage, temperature
_KNOWN = {*range(0x0B), *range(0x0D, 0x17), _IDENTITY, *range(0x20, 0x40)}
_CONVERSION_S = {True: 4.0, False: 0.5}


class Gauge:
    """Set `millivolts` and `percent` to what it should report. It measures only once running.

    `battery_fault` is the flag for a removed cell. A "latched" one lasts until the gauge is reset,
    and a "lasting" one comes straight back.
    """

    ADDRESS = 0x70

    def __init__(self, timeline: Timeline) -> None:
        self.millivolts = 3900.0
        self.percent = 80.0
        self.answering = True
        self.battery_fault: str | None = None
        self.meter = Meter(timeline)
        self._timeline = timeline
        self._address, self._addressing = 0, False
        self._reset()

    def _reset(self) -> None:
        """It is powered from the cell, so the belt's switch does not reset it."""
        if self.battery_fault == "latched":
            self.battery_fault = None
        self._registers = bytearray(0x40)
        self._registers[_MODE], self._registers[_IDENTITY] = _VOLTAGE_ONLY, 0x14
        self._registers[_CONTROL] = _POWER_ON_SEEN
        self._running_s = self._timeline.now
        self.meter.enter("standby")

    def start(self, reading: bool) -> bool:
        self._addressing = not reading
        if reading:
            self._measure()
        return self.answering

    def _measure(self) -> None:
        mode = self._registers[_MODE]
        if self.battery_fault:
            self._registers[_CONTROL] |= _BATTERY_FAULT
        if not mode & _RUN:
            struct.pack_into("<H", self._registers, _OPEN_CIRCUIT, round(self.millivolts / 0.55))
            return
        period_s = _CONVERSION_S[bool(mode & _VOLTAGE_ONLY)]
        conversions = int((self._timeline.now - self._running_s) / period_s)
        if conversions:
            charge, voltage = round(self.percent * 512), round(self.millivolts / 2.2)
            values = charge, min(conversions, 0xFFFF), 0, voltage, 25
            _MEASURED.pack_into(self._registers, _CHARGE, *values)

    def _step(self) -> int:
        if self._address not in _KNOWN:
            raise Violation(f"the gauge has no register {self._address:#04x}")
        self._address += 1
        return self._address - 1

    def read(self) -> int:
        return self._registers[self._step()]

    def write(self, byte: int) -> None:
        if self._addressing:
            self._address, self._addressing = byte, False
            return
        address = self._step()
        if address == _MODE:
            if not self._registers[_MODE] & _RUN:
                self._running_s = self._timeline.now
            running = "voltage only" if byte & _VOLTAGE_ONLY else "mixed"
            self.meter.enter(running if byte & _RUN else "standby")
        self._registers[address] = byte
        if address == _CONTROL and byte & _POWER_ON_SEEN:
            self._reset()
