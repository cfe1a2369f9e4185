"""The STC3115 fuel gauge, from the register list of ST's driver."""

import struct

from beltline_emulator.errors import Violation
from beltline_emulator.timeline import Meter, Timeline

_MODE, _CONTROL, _CHARGE, _CONVERSIONS = 0x00, 0x01, 0x02, 0x04
_OPEN_CIRCUIT, _IDENTITY, _ZERO_COUNTER = 0x0D, 0x18, 0x02
_VOLTAGE_ONLY, _RUN, _BATTERY_FAULT, _POWER_ON_SEEN = 0x01, 0x10, 0x08, 0x10
_MEASURED = struct.Struct("<HHhHb")  # charge, conversions, current, voltage, temperature
_KNOWN = {*range(0x0B), *range(0x0D, 0x17), _IDENTITY, *range(0x20, 0x40)}
_CONVERSION_S = {True: 4.0, False: 0.5}
_TRACKED_MV = 50


class Gauge:
    """Set `millivolts` and `percent` to what it should report. It measures only once running.

    If the voltage moves by over 50 mV while it stands by, it keeps reporting the old charge until
    it is given the new open-circuit voltage. That is assumed: the real one catches up slowly.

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
        self._resumed = False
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
            if self._registers[_CONTROL] & _POWER_ON_SEEN:
                open_circuit = round(self.millivolts / 0.55)
                struct.pack_into("<H", self._registers, _OPEN_CIRCUIT, open_circuit)
            return
        period_s = _CONVERSION_S[bool(mode & _VOLTAGE_ONLY)]
        conversions = int((self._timeline.now - self._running_s) / period_s)
        if conversions:
            charge, voltage = round(self.percent * 512), round(self.millivolts / 2.2)
            (open_circuit,) = struct.unpack_from("<H", self._registers, _OPEN_CIRCUIT)
            if self._resumed and abs(0.55 * open_circuit - self.millivolts) > _TRACKED_MV:
                (charge,) = struct.unpack_from("<H", self._registers, _CHARGE)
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
            elif not byte & _RUN:
                self._resumed = True
            running = "voltage only" if byte & _VOLTAGE_ONLY else "mixed"
            self.meter.enter(running if byte & _RUN else "standby")
        self._registers[address] = byte
        if address == _CONTROL and byte & _ZERO_COUNTER:
            struct.pack_into("<H", self._registers, _CONVERSIONS, 0)
        if address == _CONTROL and byte & _POWER_ON_SEEN:
            self._reset()
