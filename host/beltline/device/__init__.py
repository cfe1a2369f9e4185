"""The client: talking to a belt over serial, TCP or Bluetooth LE.

with beltline.device.connect("ble:1A2B3C4D") as belt:
    print(belt.info())
"""

from functools import partial

from beltline import old_paths
from beltline.device.belt import Belt
from beltline.device.bluetooth import Bluetooth, Sighting, scan
from beltline.device.channel import Refused
from beltline.device.info import Info
from beltline.device.key_store import KeyStore
from beltline.device.keys import Key
from beltline.device.records import Record
from beltline.device.secure import WrongKey
from beltline.device.transport import LinkLost, Transport

__all__ = [
    "Belt",
    "Bluetooth",
    "Info",
    "Key",
    "KeyStore",
    "LinkLost",
    "Record",
    "Refused",
    "Sighting",
    "Transport",
    "WrongKey",
    "connect",
    "scan",
]

# `connect` also opens simulated and emulated belts, so its code is in `workflows`.
__getattr__ = partial(old_paths.attribute, __name__)
