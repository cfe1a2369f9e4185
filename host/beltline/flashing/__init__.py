"""Writing a firmware image to a belt through a debug probe, and keeping all that the belt holds.

with open_probe() as probe:
    flash_belt(probe, Image.load("firmware.elf"))
"""

from beltline.flashing.image import Image
from beltline.flashing.probe import Probe, open_probe, serial_of
from beltline.flashing.procedure import Flashed, backup_folder, flash_belt, give_key

__all__ = [
    "Flashed",
    "Image",
    "Probe",
    "backup_folder",
    "flash_belt",
    "give_key",
    "open_probe",
    "serial_of",
]
