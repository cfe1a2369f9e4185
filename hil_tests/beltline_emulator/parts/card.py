"""A microSD card in SPI mode, byte by byte, over an image file.

Its delays are assumed, not measured: cards differ by an order of magnitude.
"""

import binascii
import struct
from collections import deque
from collections.abc import Callable
from pathlib import Path

from beltline_emulator.errors import Violation
from beltline_emulator.timeline import Meter, Timeline
from beltline_emulator.wires import SpiBus

BLOCK = 512
_IDLE, _ILLEGAL, _BAD_CRC, _BAD_ADDRESS, _BAD_PARAMETER = 0x01, 0x04, 0x08, 0x20, 0x40
_ACCEPTED, _CRC_REJECTED, _WRITE_REJECTED = 0xE5, 0xEB, 0xED  # The upper three bits are undefined.
_BEFORE_READY = (0, 8, 41, 55, 58, 59)
_APP_COMMANDS = (41, 42)
_WAKING_CLOCKS = 74


def crc7(data: bytes) -> int:
    """The remainder by x^7 + x^3 + 1."""
    rest = int.from_bytes(data) << 7
    while rest >> 7:
        rest ^= 0x89 << rest.bit_length() - 8
    return rest


class Card:
    """`kind` is "sdhc", "sdsc" (addressed in bytes) or "v1" (which also knows no CMD8).

    `meter` has the seconds spent starting, reading, writing and idle. `on_write` hears of each
    block as it is stored. Faults: `stalls_s` lengthen the next writes, one each; `garbled` blocks
    get a bit flipped on the wire; and a card that is `worn_out` takes no write.
    """

    name = "the card"
    modes: tuple[int, ...] = (0, 3)

    def __init__(self, timeline: Timeline, image: Path, kind: str = "sdhc") -> None:
        self.image, self.kind = image, kind
        self.start_s, self.read_s, self.block_s, self.commit_s = 0.1, 0.5e-3, 0.25e-3, 5e-3
        self.stalls_s: deque[float] = deque()
        self.garbled = 0
        self.worn_out = False
        self.on_write: Callable[[int, bytes], None] = lambda block, data: None
        self.meter = Meter(timeline)
        self.bus: SpiBus | None = None
        self.max_hz = 25e6
        self._timeline = timeline
        self._blocks = image.stat().st_size // BLOCK
        self._powered = self._in_spi_mode = self._busy = False
        self._storing: tuple[int, bytes] | None = None
        self._clocks_at_power_on = 0
        self._pulls_up, self._selected = True, False
        self._reset()

    @property
    def leaks(self) -> bool:
        """Whether it has been started, and its 50 kΩ pull-up still draws from a low select."""
        return self._ready and self._selected and self._pulls_up

    def _reset(self) -> None:
        self._ready = self._checks_crc = self._voltage_checked = self._app_command = False
        self._ready_at_s: float | None = None
        self._frame = bytearray()
        self._reply: deque[int] = deque()
        self._reading: tuple[float, bytes] | None = None
        self._writing: int | None = None
        self._many = self._rejected = False
        self._data: bytearray | None = None

    def power(self, on: bool) -> None:
        """A block that is being stored as the power fails is left half new and half old."""
        if on == self._powered:
            return
        if self._storing:
            block, data = self._storing
            self._storing = block, data[: BLOCK // 2] + self._read(block)[BLOCK // 2 :]
        self._timeline.cancel(self._done)
        self._done()
        self._reset()
        self._powered, self._in_spi_mode, self.max_hz = on, False, 25e6
        self._pulls_up = True
        self._clocks_at_power_on = self.bus.idle_clocks if self.bus else 0
        self.meter.enter("idle" if on else "off")

    def select(self, selected: bool) -> None:
        """A command is dropped with the select line. A write is not."""
        self._selected = selected
        self._frame.clear()
        self._reply.clear()

    def exchange(self, byte: int) -> int | None:
        if not self._powered:
            return None
        if self._reply:
            return self._reply.popleft()
        if self._busy:
            return 0x00
        if self._data is not None:
            self._take_data(byte)
        elif self._writing is not None:
            self._take_token(byte)
        elif self._frame or byte & 0xC0 == 0x40:
            self._frame.append(byte)
            if len(self._frame) == 6:
                frame, self._frame, self._reading = bytes(self._frame), bytearray(), None
                self._take_command(frame)
        elif self._reading and self._timeline.now >= self._reading[0]:
            self._reply.extend(self._reading[1])
            self._reading = None
            self._timeline.after(self.read_s, self._rest)
        return 0xFF if self._in_spi_mode else None

    def _take_command(self, frame: bytes) -> None:
        command, argument = frame[0] & 0x3F, int.from_bytes(frame[1:5])
        sound = frame[5] == crc7(frame[:5]) << 1 | 1
        if not self._in_spi_mode:  # It answers on another wire, if at all.
            if command != 0 or not sound:
                return
            if self.bus and self.bus.idle_clocks - self._clocks_at_power_on < _WAKING_CLOCKS:
                raise Violation(f"the card is reset before its {_WAKING_CLOCKS} first clocks")
            self._in_spi_mode = True
        is_app, self._app_command = self._app_command, False
        if not sound and (self._checks_crc or command == 8):
            flags, more = _BAD_CRC, b""
        elif (not self._ready and command not in _BEFORE_READY) or is_app != (
            command in _APP_COMMANDS
        ):
            flags, more = _ILLEGAL, b""
        else:
            flags, more = self._obey(command, argument)
        self._reply.extend((0xFF, flags | (0 if self._ready else _IDLE), *more))

    def _obey(self, command: int, argument: int) -> tuple[int, bytes]:
        match command:
            case 0:
                self._reset()
                self.max_hz = 400e3
                self.meter.enter("starting")
            case 8 if self.kind != "v1":
                self._voltage_checked = True
                return 0, (argument & 0xFFF).to_bytes(4)
            case 13:
                return 0, b"\x04" if self.worn_out else b"\0"
            case 16:
                return 0 if argument == BLOCK else _BAD_PARAMETER, b""
            case 17 | 24 | 25:
                return self._transfer(command, argument), b""
            case 41:
                self._initialise(knows_sdhc=self._voltage_checked and bool(argument >> 30 & 1))
            case 42:
                self._pulls_up = bool(argument & 1)
            case 55:
                self._app_command = True
            case 58:
                state = (2 | (self.kind == "sdhc")) if self._ready else 0
                return 0, (state << 30 | 0xFF8000).to_bytes(4)
            case 59:
                self._checks_crc = bool(argument & 1)
            case _:
                return _ILLEGAL, b""
        return 0, b""

    def _initialise(self, knows_sdhc: bool) -> None:
        self._ready_at_s = self._ready_at_s or self._timeline.now + self.start_s
        if self._timeline.now >= self._ready_at_s and (knows_sdhc or self.kind != "sdhc"):
            self._ready, self.max_hz = True, 25e6
            self.meter.enter("idle")

    def _transfer(self, command: int, address: int) -> int:
        block, rest = (address, 0) if self.kind == "sdhc" else divmod(address, BLOCK)
        if rest or block >= self._blocks:
            return _BAD_ADDRESS if rest else _BAD_PARAMETER
        self._timeline.cancel(self._rest)
        self.meter.enter("reading" if command == 17 else "writing")
        if command == 17:
            data = self._read(block)
            sent = b"\xfe" + self._over_the_wire(data) + binascii.crc_hqx(data, 0).to_bytes(2)
            self._reading = self._timeline.now + self.read_s, sent
        else:
            self._writing, self._many, self._rejected = block, command == 25, False
        return 0

    def _take_token(self, byte: int) -> None:
        if byte == (0xFC if self._many else 0xFE):
            if self._rejected:
                raise Violation("the card is sent another block after it rejected one")
            self._data = bytearray()
        elif byte == 0xFD and self._many:
            self._writing = None
            self._reply.append(0xFF)
            self._work_for(self.commit_s)

    def _take_data(self, byte: int) -> None:
        assert self._data is not None
        assert self._writing is not None
        self._data.append(byte)
        if len(self._data) < BLOCK + 2:
            return
        data, crc = self._over_the_wire(bytes(self._data[:BLOCK])), int.from_bytes(self._data[-2:])
        block, self._data = self._writing, None
        self._writing = block + 1 if self._many else None
        if self._checks_crc and crc != binascii.crc_hqx(data, 0):
            verdict = _CRC_REJECTED
        else:
            verdict = _WRITE_REJECTED if self.worn_out or block >= self._blocks else _ACCEPTED
        self._reply.append(verdict)
        self._rejected = verdict != _ACCEPTED
        if not self._rejected:
            self._storing = block, data
            stall_s = self.stalls_s.popleft() if self.stalls_s else 0
            self._work_for(stall_s + self.block_s + (0 if self._many else self.commit_s))

    def _over_the_wire(self, data: bytes) -> bytes:
        if not self.garbled:
            return data
        self.garbled -= 1
        return bytes([data[0] ^ 0x10]) + data[1:]

    def _work_for(self, seconds: float) -> None:
        self._busy = True
        self._timeline.after(seconds, self._done)

    def _done(self) -> None:
        storing, self._storing, self._busy = self._storing, None, False
        if self._writing is None:
            self._rest()
        if storing:
            with self.image.open("r+b") as file:
                file.seek(storing[0] * BLOCK)
                file.write(storing[1])
            self.on_write(*storing)

    def _rest(self) -> None:
        self.meter.enter("idle" if self._powered else "off")

    def _read(self, block: int) -> bytes:
        with self.image.open("rb") as file:
            file.seek(block * BLOCK)
            return file.read(BLOCK)


def blank_image(path: Path, gigabytes: int = 4) -> Path:
    """Write a sparse image of a card as it is sold: one FAT32 partition with 32 KB clusters."""
    start, reserved, per_cluster = 8192, 32, 64
    size = (gigabytes << 30) // BLOCK - start
    table = -(-size // per_cluster // 128 // 32) * 32 + 16  # so that clusters stay aligned
    clusters = (size - reserved - 2 * table) // per_cluster
    partition = struct.pack("<446xB3xB3xII48x", 0, 0x0C, start, size) + b"\x55\xaa"
    boot = struct.pack(
        "<3s8sHBHB4xB2xHHII", b"\xeb\x58\x90", b"BELTLINE", BLOCK, per_cluster, reserved, 2, 0xF8,
        63, 255, start, size,
    ) + struct.pack(
        "<I4xIHH12xBxBI11s8s420x", table, 2, 1, 6, 0x80, 0x29, 1, b"NO NAME    ", b"FAT32   "
    ) + b"\x55\xaa"  # fmt: skip
    info = struct.pack("<4s480x4sII14x", b"RRaA", b"rrAa", clusters - 1, 2) + b"\x55\xaa"
    fat = struct.pack("<3I", 0x0FFFFFF8, 0x0FFFFFFF, 0x0FFFFFFF)
    blocks = {
        -start: partition,
        0: boot + info,
        6: boot + info,
        reserved: fat,
        reserved + table: fat,
    }
    with path.open("wb") as file:
        file.truncate(gigabytes << 30)
        for block, data in blocks.items():
            file.seek((start + block) * BLOCK)
            file.write(data)
    return path
