"""The sixteen features of Borzì et al.."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import signal
from scipy.stats import entropy

from beltline.agility.movements import Movements, find_movements
from beltline.agility.signals import RATE_HZ, Leg, level, low_pass
from beltline.fitting.arrays import Array
from beltline.fitting.motion import Motion, Sensor, as_motion
from beltline.recording import Recording

TIMING = ("movements", "mean_interval_s", "interval_sd_s", "height_fall_percent")
INCLINATION = ("mean_inclination_deg", "max_inclination_deg")
ACCELERATION = ("acc_max", "acc_rms", "acc_range", "acc_entropy_bits")
ROTATION = ("gyro_max_dps", "gyro_rms_dps", "gyro_range_dps", "gyro_entropy_bits")
SPECTRUM = ("dominant_hz", "dominant_share")
FEATURES = TIMING + INCLINATION + ACCELERATION + ROTATION + SPECTRUM


@dataclass(frozen=True)
class Trial:
    """One leg's test.

    `features` holds what this sensor can give, and NaN for what too few movements leave undefined.
    Accelerations are in the sensor's units. `left_out` says in words what it cannot give.
    """

    features: dict[str, float]
    left_out: list[str]
    leg: Leg
    movements: Movements
    sensor: Sensor
    source: str

    @property
    def movement_times_s(self) -> Array:
        """Seconds from the recording's first sample."""
        return self.leg.time_s[self.movements.peaks]


def measure(recording: Motion | Recording, site: str = "thigh") -> Trial:
    """Find the trial in a recording, and its features. Rest before and after changes nothing.

    Args:
        recording: One leg's test, of 2 to 600 s, from `read` or `beltline.read`.
        site: Where the sensor was. A model refuses any other than its own.

    Raises:
        BeltlineError: If it is too short, too long, or sampled at under 15 Hz.

    Example:
        >>> measure(read("left.csv").between(20, 35)).features["mean_interval_s"]
    """
    motion = as_motion(recording)
    leg = level(motion)
    found = find_movements(leg, motion.units == "g", motion.rate_hz)
    span = _span(found, len(leg.acc))
    acc = low_pass(leg.acc)[span]
    acc -= acc.mean()
    features = dict(zip(ACCELERATION, _describe(acc), strict=True))
    heights, rhythmic, left_out = found.sizes, acc, []
    if leg.inclination_deg is None:
        left_out.append("the mean and highest inclination: they need three axes with gravity")
    else:
        lifts = _highest_near(low_pass(leg.inclination_deg), found)
        heights = lifts if found.found_in == "inclination" else heights
        values = (lifts.mean(), lifts.max()) if len(lifts) else (0.0, 0.0)
        features |= zip(INCLINATION, values, strict=True)
    if motion.gyro_dps is None:
        left_out.append("the four features of angular velocity: there is no gyroscope")
    elif leg.gyro_dps is None:
        features |= dict.fromkeys(ROTATION[:3], 0.0) | {ROTATION[3]: np.nan}
    else:
        rhythmic = low_pass(leg.gyro_dps)[span]
        features |= zip(ROTATION, _describe(rhythmic), strict=True)
    features |= zip(SPECTRUM, _dominant(rhythmic), strict=True)
    features |= _timing(found, heights)
    ordered = {name: float(features[name]) for name in FEATURES if name in features}
    ordered["movements"] = len(found.peaks)
    return Trial(ordered, left_out, leg, found, Sensor.of(motion, site), motion.source)


def for_model(features: pd.DataFrame) -> pd.DataFrame:
    """Take logarithms of sizes and spreads, which differ between people by factors."""
    sizes = (*ACCELERATION[:3], *ROTATION[:3], "mean_interval_s")
    floors = dict.fromkeys(sizes, 1e-6) | {"interval_sd_s": 1 / RATE_HZ}
    logs = {name: np.log(features[name] + floors[name]) for name in floors if name in features}
    return features.assign(**logs)


def _half_period(found: Movements) -> int:
    return int(np.median(np.diff(found.peaks)) / 2) if len(found.peaks) > 1 else RATE_HZ // 2


def _span(found: Movements, length: int) -> slice:
    """From half a period before the first movement to half a period after the last."""
    if not len(found.peaks):
        return slice(0, length)
    return slice(
        max(0, found.peaks[0] - _half_period(found)), found.peaks[-1] + _half_period(found)
    )


def _highest_near(values: Array, found: Movements) -> Array:
    reach = _half_period(found)
    return np.array([values[max(0, peak - reach) : peak + reach].max() for peak in found.peaks])


def _describe(values: Array) -> tuple[float, ...]:
    """Greatest size, RMS, range, and the Shannon entropy of the power spectrum in bits."""
    power = signal.periodogram(values)[1]
    bits = entropy(power, base=2) if power.any() else np.nan
    return np.abs(values).max(), np.sqrt(np.mean(values**2)), np.ptp(values), bits


def _dominant(values: Array) -> tuple[float, float]:
    """The strongest frequency, and the share of the power in the main lobe about it."""
    hz, power = signal.periodogram(values, RATE_HZ, "hann", nfft=16 * len(values))
    if not power.any():
        return np.nan, np.nan
    peak_hz = hz[power.argmax()]
    return peak_hz, power[np.abs(hz - peak_hz) <= 2 * RATE_HZ / len(values)].sum() / power.sum()


def _timing(found: Movements, heights: Array) -> dict[str, float]:
    intervals = np.diff(found.peaks) / RATE_HZ
    mean = intervals.mean() if len(intervals) else np.nan
    deviation = intervals.std(ddof=1) if len(intervals) > 1 else np.nan
    each = min(5, len(heights) // 2)
    return {
        "movements": len(found.peaks),
        "mean_interval_s": mean,
        "interval_sd_s": deviation,
        "height_fall_percent": (
            100 * (1 - heights[-each:].mean() / heights[:each].mean()) if each else np.nan
        ),
    }
