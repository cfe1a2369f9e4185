"""The STM32L476 as a whole: its memory, its resets, and running and sleeping."""

import random
from collections.abc import Callable
from typing import NamedTuple

import unicorn
from unicorn import arm_const as arm

from beltline_emulator.cpu import Cpu
from beltline_emulator.errors import Fault, Hazards, Violation
from beltline_emulator.image import Image
from beltline_emulator.mcu import svd
from beltline_emulator.mcu.bus import Bus
from beltline_emulator.mcu.clocks import Pwr, Rcc
from beltline_emulator.mcu.dma import Dma
from beltline_emulator.mcu.flash import Flash
from beltline_emulator.mcu.gpio import PORTS, Exti, Port, Syscfg
from beltline_emulator.mcu.i2c import I2c
from beltline_emulator.mcu.nvic import HARD_FAULT, Nvic
from beltline_emulator.mcu.peripheral import Peripheral
from beltline_emulator.mcu.rng import Rng
from beltline_emulator.mcu.rtc import Rtc
from beltline_emulator.mcu.spi import Spi
from beltline_emulator.mcu.systick import SysTick
from beltline_emulator.mcu.timer import Timer
from beltline_emulator.mcu.uart import Uart
from beltline_emulator.mcu.watchdog import Watchdog
from beltline_emulator.timeline import Meter, Timeline

_RAM = ((0x2000_0000, 96 << 10), (0x1000_0000, 32 << 10))
_SYSTEM, _UNIQUE_ID, _FLASH_KB = 0x1FFF_7000, 0x1FFF_7590, 0x1FFF_75E0
_EXCEPTION_RETURN = 8  # QEMU's number for a branch to EXC_RETURN
_EXCEPTION_CYCLES = 12
_STOP_WAKE_S = 11e-6
_WFI = (b"\x30\xbf", b"\x03\x80")  # how its narrow and wide forms end
_ISB = b"\xbf\xf3\x6f\x8f"


class WakeUp(NamedTuple):
    """From leaving Stop 2, or a reset, to entering Stop 2."""

    start_s: float
    seconds: float
    instructions: int


