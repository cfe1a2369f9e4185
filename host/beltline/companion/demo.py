"""A simulated belt for the page to talk to, without a radio. page/demo_radio.js is its client."""

import threading
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

from beltline import synthetic
from beltline.companion import sheet, site
from beltline.companion.server import PageServer
from beltline.device import Key
from beltline.simulator import Simulator

SERIAL = 0xDE300002
_WORN = timedelta(hours=3)
_BATTERY = (3950, 78)  # millivolts, percent


class DemoBelt:
    """A keyed belt that a synthetic patient put on some hours ago, and still wears."""

    def __init__(self, worn: timedelta = _WORN) -> None:
        start = (datetime.now(UTC) - worn).astimezone()
        self.key = Key.new()
        self.simulator = Simulator(serial=SERIAL, clock=start, key=self.key)
        self.simulator.connect().set_up("synthetic patient")
        self.simulator.battery(*_BATTERY)
        # The patient's day begins in the morning, whatever the time is here.
        day = synthetic.patient(days=1, start=start.replace(hour=9))
        self._seconds = self.simulator.wearing(day.stream(), now=True, piece_s=1)
        self._lock = threading.Lock()
        self._catch_up()

    def open(self, _: bytes) -> bytes:
        """Begin a connection, which ends any other."""
        with self._lock:
            self.simulator.set_link("radio", False)
            self._catch_up()
            self.simulator.set_link("radio", True)
        return b""

    def write(self, request: bytes) -> bytes:
        """Everything that the belt sends in answer."""
        with self._lock:
            self._catch_up()
            answer = self.simulator.exchange(request, "radio")
            while more := self.simulator.exchange(link="radio"):
                answer += more
        return answer

    def _catch_up(self) -> None:
        while (behind_ns := time.time_ns() - self.simulator.now_ns()) > 0:
            if next(self._seconds, False) is False:
                self.simulator.wait(behind_ns / 1e9)
                return


def serving(belt: DemoBelt, port: int = 0, texts: Path | None = None) -> tuple[PageServer, str]:
    """A server of the page and the belt, and the link that opens the page with the belt's key."""
    server = PageServer(
        site.files(texts, demo=True),
        port,
        folder="/demo/",  # Apart from the real page, which a browser may have kept from this port.
        actions={"belt/open": belt.open, "belt/write": belt.write},
    )
    return server, sheet.wearer_link(belt.simulator.connect(key=belt.key), server.url)
