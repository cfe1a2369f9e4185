"""Faults of a logger that leave a plausible signal: a stuck axis, held values and clipping.

Each is first looked for in a few samples of a block, so that a sound recording costs little.
"""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from beltline.engine.events import COUNTS_PER_G, MINUTE_NS
from beltline.engine.operations import Counts
from beltline.errors import BeltlineError
from beltline.recording import Floats
from beltline.util.masks import stretches
from beltline.util.text import counted

Flags = NDArray[np.bool_]

SLOWEST_HZ = 23.8  # 25 Hz, less a sensor's own error.
STUCK_S = 10.0
CLIPPED_IN_A_MINUTE = 10
_PROBES_PER_S = 2
_FRAME = 128  # Samples.
_LIVELY_LEVELS = 8  # An axis with so many values in a frame is not merely coarse and at rest.
_NOISE_COUNTS = 1.0  # Rounding alone gives 0.3, and the quietest accelerometers 4.
_HELD_FRAME_S = 10.0
_LONGEST_HOLD_S = 2.5
_FRESH_SHARE = 0.7  # A radio link that repeats a sample now and then is not holding them.
_CLEAR_CHANGE = 4  # Steps of the logger's resolution.
_SMALLEST_RANGE = round(1.4 * COUNTS_PER_G)
_BELOW_RAIL = round(0.05 * COUNTS_PER_G)