class Mcu:
    """It starts unpowered. A fault is a violation, unless `may_fault` lets the handler have it."""

    def __init__(self, image: Image, unique_id: bytes, uart: tuple[str, int, str, str]) -> None:
        self.cpu = Cpu(image)
        self.timeline = Timeline(self.cpu)
        self.meter = Meter(self.timeline)
        self.state = "off"
        self.may_fault = False
        self.hazards = Hazards()
        self.on_stop: Callable[[], None] = lambda: None
        self.resets: list[str] = []
        self.wake_ups: list[WakeUp] = []
        self.irqs = {n: irq for b in svd.blocks().values() for n, irq in b.interrupts.items()}
        self.peripherals: dict[str, Peripheral] = {}
        self._add_peripherals(image, *uart)
        self._map_memory(unique_id)
        self._pc = 0
        self._woke = (0.0, 0)
        self._trap: int | None = None
        self._reset_flag: str | None = None
        self._random = random.Random(0)
        self.cpu.on_limit = self._should_stop
        self.cpu.uc.hook_add(unicorn.UC_HOOK_INTR, self._trapped)

    def _add_peripherals(self, image: Image, uart: str, function: int, tx: str, rx: str) -> None:
        self.nvic = Nvic(self)
        self.systick = SysTick(self)
        self.pwr = Pwr(self, "PWR")
        self.flash = Flash(self, image)
        self.rcc = Rcc(self)
        self.rtc = Rtc(self)
        self.rng = Rng(self, "RNG")
        self.watchdog = Watchdog(self, "IWDG")
        self.syscfg = Syscfg(self, "SYSCFG")
        self.exti = Exti(self, "EXTI")
        self.pins = {pin.name: pin for letter in PORTS for pin in Port(self, letter).pins}
        self.dmas = {name: Dma(self, name) for name in ("DMA1", "DMA2")}
        self.spis = {name: Spi(self, name) for name in ("SPI1", "SPI2", "SPI3")}
        self.i2cs = {name: I2c(self, name) for name in ("I2C1", "I2C3")}
        self.timer = Timer(self, "TIM6")
        self.uart = Uart(self, uart, function, self.pins[tx], self.pins[rx])

    def _map_memory(self, unique_id: bytes) -> None:
        uc = self.cpu.uc
        for base, size in _RAM:
            uc.mem_map(base, size, unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE)
        uc.mem_map(_SYSTEM, 0x1000, unicorn.UC_PROT_READ)
        uc.mem_write(_UNIQUE_ID, unique_id)
        uc.mem_write(_FLASH_KB, (1024).to_bytes(2, "little"))
        self.bus = Bus(self.cpu, self.peripherals.values())

    @property
    def stopped(self) -> bool:
        """Whether the peripherals' clocks stand still."""
        return self.state in ("stop 2", "off")

    @property
    def _can_execute(self) -> bool:
        return self.state == "run" and not self.flash.holds_code

    def enter_state(self, state: str) -> None:
        """Change the power state: off, run, sleep or stop 2."""
        self.state = state
        self.meter.enter(state if self.stopped else f"{state} {self.rcc.hz / 1e6:g} MHz")

    def write(self, address: int, data: bytes, cause: str) -> None:
        """Store to RAM for DMA or an exception. `cause` explains an address outside RAM."""
        if not any(base <= address <= base + size - len(data) for base, size in _RAM):
            raise Violation(f"{cause}: {address:#010x} is not in RAM")
        self.cpu.uc.mem_write(address, data)

    def power_off(self) -> None:
        """Cut the supply, which tears a flash operation, and loses RAM and the clock."""
        self.rcc.lose_power()
        self.rtc.lose_power()
        self._reset_peripherals()
        self.enter_state("off")

    def power_on(self) -> None:
        """Start from the reset vector, with noise in RAM."""
        for base, size in _RAM:
            self.cpu.uc.mem_write(base, self._random.randbytes(size))
        self.request_reset("BORRSTF")

    def brown_out(self, register: str = "BKP1R", bits: int = 1 << 31) -> None:
        """Dip the supply: the chip resets, but the backup domain does not (ES0250 2.2.13).

        The domain runs on with `bits` inverted in one of the RTC's registers.
        """
        self.rtc[register] ^= bits
        self.request_reset("BORRSTF")

    def request_reset(self, flag: str = "PINRSTF") -> None:
        """Reset before the next basic block. `flag` is the field of RCC.CSR that tells why."""
        self._reset_flag = flag
        self.timeline.attend()

    def hang(self) -> None:
        """Do nothing more until a reset, like firmware caught in a loop with interrupts masked."""
        self.enter_state("hung")

    def fault(self) -> None:
        """Take a HardFault now, as after an undefined instruction."""
        if HARD_FAULT in self.nvic.active:
            raise Violation("a fault in the fault handler locks the processor up")
        self.nvic["HFSR"], self.nvic["CFSR"] = 1 << 30, 1 << 16  # FORCED, UNDEFINSTR
        self.nvic.pend(HARD_FAULT)

    def run(self, seconds: float) -> None:
        """Let that much time pass, or less if something pauses the timeline."""
        timeline = self.timeline
        timeline.paused = False
        timeline.after(seconds, timeline.pause)
        while not timeline.paused:
            if self._reset_flag:
                self._reset(self._reset_flag)
            elif self._can_execute:
                self._execute()
            elif self.state in ("sleep", "stop 2") and self.nvic.waiting():
                self._wake()
            else:
                timeline.skip()
        timeline.cancel(timeline.pause)

    def _reset_peripherals(self) -> None:
        self._reset_flag = None
        for peripheral in self.peripherals.values():
            peripheral.reset()

    def _reset(self, flag: str) -> None:
        self._reset_peripherals()
        self.rcc[f"CSR.{flag}"] = self.rcc["CSR.PINRSTF"] = 1  # every reset pulls the pin
        self.resets.append(flag)
        self.nvic.set_status(0)
        self.cpu.uc.reg_write(arm.UC_ARM_REG_PRIMASK, 0)
        self.cpu.uc.reg_write(arm.UC_ARM_REG_SP, self.flash.word(Flash.BASE))
        self._pc = self.nvic.vector(1)
        self._woke = self.timeline.now, self.cpu.instructions

    def _should_stop(self) -> bool:
        self.timeline.catch_up()
        exception = self.nvic.waiting()
        must = self.timeline.paused or bool(self._reset_flag) or not self._can_execute
        if not (exception or must):
            return False
        self.cpu.set_limit(0)  # ask again at each block, until it is possible to stop
        return must or not self.nvic.masked(exception)

    def _trapped(self, uc: unicorn.Uc, number: int, _data: None) -> None:
        self._trap = number
        uc.emu_stop()

    def _execute(self) -> None:
        exception = self.nvic.waiting()
        if exception and not self.nvic.masked(exception):
            self._pc = self.nvic.enter(exception, self._pc)
            self.timeline.stall(_EXCEPTION_CYCLES / self.rcc.hz)
        self._trap = None
        self.timeline.attend()
        try:
            self.cpu.run(self._pc)
            if self._trap not in (None, _EXCEPTION_RETURN):
                raise Fault(f"a breakpoint, a system call or a wild jump, near {self.cpu.pc:#x}")
        except Fault:
            if not self.may_fault:
                raise
            self._pc = self.cpu.pc
            self.fault()
            return
        if self.cpu.stopped_at is not None:
            self._pc = self.cpu.stopped_at
        elif self._trap:
            self._pc = self.nvic.leave(self.cpu.pc)
            self.timeline.stall(_EXCEPTION_CYCLES / self.rcc.hz)
        else:
            self._pc = self.cpu.pc
            self._sleep()

    def _sleep(self) -> None:
        if self.cpu.uc.mem_read(self._pc - 2, 2) not in _WFI:
            raise Fault(f"the processor halts at {self._pc:#x}, and not for a WFI")
        if self.cpu.uc.mem_read(self._pc, len(_ISB)) != _ISB:
            self.hazards.meet("wfi_without_isb", "a WFI is not followed by an ISB")
        self.timeline.catch_up()
        if self.nvic.waiting() or self._reset_flag or self.state != "run":
            return
        if not self.nvic["SCR.SLEEPDEEP"]:
            self.enter_state("sleep")
            return
        if self.pwr["CR1.LPMS"] != 2:
            raise Violation(f"low-power mode {self.pwr['CR1.LPMS']} is entered, but not modelled")
        for peripheral in self.peripherals.values():
            if peripheral.busy:
                raise Violation(f"Stop 2 is entered while {peripheral.name} is busy")
            peripheral.check_stop()
        self.on_stop()
        self.enter_state("stop 2")
        self.systick.retime()
        self.uart.enter_stop()
        since_s, instructions = self._woke
        awake_s = self.timeline.now - since_s
        self.wake_ups.append(WakeUp(since_s, awake_s, self.cpu.instructions - instructions))

    def _wake(self) -> None:
        was_stopped = self.stopped
        self.enter_state("run")
        if was_stopped:
            self._woke = self.timeline.now, self.cpu.instructions
            self.rcc.leave_stop()
            self.timeline.stall(_STOP_WAKE_S)
            self.systick.retime()
