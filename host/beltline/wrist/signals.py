"""The wrist's signal, band-passed, at 60 Hz, and cut into windows."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy import ndimage, signal

from beltline.fitting.arrays import Array, Indices
from beltline.fitting.motion import Motion

RATE_HZ = 60
BAND_HZ = (0.1, 20.0)
VOLUNTARY_HZ = (0.2, 4.0)
LEAST_SHARE = 0.1

_GAP_S = 0.25
_SHORTEST_RUN_S = 0.5
_BLOCK_S = 1200
_SETTLING_S = 40


def windows(motion: Motion, first_s: float, length: int) -> Iterator[tuple[Indices, Array]]:
    """Batches of windows of `length` samples: their numbers from `first_s`, and their samples.

    Samples are shaped (band, window, channel, time). Band 0 is 0.1-20 Hz and band 1 is 0.2-4 Hz;
    the gyroscope's channels follow the accelerometer's. A window with gaps holds what was recorded,
    end to end, and is left out if that is under a tenth. Long recordings go by blocks, which bounds
    the memory, and empty blocks cost nothing.
    """
    per_block = max(1, _BLOCK_S * RATE_HZ // length) * length
    block_s = per_block / RATE_HZ
    row = 0
    while row < len(motion.time_s):
        block = int((motion.time_s[row] - first_s) // block_s)
        start_s = first_s + block * block_s
        part = motion.between(start_s - _SETTLING_S, start_s + block_s + _SETTLING_S)
        runs = [_resample(run, start_s, per_block) for run in _runs(part)]
        if runs:
            ticks = np.concatenate([ticks for ticks, _ in runs]) + block * per_block
            yield from _batches(ticks, np.concatenate([bands for _, bands in runs], axis=2), length)
        row = max(row + 1, int(np.searchsorted(motion.time_s, start_s + block_s)))


def _runs(motion: Motion) -> Iterator[Motion]:
    breaks = np.flatnonzero(np.diff(motion.time_s) > _GAP_S) + 1
    for first, end in zip([0, *breaks], [*breaks, len(motion.time_s)], strict=True):
        if end - first >= _SHORTEST_RUN_S * motion.rate_hz:
            yield motion.rows(slice(first, end))


def _resample(run: Motion, start_s: float, count: int) -> tuple[Indices, Array]:
    """The run's ticks among the `count` from `start_s`, and both bands at those ticks."""
    channels = run.acc if run.gyro_dps is None else np.hstack([run.acc, run.gyro_dps])
    top_hz = min(BAND_HZ[1], 0.45 * run.rate_hz)
    wide = _band_pass(channels.T.astype(float), (BAND_HZ[0], top_hz), run.rate_hz)
    span = (np.array([run.time_s[0], run.time_s[-1] + 1 / run.rate_hz]) - start_s) * RATE_HZ
    ticks = np.arange(*np.ceil(span - 1e-3).astype(np.intp))
    places = np.interp(start_s + ticks / RATE_HZ, run.time_s, np.arange(len(run.time_s)))
    wide = np.array([ndimage.map_coordinates(axis, [places], mode="mirror") for axis in wide])
    inside = (ticks >= 0) & (ticks < count)
    if not inside.any():
        return ticks[inside], np.empty((2, len(wide), 0))
    return ticks[inside], np.stack([wide, _band_pass(wide, VOLUNTARY_HZ, RATE_HZ)])[..., inside]


@cache
def _butterworth(band_hz: tuple[float, float], rate_hz: float) -> Array:
    return np.asarray(signal.butter(4, band_hz, "bandpass", fs=rate_hz, output="sos"))


def _band_pass(channels: Array, band_hz: tuple[float, float], rate_hz: float) -> Array:
    # A long mirrored edge keeps the slow corner from ringing into short recordings.
    centred = channels - channels.mean(axis=1, keepdims=True)
    edge = min(channels.shape[1] - 1, int(_SETTLING_S * rate_hz))
    sections = _butterworth(band_hz, rate_hz)
    return np.asarray(signal.sosfiltfilt(sections, centred, padtype="even", padlen=edge))


def _batches(ticks: Indices, bands: Array, length: int) -> Iterator[tuple[Indices, Array]]:
    numbers, firsts, counts = np.unique(ticks // length, return_index=True, return_counts=True)
    by_count = defaultdict(list)
    for index, count in enumerate(counts):
        if count >= max(LEAST_SHARE * length, RATE_HZ):
            by_count[count].append(index)
    for count, chosen in by_count.items():
        samples = bands[..., firsts[chosen, None] + np.arange(count)]
        yield numbers[chosen], np.ascontiguousarray(samples.transpose(0, 2, 1, 3))
