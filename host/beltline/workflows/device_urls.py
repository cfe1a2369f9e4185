"""From a device URL to a belt."""

import re
from pathlib import Path

from beltline.device.belt import Belt
from beltline.device.bluetooth import Bluetooth, Radio
from beltline.device.key_store import KeyStore
from beltline.device.keys import Key
from beltline.device.serial_port import Wire
from beltline.device.transport import Transport
from beltline.errors import BeltlineError

_FORMS = "a serial port, ble:SERIAL, socket://HOST:PORT, simulator or emulator:PATH.elf"


def connect(
    url: str, *, bluetooth: Bluetooth | None = None, timeout_s: float = 1.5, key: Key | None = None
) -> Belt:
    """The belt at a device URL. The link opens at the first request.

    Args:
        url: A serial port, `ble:SERIAL`, `socket://HOST:PORT`, `simulator` (a new one) or
            `emulator:PATH.elf`.
        bluetooth: The Bluetooth stack; by default the system's.
        timeout_s: How long each attempt waits for the belt to speak.
        key: Opens the secure link. Without it, Bluetooth uses the key that this computer holds
            for that belt, if any, and the other links are plain.

    Raises:
        BeltlineError: The URL is none of those.

    Example:
        >>> with connect("simulator") as belt:
        ...     belt.info().serial
        '51B00001'
    """
    scheme, _, serial = url.partition(":")
    keys = [key] if key else KeyStore.default().get(serial) if scheme == "ble" else []
    transport = _transport(url, bluetooth, keys)
    packed = scheme in ("ble", "socket")  # A cable is so fast that packing gains little.
    return Belt(transport, name=url, timeout_s=timeout_s, keys=keys, packed=packed)


def _transport(url: str, bluetooth: Bluetooth | None, keys: list[Key]) -> Transport:
    scheme, _, rest = url.partition(":")
    if url == "simulator":
        from beltline.simulator.belts import WatchedBelt

        return WatchedBelt()
    if scheme == "ble":
        return Radio(rest, bluetooth, keys)
    if scheme == "emulator":
        from beltline_emulator import open_transport

        return open_transport(Path(rest))
    address = re.fullmatch(r"socket://[^/?]+:(\d{1,5})", url)
    if not url or ("://" in url and not (address and int(address[1]) < 1 << 16)):
        raise BeltlineError(f"{url!r} is not a device: give {_FORMS}")
    return Wire(url)
