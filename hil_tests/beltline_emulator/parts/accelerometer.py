"""The LSM6DSM, or the LSM6DSL, by its datasheet and AN5040: registers, sampling and the FIFO."""

import numpy as np
from numpy.typing import ArrayLike

from beltline_emulator.errors import Violation
from beltline_emulator.timeline import Meter, Timeline

FIFO_CTRL1, FIFO_CTRL2, FIFO_CTRL3, FIFO_CTRL4, FIFO_CTRL5 = range(0x06, 0x0B)
INT1_CTRL, INT2_CTRL, WHO_AM_I, CTRL1_XL, CTRL2_G = range(0x0D, 0x12)
CTRL3_C, CTRL4_C, CTRL5_C, CTRL6_C, _, CTRL8_XL = range(0x12, 0x18)
STATUS_REG, OUTX_L_XL = 0x1E, 0x28
FIFO_STATUS1, FIFO_STATUS2, FIFO_STATUS3, FIFO_STATUS4, FIFO_DATA_L, FIFO_DATA_H = range(0x3A, 0x40)
BOOT, BDU, SIM, IF_INC, SW_RESET = 0x80, 0x40, 0x08, 0x04, 0x01

# The bits of each writable register that are modelled. Filters are accepted, but do not filter.
_WRITABLE = {
    **dict.fromkeys((FIFO_CTRL4, INT1_CTRL, INT2_CTRL, CTRL2_G), 0),
    FIFO_CTRL1: 0xFF,
    FIFO_CTRL2: 0x07,
    FIFO_CTRL3: 0x01,
    FIFO_CTRL5: 0x7F,
    CTRL1_XL: 0xFF,
    CTRL3_C: BOOT | BDU | SIM | IF_INC | SW_RESET,
    CTRL4_C: 0x0C,
    CTRL5_C: 0x03,
    CTRL6_C: 0x10,
    CTRL8_XL: 0xE8,
}
_RATES_HZ = (0, 12.5, 26, 52, 104, 208, 416, 833, 1666, 3332, 6664)
_G_PER_COUNT = (0.061e-3, 0.488e-3, 0.122e-3, 0.244e-3)
_LOW_POWER_NOISE_G = (1.8e-3, 3.0e-3, 2.0e-3, 2.4e-3)  # rms, by range
_BYPASS, _CONTINUOUS = 0, 6
_FIFO_WORDS = 2048
_BOOT_S, _RESET_S, _TURN_ON_S = 15e-3, 50e-6, 35e-3
_UNSETTLED = 0x7FFF


