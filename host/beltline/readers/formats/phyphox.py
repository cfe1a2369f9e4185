"""phyphox's `meta/time.csv`. Its tables count the experiment's time, which stops in a pause."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC

import numpy as np

from beltline.readers.clocks.clock import unix_moment
from beltline.readers.clocks.timeline import Signal
from beltline.readers.source import Source
from beltline.recording import Chunk
from beltline.util import zones

_NUMBER = r'"?(\d+(?:[.,]\d+)?(?:E[-+]?\d+)?)"?'
_START = re.compile(rf'^"?START"?([,;\t]){_NUMBER}\1{_NUMBER}(?:\1(.*))?$', re.I | re.MULTILINE)


def on_system_time(signal: Signal, times: Source) -> Signal:
    """The signal with its start, and with a gap for each pause."""
    text = times.head(1 << 20).decode("utf-8-sig", "replace").replace("\r", "\n")
    events = _START.findall(text)
    starts = np.array([[float(cell.replace(",", ".")) for cell in one[1:3]] for one in events])
    if signal.origin is not None:
        return signal
    if not events or not (first := unix_moment(starts[0, 1] - starts[0, 0] + signal.first_s)):
        signal.notes.warn("times", f"{times.name} gives no start, and is not used")
        return signal
    begins_s = starts[:, 0] - signal.first_s
    paused_s = np.maximum.accumulate(np.diff(starts, axis=1)[:, 0] - (starts[0, 1] - starts[0, 0]))
    if len(events) > 1:
        signal.notes.inferred["pauses"] = f"{len(events) - 1}, of {paused_s[-1]:,.1f} s, are gaps"

    def chunks() -> Iterator[Chunk]:
        for chunk in signal.chunks():
            run = np.searchsorted(begins_s[1:], chunk.time_s + 1e-9)
            yield replace(chunk, time_s=chunk.time_s + paused_s[run])

    zone = zones.find_zone(zones.named_in(events[0][3]) or "UTC") or UTC
    return replace(signal, chunks=chunks, origin=first.astimezone(zone))
