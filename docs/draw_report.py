"""Redraw report.png: the first page of the report on the synthetic patient."""

import io
import shutil
import sys
from dataclasses import replace
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import beltline
from beltline import report, synthetic
from beltline.analysis.rejudge import rejudged

PICTURE = Path(__file__).with_name("report.png")
WIDTH = 980
OFFLINE = ["--disable-background-networking", "--disable-component-update"]


def main() -> None:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        sys.exit("drawing the report needs chromium on the PATH")
    patient = synthetic.patient(days=3)
    result = rejudged(replace(beltline.analyze(patient.stream()), doses=patient.doses))
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=OFFLINE)
        page = browser.new_page(viewport={"width": WIDTH, "height": 1200}, device_scale_factor=2)
        page.set_content(report.html(result))
        height = page.evaluate("document.querySelector('.new-page').offsetTop") - 1
        shot = page.screenshot(clip={"x": 0, "y": 0, "width": WIDTH, "height": height})
    Image.open(io.BytesIO(shot)).convert("RGB").save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
