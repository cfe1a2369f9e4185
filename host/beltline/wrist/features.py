"""The wavelet and rest features of Lang et al., and spectral ones of our own.

A name is `sensor_kind_statistic`. Values are in the sensor's units (g or °/s); `for_model` takes
the logarithms.
"""

import warnings
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
import pywt
from scipy import signal

from beltline.errors import BeltlineError
from beltline.fitting.arrays import Array
from beltline.fitting.motion import Motion, Sensor, as_motion
from beltline.recording import Recording
from beltline.util.localtime import Clock
from beltline.wrist import signals
from beltline.wrist.signals import RATE_HZ

MINUTE_S = 60.0
WAVELET = pywt.Wavelet("db3")
LEVELS = {
    "0.06-0.12hz": 9,
    "0.23-0.47hz": 7,
    "0.94-1.9hz": 5,
    "3.8-7.5hz": 3,
    "7.5-15hz": 2,
    "15-30hz": 1,
}
"""Each band and its depth in the decomposition.

The paper numbers its levels 1, 3, 5, 7 and 9 from the slowest, which are the odd depths. It also
says that its ninth holds tremor, and a vector's length doubles 4-6 Hz to 8-12 Hz, at depth 2. With
both, there are the paper's 132 features.
"""
REST_BELOW = {"acc": (0.1, 0.15, 0.2, 0.25, 0.3), "gyro": (1, 1.25, 1.5, 1.75, 2)}
SPECTRUM_EDGES_HZ = (0.5, 1, 2, 3, 4, 5, 6, 7, 8, 10, 13, 20)
TREMOR_HZ = (3.0, 9.0)
AROUND = "_around"
"""Ends the name of a feature taken over its window and the two on either side."""

_PEAK_HALF_WIDTH_HZ = 0.75
_TINY = 1e-9


@dataclass(frozen=True)
class Measurements:
    """One row per window, indexed alike.

    `windows` has `start_s`, `end_s`, `start` and `recorded_percent`. `left_out` says in words which
    features this recording cannot give.
    """

    windows: pd.DataFrame
    features: pd.DataFrame
    left_out: list[str]
    sensor: Sensor
    window_s: float
    source: str


def measure(
    recording: Motion | Recording, window_s: float = MINUTE_S, site: str = "wrist"
) -> Measurements:
    """The features of each window. Minutes follow the clock; other windows, the first sample.

    Args:
        recording: From `read` or `beltline.read`, at 15 Hz or more.
        window_s: From 2 to 600 s.
        site: Where the sensor was. A model refuses any other than its own.

    Raises:
        BeltlineError: If the rate is too low, or no window has a tenth of its samples.

    Example:
        >>> measure(read("day.cwa")).features
    """
    if not 2 <= window_s <= 600:
        raise BeltlineError(f"a window of {window_s:g} s cannot be used: give 2 to 600 s")
    motion = as_motion(recording)
    length = round(window_s * RATE_HZ)
    first_s = 0.0
    if motion.start is not None and window_s == MINUTE_S:
        first_s -= motion.start.second + motion.start.microsecond / 1e6
    levels, left_out = _plan(motion, length)
    batches = [
        pd.DataFrame(_features(motion, samples, levels, length), index=numbers)
        for numbers, samples in signals.windows(motion, first_s, length)
    ]
    if not batches:
        raise BeltlineError(
            f"{motion.source} fills no tenth of a {window_s:g} s window:"
            " record for longer, or shorten the window with --window"
        )
    table = pd.concat(batches).sort_index()
    recorded = table.pop("recorded")
    table = pd.concat([table, _around(table, recorded)], axis=1)
    start_s = first_s + table.index.to_numpy() * length / RATE_HZ
    windows = {
        "start_s": start_s,
        "end_s": start_s + length / RATE_HZ,
        "start": Clock(motion.start).times(start_s),
        "recorded_percent": 100 * recorded.to_numpy(),
    }
    sensor = Sensor.of(motion, site)
    features = table.reset_index(drop=True)
    return Measurements(pd.DataFrame(windows), features, left_out, sensor, window_s, motion.source)


def for_model(features: pd.DataFrame) -> pd.DataFrame:
    """Take logarithms of the gyroscope's, the derivative's and the spectrum's magnitudes."""
    plain = features.columns.str.contains("_rest_|_kurtosis|_skewness|_peak_hz")
    magnitude = features.columns.str.contains("^gyro_|_derivative_|_spectrum_") & ~plain
    values = features.to_numpy(dtype=float, copy=True)
    values[:, magnitude] = np.log(values[:, magnitude] + _TINY)
    return pd.DataFrame(values, features.index, features.columns)


def _plan(motion: Motion, length: int) -> tuple[dict[str, int], list[str]]:
    """The wavelet levels that the recording and the window can hold, and what is left out."""
    deepest = pywt.dwt_max_level(length, WAVELET)
    slow = [band for band, depth in LEVELS.items() if depth > deepest]
    fast = [band for band, depth in LEVELS.items() if RATE_HZ / 2**depth >= 0.99 * motion.rate_hz]
    reasons = {
        "every gyroscope feature: there is no gyroscope": motion.gyro_dps is None,
        "the shares of rest in g: the sensor is not calibrated": motion.units != "g",
        f"the wavelet bands {', '.join(slow)}: the window is too short": bool(slow),
        f"the wavelet bands {', '.join(fast)}: the sampling rate is too low": bool(fast),
    }
    levels = {band: depth for band, depth in LEVELS.items() if band not in slow + fast}
    return levels, [reason for reason, holds in reasons.items() if holds]


