"""Exact counts of instructions, at the price of one C call a basic block."""

import ctypes
import sys
from collections import Counter
from collections.abc import Callable
from typing import Any

import unicorn
from unicorn.unicorn_py3 import unicorn as binding

from beltline_emulator._counter import ffi, lib

NEVER = sys.maxsize
_WIDE = 0xE8  # a halfword whose high byte is at least this begins a 32-bit instruction


class Blocks:
    """`state` has `instructions`, `limit`, and the address of the `block` that ran last.

    From the limit on, `may_run` is asked before each block. One that it refuses is not counted.
    """

    def __init__(self, uc: unicorn.Uc, may_run: Callable[[int], bool]) -> None:
        self._uc, self._may_run = uc, may_run
        self.state = ffi.new("bl_counter *", {"limit": NEVER})
        self._slots: dict[int, Any] = {}  # those in use
        self._evicted: Counter[int] = Counter()
        # Unicorn's own hook_add takes only Python functions.
        self._refer = binding.uccallback(uc, binding.HOOK_CODE_CFUNC)(self._referred)
        self.state.refer = ffi.cast("void *", ctypes.cast(self._refer, ctypes.c_void_p).value)
        hook, data = (
            ctypes.c_void_p(int(ffi.cast("uintptr_t", pointer)))
            for pointer in (ffi.addressof(lib, "bl_counter_hook"), self.state)
        )
        everywhere = ctypes.c_uint64(1), ctypes.c_uint64(0)
        handle = ctypes.byref(binding.uc_hook_h())
        if error := binding.uclib.uc_hook_add(
            uc._uch, handle, unicorn.UC_HOOK_BLOCK, hook, data, *everywhere
        ):
            raise unicorn.UcError(error)

    def by_address(self) -> Counter[int]:
        """Take how often each instruction has run."""
        counts = self._evicted.copy()
        for slot in self._slots.values():
            self._add(slot, counts)
        return counts

    def _referred(self, _uc: object, address: int, size: int, _data: object) -> None:
        state = self.state
        if state.instructions >= state.limit and not self._may_run(address):
            return
        index = address // 2 % lib.BL_COUNTER_SLOTS
        slot = self._slots[index] = state.slots[index]
        if (slot.address, slot.size) != (address, size):
            self._add(slot, self._evicted)
            slot.address, slot.size, slot.runs = address, size, 0
            slot.instructions = len(self._addresses(address, size))
        slot.runs += 1
        state.instructions += slot.instructions
        state.block = address

    def _add(self, slot: Any, counts: Counter[int]) -> None:
        if runs := slot.runs:
            for address in self._addresses(slot.address, slot.size):
                counts[address] += runs

    def _addresses(self, address: int, size: int) -> list[int]:
        code = self._uc.mem_read(address, size)
        addresses, offset = [], 0
        while offset < size:
            addresses.append(address + offset)
            offset += 4 if code[offset + 1] >= _WIDE else 2
        return addresses
