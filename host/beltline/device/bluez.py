"""Linux keeps a connection open after its program is killed, and the belt then stays hidden."""

from collections.abc import Callable
from typing import Any

_DEVICE, _CHARACTERISTIC = "org.bluez.Device1", "org.bluez.GattCharacteristic1"


async def system_bus() -> Any:
    """A connection to the D-Bus on which BlueZ answers."""
    from dbus_fast import BusType
    from dbus_fast.aio import MessageBus

    return await MessageBus(bus_type=BusType.SYSTEM).connect()


async def release_abandoned(bus: Any, is_wanted: Callable[[str], bool]) -> bool:
    """Disconnect each device with a wanted name that no program listens to; say if there was one.

    Args:
        bus: From `system_bus`. It is closed afterwards.
        is_wanted: Judges a device by its name.
    """
    from dbus_fast import Message, MessageType

    try:
        manager = "org.freedesktop.DBus.ObjectManager"
        reply = await bus.call(Message("org.bluez", "/", manager, "GetManagedObjects"))
        objects = reply.body[0] if reply.message_type == MessageType.METHOD_RETURN else {}

        def value(path: str, interface: str, name: str) -> Any:
            return getattr(objects[path].get(interface, {}).get(name), "value", None)

        listened_to = [
            path
            for path in objects
            if any(value(path, _CHARACTERISTIC, name) for name in ("Notifying", "NotifyAcquired"))
        ]
        abandoned = [
            path
            for path in objects
            if value(path, _DEVICE, "Connected")
            and is_wanted(value(path, _DEVICE, "Name") or "")
            and not any(part.startswith(f"{path}/") for part in listened_to)
        ]
        for path in abandoned:
            await bus.call(Message("org.bluez", path, _DEVICE, "Disconnect"))
        return bool(abandoned)
    finally:
        bus.disconnect()
