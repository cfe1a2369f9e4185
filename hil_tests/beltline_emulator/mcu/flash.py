"""The internal flash and its controller: one write to a cell for each erase, and ECC faults."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, ClassVar

import unicorn

from beltline.errors import BeltlineError
from beltline_emulator.errors import Violation
from beltline_emulator.image import Image
from beltline_emulator.mcu.nvic import NMI
from beltline_emulator.mcu.peripheral import Peripheral
from beltline_emulator.timeline import Meter

if TYPE_CHECKING:
    from beltline_emulator.mcu.chip import Mcu

SIZE, BANK, PAGE, CELL = 1 << 20, 1 << 19, 2048, 8
_KEYS = (0x45670123, 0xCDEF89AB)
_SECONDS = {"program": 82e-6, "erase": 22e-3}


class Flash(Peripheral):
    """The pages of the image are read-only; the rest obey the controller.

    `on_start` hears "program" or "erase" as each begins. `faulty` holds the offsets of the cells
    that raise a double ECC error. `tear_faults` says whether an interrupted operation leaves such
    cells, or damaged ones that read cleanly. With `corrupt_eccr` such a cell raises its NMI, but
    ECCR does not show it (ES0250 2.2.9).
    """

    BASE = 0x0800_0000
    MODELLED: ClassVar = {
        "ACR": "LATENCY PRFTEN ICEN DCEN ICRST DCRST SLEEP_PD",
        "KEYR": "*",
        "SR": "*",
        "CR": "PG PER PNB BKER START LOCK",
        "ECCR": "ECCC ECCD",
    }

    def __init__(self, mcu: Mcu, image: Image) -> None:
        super().__init__(mcu, "FLASH")
        self.data = bytearray(b"\xff" * SIZE)
        self.faulty: set[int] = set()
        self.tear_faults = True
        self.corrupt_eccr = False
        self.erases: Counter[int] = Counter()
        self.meter = Meter(self.timeline, "idle")
        self.on_start: Callable[[str], None] = lambda _operation: None
        self._used = bytearray(SIZE // CELL)
        self._random = random.Random(0)
        self._keys: tuple[int, ...] = ()
        self._half: tuple[int, int] | None = None
        self._target, self._bytes, self._done_s = 0, b"", 0.0
        self._code_end = self._load(image)
        uc, end = mcu.cpu.uc, self._code_end
        uc.mem_map(self.BASE, end, unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC)
        uc.mem_write(self.BASE, bytes(self.data[:end]))
        uc.mmio_map(self.BASE + end, SIZE - end, self._read, None, self._write, None)

    def _load(self, image: Image) -> int:
        end = 0
        for part in image.segments:
            offset = part.load_address - self.BASE
            if part.data and not 0 <= offset <= BANK - len(part.data):
                raise BeltlineError(f"{image.path} is not linked for an STM32L476's flash")
            if part.data:
                self.data[offset : offset + len(part.data)] = part.data
                end = max(end, offset + len(part.data))
        return max(PAGE, -(-end // PAGE) * PAGE)

    def word(self, address: int) -> int:
        """Read a word, as a debugger would."""
        return int.from_bytes(self.data[address - self.BASE : address - self.BASE + 4], "little")

    def operate(self, operation: str, offset: int, data: bytes, *, torn: bool = False) -> None:
        """Erase or program at once, as a debugger would. The running code does not change."""
        cells = slice(offset // CELL, (offset + len(data)) // CELL)
        if operation == "program":
            if any(self._used[cells]) or self.data[offset : offset + len(data)].strip(b"\xff"):
                raise Violation(f"flash at {self.BASE + offset:#010x} is written without an erase")
            self._used[cells] = b"\1" * (len(data) // CELL)
        self._target, self._bytes = offset, data
        self.meter.enter(operation)
        if torn:
            self._tear()
        else:
            self._finish()

    def copy(self, other: Flash) -> None:
        """Take on another chip's contents, with its used and its torn cells."""
        self.data[:], self._used[:], self.faulty = other.data, other._used, set(other.faulty)

    @property
    def busy(self) -> bool:
        return self.meter.state != "idle"

    @property
    def holds_code(self) -> bool:
        """Whether an operation keeps the processor from the first bank, where its code is."""
        return self.busy and self._target < BANK

    def reset(self) -> None:
        if self.busy:
            self._tear()
        super().reset()
        self._keys, self._half = (), None

    def _tear(self) -> None:
        """Leave each cell with some of its bits changed. An erase spares not even a blank one."""
        self.timeline.cancel(self._finish)
        self.meter.enter("idle")
        for at in range(0, len(self._bytes), CELL):
            cell = slice(self._target + at, self._target + at + CELL)
            old, new = int.from_bytes(self.data[cell]), int.from_bytes(self._bytes[at : at + CELL])
            if old != new or len(self._bytes) == PAGE:
                mixed = old ^ (old ^ new) & self._random.getrandbits(8 * CELL)
                self.data[cell] = mixed.to_bytes(CELL)
                if self.tear_faults:
                    self.faulty.add(cell.start)

    def _read(self, _uc: object, offset: int, size: int, _data: None) -> int:
        offset += self._code_end
        self._stall_for(offset)
        if offset & -CELL in self.faulty:
            if not (self["ECCR.ECCD"] or self.corrupt_eccr):
                self["ECCR.BK_ECC"], self["ECCR.ADDR_ECC"] = divmod(offset & -CELL, BANK)
                self["ECCR.ECCD"] = 1
            self.mcu.nvic.pend(NMI)
        return int.from_bytes(self.data[offset : offset + size], "little")

    def _stall_for(self, offset: int) -> None:
        """Reading a bank waits for its operation to end."""
        if self.busy and offset // BANK == self._target // BANK:
            self.timeline.stall(max(0.0, self._done_s - self.timeline.now))
            self.timeline.cancel(self._finish)
            self._finish()

    def _write(self, _uc: object, offset: int, size: int, value: int, _data: None) -> None:
        offset += self._code_end
        where = f"flash at {self.BASE + offset:#010x}"
        if not self["CR.PG"] or self["CR.PER"]:
            raise Violation(f"{where} is written outside programming mode")
        first, self._half = self._half, None
        if size != 4 or offset != (first[0] + 4 if first else offset & -CELL):
            raise Violation(f"{where} is not written as the two words of an aligned cell")
        if first is None:
            self._half = offset, value
            return
        if self._used[offset // CELL]:
            raise Violation(f"{where} is written a second time without an erase")
        self._start("program", first[0], (value << 32 | first[1]).to_bytes(CELL, "little"))
        self._used[offset // CELL] = 1

    def _start(self, operation: str, target: int, data: bytes) -> None:
        if self.busy:
            raise Violation(f"a flash {operation} starts while the last operation runs")
        if self["ACR.DCEN"]:
            raise Violation(f"a flash {operation} with the data cache on can corrupt it (erratum)")
        self._target, self._bytes = target, data
        self._done_s = self.timeline.now + _SECONDS[operation]
        self.meter.enter(operation)
        self.timeline.after(_SECONDS[operation], self._finish)
        self.on_start(operation)

    def _finish(self) -> None:
        start, end = self._target, self._target + len(self._bytes)
        self.data[start:end] = self._bytes
        if self.meter.state == "erase":
            self._used[start // CELL : end // CELL] = bytes(PAGE // CELL)
            self.faulty.difference_update(range(start, end, CELL))
            self.erases[start // PAGE] += 1
        self["CR.START"] = 0
        self.meter.enter("idle")

    def changed_acr(self, old: int) -> None:
        if self["ACR.DCRST"] and self.field("ACR.DCEN", old):
            raise Violation("the flash's data cache is reset while it is on")
        self.mcu.rcc.check_speed()

    def write_keyr(self, key: int) -> None:
        self._keys += (key,)
        if not self["CR.LOCK"] or self._keys != _KEYS[: len(self._keys)]:
            raise Violation("the flash is given a wrong or needless key")
        if self._keys == _KEYS:
            self["CR.LOCK"], self._keys = 0, ()

    def read_sr(self) -> int:
        self["SR.BSY"] = self.busy
        return self["SR"]

    def write_sr(self, _value: int) -> None:
        """There is nothing to clear: what would set an error flag is a violation."""

    def changed_cr(self, old: int) -> None:
        if self.field("CR.LOCK", old) and self["CR"] != old:
            raise Violation("FLASH.CR is written while locked")
        if self.busy:
            raise Violation("FLASH.CR is written while an operation runs")
        if self["CR.START"]:
            page = self["CR.BKER"] * BANK + self["CR.PNB"] * PAGE
            if not self["CR.PER"] or self["CR.PG"]:
                raise Violation("a flash erase starts outside page-erase mode")
            if page < self._code_end:
                raise Violation("the firmware erases a page of itself")
            self._start("erase", page, b"\xff" * PAGE)

    def write_eccr(self, value: int) -> None:
        self["ECCR.ECCD"] &= ~self.field("ECCR.ECCD", value)
