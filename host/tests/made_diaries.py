"""Belts with something on them, bad links to them, and diaries written out record by record."""

import random
import socket
import sqlite3
import threading
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

from beltline import synthetic
from beltline.device import Belt, LinkLost, Record
from beltline.diary import Diary, Study
from beltline.model import load_model
from beltline.schema import ENUMS, STRUCTS
from beltline.simulator import Simulator
from beltline.simulator.server import Server

MORNING = datetime(2025, 6, 2, 8, tzinfo=ZoneInfo("Europe/Madrid"))
NOON_MS = int(datetime(2025, 6, 2, 12, tzinfo=UTC).timestamp()) * 1000
POWER_ON_MS = int(datetime(2000, 1, 1, tzinfo=UTC).timestamp()) * 1000


@cache
def recording(minutes, start=MORNING):
    return synthetic.patient(minutes / 1440, start=start).recording


def worn(minutes=20, *, doses=0, pseudonym="P07", clock=MORNING, **options):
    """The same arguments give the same records. Battery events make a long diary cheaply."""
    simulator = Simulator(clock=clock, **options)
    with simulator.connect() as belt:
        belt.set_up(pseudonym, zone="Europe/Madrid", study=77)
        if minutes:
            simulator.wear(recording(minutes, clock))
        for dose in range(doses):
            belt.mark_dose(f"dose {dose}")
    return simulator


def padded(simulator, events):
    for count in range(events):
        simulator.battery(3700 + count % 400, 90 * (count % 2))
    return simulator


def wear_on(simulator, minutes):
    for _ in simulator.wearing(recording(minutes), now=True):
        pass


def stored(path):
    """The records in a diary file, read without Beltline."""
    with closing(sqlite3.connect(path)) as db:
        return [raw for (raw,) in db.execute("SELECT raw FROM records ORDER BY number")]


def held(simulator):
    return [record.raw for record in simulator.connect().records()]


class BadLink:
    """Packets of 20 bytes, each of which may be dropped, doubled or damaged, or end the link.

    `after` maps counts of bytes heard to what happens then.
    """

    def __init__(self, simulator, seed=0, *, drop=0, double=0, damage=0, cut=0, after=None):
        self.inner, self.random = simulator.transport(), random.Random(seed)
        self.rates = {"drop": drop, "double": double, "damage": damage, "cut": cut}
        self.after = dict(after or {})
        self.heard = self.faults = 0
        self.open, self.close = self.inner.open, self.inner.close

    def write(self, data):
        self.inner.write(self._spoil(data))

    def read(self, timeout_s):
        for count in [count for count in self.after if count <= self.heard]:
            self.faults += 1
            self.after.pop(count)()
        while data := self.inner.read(timeout_s):
            self.heard += len(data)
            if spoilt := self._spoil(data):
                return spoilt
        return b""

    def _spoil(self, data):
        packets = []
        for first in range(0, len(data), 20):
            packet = bytearray(data[first : first + 20])
            faults = [name for name, rate in self.rates.items() if self.random.random() < rate]
            self.faults += len(faults)
            if "cut" in faults:
                raise LinkLost("out of range")
            if "damage" in faults:
                packet[self.random.randrange(len(packet))] ^= 1 << self.random.randrange(8)
            packets += [packet] * (0 if "drop" in faults else 1 + ("double" in faults))
        return b"".join(packets)


def through(link, simulator):
    return Belt(link, now_ns=simulator.now_ns, timeout_s=0.05)


@contextmanager
def served(simulator, server=None):
    """The belt's URL on a loopback port."""
    stop = threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        serve = (server or Server(simulator)).serve
        thread = threading.Thread(target=serve, args=(listener, stop.is_set))
        thread.start()
        try:
            yield f"socket://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            stop.set()
            thread.join()


def minutes(first_ms, count, era=0, **fields):
    whole = {"samples": 2400, "worn": 1, "windows": 37, "judged_windows": 37} | fields
    return [("minute", era, whole | {"minute": first_ms // 60_000 + n}) for n in range(count)]


def event(what, time_ms, era=0, **fields):
    return ("event", era, {"what": ENUMS["log"].numbers[what], "time_ms": time_ms, **fields})


def diary_of(*entries, zone="UTC", threshold=None, model=None):
    """A diary of `(kind, era, fields)` entries."""
    model = load_model().hash if model is None else model
    records = []
    for number, (kind, era, fields) in enumerate(entries):
        code = ENUMS["record"].numbers.get(kind, 15)
        head = {"number": number, "version": 1, "kind": code, "era": era, "model": model & 0xFFFF}
        body = STRUCTS[kind].pack(fields) if kind in STRUCTS else b""
        records.append(Record((STRUCTS["record_head"].pack(head) + body).ljust(36, b"\0")))
    study = Study("0000000A", "1", "P07", zone, threshold, "sensortile", "0.1.0", f"{model:08x}")
    return Diary(Path("made"), study, records, [])
