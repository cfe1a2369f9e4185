"""Redraw companion.png: two screens of the wearer's page, on the demonstration's simulated belt."""

import io
import shutil
import sys
import threading
from pathlib import Path

from PIL import Image, ImageOps
from playwright.sync_api import sync_playwright

from beltline.companion import demo

PICTURE = Path(__file__).with_name("companion.png")
SCREEN = {"width": 390, "height": 760}
SCALE, FRAME, GAP = 2, 8, 40
OFFLINE = ["--disable-background-networking", "--disable-component-update"]


def screens(link: str) -> list[bytes]:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        sys.exit("drawing the page needs chromium on the PATH")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=OFFLINE)
        page = browser.new_page(viewport=SCREEN, device_scale_factor=SCALE, locale="en-GB")
        page.goto(link)
        page.click("[data-mark=off]")
        page.click("[data-mark=dose]")
        page.click("#connect")
        page.wait_for_selector("#connect[aria-disabled=false]")
        page.evaluate("scrollTo(0, 0)")
        first = page.screenshot()
        page.evaluate("scrollTo(0, document.getElementById('connect').offsetTop - 16)")
        return [first, page.screenshot()]


def main() -> None:
    server, link = demo.serving(demo.DemoBelt())
    threading.Thread(target=server.serve_forever, daemon=True).start()
    shots = [Image.open(io.BytesIO(shot)).convert("RGB") for shot in screens(link)]
    left, right = (ImageOps.expand(shot, FRAME, "#56626d") for shot in shots)
    picture = Image.new("RGB", (left.width + GAP + right.width, left.height), "white")
    picture.paste(left)
    picture.paste(right, (left.width + GAP, 0))
    picture.quantize(64).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
