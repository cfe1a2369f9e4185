"""The wearer's sheet: a page to print, whose QR code opens the wearer's page with their key."""

import os
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import segno

from beltline.companion import site
from beltline.companion import texts as words
from beltline.device import Belt
from beltline.errors import BeltlineError
from beltline.summary.formatting import printable
from beltline.util import atomic

LINK_VERSION = 1
_LOOPBACK = ("127.0.0.1", "localhost")
_LONGEST_ADDRESS = 300  # A longer one makes a code too fine for a shaking hand to scan.


def check(path: Path, page: str, texts: str | Path | None = None) -> None:
    """Refuse, before a belt is changed, arguments that `write_sheet` would refuse."""
    _check_address(page)
    words.load(texts)
    if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
        raise BeltlineError(f"--sheet is {path}: name an .html file, and print it from a browser")
    if (path.parent / site.WASM).exists():
        raise BeltlineError(
            f"the sheet holds a key, and {path.parent} is a page to publish: write it elsewhere"
        )
    atomic.check_folder(path.parent)


def wearer_link(belt: Belt, page: str) -> str:
    """The link that gives the page the key of the belt's present wearer. Keep it private.

    The key is in the fragment, which a browser never sends to the page's host.

    Args:
        belt: Connected with its study key, or by the cable if this computer has that key.
        page: The HTTPS address at which the page is hosted.

    Raises:
        BeltlineError: The address is not HTTPS, or there is no key.
    """
    _check_address(page)
    key, study = belt.wearer_key().text(), f"{belt.info().study:016x}"
    return f"{page}#{urlencode({'v': LINK_VERSION, 'study': study, 'key': key})}"


def write_sheet(belt: Belt, path: str | Path, page: str, texts: str | Path | None = None) -> None:
    """Write the sheet for the belt's present wearer, as HTML that only this user may read.

    Args:
        belt: As for `wearer_link`.
        path: An `.html` file.
        page: The HTTPS address at which the page is hosted.
        texts: A translation of `texts.json`.

    Raises:
        BeltlineError: As `wearer_link` does, or if the translation is incomplete.

    Example:
        >>> with beltline.device.connect("ble:1A2B3C4D") as belt:
        ...     write_sheet(belt, "P07.html", "https://example.org/belt/")
    """
    path = Path(path)
    check(path, page, texts)
    said, link, info = words.load(texts), wearer_link(belt, page), belt.info()
    whose = words.fill(said["sheet_for"], serial=info.serial, wearer=info.pseudonym or "–")
    code = segno.make_qr(link, error="m").svg_data_uri(omitsize=True, light="#fff")
    sheet = site.render("sheet.html.j2", texts=said, link=link, whose=printable(whose), code=code)
    with atomic.replacing(path) as scratch:
        os.close(os.open(scratch, os.O_CREAT | os.O_WRONLY, 0o600))
        scratch.write_text(sheet, encoding="utf-8")


def _check_address(page: str) -> None:
    try:
        parts = urlsplit(page)
        secure = parts.scheme == "https" or (parts.scheme == "http" and parts.hostname in _LOOPBACK)
        sound = secure and bool(parts.hostname) and parts.port != 0
    except ValueError:
        sound = False
    if not sound or not page.isprintable() or {"#", " "} & set(page):
        raise BeltlineError(
            "--page must be the HTTPS address at which the files of `beltline companion --out` "
            "are hosted, without a #: give one such as https://example.org/belt/"
        )
    if len(page.encode()) > _LONGEST_ADDRESS:
        raise BeltlineError(f"--page is too long to scan: keep it to {_LONGEST_ADDRESS} characters")
