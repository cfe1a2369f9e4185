"""A stand-in for pyOCD's connection to a chip. pyOCD's own flash driver runs against it, and so
does ST's flash algorithm, on unicorn."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
import unicorn
from pyocd.core.exceptions import TransferError, TransferFaultError
from pyocd.core.target import Target
from pyocd.flash.flash import Flash
from pyocd.target import TARGET
from unicorn import arm_const

from beltline.errors import BeltlineError
from beltline_emulator.probe import EmulatedProbe

FLASH, RAM, CONTROLLER = 0x0800_0000, 0x2000_0000, 0x4002_2000
KEYR, CR, OPTR = 0x08, 0x14, 0x20
PG, PER, BKER, STRT, LOCK = 1, 2, 1 << 11, 1 << 16, 1 << 31
FACTORY_OPTIONS, STM32L476 = 0xFFEF_F8AA, 0x1007_6415


class Chip:
    """The methods of a pyOCD target that flashing uses."""

    def __init__(self, probe: EmulatedProbe, target_name: str, id_code: int) -> None:
        self.selected_core = None
        self.session = SimpleNamespace(options={}, context_state=SimpleNamespace())
        region = TARGET[target_name].MEMORY_MAP.clone().get_boot_memory()
        region.flash = Flash(self, region.algo)
        region.flash.region = region
        self.memory_map = SimpleNamespace(get_boot_memory=lambda: region)
        self._probe = probe
        self._words: list[tuple[int, int]] = []
        self._uc = uc = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
        uc.ctl_set_cpu_model(arm_const.UC_CPU_ARM_CORTEX_M4)
        uc.mem_map(RAM, 96 << 10)
        uc.mem_map(0x4000_3000, 0x1000)  # the watchdog
        uc.mem_map(0xE004_2000, 0x1000)
        uc.mem_write(0xE004_2000, struct.pack("<I", id_code))
        uc.mem_map(0x1FFF_7000, 0x1000)
        uc.mem_write(0x1FFF_7590, probe.unique_id)
        uc.mem_write(0x1FFF_75E0, struct.pack("<HH", 1024, 0xFFFF))
        uc.mmio_map(CONTROLLER, 0x1000, self._read_register, None, self._write_register, None)
        uc.mmio_map(FLASH, 1 << 20, None, None, self._write_flash, None)
        self.reset_and_halt()

    def reset_and_halt(self) -> None:
        self._registers = {CR: LOCK, OPTR: FACTORY_OPTIONS}

    def halt(self) -> None:
        pass

    def get_state(self) -> object:
        return Target.State.HALTED

    def resume(self) -> None:
        try:
            self._uc.emu_start(self._pc | 1, RAM)
            if self._words:  # the cells of one call are cut as one operation
                (offset, _), data = self._words[0], [word for _, word in self._words]
                assert self._words[-1][0] == offset + 4 * (len(data) - 1)
                self._probe.operate("program", offset, struct.pack(f"<{len(data)}I", *data))
        except BeltlineError as cut:
            raise TransferError(str(cut)) from None
        finally:
            self._words = []

    def write_core_registers_raw(self, names: list[str], values: list[int]) -> None:
        for name, value in zip(names, values, strict=True):
            self._uc.reg_write(getattr(arm_const, f"UC_ARM_REG_{name.upper()}"), value)
        self._pc = values[names.index("pc")]

    def read_core_register(self, name: str) -> int:
        return int(self._uc.reg_read(getattr(arm_const, f"UC_ARM_REG_{name.upper()}")))

    def write_memory_block8(self, address: int, data: list[int]) -> None:
        self._uc.mem_write(address, bytes(data))

    def write_memory_block32(self, address: int, words: list[int]) -> None:
        self._uc.mem_write(address, struct.pack(f"<{len(words)}I", *words))

    def read32(self, address: int) -> int:
        return self.read_memory_block32(address, 1)[0]

    def read_memory_block32(self, address: int, count: int) -> tuple[int, ...]:
        if not FLASH <= address < FLASH + (1 << 20):
            return struct.unpack(f"<{count}I", self._uc.mem_read(address, 4 * count))
        if any(0 <= FLASH + cell - address < 4 * count for cell in self._probe.flash.faulty):
            raise TransferFaultError("memory transfer fault")
        return struct.unpack(f"<{count}I", self._probe.read(address, 4 * count))

    def _read_register(self, _uc: object, offset: int, _size: int, _data: None) -> int:
        return self._registers.get(offset, 0)

    def _write_register(self, _uc: object, offset: int, _size: int, value: int, _: None) -> None:
        if (offset, value) == (KEYR, 0xCDEF_89AB):
            self._registers[CR] &= ~LOCK
        elif offset == CR and not self._registers[CR] & LOCK:
            self._registers[CR] = value & ~STRT
            if value & STRT:
                assert value & 0x8007 == PER, "only one page may be erased"
                page = (value >> 3 & 0xFF) + (256 if value & BKER else 0)
                self._probe.operate("erase", page * 2048, b"\xff" * 2048)

    def _write_flash(self, _uc: object, offset: int, size: int, value: int, _: None) -> None:
        assert (size, self._registers[CR] & (PG | PER | LOCK)) == (4, PG)
        self._words.append((offset, value))


def plug_in(
    monkeypatch: pytest.MonkeyPatch, *probes: EmulatedProbe, id_code: int = STM32L476
) -> None:
    """Make these the probes that pyOCD finds. Their ids are 0A, 1A and so on."""
    plugged = [SimpleNamespace(unique_id=f"{n}A", probe=each) for n, each in enumerate(probes)]

    def find(blocking: bool, unique_id: str | None) -> list[SimpleNamespace]:
        assert not blocking
        return [each for each in plugged if (unique_id or "") in each.unique_id]

    @contextmanager
    def session(found: SimpleNamespace, options: dict[str, str]) -> Iterator[SimpleNamespace]:
        # The chip is taken to be in Stop 2 with SWCLK released, as a belt mostly is.
        if options.get("connect_mode") != "under-reset":
            raise TransferError("no ACK received")
        yield SimpleNamespace(target=Chip(found.probe, options["target_override"], id_code))

    monkeypatch.setattr("pyocd.core.helpers.ConnectHelper.get_all_connected_probes", find)
    monkeypatch.setattr("pyocd.core.session.Session", session)
