"""A whole belt: the microcontroller and its parts, wired as on a board.

belt = Emulator(".pio/build/sensortile/firmware.elf")
belt.run(5)
belt.wear(acc_g, rate_hz=100)
belt.profile().by_function(), belt.power_states()
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import unicorn
from numpy.typing import ArrayLike
from unicorn import arm_const

from beltline.errors import BeltlineError
from beltline_emulator.boards import BOARDS, board_of
from beltline_emulator.cpu import Profile
from beltline_emulator.errors import Violation
from beltline_emulator.image import Image
from beltline_emulator.mcu.chip import Mcu
from beltline_emulator.parts.accelerometer import Accelerometer
from beltline_emulator.parts.card import Card
from beltline_emulator.parts.gauge import Gauge
from beltline_emulator.parts.idle_sensors import IdleSensors
from beltline_emulator.parts.sensor_buses import SensorI2c, ThreeWire
from beltline_emulator.radio.chip import Radio
from beltline_emulator.timeline import Meter
from beltline_emulator.wires import I2cBus, SpiBus

UNIQUE_ID = bytes.fromhex("2a003900 0e513532 36333736")
_SENSOR_ADDRESS = 0x6B
_INTO_FLASH_S = 40e-6  # half of a write


class Emulator:
    """It is switched on, and has not yet run its first instruction.

    `mcu`, `sensor`, `radio` and `gauge` are the models, each with its own ways to go wrong.
    `hazards` notes what the errata forbid; with `strict` they raise `Violation`.
    """

    def __init__(
        self,
        elf: str | Path,
        board: str | None = None,
        unique_id: bytes = UNIQUE_ID,
        *,
        strict: bool = False,
    ) -> None:
        self.image = Image(elf)
        self.board = board or board_of(self.image)
        self._wiring = wiring = BOARDS[self.board]
        self.mcu = Mcu(self.image, unique_id, wiring.uart)
        self.timeline, self.hazards = self.mcu.timeline, self.mcu.hazards
        self.hazards.strict = strict
        self.mcu.on_stop = self._check_resting_pins
        self.spi: dict[str, SpiBus] = {}
        self.i2c: dict[str, I2cBus] = {}
        self._lay_buses()
        select, irq, reset = (self.mcu.pins[name] for name in wiring.radio)
        self.sensor = Accelerometer(self.timeline)
        self.radio = Radio(self.timeline, irq, reset, unique_id[:5] + b"\xc5")
        self.gauge = Gauge(self.timeline)
        self.card: Card | None = None
        self.idle_sensors: IdleSensors | None = None
        self.spi["SPI1"].attach(select, self.radio)
        self.meters = {
            "mcu": self.mcu.meter,
            "flash": self.mcu.flash.meter,
            "sensor": self.sensor.meter,
            "radio": self.radio.meter,
            "led": Meter(self.timeline),
        }
        self._attach_parts()
        self.power(True)

    def _lay_buses(self) -> None:
        pins = self.mcu.pins
        for name, (function, sck, mosi, miso) in self._wiring.spis.items():
            bus = SpiBus(function, pins[sck], pins[mosi], pins[miso] if miso else None)
            self.spi[name] = self.mcu.spis[name].bus = bus
        for name, (function, scl, sda) in self._wiring.i2cs.items():
            self.i2c[name] = self.mcu.i2cs[name].bus = I2cBus(function, pins[scl], pins[sda])
        for name in self._wiring.pulled_up:
            pins[name].resistor = 1
        for name, reason in self._wiring.reserved.items():
            pins[name].reserved = reason

    def _attach_parts(self) -> None:
        wiring, pins = self._wiring, self.mcu.pins
        if wiring.sensor_select:
            ThreeWire(self.sensor, self.spi["SPI2"], pins[wiring.sensor_select])
        else:
            self.i2c["I2C1"].devices[_SENSOR_ADDRESS] = SensorI2c(self.sensor)
        if parts := {pins[select]: part for select, part in wiring.bystanders.items()}:
            self.idle_sensors = IdleSensors(self.timeline, self.hazards, self.spi["SPI2"], parts)
        if wiring.gauge_bus:
            self.i2c[wiring.gauge_bus].devices[Gauge.ADDRESS] = self.gauge
            self.meters["gauge"] = self.gauge.meter
        led = pins[wiring.led]
        led.listeners.append(lambda: self.meters["led"].enter("lit" if led.output else "off"))
        if wiring.green_led:
            green, meter = pins[wiring.green_led], Meter(self.timeline)
            self.meters["green LED"] = meter

            def follow() -> None:
                sinks = "lit" if green.output == 0 else "into the pull-down"
                meter.enter(sinks if green.level == 0 else "off")

            green.listeners.append(follow)
            follow()

    def _check_resting_pins(self) -> None:
        pins, meet = self.mcu.pins, self.hazards.meet
        for name, load in self._wiring.inputs.items():
            if pins[name].level is None:
                meet("floating_input", f"{name}, {load}, floats")
        if any(pins[name].pull == 1 for name in self._wiring.on_usb):
            meet("usb_pull_up", "a data line of the USB socket is pulled up")
        if self.card and self.card.leaks:
            meet("card_pull_up", "the card's select rests low against the card's own pull-up")

    def insert_card(self, card: Card) -> None:
        """Put a card in the socket, on SPI3. Its time then counts in `power_states`."""
        if not self._wiring.card_select:
            raise BeltlineError(f"the {self.board} board has no card socket: use sensortile")
        self.spi["SPI3"].attach(self.mcu.pins[self._wiring.card_select], card)
        self.card, self.meters["card"], card.bus = card, card.meter, self.spi["SPI3"]
        card.power(self._switched_on)

    def remove_card(self) -> None:
        """Leave the card socket empty."""
        self.spi["SPI3"].devices.clear()
        if self.card:
            self.card.power(False)
        self.card = None

    @property
    def now_s(self) -> float:
        """Emulated seconds since the emulator was made."""
        return self.timeline.now

    def run(self, seconds: float) -> None:
        """Let time pass; less of it if something calls `timeline.pause`."""
        try:
            self.mcu.run(seconds)
        except Violation as error:
            where = self.image.function_at(self.mcu.cpu.block)
            place = "" if where in str(error) else f", in {where}"
            raise type(error)(f"{error}{place}, at {self.now_s:.6f} s") from error

    def wear(self, acc_g: ArrayLike, rate_hz: float) -> None:
        """Move the sensor along (n, 3) samples in g, and run to their end."""
        self.sensor.wear(acc_g, rate_hz)
        self.run(len(np.asarray(acc_g)) / rate_hz)

    def run_into_flash(
        self, operation: str, within_s: float, into_s: float = _INTO_FLASH_S
    ) -> None:
        """Run until a flash "program" or "erase" is under way, so as to cut the power in it."""
        flash = self.mcu.flash

        def started(kind: str) -> None:
            if kind == operation:
                self.timeline.after(into_s, self.timeline.pause)

        flash.on_start = started
        self.run(within_s)
        flash.on_start = lambda _kind: None
        if flash.meter.state != operation:
            raise BeltlineError(f"no flash {operation} began within {within_s:g} s")

    def cut_power_in(self, operation: str, *, skip: int = 0, off_s: float = 1.0) -> None:
        """Have the supply fail inside a later flash "program" or "erase": the next but `skip`."""
        flash = self.mcu.flash

        def cut() -> None:
            self.power(False)
            self.timeline.after(off_s, lambda: self.power(True))

        def started(kind: str) -> None:
            nonlocal skip
            skip -= kind == operation
            if skip < 0:
                flash.on_start = lambda _kind: None
                self.timeline.after(_INTO_FLASH_S, cut)

        flash.on_start = started

    def power(self, on: bool) -> None:
        """Move the slide switch."""
        if on:
            self.mcu.power_on()
        self.sensor.power(on)
        self.radio.power(on)
        self._switched_on = on
        if self.card:
            self.card.power(on)
        if self.idle_sensors:
            self.idle_sensors.power(on)
        if not on:
            self.mcu.power_off()

    def power_cycle(self, off_s: float = 1.0) -> None:
        """Switch off, wait, and switch on."""
        self.power(False)
        self.run(off_s)
        self.power(True)

    def watch(self, function: str, listener: Callable[[list[int]], None]) -> None:
        """Tell `listener` of each call of a function, with r0 to r3 and four stacked words."""
        uc, address = self.mcu.cpu.uc, self.image.symbol(function).address

        def called(*_: object) -> None:
            if self.mcu.cpu.stopped_at is None:
                words = [uc.reg_read(arm_const.UC_ARM_REG_R0 + number) for number in range(4)]
                stack = uc.mem_read(uc.reg_read(arm_const.UC_ARM_REG_SP), 16)
                listener(words + np.frombuffer(stack, "<u4").tolist())

        uc.hook_add(unicorn.UC_HOOK_CODE, called, begin=address, end=address)
        uc.ctl_flush_tb()

    def profile(self) -> Profile:
        """Take the instruction counts so far. Those of each wake-up are in `mcu.wake_ups`."""
        return self.mcu.cpu.profile()

    def power_states(self) -> dict[str, dict[str, float]]:
        """Take the seconds that each part has spent in each of its power states."""
        return {part: meter.seconds() for part, meter in self.meters.items()}
