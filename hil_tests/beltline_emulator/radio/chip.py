"""The BlueNRG-MS at its pins: reset, the SPI headers, the interrupt line, and its failures."""

import struct
from collections import Counter, deque

from beltline_emulator.errors import Violation
from beltline_emulator.radio.commands import ANSWERED_BY_STATUS, Commands
from beltline_emulator.radio.gatt import Characteristic, Table
from beltline_emulator.radio.link import Link
from beltline_emulator.timeline import Meter, Timeline
from beltline_emulator.wires import Pin

_WRITE, _READ, _READY = 0x0A, 0x0B, 0x02
_HEADER, _ROOM = 5, 127
_NORMAL, _UPDATER = 1, 4
_RESET_LOW_S = 5e-3
# The documents give none of these four.
_BOOT_S, _COMMAND_S, _WAKE_S, _AWAKE_S = 20e-3, 200e-6, 150e-6, 2e-3


class Antenna:
    """What the radio does on the air. This one reaches nobody."""

    def advertising_changed(self) -> None:
        """Advertising began or ended, or says something else."""

    def notify(self, characteristic: Characteristic, value: bytes) -> None:
        """Send a notification."""

    def request_security(self) -> None:
        """Ask the peer to pair, or to encrypt."""

    def disconnect(self, reason: int) -> None:
        """End the connection."""


class Radio:
    """`counts` tallies its packets, commands and resets. Its bonds survive a loss of power."""

    name = "the radio"
    modes: tuple[int, ...] = (0,)
    max_hz = 8e6

    def __init__(self, timeline: Timeline, irq: Pin, reset: Pin, random_address: bytes) -> None:
        self.timeline = timeline
        self.random_address = random_address
        self.antenna = Antenna()
        self.meter = Meter(timeline)
        self.counts: Counter[str] = Counter()
        self.bonds: dict[str, bool] = {}  # by peer: whether a passkey made the key
        self.link: Link | None = None
        self.interval_ms = 0.0  # of its advertising
        self._irq, self._reset_pin = irq, reset
        self._powered = self._held = self._selected = False
        self._held_s = self._awake_from_s = self._awake_until_s = 0.0
        self._halt()
        self.select(False)
        reset.listeners.append(self._reset_changed)

    def power(self, on: bool) -> None:
        """Switch its supply."""
        self._powered = on
        self.restart(_NORMAL)

    def hang(self) -> None:
        """Stop answering, and fall silent on the air, until the reset pin is pulled."""
        self._halt()

    def restart(self, reason: int = _NORMAL) -> None:
        """Forget all but the bonds, and boot. Reason 5 is its own watchdog."""
        self._halt()
        self._reason = reason
        if self._powered and not self._held:
            self.timeline.after(_BOOT_S, self._booted)

    def _halt(self) -> None:
        if self.link:
            self.link.abandon()
            self.antenna.disconnect(0x08)  # to the peer, a timeout
        self.timeline.cancel(self._booted, self._execute, self.restart)
        self.table, self.commands = Table(), Commands(self)
        self.advertising = self._alive = self._ready = False
        self.antenna.advertising_changed()
        self._events: deque[bytes] = deque()
        self._command = bytearray()
        self._irq.drive(0 if self._powered and not self._held else None)
        self.meter.enter(("reset" if self._held else "standby") if self._powered else "off")

    def _reset_changed(self) -> None:
        held = self._reset_pin.level == 0
        if held == self._held:
            return
        self._held = held
        if held:
            self._held_s = self.timeline.now
            self.counts["resets"] += 1
        elif self._reset_pin.output and self.timeline.now - self._held_s < _RESET_LOW_S:
            raise Violation("the radio's reset pulse is shorter than 5 ms")
        self.restart(_UPDATER if not held and self._irq.level else _NORMAL)

    def _booted(self) -> None:
        if self._reason == _UPDATER:
            raise Violation("the radio enters its updater, as its IRQ line was high at reset")
        self._alive = True
        self.vendor_event(0x0001, bytes((self._reason,)))

    def advertise(self, interval_ms: float | None) -> None:
        """Start or stop advertising."""
        self.advertising, self.interval_ms = interval_ms is not None, interval_ms or 0.0
        self.meter.enter(f"advertising {interval_ms:g} ms" if interval_ms else "standby")
        self.antenna.advertising_changed()

    def connect(self, peer: bytes) -> Link:
        """Accept a peer that answered the advertising."""
        self.advertising = False
        self.link = Link(self, peer)
        return self.link

    def event(self, code: int, parameters: bytes) -> None:
        """Queue an event for the host."""
        self._events.append(bytes((0x04, code, len(parameters))) + parameters)
        self._irq.drive(1)

    def vendor_event(self, code: int, parameters: bytes) -> None:
        """Queue one of ST's own events."""
        self.event(0xFF, struct.pack("<H", code) + parameters)

    def select(self, selected: bool) -> None:
        if self._selected and not selected:
            self._end_transfer()
        self._selected = selected
        self._clocked = self._direction = 0
        self._ready = selected and self._alive and self._is_awake()
        waiting = len(self._events[0]) if self._events else 0
        room = 0 if self.timeline.awaits(self._execute) else _ROOM
        self._header = struct.pack("<BHH", _READY, room, waiting)
        self._limits = {_WRITE: room, _READ: waiting}

    def _is_awake(self) -> bool:
        """It sleeps when it has nothing to say, and the select line takes a while to wake it."""
        now = self.timeline.now
        if now > self._awake_until_s:
            self._awake_from_s = now + _WAKE_S
        self._awake_until_s = now + _AWAKE_S
        return bool(self._events) or now >= self._awake_from_s

    def exchange(self, byte: int) -> int | None:
        index, self._clocked = self._clocked - _HEADER, self._clocked + 1
        if not self._ready:
            return 0
        if index == -_HEADER:
            if byte not in self._limits:
                raise Violation(f"the radio's SPI header begins with {byte:#04x}")
            self._direction = byte
        if index < 0:
            return self._header[index]
        if index >= self._limits[self._direction]:
            raise Violation("more bytes cross the radio's SPI than its header allowed")
        if self._direction == _READ:
            return self._events[0][index]
        self._command.append(byte)
        return 0

    def _end_transfer(self) -> None:
        moved = self._clocked - _HEADER
        if not self._ready or moved <= 0:
            return
        self._awake_until_s = self.timeline.now + _AWAKE_S
        if self._direction == _READ:
            if rest := self._events.popleft()[moved:]:
                self._events.appendleft(rest)
            self._irq.drive(int(bool(self._events)))
        elif len(self._command) >= 4 and len(self._command) >= 4 + self._command[3]:
            self.timeline.after(_COMMAND_S, self._execute)

    def _execute(self) -> None:
        packet, self._command = bytes(self._command), bytearray()
        kind, opcode, size = struct.unpack_from("<BHB", packet)
        if kind != 0x01 or size != len(packet) - 4:
            raise Violation(f"the radio is sent something that is not one command: {packet.hex()}")
        self.counts["commands"] += 1
        place = len(self._events)  # the answer precedes the events that the command causes
        status, results = self.commands.execute(opcode, packet[4:])
        if opcode in ANSWERED_BY_STATUS:
            self.event(0x0F, struct.pack("<BBH", status, 1, opcode))
        else:
            self.event(0x0E, struct.pack("<BHB", 1, opcode, status) + results)
        self._events.insert(place, self._events.pop())
