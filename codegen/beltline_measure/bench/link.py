"""Bytes on the link for a day of wear, and the time that implies over Bluetooth LE."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from beltline import diary, synthetic
from beltline.device import Belt, Key, Transport
from beltline.workflows import demo
from beltline_measure.bench.signals import Signals
from beltline_measure.figures import Figure, Finding

TITLE = "A day's encrypted download from the simulated belt"
BLE_BYTES_PER_S = 2000
"""An assumed rate: 100 packets of 20 bytes a second."""
TARGET_S_PER_DAY = 12


@dataclass(frozen=True)
class LinkLoad:
    """One whole download over a link without faults, with framing, escapes and requests."""

    days: float
    records: int
    bytes_to_host: int
    bytes_to_belt: int

    @property
    def bytes_per_day(self) -> float:
        """Both directions together."""
        return (self.bytes_to_host + self.bytes_to_belt) / self.days

    @property
    def ble_s_per_day(self) -> float:
        """An estimate at `BLE_BYTES_PER_S`, without connecting and pairing."""
        return self.bytes_per_day / BLE_BYTES_PER_S


@dataclass
class _Counter:
    inner: Transport
    written: int = 0
    heard: int = 0

    def open(self) -> None:
        self.inner.open()

    def write(self, data: bytes) -> None:
        self.written += len(data)
        self.inner.write(data)

    def read(self, timeout_s: float) -> bytes:
        data = self.inner.read(timeout_s)
        self.heard += len(data)
        return data

    def close(self) -> None:
        self.inner.close()


def link_load(days: float = 1, *, packed: bool = True) -> LinkLoad:
    """Count the encrypted download of a simulated belt that the synthetic patient wore all day."""
    key = Key(bytes(range(32)))
    simulator = demo.worn_belt(synthetic.patient(days), key)
    link = _Counter(simulator.transport("radio"))
    belt = Belt(link, now_ns=simulator.now_ns, keys=[key], packed=packed)
    with tempfile.TemporaryDirectory() as folder, belt:
        done = diary.fetch(belt, Path(folder, diary.FILE_NAME))
    return LinkLoad(days, done.added, link.heard, link.written)


def findings(_: Signals) -> Iterator[Finding]:
    """For `beltline bench`."""
    load = link_load()
    yield Figure(
        "link_bytes_per_day",
        "Bytes, both ways, for the synthetic patient",
        load.bytes_per_day,
        ",.0f",
    )
    label = f"Seconds at an assumed {BLE_BYTES_PER_S:,} bytes a second"
    yield Figure(
        "link_s_per_day_estimate", label, load.ble_s_per_day, ".1f", at_most=TARGET_S_PER_DAY
    )
    plain_s = link_load(packed=False).ble_s_per_day
    yield Figure("link_s_per_day_unpacked_estimate", "  without packing", plain_s, ".1f")
