"""One connection. Packets cross only at its events, a few at a time, in emulated time."""

from __future__ import annotations

import struct
from collections import deque
from typing import TYPE_CHECKING

from beltline_emulator.radio.gatt import NO_ROOM, REPORT_WRITES, Characteristic, Refusal

if TYPE_CHECKING:
    from beltline_emulator.radio.chip import Radio

HANDLE = 0x0801
PAYLOAD = 20
_UNIT_S = 1.25e-3
# The documents give none of these three.
_POOL, _PACKETS_AN_EVENT, _FIRST_INTERVAL = 6, 4, 40
_SUPERVISION = 400


class Link:
    """The peer's side calls `write`, `encrypt` and `end`."""

    def __init__(self, radio: Radio, peer: bytes) -> None:
        self._radio, self._timeline = radio, radio.timeline
        self._outgoing: deque[tuple[Characteristic, bytes]] = deque()
        self._incoming: deque[tuple[Characteristic, int, bytes]] = deque()
        self._refused = False
        self.may_rebond = self.encrypted = self.authenticated = False
        self._set_interval(_FIRST_INTERVAL, 0)
        timing = _FIRST_INTERVAL, 0, _SUPERVISION
        radio.event(0x3E, struct.pack("<BBHBB6s3HB", 1, 0, HANDLE, 1, 1, peer, *timing, 0))

    def _set_interval(self, units: int, latency: int) -> None:
        self._interval_s, self._anchor_s = units * _UNIT_S, self._timeline.now
        self._radio.meter.enter(f"connected {1e3 * self._interval_s:g} ms, latency {latency}")

    def change_parameters(self, longest: int, latency: int, timeout: int) -> None:
        """The peer grants the slowest interval that the request allows."""
        self._radio.vendor_event(0x0800, struct.pack("<HBBBHH", HANDLE, 6, 0x13, 1, 2, 0))
        self._radio.event(0x3E, struct.pack("<BB4H", 3, 0, HANDLE, longest, latency, timeout))
        self._set_interval(longest, latency)

    def notify(self, characteristic: Characteristic) -> None:
        """Queue a notification, if the pool has room."""
        if len(self._outgoing) == _POOL:
            self._refused = True
            self._radio.counts["notifications refused"] += 1
            raise Refusal(NO_ROOM)
        self._outgoing.append((characteristic, characteristic.value[:PAYLOAD]))
        self._await_event()

    def write(self, characteristic: Characteristic, handle: int, data: bytes) -> None:
        """The peer writes a value or its descriptor."""
        self._incoming.append((characteristic, handle, data))
        self._await_event()

    def encrypt(self) -> None:
        """Encryption has started."""
        self.encrypted = True
        self._radio.event(0x08, struct.pack("<BHB", 0, HANDLE, 1))

    def permits(self, permissions: int) -> bool:
        """Say whether it meets three permission bits: authenticated, authorised, encrypted."""
        return not permissions & 7 & ~(self.authenticated | self.encrypted << 2)

    def paired(self, succeeded: bool) -> None:
        """Pairing has ended."""
        self._radio.vendor_event(0x0401, struct.pack("<HB", HANDLE, 0 if succeeded else 2))

    def end(self, reason: int) -> None:
        """The connection is gone. Advertising does not start again by itself."""
        self.abandon()
        self._radio.meter.enter("standby")
        self._radio.event(0x05, struct.pack("<BHB", 0, HANDLE, reason))

    def abandon(self) -> None:
        """Drop the connection and all that is queued, without a word to the host."""
        self._timeline.cancel(self._connection_event)
        self._radio.link = None
        for service in self._radio.table.services:
            for characteristic in service.characteristics:
                characteristic.subscribed = False

    def _await_event(self) -> None:
        if not self._timeline.awaits(self._connection_event):
            since_s = (self._timeline.now - self._anchor_s) % self._interval_s
            self._timeline.after(self._interval_s - since_s, self._connection_event)

    def _connection_event(self) -> None:
        for _ in range(_PACKETS_AN_EVENT):
            if self._outgoing:
                self._radio.counts["packets sent"] += 1
                self._radio.antenna.notify(*self._outgoing.popleft())
            if self._incoming:
                self._radio.counts["packets received"] += 1
                self._deliver(*self._incoming.popleft())
        if self._refused:
            self._refused = False
            free = _POOL - len(self._outgoing)
            self._radio.vendor_event(0x0C16, struct.pack("<HH", HANDLE, free))
        if self._outgoing or self._incoming:
            self._timeline.after(self._interval_s, self._connection_event)

    def _deliver(self, characteristic: Characteristic, handle: int, data: bytes) -> None:
        if handle == characteristic.handle + 2:
            characteristic.subscribed = bool(data[0] & 1)
        else:
            characteristic.update(0, data)
            if not characteristic.event_mask & REPORT_WRITES:
                return
        self._radio.vendor_event(0x0C01, struct.pack("<HHBH", HANDLE, handle, len(data), 0) + data)
