"""Small simulated belts, and quick ways to wear them."""

from datetime import UTC, datetime
from functools import cache

import numpy as np

from beltline.analysis import feed
from beltline.device.frames import Frame, Parser
from beltline.schema import ENUMS
from beltline.simulator import Simulator
from beltline.synthetic import movement
from beltline.synthetic.plan import Scene

MORNING = datetime(2025, 3, 10, 9, tzinfo=UTC)
MORNING_MINUTE = int(MORNING.timestamp()) // 60
MINUTE_NS = 60 * 10**9
SLOTS = 3 * 56
"""Of the smallest diary, which has nine pages with the settings."""


def small_belt(clock=MORNING, **options):
    return Simulator(clock=clock, pages=9, **options)


@cache
def walking(seconds, rate_hz=40, mobility=1.0):
    """Counts of the synthetic patient's walk: about 110 steps a minute, fewer when less mobile."""
    scene = Scene("walking", -1, seconds + 1, (0, 0), (0, 0), mobility, False)
    time_s = np.arange(round(seconds * rate_hz)) / rate_hz
    return movement.counts(scene, time_s, rate_hz, np.eye(3), np.random.default_rng(0))


def play(simulator, *operations):
    for _ in simulator.playing(operations, piece_s=60):
        pass


_MOMENT = feed.to_counts(np.tile([0.0, 0.6, 0.8], (20, 1)))


def touch_minutes(simulator, count=1):
    """Half a second of samples in each of the next minutes. The last of them stays open."""
    for _ in range(count):
        start_ns = (simulator.now_ns() // MINUTE_NS + 1) * MINUTE_NS
        play(simulator, feed.Start(start_ns, 25_000_000), feed.Push(_MOMENT))


def minutes(records):
    return [record.fields["minute"] for record in records if record.kind == "minute"]


def events(records, what):
    code = ENUMS["log"].numbers[what]
    return [r.fields for r in records if r.kind == "event" and r.fields["what"] == code]


def ask(simulator, name, link="wire", tag=1, tail=b"", **values):
    """The frames that answer one request, with no client in between."""
    return Parser().feed(simulator.exchange(Frame.of(name, tag, values, tail).encode(), link))


def refusal(answers):
    (answer,) = answers
    return ENUMS["error"].name(answer.fields["code"]) if answer.name == "error" else None