class SensorFaults:
    """Screens the blocks of one recording, in order.

    Afterwards `lost` and `clipped` count samples by their minute on the core's clock, which is
    `origin_ns` at the recording's first sample.
    """

    def __init__(self) -> None:
        self.origin_ns = 0
        self.lost: Counter[int] = Counter()
        self.clipped: Counter[int] = Counter()
        self._stuck_s = np.zeros(3)
        self._first_stuck_s: float | None = None
        self._stuck_at: list[int | None] = [None] * 3  # Each axis's value, if it ended stuck.
        self._held_s = self._fresh_s = 0.0
        self._held_hz: list[float] = []
        self._slow_hz: list[float] = []
        self._rails: dict[tuple[int, int], int] = {}

    def without_faults(self, time_s: Floats, counts: Counts) -> tuple[Floats, Counts]:
        """The block, less the time in which an axis is stuck or the values are held."""
        if len(time_s) < _FRAME:
            stuck = counts == np.array([-(1 << 16) if v is None else v for v in self._stuck_at])
            return (time_s[:0], counts[:0]) if stuck.all(axis=0).any() else (time_s, counts)
        period_s = float(np.median(time_s[_FRAME - 1 :: _FRAME] - time_s[: 1 - _FRAME : _FRAME]))
        if (period_s := period_s / (_FRAME - 1)) <= 0:
            return time_s, counts
        self._find_clipping(time_s, counts)
        found = self._stuck(time_s, counts, period_s), self._held(counts, period_s)
        if not (masks := [mask for mask in found if mask is not None]):
            return time_s, counts
        lost = np.any(masks, axis=0)
        self.lost.update(self._by_minute(time_s[lost]))
        return time_s[~lost], counts[~lost]

    def warnings(self) -> list[str]:
        """What was found.

        Raises:
            BeltlineError: Most of the recording's values are held, so its true rate is too slow.
        """
        found = []
        if self._held_s:
            held = f"each value is written several times, and changes at only {_hz(self._held_hz)}"
            if self._held_s > self._fresh_s:
                raise BeltlineError(
                    f"{held}: the analysis needs 25 to 1,000 Hz, so record again at a higher rate"
                )
            found.append(f"for {self._held_s:,.0f} s {held}: that time is unknown")
        elif self._slow_hz:
            found.append(f"values are repeated, so the true rate is only {_hz(self._slow_hz)}")
        if self._first_stuck_s is not None:
            axes = " and ".join(name for name, s in zip("xyz", self._stuck_s, strict=True) if s)
            found.append(
                f"the {axes} axis is stuck at one value for {self._stuck_s.max():,.0f} s, first "
                f"at {self._first_stuck_s:,.0f} s: that time is unknown; check the sensor"
            )
        if minutes := sum(count >= CLIPPED_IN_A_MINUTE for count in self.clipped.values()):
            range_g = np.median(np.abs(list(self._rails.values()))) / COUNTS_PER_G
            found.append(
                f"the signal is clipped at ±{round(range_g * 2) / 2:g} g, the logger's own range, "
                f"in {counted(minutes, 'minute')}: vigorous movement reads too low; record at ±4 g"
            )
        return found

    def _by_minute(self, time_s: Floats) -> dict[int, int]:
        minutes = (self.origin_ns + np.rint(time_s * 1e9).astype(np.int64)) // MINUTE_NS
        return dict(zip(*(a.tolist() for a in np.unique(minutes, return_counts=True)), strict=True))

    def _stuck(self, time_s: Floats, counts: Counts, period_s: float) -> Flags | None:
        """Where an axis keeps one value for `STUCK_S`, while another shows that it should not."""
        probes = counts[:: max(1, int(1 / (_PROBES_PER_S * period_s)))]
        by_axis = np.ascontiguousarray(probes.T)
        same = by_axis[:, 1:] == by_axis[:, :-1]
        before, self._stuck_at = self._stuck_at, [None] * 3
        if np.count_nonzero(same) < STUCK_S * _PROBES_PER_S - 2 and before == self._stuck_at:
            return None
        lost = None
        for axis in range(3):
            lengths = np.diff(stretches(same[axis]))
            goes_on = counts[0, axis] == before[axis]
            if not goes_on and lengths.max(initial=0) < STUCK_S * _PROBES_PER_S - 2:
                continue
            runs = stretches(counts[1:, axis] == counts[:-1, axis]) + np.array([0, 1])
            long = np.diff(runs)[:, 0] * period_s >= STUCK_S
            for first, end in runs[long | (goes_on & (runs[:, 0] == 0))]:
                if (goes_on and first == 0) or _should_move(counts[first:end]):
                    lost = np.zeros(len(counts), bool) if lost is None else lost
                    lost[first:end] = True
                    self._stuck_s[axis] += (end - first) * period_s
                    self._stuck_at[axis] = int(counts[-1, axis]) if end == len(counts) else None
                    if self._first_stuck_s is None or time_s[first] < self._first_stuck_s:
                        self._first_stuck_s = float(time_s[first])
        return lost

    def _held(self, counts: Counts, period_s: float) -> Flags | None:
        """Where even the axis that changes most often does so at under `SLOWEST_HZ`."""
        step = max(1, len(counts) // 1024) | 1
        pairs = np.arange(0, len(counts) - 1, step)
        pairs = pairs[:-1] + np.arange(len(pairs) - 1) * 7 // 3 % step  # Not in step with a hold.
        moved = counts.take(pairs, axis=0) ^ counts.take(pairs + 1, axis=0)
        repeats = (moved[:, 0] | moved[:, 1] | moved[:, 2]) == 0
        if repeats.sum() * step * period_s < _HELD_FRAME_S / 4 or repeats.all():
            self._fresh_s += 0 if repeats.all() else len(counts) * period_s
            return None
        frame = round(_HELD_FRAME_S / period_s)
        rates_hz = np.fmax.reduce([_change_hz(axis, frame, period_s) for axis in counts.T])
        slowest_hz = min(SLOWEST_HZ, _FRESH_SHARE / period_s)
        held, fresh = rates_hz < slowest_hz, rates_hz >= slowest_hz
        self._fresh_s += fresh.sum() * _HELD_FRAME_S
        if not held.any():
            if fresh.any() and (hz := float(np.median(rates_hz[fresh]))) < min(
                39, _FRESH_SHARE / period_s
            ):
                self._slow_hz.append(hz)
            return None
        self._held_hz.append(float(np.median(rates_hz[held])))
        lost: Flags = np.repeat(~fresh if held.sum() > fresh.sum() else held, frame)[: len(counts)]
        self._held_s += lost.sum() * period_s
        return lost

    def _find_clipping(self, time_s: Floats, counts: Counts) -> None:
        """A range ends where samples pile up on an axis's extreme value, several in a row."""
        flat = counts.ravel()
        for sign, extreme in ((1, int(flat.max())), (-1, -int(flat.min()))):
            if extreme < _SMALLEST_RANGE:
                continue
            high = np.flatnonzero(flat >= _SMALLEST_RANGE if sign > 0 else flat <= -_SMALLEST_RANGE)
            for axis in range(3):
                rows = high[high % 3 == axis] // 3
                values = sign * counts[rows, axis].astype(np.int32)
                rail = int(values.max(initial=0))
                at_rail = rows[values == rail]
                piled = 2 * len(at_rail) > (values > rail - _BELOW_RAIL).sum()
                piled = piled and (np.diff(at_rail) == 1).sum() >= 5
                # The core counts those at the belt's own range.
                if (piled or self._rails.get((axis, sign)) == rail) and rail < (1 << 15) - 1:
                    self._rails[axis, sign] = rail
                    self.clipped.update(self._by_minute(time_s[at_rail]))


def _hz(rates_hz: list[float]) -> str:
    return f"{float(f'{np.median(rates_hz):.3g}'):g} Hz"


def _should_move(counts: Counts) -> bool:
    """Whether, beside a constant axis, another has a real sensor's signal.

    A formula's output, such as a sine on one axis with gravity on another, does not count.
    """
    frames = counts[: len(counts) // _FRAME * _FRAME].reshape(-1, _FRAME, 3)
    frames = frames[:: 1 + len(frames) // 64]
    levels = (np.diff(np.sort(frames, axis=1), axis=1) != 0).sum(axis=1) + 1
    lively = (levels >= _LIVELY_LEVELS).any(axis=1)
    if lively.sum() < min(3, max(1, len(frames))):
        return False
    constant = (counts == counts[0]).all(axis=0)
    ideal = np.isin(np.abs(counts[0, constant].astype(int)), (0, COUNTS_PER_G)).all()
    taper = np.blackman(_FRAME) ** 2
    moving = frames[lively][:, :, ~constant].astype(float)
    spectra = np.abs(np.fft.rfft((moving - moving.mean(1, keepdims=True)) * taper[:, None], axis=1))
    noisy = np.median(np.quantile(spectra, 0.25, axis=1)) > _NOISE_COUNTS * np.hypot.reduce(taper)
    return bool(noisy or not ideal) if constant.sum() == 1 else bool(noisy and not ideal)


def _change_hz(values: Counts, frame: int, period_s: float) -> Floats:
    """For each frame of so many samples, how often the values change; NaN if nothing shows it.

    Only values between two clear changes count, since a coarse sensor at rest repeats itself.
    """
    frames = -(-len(values) // frame)
    steps = np.abs(np.diff(values.astype(np.int32)))
    changes = np.flatnonzero(steps)
    if len(changes) < 3:
        return np.full(frames, np.nan)
    resolution = np.diff(np.unique(values).astype(np.int32)).min()
    clear = steps[changes] >= _CLEAR_CHANGE * resolution
    lengths = np.diff(changes)
    telling = clear[:-1] & clear[1:] & (lengths * period_s < _LONGEST_HOLD_S)
    where = changes[:-1][telling] // frame
    count, samples = np.bincount(where, None, frames), np.bincount(where, lengths[telling], frames)
    enough = (count >= 4) & (samples > frame / 10)
    return np.where(enough, count / np.maximum(samples, 1) / period_s, np.nan)
