"""The radio's commands: what each takes, in which order they may come, and what they answer."""

from __future__ import annotations

import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from beltline_emulator.errors import Violation
from beltline_emulator.radio.gatt import (
    BAD_HANDLE,
    BAD_PARAMETER,
    DISALLOWED,
    NOT_ALLOWED,
    REPORT_WRITES,
    Characteristic,
    Refusal,
)
from beltline_emulator.radio.link import HANDLE, Link

if TYPE_CHECKING:
    from beltline_emulator.radio.chip import Radio

_ADVERTISING_BYTES = 31
_FLAGS, _TX_POWER, _CONNECTION_INTERVAL = 0x01, 0x0A, 0x12
_GAP_SERVICE, _NAME, _APPEARANCE = b"\x00\x18", b"\x00\x2a", b"\x01\x2a"
_UUID_BYTES = {1: 2, 2: 16}
_PUBLIC_ADDRESS, _STACK_MODE, _RANDOM_ADDRESS = 0x00, 0x2D, 0x80


class _Parameters:
    """Reads a command's parameters, which must be neither too few nor too many."""

    def __init__(self, data: bytes) -> None:
        self.rest = data

    def take(self, layout: str) -> tuple[Any, ...]:
        size = struct.calcsize(f"<{layout}")
        if size > len(self.rest):
            raise Refusal(BAD_PARAMETER)
        values, self.rest = struct.unpack_from(f"<{layout}", self.rest), self.rest[size:]
        return values

    def counted(self) -> bytes:
        return bytes(self.take(f"{self.take('B')[0]}s")[0])

    def uuid(self) -> bytes:
        (kind,) = self.take("B")
        _require(kind in _UUID_BYTES, BAD_PARAMETER)
        return bytes(self.take(f"{_UUID_BYTES[kind]}s")[0])


def _require(condition: object, status: int) -> None:
    if not condition:
        raise Refusal(status)


@dataclass
class Security:
    """How the radio pairs. Without a fixed passkey it would ask the host: that is not modelled."""

    io_capability: int = 3
    mitm: bool = False
    bonding: bool = False
    passkey: int = 0


