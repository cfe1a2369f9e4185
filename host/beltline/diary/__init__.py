"""A belt's diary on the researcher's computer: downloading it, keeping it and judging it.

with beltline.device.connect("ble:1A2B3C4D") as belt:
    beltline.diary.download(belt, "study/P07")
result = beltline.diary.read("study/P07").result()
"""

from beltline.diary import corrections
from beltline.diary.file import FILE_NAME, Study
from beltline.diary.results import Diary, read
from beltline.diary.transfer import Transfer, download, fetch, rebuild

__all__ = [
    "FILE_NAME",
    "Diary",
    "Study",
    "Transfer",
    "corrections",
    "download",
    "fetch",
    "read",
    "rebuild",
]
