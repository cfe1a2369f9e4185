"""From a device URL to a belt."""

import re
from pathlib import Path

from beltline.device.belt import Belt
from beltline.device.bluetooth import Bluetooth, Radio
from beltline.device.serial_port import Wire
from beltline.device.transport import Transport
from beltline.errors import BeltlineError

_FORMS = "a serial port, ble:SERIAL, socket://HOST:PORT, simulator or emulator:PATH.elf"


def connect(url: str, *, bluetooth: Bluetooth | None = None, timeout_s: float = 1.5) -> Belt:
    """The belt at a serial port, `ble:SERIAL`, `socket://HOST:PORT`, `simulator` (a new one) or
    `emulator:PATH.elf`. The link opens at the first request."""
    return Belt(_transport(url, bluetooth), name=url, timeout_s=timeout_s)


def _transport(url: str, bluetooth: Bluetooth | None) -> Transport:
    scheme, _, rest = url.partition(":")
    if url == "simulator":
        from beltline.simulator.belts import WatchedBelt

        return WatchedBelt()
    if scheme == "ble":
        return Radio(rest, bluetooth)
    if scheme == "emulator":
        from beltline_emulator import open_transport

        return open_transport(Path(rest))
    address = re.fullmatch(r"socket://[^/?]+:(\d{1,5})", url)
    if not url or ("://" in url and not (address and int(address[1]) < 1 << 16)):
        raise BeltlineError(f"{url!r} is not a device: give {_FORMS}")
    return Wire(url)
