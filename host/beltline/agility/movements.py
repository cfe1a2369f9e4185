"""Finding each stomp: in the thigh's inclination, or failing that in its acceleration."""

from dataclasses import dataclass

import numpy as np
from scipy import signal
from scipy.stats import median_abs_deviation

from beltline.agility.signals import LONGEST_HALT_S, RATE_HZ, Leg, smooth
from beltline.fitting.arrays import Array, Indices

ASKED_FOR = 10
PERIODS_S = (0.2, 4.0)
LEAST_RISE_DEG = 0.5
LEAST_SWING_G = 0.02

# In deviations of the noise: what each movement must reach, and what the taller ones must.
_NOISE_DEVIATIONS = 6
_CLEAR_OF_NOISE = 9
_LEAST_SHARE = 0.12
"""Of the trial's taller movements. Low, since shrinking movements are the very sign sought."""


@dataclass(frozen=True)
class Movements:
    """The sample and size of each movement, and the signal they were found in."""

    peaks: Indices
    sizes: Array
    found_in: str


def find_movements(leg: Leg, calibrated: bool, recorded_hz: float) -> Movements:
    """The tops of the lifts, or if only the blows of the foot show, the landings."""
    noise = _noise_density(leg.acc, recorded_hz)
    knocks = Movements(
        *_in_acceleration(leg.acc, LEAST_SWING_G * calibrated, noise), "acceleration"
    )
    if leg.inclination_deg is None:
        return knocks
    noise = _noise_density(leg.inclination_deg, recorded_hz)
    lifts = Movements(*_peaks(leg.inclination_deg, LEAST_RISE_DEG, noise), "inclination")
    if not len(lifts.peaks):
        return knocks
    # An accelerometer that moves straight up and down, as on a shin, only seems to tilt.
    tilt_g = np.sin(np.radians(lifts.sizes)).sum()
    seeming = leg.gyro_dps is None and tilt_g < 0.15 * knocks.sizes.sum()
    return knocks if seeming else lifts


def _period_s(values: Array) -> float:
    """The first lag that correlates nearly as well as the best, which may be a multiple of it."""
    wave = smooth(values, 0.03)
    wave = wave - smooth(wave, 1.0)
    correlation = signal.correlate(wave, wave)[len(wave) - 1 :]
    lags = signal.find_peaks(correlation[: int(PERIODS_S[1] * RATE_HZ)], height=0)[0]
    lags = lags[lags >= PERIODS_S[0] * RATE_HZ]
    if not len(lags):
        return 0.5
    lag = lags[np.argmax(correlation[lags] >= 0.6 * correlation[lags].max())]
    return float(lag / RATE_HZ)


def _in_acceleration(acc: Array, least: float, noise: float) -> tuple[Indices, Array]:
    slow = smooth(acc, 0.02)
    if -slow.min() > 1.5 * slow.max():
        acc, slow = -acc, -slow
    # An impact may only ring, and then it shows in the size of the fast part alone.
    wave = slow + np.abs(acc - slow)
    peaks, sizes = _peaks(wave, least, noise, 2 * _LEAST_SHARE)
    if len(peaks) < 3:
        return peaks, sizes
    dips = np.minimum.reduceat(slow, peaks)[:-1]
    if -np.quantile(dips, 0.3) > 0.6 * np.median(wave[peaks]):
        # Without a blow, push-off and landing look alike, but each lift has one dip, at its top.
        return _peaks(np.maximum(-slow, 0), least / 2, noise / 2, 2 * _LEAST_SHARE)
    return (peaks[1:], sizes[1:]) if _is_push_off(slow, peaks, dips) else (peaks, sizes)


def _is_push_off(acc: Array, peaks: Indices, dips: Array) -> bool:
    """Whether the first peak only starts a lift: every landing follows a dip, and it does not."""
    before = acc[max(0, 2 * peaks[0] - peaks[1]) : peaks[0] + 1].min()
    after = acc[peaks[-1] : 2 * peaks[-1] - peaks[-2]].min()
    deep = np.median(dips) < -0.15 * np.median(acc[peaks])
    heights = smooth(acc, np.median(np.diff(peaks)) / RATE_HZ / 8)[peaks]
    weak = heights[0] < 0.8 * np.median(heights[1:4])
    return bool(deep and weak and before > 0.4 * dips[0] and after > 0.6 * dips[-1])


def _peaks(
    values: Array, least: float, noise: float, share: float = _LEAST_SHARE
) -> tuple[Indices, Array]:
    period_s = _period_s(values)
    sigma_s = min(period_s / 10, 0.12)
    # Rest on both sides lets a movement at the very edge count.
    wave = np.pad(smooth(values, sigma_s), 1)
    noise_left = noise / np.sqrt(2 * np.sqrt(np.pi) * sigma_s)
    least = max(least, _NOISE_DEVIATIONS * noise_left, 1e-9)
    peaks, found = signal.find_peaks(
        wave, distance=0.55 * period_s * RATE_HZ, prominence=least, wlen=6 * period_s * RATE_HZ
    )
    sizes = found["prominences"]
    if not len(peaks):
        return peaks, sizes
    tall = np.median(np.sort(sizes)[-5:]) if len(sizes) >= 5 else sizes.max()
    if tall < _CLEAR_OF_NOISE * noise_left:
        return peaks[:0], sizes[:0]
    keep = sizes >= share * tall
    return _one_trial(peaks[keep] - 1, sizes[keep])


def _noise_density(values: Array, recorded_hz: float) -> float:
    """The sensor's white noise, per √Hz of sampling rate."""
    # Second differences ignore smooth movement. Resampling ties neighbours, so some are skipped.
    step = max(2, round(RATE_HZ / recorded_hz))
    deviation = median_abs_deviation(np.diff(values[::step], 2), scale="normal") / np.sqrt(6)
    return float(deviation / np.sqrt(min(recorded_hz, RATE_HZ)))


def _one_trial(peaks: Indices, sizes: Array) -> tuple[Indices, Array]:
    """The longest-working run of peaks, without the shuffles of the foot before and after it."""
    breaks = np.flatnonzero(np.diff(peaks) > (LONGEST_HALT_S + 1) * RATE_HZ) + 1
    run = max(np.split(np.arange(len(peaks)), breaks), key=lambda rows: sizes[rows].sum())
    for _ in range(2):
        run = run[: _before_afterthought(peaks[run])]
        while len(run) > 3 and _is_stray(peaks[run], sizes[run]):
            run = run[:-1]
        run = run[::-1]
    return peaks[run], sizes[run]


def _before_afterthought(peaks: Indices) -> int:
    """How many peaks to keep: a halt after the ten asked for ends the test, if little follows."""
    intervals = np.abs(np.diff(peaks))
    for count in range(max(ASKED_FOR, len(peaks) - 4), len(peaks)):
        if intervals[count - 1] > 3 * np.median(intervals):
            return count
    return len(peaks)


def _is_stray(peaks: Indices, sizes: Array) -> bool:
    """Whether the last peak is far smaller than those before it, or both smaller and late."""
    intervals = np.abs(np.diff(peaks))
    relative = sizes[-1] / np.median(sizes[-4:-1])
    return bool(relative < 0.3 or (relative < 0.6 and intervals[-1] > 1.8 * np.median(intervals)))