def _features(
    motion: Motion, samples: Array, levels: dict[str, int], length: int
) -> dict[str, Array]:
    columns = {"recorded": np.full(samples.shape[1], samples.shape[-1] / length)}
    sensors = np.split(samples, [motion.acc.shape[1]], axis=2)
    for name, (wide, voluntary) in zip(REST_BELOW, sensors, strict=True):
        if not wide.size:
            continue
        size, slow = np.linalg.norm(wide, axis=1), np.linalg.norm(voluntary, axis=1)
        found = _wavelet_features(size, levels, length)
        if name == "gyro" or motion.units == "g":
            found |= {f"rest_{limit:g}": (size < limit).mean(axis=1) for limit in REST_BELOW[name]}
        found["voluntary_max"] = slow.max(axis=1)
        found["voluntary_power"] = np.mean(slow**2, axis=1) / np.ptp(signals.VOLUNTARY_HZ)
        found |= _spectrum_features(wide, motion.rate_hz)
        columns |= {f"{name}_{feature}": values for feature, values in found.items()}
    return columns


def _wavelet_features(size: Array, levels: dict[str, int], length: int) -> dict[str, Array]:
    """Statistics of each level, rebuilt as a signal so that it keeps the sensor's units."""
    with warnings.catch_warnings():
        # A minute with most of its samples lost is shorter than the slowest level.
        warnings.filterwarnings("ignore", "Level value")
        coefficients = pywt.wavedec(size, WAVELET, level=max(levels.values()))
    found: dict[str, Array] = {}
    for band, depth in levels.items():
        only = [np.zeros_like(part) for part in coefficients[-depth:]]
        only.insert(1, coefficients[-depth])
        detail = pywt.waverec(only, WAVELET)[:, : size.shape[1]]
        centred = detail - detail.mean(axis=1, keepdims=True)
        standard = centred / (centred.std(axis=1, keepdims=True) + _TINY)
        squared = standard * standard
        statistics = _magnitudes(detail, length) | {
            "max": np.abs(detail).max(axis=1),
            "kurtosis": np.mean(squared * squared, axis=1),
            "skewness": np.mean(squared * standard, axis=1),
        }
        derivative = _magnitudes(np.diff(detail, axis=1) * RATE_HZ, length)
        found |= {f"{band}_{name}": values for name, values in statistics.items()}
        found |= {f"{band}_derivative_{name}": values for name, values in derivative.items()}
    return found


def _magnitudes(values: Array, length: int) -> dict[str, Array]:
    # The norm is that of a whole window, or lost samples would look like less movement.
    rms = np.sqrt(np.mean(values * values, axis=1))
    return {"sd": values.std(axis=1), "norm": rms * np.sqrt(length), "rms": rms}


def _spectrum_features(axes: Array, recorded_hz: float) -> dict[str, Array]:
    """Band amplitudes from the axes' summed power.

    Taking a vector's length doubles the frequency of a tremor along one line, and a wavelet level
    is an octave wide. Summed power keeps the tremor in place and still ignores the orientation.
    """
    hz, density = signal.welch(axes, RATE_HZ, nperseg=min(axes.shape[-1], 240), nfft=240)
    power = density.sum(axis=1) * hz[1]
    found = {
        f"{low:g}-{high:g}hz": np.sqrt(power[:, (hz >= low) & (hz < high)].sum(axis=1))
        for low, high in pairwise(SPECTRUM_EDGES_HZ)
        if low < recorded_hz / 2
    }
    in_tremor = (hz >= TREMOR_HZ[0]) & (hz <= TREMOR_HZ[1])
    peak_hz = hz[np.argmax(power * in_tremor, axis=1)].clip(*TREMOR_HZ)
    peak = np.sum(power * (np.abs(hz - peak_hz[:, None]) <= _PEAK_HALF_WIDTH_HZ), axis=1)
    found |= {
        "peak_hz": peak_hz,
        "peak_rms": np.sqrt(peak),
        "peak_share": peak / (power.sum(axis=1) + _TINY**2),
        # Raters grade tremor by how far the hand moves.
        "peak_excursion": np.sqrt(peak) / (2 * np.pi * peak_hz) ** 2,
    }
    return {f"spectrum_{name}": values for name, values in found.items()}


def _around(table: pd.DataFrame, recorded: "pd.Series[float]") -> pd.DataFrame:
    """Means over five windows, weighted by their samples. Those of the spectrum are geometric."""
    values = table.filter(regex="_rest_|_spectrum_")
    geometric = values.columns.str.contains("_spectrum_")
    weighted = np.where(geometric, np.log(values + _TINY), values) * recorded.to_numpy()[:, None]
    total, weight = np.zeros_like(weighted), np.zeros(len(table))
    for step in range(-2, 3):
        rows = table.index.get_indexer(table.index + step)
        total += weighted[rows] * (rows >= 0)[:, None]
        weight += recorded.to_numpy()[rows] * (rows >= 0)
    mean = total / weight[:, None]
    return pd.DataFrame(
        np.where(geometric, np.exp(mean), mean), table.index, values.columns + AROUND
    )
