"""Keeps from the core what would give a plausible wrong diary: holes, wrong units, no gravity."""

from collections.abc import Iterator

import numpy as np

from beltline.analysis.sensor_faults import SensorFaults
from beltline.engine import scan
from beltline.engine.events import COUNTS_PER_G
from beltline.engine.operations import Counts, to_counts
from beltline.errors import BeltlineError
from beltline.recording import CHUNK_SAMPLES, Floats, Stream

SHORTEST_PERIOD_S, LONGEST_PERIOD_S = 0.00095, 0.042
_PROBES, _PROBE_SAMPLES = 64, 128
_LIKELY_UNITS = {"m/s2": (7.0, 13.0), "mg": (700.0, 1300.0)}


def usable_period(period_s: float) -> bool:
    """Whether the core takes it: 25 to 1,000 Hz, and 5% beyond for a sensor's own error."""
    return SHORTEST_PERIOD_S <= period_s <= LONGEST_PERIOD_S


def check_rate(rate_hz: float) -> None:
    if not (rate_hz > 0 and usable_period(1 / rate_hz)):
        problem = "too fast" if rate_hz > 1000 else "too slow"
        raise BeltlineError(
            f"a rate of {rate_hz:.4g} Hz is {problem}: the analysis needs 25 to 1,000 Hz; "
            "if that rate is wrong, check --time-units, or give --time-column none and --rate"
        )


def _gravity_g(acc_g: Floats) -> float:
    """The usual length of the signal's mean over a second or so, which is gravity's."""
    length = min(_PROBE_SAMPLES, len(acc_g))
    firsts = np.linspace(0, len(acc_g) - length, _PROBES).astype(int)
    means = np.ones(length) @ acc_g.take(firsts[:, None] + np.arange(length), axis=0) / length
    return float(np.median(np.hypot.reduce(means, axis=1)))


def _has_constant_axis(acc_g: Floats) -> bool:
    """Whether some axis mostly repeats its value, before the counts' range can make it do so."""
    return len(acc_g) > 1 and bool((acc_g[1:] == acc_g[:-1]).mean(axis=0).max() > 0.5)


def _gravity_problem(gravity_g: float) -> str:
    found = f"gravity measures {gravity_g:.3g} g, not 1"
    for units, (least, most) in _LIKELY_UNITS.items():
        if least < gravity_g < most:
            return f"{found}: the units look like {units}, so give --units {units}"
    if gravity_g < 1:
        return f"{found}: give acceleration that includes gravity, and check --units"
    return f"{found}: give the right --units"


class Screen:
    """Deals a stream in blocks of a fixed size, as counts, less what cannot be used."""

    def __init__(self, stream: Stream, faults: SensorFaults | None = None) -> None:
        self.warnings: list[str] = []
        self._stream, self._faults = stream, faults
        self._kept = self._holes = self._weightless = 0
        self._wrong_gravity_g = 1.0
        self._gravities_g: list[float] = []

    def blocks(self) -> Iterator[tuple[Floats, Counts, bool]]:
        """Times, counts, and whether the block is the last."""
        times: list[Floats] = []
        samples: list[Floats] = []
        waiting = 0
        for chunk in self._stream.chunks():
            if chunk.acc_g.shape != (len(chunk.time_s), 3):
                raise BeltlineError(
                    f"acceleration has shape {chunk.acc_g.shape}: give x, y and z for each time"
                )
            first = 0
            while first < len(chunk.time_s):
                part = slice(first, first + CHUNK_SAMPLES - waiting)
                times.append(chunk.time_s[part])
                samples.append(chunk.acc_g[part])
                first, waiting = part.stop, waiting + len(times[-1])
                if waiting == CHUNK_SAMPLES:
                    yield *self._screened(times, samples), False
                    times, samples, waiting = [], [], 0
        yield *self._screened(times or [np.empty(0)], samples or [np.empty((0, 3))]), True

    def _screened(self, times: list[Floats], samples: list[Floats]) -> tuple[Floats, Counts]:
        time_s = np.concatenate(times) if len(times) > 1 else times[0]
        acc_g = np.concatenate(samples) if len(samples) > 1 else samples[0]
        with np.errstate(all="ignore"):
            counts = scan.flawless_counts(acc_g)
            if counts is None or not np.isfinite(time_s).all():
                time_s, acc_g, counts = self._without_flaws(time_s, acc_g)
            if len(time_s) == 0:
                return time_s, counts
            gravity_g = _gravity_g(acc_g)
        if not 0.5 < gravity_g < 2 and self._faults and _has_constant_axis(acc_g):
            # A stuck axis spoils gravity too, so only the rest of the block is checked.
            self._kept += len(time_s)
            sound_s, sound = self._faults.without_faults(time_s, counts)
            if not len(sound):
                return sound_s, sound
            if 0.5 < (sound_g := _gravity_g(sound / COUNTS_PER_G)) < 2:
                self._gravities_g.append(sound_g)
                return sound_s, sound
            self._kept -= len(time_s)
        # A last scrap of a block is too short to show gravity.
        if not 0.5 < gravity_g < 2 and (len(time_s) > _PROBE_SAMPLES or not self._kept):
            self._weightless += len(time_s)
            self._wrong_gravity_g = gravity_g
            return time_s[:0], counts[:0]
        self._kept += len(time_s)
        self._gravities_g.append(gravity_g)
        return self._faults.without_faults(time_s, counts) if self._faults else (time_s, counts)

    def _without_flaws(self, time_s: Floats, acc_g: Floats) -> tuple[Floats, Floats, Counts]:
        if not np.isfinite(acc_g.sum() + time_s.sum()):
            whole = np.isfinite(acc_g).all(axis=1) & np.isfinite(time_s)
            self._holes += int((~whole).sum())
            time_s, acc_g = time_s[whole], acc_g[whole]
        counts = to_counts(acc_g)
        # Loggers write zeros for samples that they do not have; a body never weighs nothing.
        real = (counts[:, 0] | counts[:, 1] | counts[:, 2]) != 0
        if not real.all():
            self._weightless += int((~real).sum())
            time_s, acc_g, counts = time_s[real], acc_g[real], counts[real]
        return time_s, acc_g, counts

    def conclude(self) -> None:
        """After the last block: refuse the recording, or fill `warnings`."""
        if self._weightless > self._kept and self._wrong_gravity_g != 1:
            raise BeltlineError(_gravity_problem(self._wrong_gravity_g))
        if not self._kept:
            if self._weightless:
                raise BeltlineError(_gravity_problem(0))
            cause = "every sample has a missing value (NaN)" if self._holes else "it has no samples"
            raise BeltlineError(f"the recording is empty: {cause}")
        self.warnings += self._faults.warnings() if self._faults else []
        if self._holes:
            self.warnings.append(f"left out {self._holes:,} samples with missing values (NaN)")
        if self._weightless:
            self.warnings.append(f"left out {self._weightless:,} samples that do not show gravity")
        if not 0.85 < (gravity_g := float(np.median(self._gravities_g or [1]))) < 1.15:
            self.warnings.append(
                f"gravity measures {gravity_g:.2f} g, and every sum is off by as much: "
                "check --units and the sensor's calibration"
            )