class Commands:
    """The settings since the radio's last reset, and a method for each command."""

    def __init__(self, radio: Radio) -> None:
        self._radio = radio
        self._gatt_ready = self._gap_ready = False
        self._advertised: dict[int, bytes] = {}
        self.security = Security()
        self.scan_response = b""
        self.public_address = bytes(6)
        self.random_address: bytes | None = None  # None is the radio's own
        self.tx_power = (1, 7)

    @property
    def advertising_data(self) -> bytes:
        """The structures as they go on the air."""
        return b"".join(bytes((len(d) + 1, kind)) + d for kind, d in self._advertised.items())

    def execute(self, opcode: int, data: bytes) -> tuple[int, bytes]:
        """Give the status and the results. A malformed command is a violation."""
        if opcode not in _COMMANDS:
            raise Violation(f"the radio's command {opcode:#06x} is unknown or not modelled")
        handler, parameters = _COMMANDS[opcode], _Parameters(data)
        try:
            results = handler(self, parameters) or b""
            _require(not parameters.rest, BAD_PARAMETER)
        except Refusal as refusal:
            if refusal.status == BAD_PARAMETER:
                name = handler.__name__.strip("_").replace("_", " ")
                raise Violation(f"the radio's '{name}' has bad parameters: {data.hex()}") from None
            return refusal.status, b""
        return 0, results

    def _link(self, parameters: _Parameters) -> Link:
        (handle,) = parameters.take("H")
        if handle != HANDLE or self._radio.link is None:
            raise Refusal(DISALLOWED)
        return self._radio.link

    def _reset(self, _: _Parameters) -> None:
        self._radio.timeline.after(1e-3, self._radio.restart)

    def _read_version(self, _: _Parameters) -> bytes:
        return struct.pack("<BHBHH", 7, 0x3107, 7, 0x0030, 0x0015)  # hardware 3.1, stack 7.1e

    def _write_config(self, parameters: _Parameters) -> None:
        (offset,), data = parameters.take("B"), parameters.counted()
        _require(len(data) == {_PUBLIC_ADDRESS: 6, _STACK_MODE: 1}.get(offset), BAD_PARAMETER)
        _require(not self._gatt_ready, DISALLOWED)
        if offset == _PUBLIC_ADDRESS:
            self.public_address = data

    def _read_config(self, parameters: _Parameters) -> bytes:
        (offset,) = parameters.take("B")
        _require(offset in (_PUBLIC_ADDRESS, _RANDOM_ADDRESS), BAD_PARAMETER)
        return self._radio.random_address if offset else self.public_address

    def _set_random_address(self, parameters: _Parameters) -> None:
        (address,) = parameters.take("6s")
        _require(address[5] >> 6 == 0b11, BAD_PARAMETER)  # a static one
        # GAP's initialisation would put the radio's own address back.
        _require(self._gap_ready and not self._radio.advertising, DISALLOWED)
        self.random_address = address

    def _gatt_init(self, _: _Parameters) -> None:
        _require(not self._gatt_ready, DISALLOWED)
        self._gatt_ready = True

    def _gap_init(self, parameters: _Parameters) -> bytes:
        role, privacy, name_bytes = parameters.take("BBB")
        _require((role, privacy) == (1, 0), BAD_PARAMETER)
        _require(self._gatt_ready and not self._gap_ready, DISALLOWED)
        self._gap_ready = True
        service = self._radio.table.add(_GAP_SERVICE, 7)
        handles = [
            service.add(Characteristic(service.next_handle, uuid, size, 0x02, 0, 0, True))
            for uuid, size in ((_NAME, name_bytes), (_APPEARANCE, 2))
        ]
        return struct.pack("<3H", service.handle, *handles)

    def _tx_power(self, parameters: _Parameters) -> None:
        high, level = parameters.take("BB")
        _require(high <= 1 and level <= 7, BAD_PARAMETER)
        self.tx_power = high, level

    def _io_capability(self, parameters: _Parameters) -> None:
        (self.security.io_capability,) = parameters.take("B")
        _require(self.security.io_capability <= 4, BAD_PARAMETER)

    def _authentication(self, parameters: _Parameters) -> None:
        mitm, oob, _, shortest, longest, ask_host, passkey, bonding = parameters.take("BB16sBBBIB")
        _require(7 <= shortest <= longest <= 16 and passkey <= 999_999, BAD_PARAMETER)
        if oob or ask_host:
            raise Violation("pairing other than by a fixed passkey is not modelled")
        _require(self._gap_ready, DISALLOWED)
        self.security = Security(self.security.io_capability, bool(mitm), bool(bonding), passkey)

    def _add_service(self, parameters: _Parameters) -> bytes:
        uuid, (kind, attributes) = parameters.uuid(), parameters.take("BB")
        _require(kind == 1 and attributes, BAD_PARAMETER)
        _require(self._gap_ready, DISALLOWED)
        return struct.pack("<H", self._radio.table.add(uuid, attributes).handle)

    def _add_characteristic(self, parameters: _Parameters) -> bytes:
        service, uuid = self._radio.table.service(*parameters.take("H")), parameters.uuid()
        size, properties, permissions, events, key_bytes, variable = parameters.take("6B")
        _require(size and 7 <= key_bytes <= 16, BAD_PARAMETER)
        if events & ~REPORT_WRITES:
            raise Violation("the radio's held reads and writes are not modelled")
        added = Characteristic(
            service.next_handle, uuid, size, properties, permissions, events, bool(variable)
        )
        added.update(0, b"")
        return struct.pack("<H", service.add(added))

    def _update_value(self, parameters: _Parameters) -> None:
        service, handle, offset = parameters.take("HHB")
        characteristic = self._radio.table.service(service).holding(handle)
        _require(characteristic.handle == handle, BAD_HANDLE)
        characteristic.update(offset, parameters.counted())
        if self._radio.link and characteristic.subscribed:
            self._radio.link.notify(characteristic)

    def _set_permissions(self, parameters: _Parameters) -> None:
        service, handle, permissions = parameters.take("HHB")
        characteristic = self._radio.table.service(service).holding(handle)
        _require(handle != characteristic.handle, BAD_HANDLE)
        if handle == characteristic.handle + 1:
            characteristic.permissions = permissions
        else:
            characteristic.descriptor_permissions = permissions

    def _set_discoverable(self, parameters: _Parameters) -> None:
        kind, shortest, longest, own_address, policy = parameters.take("BHHBB")
        name, uuids, intervals = parameters.counted(), parameters.counted(), parameters.take("HH")
        _require(kind == policy == 0 and own_address <= 1, BAD_PARAMETER)
        _require(0x20 <= shortest <= longest <= 0x4000, BAD_PARAMETER)
        _require(self._gap_ready and not self._radio.advertising, DISALLOWED)
        _require(not self._radio.link, NOT_ALLOWED)
        # The stack adds the flags and its power by itself.
        self._advertised = {_FLAGS: b"\x06", _TX_POWER: b"\0"}
        self._advertised.update({part[0]: part[1:] for part in (name, uuids) if part})
        if any(intervals):
            self._advertised[_CONNECTION_INTERVAL] = struct.pack("<HH", *intervals)
        _require(len(self.advertising_data) <= _ADVERTISING_BYTES, BAD_PARAMETER)
        self._radio.advertise(0.625 * (shortest + longest) / 2)

    def _update_advertising(self, parameters: _Parameters) -> None:
        structures = _Parameters(parameters.counted())
        _require(self._radio.advertising, DISALLOWED)
        while structures.rest:
            structure = structures.counted()
            _require(structure, BAD_PARAMETER)
            self._advertised[structure[0]] = structure[1:]
        _require(len(self.advertising_data) <= _ADVERTISING_BYTES, BAD_PARAMETER)
        self._radio.antenna.advertising_changed()

    def _delete_advertised_type(self, parameters: _Parameters) -> None:
        (kind,) = parameters.take("B")
        _require(self._advertised.pop(kind, None) is not None, DISALLOWED)
        self._radio.antenna.advertising_changed()

    def _scan_response(self, parameters: _Parameters) -> None:
        size, data = parameters.take(f"B{_ADVERTISING_BYTES}s")
        _require(size <= _ADVERTISING_BYTES, BAD_PARAMETER)
        self.scan_response = data[:size]
        self._radio.antenna.advertising_changed()

    def _stop_advertising(self, _: _Parameters) -> None:
        _require(self._radio.advertising, DISALLOWED)
        self._radio.advertise(None)

    def _request_security(self, parameters: _Parameters) -> None:
        self._link(parameters)
        parameters.take("BB")
        self._radio.antenna.request_security()
        self._radio.vendor_event(0x0404, b"")

    def _allow_rebond(self, parameters: _Parameters) -> None:
        self._link(parameters).may_rebond = True

    def _erase_bonds(self, _: _Parameters) -> None:
        self._radio.bonds.clear()

    def _disconnect(self, parameters: _Parameters) -> None:
        link = self._link(parameters)
        self._radio.antenna.disconnect(*parameters.take("B"))
        link.end(0x16)  # ended by the local host

    def _request_parameters(self, parameters: _Parameters) -> None:
        link = self._link(parameters)
        shortest, longest, latency, timeout = parameters.take("4H")
        _require(6 <= shortest <= longest <= 3200 and latency < 500, BAD_PARAMETER)
        _require(10 <= timeout <= 3200 and 4 * timeout > (1 + latency) * longest, BAD_PARAMETER)
        link.change_parameters(longest, latency, timeout)


ANSWERED_BY_STATUS = (0xFC8D, 0xFC93, 0xFD81)
_COMMANDS: dict[int, Callable[[Commands, _Parameters], bytes | None]] = {
    0x0C03: Commands._reset,
    0x1001: Commands._read_version,
    0x2005: Commands._set_random_address,
    0x2009: Commands._scan_response,
    0xFC0C: Commands._write_config,
    0xFC0D: Commands._read_config,
    0xFC0F: Commands._tx_power,
    0xFC81: Commands._stop_advertising,
    0xFC83: Commands._set_discoverable,
    0xFC85: Commands._io_capability,
    0xFC86: Commands._authentication,
    0xFC8A: Commands._gap_init,
    0xFC8D: Commands._request_security,
    0xFC8E: Commands._update_advertising,
    0xFC8F: Commands._delete_advertised_type,
    0xFC93: Commands._disconnect,
    0xFC94: Commands._erase_bonds,
    0xFC95: Commands._allow_rebond,
    0xFD01: Commands._gatt_init,
    0xFD02: Commands._add_service,
    0xFD04: Commands._add_characteristic,
    0xFD06: Commands._update_value,
    0xFD28: Commands._set_permissions,
    0xFD81: Commands._request_parameters,
}