class Accelerometer:
    """The sensor behind either bus.

    `rate_error` makes its clock run fast (0.03) or slow, from the next change of rate on. With
    `answering` cleared it ignores its bus. `self_test_g` is how far its self-test moves each axis.
    `pattern_error` is added to the axis that its FIFO reports as the next one.

    `vibration` is a frequency in Hz, above half the sampling rate, and an amplitude in g on every
    axis. High-performance mode filters it out. Low-power mode aliases it, and adds the datasheet's
    noise; high-performance mode's noise is left to the signal that is worn.
    """

    def __init__(self, timeline: Timeline) -> None:
        self.rate_error = 0.0
        self.answering = True
        self.self_test_g = 0.5
        self.pattern_error = 0
        self.vibration = (0.0, 0.0)
        self.overruns = 0
        self._chance = np.random.default_rng(0)
        self.meter = Meter(timeline)
        self._timeline = timeline
        self._motion_g = np.array([[0.0, 0.0, 1.0]])
        self._motion_hz, self._motion_s = 1.0, 0.0
        self._powered = False
        self._reset(_BOOT_S)

    @property
    def awake(self) -> bool:
        """Whether it would answer on its bus."""
        return self._powered and self.answering and self._timeline.now >= self._ready_s

    @property
    def rate_hz(self) -> float:
        """The true rate of its samples."""
        return self._rate_hz

    def power(self, on: bool) -> None:
        """Switch its supply."""
        self._powered = on
        self._reset(_BOOT_S)

    def wear(self, acc_g: ArrayLike, rate_hz: float) -> float:
        """Move it along (n, 3) samples, interpolated, and then hold the last.

        The first falls on the sensor's own next sample, whose time is returned.
        """
        self._catch_up()
        self._motion_g, self._motion_hz = np.asarray(acc_g, float), rate_hz
        self._motion_s = self._time_of(self._taken) if self._rate_hz else self._timeline.now
        return self._motion_s

    def overrun(self) -> None:
        """Fill the FIFO beyond its end, as if it had long gone unread."""
        self._catch_up()
        self._store(self._latest * (_FIFO_WORDS // 3 + 1))

    def slip(self) -> None:
        """Lose the FIFO's next word, as a clock glitch on the bus would."""
        self._catch_up()
        self._read_fifo(1)

    def _reset(self, busy_s: float) -> None:
        self.registers = {**dict.fromkeys(_WRITABLE, 0), CTRL3_C: IF_INC}
        self._ready_s = self._timeline.now + busy_s
        self._latest, self._fresh = bytes(6), False
        self._clear_fifo()
        self._retime()

    def _clear_fifo(self) -> None:
        self._fifo = bytearray()
        self._pattern, self._overrun, self._settled = 0, False, False

    def _retime(self) -> None:
        nominal_hz = _RATES_HZ[self.registers[CTRL1_XL] >> 4]
        self._rate_hz: float = nominal_hz * (1 + self.rate_error)
        self._first_s, self._taken = self._timeline.now + _TURN_ON_S, 0
        self._meter()

    def _meter(self) -> None:
        nominal_hz = _RATES_HZ[self.registers[CTRL1_XL] >> 4]
        mode = "low power" if self.registers[CTRL6_C] else "high performance"
        state = f"{mode} {nominal_hz:g} Hz" if nominal_hz else "power-down"
        self.meter.enter(state if self._powered else "off")

    def _time_of(self, sample: int) -> float:
        return self._first_s + sample / self._rate_hz

    def _catch_up(self) -> None:
        """Take the samples that have fallen due since the last access."""
        if not self._rate_hz or self._timeline.now < self._time_of(self._taken):
            return
        end = max(self._taken, int((self._timeline.now - self._first_s) * self._rate_hz)) + 1
        counts = self._measure(self._first_s + np.arange(self._taken, end) / self._rate_hz)
        self._taken, self._latest, self._fresh = end, counts[-6:], True
        control = self.registers[FIFO_CTRL5]
        if control & 7 == _CONTINUOUS and control >> 3 and self.registers[FIFO_CTRL3]:
            if control >> 3 < self.registers[CTRL1_XL] >> 4:
                raise Violation("the sensor's FIFO is slower than its samples: not modelled")
            if not self._settled:  # AN5040: drop the first sample after a change of mode
                counts, self._settled = _UNSETTLED.to_bytes(2, "little") * 3 + counts[6:], True
            self._store(counts)

    def _measure(self, time_s: np.ndarray) -> bytes:
        last = len(self._motion_g) - 1
        position = np.clip((time_s - self._motion_s) * self._motion_hz, 0, last)
        before = position.astype(int)
        low, high = self._motion_g[before], self._motion_g[np.minimum(before + 1, last)]
        acc_g = low + (high - low) * (position - before)[:, None]
        acc_g += (0, 1, -1, 0)[self.registers[CTRL5_C]] * self.self_test_g
        full_scale = self.registers[CTRL1_XL] >> 2 & 3
        if self.registers[CTRL6_C]:
            frequency_hz, amplitude_g = self.vibration
            acc_g += amplitude_g * np.sin(2 * np.pi * frequency_hz * time_s)[:, None]
            acc_g += self._chance.normal(0, _LOW_POWER_NOISE_G[full_scale], acc_g.shape)
        counts = np.rint(acc_g / _G_PER_COUNT[full_scale])
        return bytes(counts.clip(-32768, 32767).astype("<i2").tobytes())

    def _store(self, data: bytes) -> None:
        self._fifo += data
        if (lost := len(self._fifo) // 2 - _FIFO_WORDS) > 0:
            del self._fifo[: 2 * lost]
            self._pattern = (self._pattern + lost) % 3
            self.overruns += not self._overrun
            self._overrun = True

    def next_address(self, address: int) -> int:
        """Step through a burst, which circles between the two bytes of the FIFO's port."""
        if not self.registers[CTRL3_C] & IF_INC:
            return address
        return FIFO_DATA_L if address == FIFO_DATA_H else address + 1

    def read(self, address: int) -> int:
        """Read a register."""
        if address in (FIFO_DATA_L, FIFO_DATA_H):
            return self._read_fifo(address - FIFO_DATA_L)
        self._catch_up()
        if address in self.registers:
            return self.registers[address]
        if FIFO_STATUS1 <= address <= FIFO_STATUS4:
            return self._fifo_status()[address - FIFO_STATUS1]
        if OUTX_L_XL <= address < OUTX_L_XL + 6:
            self._fresh = False
            return self._latest[address - OUTX_L_XL]
        if address in (WHO_AM_I, STATUS_REG):
            return 0x6A if address == WHO_AM_I else self._fresh
        raise Violation(f"the sensor's register {address:#04x} is read, but not modelled")

    def _fifo_status(self) -> bytes:
        if not self.registers[CTRL3_C] & BDU:
            raise Violation("the sensor's FIFO status is read without block data update")
        words = len(self._fifo) // 2
        threshold = self.registers[FIFO_CTRL2] << 8 | self.registers[FIFO_CTRL1]
        flags = (0 < threshold <= words) << 7 | self._overrun << 6
        flags |= (words + 3 > _FIFO_WORDS) << 5 | (words == 0) << 4
        return bytes(
            (words & 0xFF, flags | words >> 8 & 7, (self._pattern + self.pattern_error) % 3, 0)
        )

    def _read_fifo(self, half: int) -> int:
        if not self._fifo:
            self._catch_up()
        if not self._fifo:
            raise Violation("the sensor's FIFO is read while it is empty")
        byte = self._fifo[half]
        if half:
            del self._fifo[:2]
            self._pattern, self._overrun = (self._pattern + 1) % 3, False
        return byte

    def write(self, address: int, value: int) -> None:
        """Write a register."""
        if address not in _WRITABLE or value & ~_WRITABLE[address]:
            raise Violation(f"{value:#04x} in the sensor's register {address:#04x} is not modelled")
        self._catch_up()
        changed, self.registers[address] = self.registers[address] ^ value, value
        if address == CTRL3_C and value & (BOOT | SW_RESET):
            self._reset(_BOOT_S if value & BOOT else _RESET_S)
        elif address == CTRL1_XL and changed >> 4:
            if value >> 4 >= len(_RATES_HZ):
                raise Violation(f"the sensor's rate code {value >> 4} is not modelled")
            if self.registers[FIFO_CTRL5] & 7 != _BYPASS and value >> 4 != changed >> 4:
                raise Violation("the sensor's rate changes while its FIFO is not in bypass")
            self._retime()
        elif address == FIFO_CTRL5 and value & 7 != _CONTINUOUS:
            if value & 7 != _BYPASS:
                raise Violation(f"the sensor's FIFO mode {value & 7} is not modelled")
            self._clear_fifo()
        elif address == CTRL6_C:
            self._meter()
