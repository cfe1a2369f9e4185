"""A limb's signal: three calibrated axes with or without a gyroscope, or one bare channel."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from beltline.errors import BeltlineError
from beltline.fitting.arrays import stored
from beltline.readers.units import per_g
from beltline.recording import Floats, Recording

UNCALIBRATED = "raw"
LOWEST_RATE_HZ = 15


@dataclass(frozen=True)
class Motion:
    """`acc` is (n, 3) or (n, 1), in `units`: `g`, or `raw` for an uncalibrated sensor."""

    acc: Floats
    time_s: Floats
    rate_hz: float
    units: str = "g"
    gyro_dps: Floats | None = None
    start: datetime | None = None
    source: str = "the recording"
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def from_samples(
        cls, acc: ArrayLike, rate_hz: float, units: str = "g", gyro_dps: ArrayLike | None = None
    ) -> Self:
        """Evenly spaced samples.

        Args:
            acc: Shaped (n, 3) or (n,).
            rate_hz: Samples a second.
            units: Of `acc`: `g`, `mg`, `m/s2` or `raw`.
            gyro_dps: Shaped (n, 3), in °/s.

        Raises:
            BeltlineError: If a shape, the rate or the units cannot be right.

        Example:
            >>> Motion.from_samples(samples, 100, "m/s2").units
            'g'
        """
        values = np.asarray(acc, dtype=float)
        values = values[:, None] if values.ndim == 1 else values
        gyro = None if gyro_dps is None else np.asarray(gyro_dps, dtype=float)
        if values.ndim != 2 or values.shape[1] not in (1, 3):
            raise BeltlineError(f"acceleration has shape {values.shape}: give (n, 3) or (n,)")
        if gyro is not None and gyro.shape != (len(values), 3):
            raise BeltlineError(f"the gyroscope has shape {gyro.shape}: give ({len(values)}, 3)")
        if not 0 < rate_hz < np.inf:
            raise BeltlineError(f"the rate is {rate_hz}: give the samples per second")
        if units != UNCALIBRATED:
            values, units = values / per_g(units), "g"
        return cls(values, np.arange(len(values)) / rate_hz, rate_hz, units, gyro)

    @classmethod
    def from_recording(cls, recording: Recording) -> Self:
        """The samples of what `beltline.read` gave."""
        return cls(
            recording.acc_g,
            recording.time_s,
            recording.rate_hz,
            gyro_dps=recording.gyro_dps,
            start=recording.start,
            source=recording.source or cls.source,
            warnings=list(recording.warnings),
        )

    def rows(self, which: Any) -> Self:
        """Some of the samples, at their own times."""
        gyro = None if self.gyro_dps is None else self.gyro_dps[which]
        return replace(self, acc=self.acc[which], time_s=self.time_s[which], gyro_dps=gyro)

    def between(self, start_s: float, end_s: float) -> Self:
        """The samples from `start_s` up to `end_s`."""
        return self.rows(slice(*np.searchsorted(self.time_s, [start_s, end_s])))

    def usable(self) -> Self:
        """Without missing samples and without a dead gyroscope. Refuses too slow a rate."""
        if self.rate_hz < LOWEST_RATE_HZ:
            raise BeltlineError(
                f"{self.source} is sampled at {self.rate_hz:.3g} Hz, too slowly to follow a limb:"
                f" record at {LOWEST_RATE_HZ} Hz or more"
            )
        whole = np.isfinite(self.acc).all(axis=1)
        motion = self
        if self.gyro_dps is not None:
            turning = np.asarray(np.isfinite(self.gyro_dps).all(axis=1))
            if turning.sum() > whole.sum() / 2 and np.any(self.gyro_dps, where=turning[:, None]):
                whole &= turning
            else:
                motion = replace(self, gyro_dps=None)
        if not whole.any():
            raise BeltlineError(f"{self.source} holds no samples: give a recording")
        return motion if whole.all() else motion.rows(whole)


def as_motion(signal: Motion | Recording) -> Motion:
    """The usable samples of either kind of signal."""
    return (Motion.from_recording(signal) if isinstance(signal, Recording) else signal).usable()


@dataclass(frozen=True)
class Sensor:
    """What a signal came from. A model keeps its training data's, and refuses any other.

    `level` is the size of gravity or of the channel's offset, which gives away misdeclared units.
    It is 0 for a signal without either.
    """

    site: str
    axes: int
    gyroscope: bool
    units: str
    level: float

    @classmethod
    def of(cls, motion: Motion, site: str) -> Self:
        second = min(round(motion.rate_hz), len(motion.acc))
        firsts = np.linspace(0, len(motion.acc) - second, 200).astype(int)
        seconds = motion.acc[firsts[:, None] + np.arange(second)]
        level = float(np.median(np.linalg.norm(seconds.mean(axis=1), axis=1)))
        has_offset = level > 0.7 * np.median(np.linalg.norm(seconds, axis=2))
        axes, gyroscope = motion.acc.shape[1], motion.gyro_dps is not None
        return cls(
            site.strip().casefold(), axes, gyroscope, motion.units, level if has_offset else 0
        )

    @classmethod
    def shared_by(cls, sensors: Sequence[tuple[str, Self]]) -> Self:
        """The one sensor of a training set, given each recording's name and sensor."""
        first, sensor = sensors[0]
        levels = [other.level for _, other in sensors]
        common = replace(
            sensor,
            gyroscope=all(other.gyroscope for _, other in sensors),
            level=float(np.median(levels)),
        )
        for source, other in sensors:
            common.require(other, source, f"the other recordings, such as {first}, have")
        return common

    def require(self, other: Self, source: str, ours: str = "the model was trained on") -> None:
        """Refuse a signal unlike this one. A gyroscope that is not needed does no harm."""
        if other.site != self.site:
            raise BeltlineError(
                f"{ours} the {self.site} and {source} is taken as from the {other.site}:"
                f" if it is from the {self.site}, say so with --site; else train a model for it"
            )
        if other.axes != self.axes:
            difference = f"{self.axes}-axis acceleration and {source} has {other.axes}-axis"
        elif self.gyroscope and not other.gyroscope:
            difference = f"a gyroscope as well and {source} has none"
        elif other.units != self.units:
            difference = f"units of {self.units} and {source} is in {other.units}"
        elif self.level and other.level and not 1 / 2.5 < other.level / self.level < 2.5:
            difference = (
                f"signals of about {self.level:.3g} and {source} rests at {other.level:.3g},"
                " so their units differ"
            )
        else:
            return
        raise BeltlineError(f"{ours} {difference}: train and predict on recordings of one kind")

    @classmethod
    def from_json(cls, content: Mapping[str, Any]) -> Self:
        return cls(
            str(content["site"]),
            int(content["axes"]),
            bool(content["gyroscope"]),
            str(content["units"]),
            float(stored(content["level"])),
        )
