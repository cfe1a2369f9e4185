"""A phone with the wearer's page, near a keyed belt that was worn this morning."""

import threading
from contextlib import ExitStack, contextmanager
from datetime import timedelta

import pytest

from beltline import companion, diary
from beltline.companion import site
from beltline.companion.server import PageServer
from beltline.device import Key
from browsers import Air, chromium
from made_diaries import MORNING, padded, recording, worn

PHONE = {
    "viewport": {"width": 360, "height": 740},
    "has_touch": True,
    "timezone_id": "Europe/Madrid",
    "locale": "en-GB",
}


@contextmanager
def running(server):
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    with server:
        yield server
        server.shutdown()


@pytest.fixture
def serve():
    """Runs a `PageServer` until the test ends."""
    with ExitStack() as stack:
        yield lambda server: stack.enter_context(running(server))


# Playwright allows one driver at a time in a process, so none may outlive its module.
@pytest.fixture(scope="module")
def browser():
    with chromium("--enable-features=WebBluetooth") as launched:
        yield launched


@pytest.fixture
def new_page(browser):
    """A page of a new phone. Any script error, or request to another host, fails the test."""
    context, faults = browser.new_context(**PHONE), []
    context.set_default_timeout(30_000)
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("console", lambda said: said.type == "error" and faults.append(said.text))
    context.on(
        "request",
        lambda asked: (
            asked.url.startswith(("http://127.0.0.1:", "file:", "data:"))
            or faults.append(asked.url)
        ),
    )
    yield context.new_page
    context.close()
    assert faults == []


class Phone:
    """The phone's clock and the belt's stand still, and move together in `wait`."""

    def __init__(self, browser, page, server, folder):
        self.page, self.server, self.folder, self.key = page, server, folder, Key.new()
        self.belt = worn(0, key=self.key)
        self._wearing = self.belt.wearing(recording(90), piece_s=600)
        while self.now < MORNING + timedelta(minutes=70):
            next(self._wearing)
        self.belt.battery(3900, 64)
        self.link = companion.wearer_link(self.belt.connect(self.key), server.url)
        self.air = Air(browser, self.belt, self.belt.advertisement[0])
        self.air.attend(page)
        self.wait(0)

    @property
    def now(self):
        return MORNING + timedelta(seconds=round(self.belt.now_ns() / 1e9 - MORNING.timestamp()))

    def wait(self, minutes):
        self.belt.wait(60 * minutes)
        self.page.clock.set_fixed_time(self.now)

    def swap_for_a_full_belt(self):
        self.belt = self.air.belt = worn(0, key=self.key, pages=9)
        self.belt.power_cycle()
        padded(self.belt, 200).battery(3500, 9)

    def open(self, link=None):
        self.page.goto("about:blank")
        self.page.goto(link or self.link)
        self.air.advertise()
        return self

    def reload(self):
        self.page.reload()
        self.air.advertise()

    def tap(self, name, times=1):
        """The first button whose words begin so, even if it says that it cannot be used."""
        button = self.page.locator(f"button:text-matches('^{name}')").first
        for _ in range(times):
            button.tap(force=True)

    def sees(self, words, where="body"):
        from playwright.sync_api import expect

        expect(self.page.locator(where).filter(visible=True).first).to_contain_text(
            words, use_inner_text=True, timeout=30_000
        )

    def connect(self):
        self.tap("Connect")
        self.sees("Checked at", "#link")
        self.page.locator("#connect[aria-disabled=false]").wait_for()

    def save(self):
        with self.page.expect_download() as download:
            self.tap("Save my diary")
        path = self.folder / download.value.suggested_filename
        download.value.save_as(path)
        return path

    def stored(self):
        """The belt's mark records."""
        return [record for record in self.belt.connect().records() if record.kind == "mark"]

    def result(self):
        diary.fetch(self.belt.connect(), self.folder / "diary.sqlite")
        return diary.read(self.folder).result()


@pytest.fixture
def phone(browser, new_page, serve, tmp_path):
    made = Phone(browser, new_page(), serve(PageServer(site.files())), tmp_path)
    yield made
    made.air.close()
