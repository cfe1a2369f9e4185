"""ActiGraph .gt3x files: the old layout (activity.bin) and the present one (log.bin)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from beltline.errors import BeltlineError
from beltline.readers import limits
from beltline.readers.clocks.logger_jumps import in_order
from beltline.readers.clocks.timeline import Signal
from beltline.readers.formats import actigraph_log as log
from beltline.readers.options import Notes, Options
from beltline.readers.source import Source
from beltline.recording import CHUNK_SAMPLES, Chunk, Floats
from beltline.util import zones

_TICKS_AT_1970 = 621_355_968_000_000_000  # .NET ticks of 100 ns, from the year 1.
_SCALE_BY_SERIAL = {"NEO": 341.0, "CLE": 341.0, "MRA": 341.0, "MOS": 256.0, "TAS": 256.0}
_OPENING_RECORDS = 64

Second = tuple[int, NDArray[np.int16], bytes | None]
"""Its time, its counts, and the record of the second sensor."""


def open_members(members: Mapping[str, Source], options: Options) -> Signal:
    """Open the members of a .gt3x archive."""
    text = members["info.txt"].head(1 << 16) if "info.txt" in members else b""
    lines = text.decode("utf-8-sig", "replace").splitlines()
    info = {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}
    old = "log.bin" not in members
    source = members["activity.bin" if old else "log.bin"]
    notes = Notes({"format": "ActiGraph .gt3x" + ", old layout" * old})
    opening = [] if old else list(islice(log.records(source, Notes()), _OPENING_RECORDS))
    first_of = {kind: payload for kind, _, payload in reversed(opening)}
    settings = log.parameters(first_of.get(log.PARAMETERS, b""))
    rate_hz = _figure(info, "Sample Rate") or settings.get(log.RATE_PARAMETER) or options.rate_hz
    scale = (
        _figure(info, "Acceleration Scale")
        or log.real_number(settings.get(log.SCALE_PARAMETER, 0))
        or _SCALE_BY_SERIAL.get(info.get("Serial Number", "")[:3], 341.0 * old)
    )
    if not rate_hz or not 1 <= rate_hz <= 10_000 or not 1 <= scale <= 1e5:
        raise BeltlineError("is cut off or damaged: its rate or scale is lost; download it again")
    notes.inferred["rate"] = f"{rate_hz:g} Hz, from the file's header"

    if old:
        start_s = _clock_s(info, "Start Date")

        def chunks() -> Iterator[Chunk]:
            count = 0
            for block in source.blocks(CHUNK_SAMPLES * 9 // 2):
                counts = log.unpack_12_bits(block)
                yield Chunk(
                    np.arange(count, count := count + len(counts)) / rate_hz, counts / scale
                )
    else:
        start_s = opening[0][1] if opening else 0
        gyroscope = log.Gyroscope.of(first_of.get(log.SENSOR_SCHEMA, b""))
        if gyroscope:
            notes.inferred["gyroscope"] = "in deg/s, interpolated to the accelerometer's times"
        end_s = _clock_s(info, "Last Sample Time")
        fill = options.fill_idle_sleep
        chunks = _Log(source, notes, round(rate_hz), scale, start_s, end_s, gyroscope, fill).chunks

    def checked() -> Iterator[Chunk]:
        yield from chunks()
        for warning in source.warnings:
            notes.warn("packing", warning)

    origin = None
    if start_s is not None:
        zone = zones.find_zone(f"+{info.get('TimeZone', '')}".replace("+-", "-").replace("++", "+"))
        origin = datetime(1970, 1, 1, tzinfo=zone) + timedelta(seconds=start_s)
    ordered = in_order(checked, origin, notes, sleeps=True) if origin and not old else checked
    return Signal(ordered, origin, rate_hz, True, notes)


def _figure(info: dict[str, str], name: str) -> float:
    try:
        return float(info.get(name, "").replace(",", "."))
    except ValueError:
        return 0.0


def _clock_s(info: dict[str, str], name: str) -> int | None:
    seconds = (_figure(info, name) - _TICKS_AT_1970) / 1e7
    return round(seconds) if 0 < seconds < 2**32 else None


@dataclass
class _Log:
    """A log.bin as chunks. In idle sleep the device lies still and records nothing."""

    source: Source
    notes: Notes
    rate_hz: int
    scale: float
    start_s: int
    end_s: int | None
    gyroscope: log.Gyroscope | None
    fill: bool

    def chunks(self) -> Iterator[Chunk]:
        seconds = self._seconds()
        while batch := list(islice(seconds, CHUNK_SAMPLES // self.rate_hz)):
            sizes = np.array([len(counts) for _, counts, _ in batch])
            place = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
            starts = np.repeat([time_s - self.start_s for time_s, _, _ in batch], sizes)
            acc_g = np.concatenate([counts for _, counts, _ in batch]) / self.scale
            yield Chunk(starts + place / self.rate_hz, acc_g, self._gyro(batch))

    def _gyro(self, batch: list[Second]) -> Floats | None:
        if self.gyroscope is None:
            return None
        return np.concatenate(
            [self.gyroscope.second(data, self.rate_hz)[: len(counts)] for _, counts, data in batch]
        )

    def _seconds(self) -> Iterator[Second]:
        held: tuple[int, NDArray[np.int16]] | None = None
        turning: dict[int, bytes] = {}
        asleep, slept_s = False, 0

        def release(until_s: int | None) -> Iterator[Second]:
            """The held second, now that its neighbours are known, and any sleep after it."""
            nonlocal slept_s
            if held is None:
                return
            time_s, counts = held
            yield time_s, counts, turning.pop(time_s, None)
            if asleep and until_s and 1 < until_s - time_s < limits.SPAN_DAYS * 86400:
                slept_s += until_s - time_s - 1
                self._note_sleep(slept_s)
                if self.fill:
                    still = np.tile(counts[-1], (self.rate_hz, 1))
                    yield from ((second, still, None) for second in range(time_s + 1, until_s))

        for kind, time_s, payload in log.records(self.source, self.notes):
            if kind in (log.ACTIVITY, log.ACTIVITY2) and len(payload) >= 6:
                if kind == log.ACTIVITY:
                    counts = log.unpack_12_bits(payload)
                else:
                    counts = np.frombuffer(payload, "<i2", len(payload) // 6 * 3).reshape(-1, 3)
                yield from release(time_s)
                held, asleep = (time_s, counts[: self.rate_hz]), False
            elif kind == log.EVENT and payload == log.SLEEP_BEGINS:
                asleep = True
            elif kind == log.SENSOR_DATA:
                turning[time_s] = payload
                if len(turning) > 16:
                    del turning[next(iter(turning))]
        yield from release(self.end_s)

    def _note_sleep(self, slept_s: int) -> None:
        if self.fill:
            self.notes.inferred["idle sleep"] = f"{slept_s:,} s, filled with the last sample"
        else:
            self.notes.warn(
                "sleep",
                f"{slept_s:,} s of idle sleep, when the device lay still and recorded nothing, "
                "are gaps (--fill-idle-sleep holds the last sample, as ActiLife does)",
            )
