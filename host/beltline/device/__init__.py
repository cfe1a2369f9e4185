"""The client: talking to a belt over serial, TCP or Bluetooth LE.

with beltline.device.connect("ble:1A2B3C4D") as belt:
    print(belt.info())
"""

from beltline.device.belt import Belt
from beltline.device.bluetooth import Bluetooth, Sighting, scan
from beltline.device.channel import Refused
from beltline.device.info import Info
from beltline.device.records import Record
from beltline.device.transport import LinkLost, Transport
from beltline.device.urls import connect

__all__ = [
    "Belt",
    "Bluetooth",
    "Info",
    "LinkLost",
    "Record",
    "Refused",
    "Sighting",
    "Transport",
    "connect",
    "scan",
]
