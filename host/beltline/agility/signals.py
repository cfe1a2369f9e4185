"""A leg's signal, evenly sampled, cut to the test, and levelled by gravity."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage, signal
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline

from beltline.errors import BeltlineError
from beltline.fitting.arrays import Array
from beltline.fitting.motion import Motion
from beltline.util.masks import stretches

RATE_HZ = 100
SHORTEST_S, LONGEST_S = 2, 600
LONGEST_GAP_S = 0.5
LONGEST_HALT_S = 5.0

_MARGIN_S = 2.0
# The paper gives no ripple. An odd order passes steady values unchanged.
_CHEBYSHEV = signal.cheby1(9, 0.1, 3.5, fs=RATE_HZ, output="sos")


@dataclass(frozen=True)
class Leg:
    """Unfiltered channels at 100 Hz.

    `acc` lies along gravity at rest (or is the only channel), less its value at rest. With three
    axes `inclination_deg` is the thigh's rise from rest, and with a gyroscope `gyro_dps` is its
    angular velocity about the hip, positive when rising.
    """

    time_s: Array
    acc: Array
    inclination_deg: Array | None = None
    gyro_dps: Array | None = None


def low_pass(values: Array) -> Array:
    """The paper's Chebyshev I filter, flat to 3.5 Hz and over 20 dB down at 4 Hz, without delay."""
    return np.asarray(signal.sosfiltfilt(_CHEBYSHEV, values, padlen=min(len(values) - 1, RATE_HZ)))


def smooth(values: Array, sigma_s: float) -> Array:
    """A Gaussian blur, which never rings and so makes no peaks of its own."""
    return np.asarray(ndimage.gaussian_filter1d(values, sigma_s * RATE_HZ, axis=0, mode="nearest"))


def level(motion: Motion) -> Leg:
    """Find the busiest stretch, and the leg's axes within it. The sensor may sit any way round."""
    time_s, channels = _evenly_sampled(motion)
    axes = motion.acc.shape[1]
    part, still = _busiest(channels[:, :axes])
    time_s, acc, gyro = time_s[part], channels[part, :axes], channels[part, axes:]
    _refuse_gaps(motion, time_s[0], time_s[-1])
    rest = np.median(acc[still], axis=0)
    if axes == 1:
        return Leg(time_s, acc[:, 0] - rest[0])
    gravity = float(np.linalg.norm(rest))
    if motion.units != "g" or gravity < 0.5:
        return Leg(time_s, (acc - rest) @ _main_axis(acc - rest))
    vertical = acc @ rest / gravity
    if gyro.size and np.ptp(smooth(gyro, 0.05), axis=0).max() > 5:
        return Leg(time_s, vertical - gravity, *_turned(gyro, still))
    # The thigh's own acceleration is mostly vertical; gravity's shift along the thigh is cleaner.
    flat = acc - np.outer(vertical, rest / gravity)
    along = flat @ _main_axis(smooth(flat, 0.05)) / gravity
    angle = np.degrees(np.arcsin(np.clip(along * _upward(along), -1, 1)))
    return Leg(time_s, vertical - gravity, angle)


def _evenly_sampled(motion: Motion) -> tuple[Array, Array]:
    length_s = motion.time_s[-1] - motion.time_s[0]
    if not SHORTEST_S <= length_s <= LONGEST_S:
        raise BeltlineError(
            f"{motion.source} gives {length_s:.1f} s and a leg-agility trial takes {SHORTEST_S} to"
            f" {LONGEST_S} s: choose the trial with --start and --end"
        )
    time_s, rows = np.unique(motion.time_s, return_index=True)
    channels = motion.acc if motion.gyro_dps is None else np.hstack([motion.acc, motion.gyro_dps])
    channels = channels[rows].astype(float)
    if motion.rate_hz > 1.2 * RATE_HZ:
        sections = signal.butter(4, 0.4 * RATE_HZ, fs=motion.rate_hz, output="sos")
        channels = signal.sosfiltfilt(sections, channels, axis=0)
    grid_s = time_s[0] + np.arange(int(length_s * RATE_HZ + 1e-6) + 1) / RATE_HZ
    # A spline over sample numbers cannot swing wide across a gap, as one over times would.
    numbers = np.arange(len(time_s))
    return grid_s, CubicSpline(numbers, channels)(np.interp(grid_s, time_s, numbers))


def _refuse_gaps(motion: Motion, start_s: float, end_s: float) -> None:
    before, after = motion.time_s[:-1], motion.time_s[1:]
    inside = (after > start_s + _MARGIN_S) & (before < end_s - _MARGIN_S)
    for row in np.flatnonzero((after - before > LONGEST_GAP_S) & inside)[:1]:
        raise BeltlineError(
            f"{motion.source} has no samples from {before[row]:.1f} to {after[row]:.1f} s, within"
            " the trial: record it again, or choose a whole stretch with --start and --end"
        )


def _busiest(acc: Array) -> tuple[slice, Any]:
    """The stretch with most movement, with a margin, and which of its samples are at rest."""
    slow = smooth(acc, 0.03)
    activity = np.sqrt(smooth(np.sum((slow - smooth(slow, 0.3)) ** 2, axis=1), 0.15))
    # The level held for two seconds in all: one knock on the sensor does not set it.
    held = np.sort(activity)[-min(2 * RATE_HZ, len(activity) // 2)]
    busy = activity >= 0.12 * held
    joined = ndimage.maximum_filter1d(busy, int(LONGEST_HALT_S * RATE_HZ))
    capped = np.minimum(activity, held)
    first, end = max(stretches(joined), key=lambda span: capped[span[0] : span[1]].sum())
    still = activity[first:end] < max(0.06 * held, 1.5 * activity[first:end].min())
    if still.sum() < RATE_HZ // 4 or activity[first:end].min() > 0.3 * held:
        # A recording cut close has no rest in it, but begins and ends with the foot down.
        return slice(first, end), [0, 1, 2, -3, -2, -1]
    return slice(first, end), still


def _main_axis(vectors: Array) -> Array:
    return np.asarray(np.linalg.eigh(np.cov(vectors.T))[1][:, -1])


def _upward(angle: Array) -> int:
    """The sign that makes the angle rise from rest: a thigh on a chair can only go up."""
    return 1 if np.sum(smooth(angle, 0.05) ** 3) >= 0 else -1


def _turned(gyro: Array, still: Any) -> tuple[Array, Array]:
    """The inclination and the angular velocity about the axis of most rotation."""
    speed = gyro @ _main_axis(smooth(gyro, 0.05))
    # The leg ends where it began, so the mean of the speed is the gyroscope's bias.
    speed = speed - speed.mean()
    angle = cumulative_trapezoid(speed, dx=1 / RATE_HZ, initial=0)
    rows = np.arange(len(angle))
    angle = angle - np.interp(rows, rows[still], angle[still])
    sign = _upward(angle)
    return sign * angle, sign * speed
