"""Exceptions, by the Armv7-M manual: the NVIC and the system control block.

Unicorn has neither. Interrupts share one priority and the main stack, and there is no FPU context.
"""

from __future__ import annotations

import struct
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, ClassVar

from unicorn import arm_const as arm

from beltline_emulator.errors import Violation
from beltline_emulator.mcu.peripheral import Peripheral
from beltline_emulator.mcu.svd import Block, Register

if TYPE_CHECKING:
    from beltline_emulator.mcu.chip import Mcu

NMI, HARD_FAULT, SYSTICK, FIRST_IRQ = 2, 3, 15, 16
_UNMASKABLE = 1 << NMI | 1 << HARD_FAULT
_TO_HANDLER, _TO_THREAD = 0xFFFFFFF1, 0xFFFFFFF9
_THUMB, _PADDED = 1 << 24, 1 << 9
_STACKED = (*range(arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R0 + 4), arm.UC_ARM_REG_R12, arm.UC_ARM_REG_LR)
_XPSR, _SP = arm.UC_ARM_REG_XPSR, arm.UC_ARM_REG_SP
_FLAGS, _CPSR_AT_RESET = 0xF80F_0000, 0x1F3
_FRAME = struct.Struct("<8I")
_BANKS = {"ISER": 0x100, "ICER": 0x180, "ISPR": 0x200, "ICPR": 0x280}
_REGISTERS = {
    **{f"{bank}{n}": Register(at + 4 * n) for bank, at in _BANKS.items() for n in range(3)},
    "ICSR": Register(0xD04, 0, {"PENDSTCLR": (25, 1)}),
    "VTOR": Register(0xD08, 0, {"TBLOFF": (9, 21)}),
    "AIRCR": Register(0xD0C, 0, {"SYSRESETREQ": (2, 1), "VECTKEY": (16, 16)}),
    "SCR": Register(0xD10, 0, {"SLEEPDEEP": (2, 1)}),
    "CFSR": Register(0xD28),
    "HFSR": Register(0xD2C),
    "MMFAR": Register(0xD34),
    "BFAR": Register(0xD38),
    "DHCSR": Register(0xDF0, 0, {"C_DEBUGEN": (0, 1)}),
}


