"""A Cortex-M4 on unicorn that counts its instructions exactly."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import unicorn
from unicorn import arm_const

from beltline_emulator.blocks import Blocks
from beltline_emulator.errors import Fault, Violation
from beltline_emulator.image import Image


@dataclass(frozen=True)
class Profile:
    """How often each instruction ran. Subtract an earlier profile to get a stretch of time.

    An instruction that an IT block skips counts, as it takes a cycle all the same.
    """

    image: Image
    by_address: Counter[int]

    def __sub__(self, earlier: "Profile") -> "Profile":
        return Profile(self.image, self.by_address - earlier.by_address)

    @property
    def total(self) -> int:
        """All the instructions."""
        return self.by_address.total()

    def between(self, start: int, end: int) -> int:
        """Count the instructions at addresses from `start` up to `end`."""
        return sum(runs for address, runs in self.by_address.items() if start <= address < end)

    def by_function(self) -> dict[str, int]:
        """Count each function's own instructions, inlined callees included; the most first."""
        counts: Counter[str] = Counter()
        for address, runs in self.by_address.items():
            counts[self.image.function_at(address)] += runs
        return dict(counts.most_common())


class Cpu:
    """The processor, with no memory mapped."""

    def __init__(self, image: Image) -> None:
        self.image = image
        # UC_MODE_MCLASS would select a Cortex-M33, whatever the model.
        self.uc = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
        self.uc.ctl_set_cpu_model(arm_const.UC_CPU_ARM_CORTEX_M4)
        self.on_limit: Callable[[], bool] = lambda: True
        self.stopped_at: int | None = None
        self._failure: Violation | None = None
        self._blocks = Blocks(self.uc, self._may_run)
        self._state = self._blocks.state

    @property
    def instructions(self) -> int:
        """How many have run, with all of the present basic block."""
        count: int = self._state.instructions
        return count

    @property
    def block(self) -> int:
        """The address of the basic block that runs, or ran last."""
        return int(self._state.block)

    def set_limit(self, instructions: int) -> None:
        """From this count on, ask `on_limit` before each basic block whether to stop there."""
        self._state.limit = instructions

    @property
    def pc(self) -> int:
        """The program counter. It is exact only between runs."""
        return int(self.uc.reg_read(arm_const.UC_ARM_REG_PC))

    def run(self, start: int, until: int = 0) -> None:
        """Run to the address `until`, a WFI or the limit. The limit sets `stopped_at`."""
        self.stopped_at = None
        try:
            self.uc.emu_start(start | 1, until)
        except unicorn.UcError as error:
            raise Fault(f"{error}, in {self.image.function_at(self.block)}") from None
        if self._failure:
            raise self._failure

    def fail(self, error: Violation) -> None:
        """End the run with an error, from a callback that must not raise it."""
        self._failure = self._failure or error
        self.uc.emu_stop()

    def profile(self) -> Profile:
        """Take the counts so far."""
        return Profile(self.image, self._blocks.by_address())

    def check_alignment(self) -> None:
        """From now on, refuse the unaligned multi-word accesses that fault on silicon. Slow."""
        kinds = unicorn.UC_HOOK_MEM_READ | unicorn.UC_HOOK_MEM_WRITE
        self.uc.hook_add(kinds, self._access)

    def _access(self, _uc: object, _kind: int, address: int, size: int, *_: object) -> None:
        if size >= 4 and address % 4:
            high = self.uc.mem_read(self.pc, 2)[1]
            # LDM and STM; LDRD, STRD, LDREX and wide LDM; VLDR, VSTR and VLDM.
            if high >> 4 == 0xC or high in (0xE8, 0xE9, 0xEC, 0xED):
                where = self.image.function_at(self.pc)
                raise Violation(f"unaligned multi-word access to {address:#x}, in {where}")

    def _may_run(self, address: int) -> bool:
        if not self.on_limit() or self._in_it_block():
            return True
        self.stopped_at = address
        self.uc.emu_stop()
        return False

    def _in_it_block(self) -> bool:
        """Unicorn cannot stop inside an IT block, where a basic block begins at a page edge."""
        return bool(self.uc.reg_read(arm_const.UC_ARM_REG_XPSR) & 0x0600FC00)
