"""The wearer's page, which marks doses and feelings from a phone, and the sheet that opens it.

beltline.companion.write("site")
with beltline.device.connect("ble:1A2B3C4D") as belt:
    beltline.companion.write_sheet(belt, "P07.html", "https://example.org/belt/")
"""

from beltline.companion.sheet import wearer_link, write_sheet
from beltline.companion.site import write

__all__ = ["wearer_link", "write", "write_sheet"]