class Nvic(Peripheral):
    """`pending` and the other sets hold one bit for each exception number."""

    MODELLED: ClassVar = dict.fromkeys(_REGISTERS, "*")

    def __init__(self, mcu: Mcu) -> None:
        super().__init__(mcu, "SCS", Block(0xE000_E000, _REGISTERS))
        self._uc = mcu.cpu.uc
        self.active: list[int] = []
        self.debugger_attached = False
        self.reset()

    def reset(self) -> None:
        super().reset()
        self.pending = self._lines = 0
        self._enabled = (1 << FIRST_IRQ) - 1
        self.active.clear()

    def read_dhcsr(self) -> int:
        return int(self.debugger_attached)

    def pend(self, exception: int) -> None:
        """Make an exception pending."""
        self.pending |= 1 << exception
        self.timeline.attend()

    def set_line(self, irq: int, level: object) -> None:
        """Drive a request line. A request stays pending even if its line falls again."""
        bit = 1 << FIRST_IRQ + irq
        if not level:
            self._lines &= ~bit
        elif not self._lines & bit:
            self._lines |= bit
            self.pend(FIRST_IRQ + irq)

    def waiting(self) -> int:
        """Give the exception that would be taken but for PRIMASK, or 0. It ends a WFI."""
        ready = self.pending & self._enabled
        if self.active:
            ready &= _UNMASKABLE & (1 << self.active[-1]) - 1
        return (ready & -ready).bit_length() - 1 if ready else 0

    def masked(self, exception: int) -> bool:
        """Say whether PRIMASK holds an exception back."""
        return exception > HARD_FAULT and bool(self._uc.reg_read(arm.UC_ARM_REG_PRIMASK))

    def enter(self, exception: int, pc: int) -> int:
        """Stack a frame, and give the handler's address."""
        *saved, xpsr, sp = self._uc.reg_read_batch((*_STACKED, _XPSR, _SP))
        frame = (sp - _FRAME.size) & -8
        stacked_xpsr = xpsr | _THUMB | (_PADDED if sp & 4 else 0)
        self.mcu.write(frame, _FRAME.pack(*saved, pc, stacked_xpsr), "the stack overflowed")
        self._uc.reg_write(_SP, frame)
        self._uc.reg_write(arm.UC_ARM_REG_LR, _TO_HANDLER if self.active else _TO_THREAD)
        self.set_status(exception)
        self.pending &= ~(1 << exception)
        self.active.append(exception)
        return self.vector(exception)

    def leave(self, code: int) -> int:
        """Return from the active exception, and give the address at which to go on."""
        self.pending |= self._lines & 1 << self.active.pop()
        if code | 1 != (_TO_HANDLER if self.active else _TO_THREAD):
            raise Violation(f"an exception returns with {code | 1:#x}")
        frame = self._uc.reg_read(_SP)
        *saved, pc, xpsr = _FRAME.unpack(self._uc.mem_read(frame, _FRAME.size))
        sp = frame + _FRAME.size + (4 if xpsr & _PADDED else 0)
        self._uc.reg_write_batch([*zip(_STACKED, saved, strict=True), (_SP, sp)])
        self.set_status(xpsr)
        return int(pc)

    def set_status(self, xpsr: int) -> None:
        """Set the flags and the exception number. Only writing CPSR makes unicorn heed the mode."""
        self._uc.reg_write(arm.UC_ARM_REG_IPSR, xpsr & 0x1FF)
        self._uc.reg_write(arm.UC_ARM_REG_CPSR, xpsr & _FLAGS | _CPSR_AT_RESET)

    def vector(self, exception: int) -> int:
        """Look up a handler. Flash appears at address 0 too."""
        address = self.mcu.flash.word((self["VTOR"] or self.mcu.flash.BASE) + 4 * exception)
        if not address & 1 or address == 0xFFFFFFFF:
            raise Violation(f"vector {exception} holds {address:#x}, which is no Thumb code")
        return address & ~1

    def reader(self, key: str) -> Callable[[], int]:
        if key[:4] not in _BANKS:
            return super().reader(key)
        shift = FIRST_IRQ + 32 * int(key[4])
        return lambda: (self._enabled if key[2] == "E" else self.pending) >> shift & 0xFFFFFFFF

    def writer(self, key: str) -> Callable[[int], None]:
        if key[:4] not in _BANKS:
            return super().writer(key)
        return partial(self._write_bank, key[:4], FIRST_IRQ + 32 * int(key[4]))

    def _write_bank(self, bank: str, shift: int, value: int) -> None:
        bits = value << shift
        if bank == "ISER":
            self._enabled |= bits
        elif bank == "ICER":
            self._enabled &= ~bits
        elif bank == "ISPR":
            self.pending |= bits
        else:
            self.pending &= ~(bits & ~self._lines)
        self.timeline.attend()

    def read_icsr(self) -> int:
        return (self.active[-1] if self.active else 0) | (self.pending >> SYSTICK & 1) << 26

    def write_icsr(self, value: int) -> None:
        self.pending &= ~(self.field("ICSR.PENDSTCLR", value) << SYSTICK)

    def read_aircr(self) -> int:
        return 0xFA05_0000

    def write_aircr(self, value: int) -> None:
        if self.field("AIRCR.VECTKEY", value) != 0x05FA:
            raise Violation("AIRCR is written without its key")
        if self.field("AIRCR.SYSRESETREQ", value):
            self.mcu.request_reset("SFTRSTF")

    def write_cfsr(self, value: int) -> None:
        self["CFSR"] &= ~value

    def write_hfsr(self, value: int) -> None:
        self["HFSR"] &= ~value
