"""What a user may tell the readers, and what the readers tell back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import tzinfo

from beltline.errors import BeltlineError
from beltline.readers import dates, units
from beltline.util import zones


class NoAccelerationError(BeltlineError):
    """The file is sound, but holds no three axes of acceleration."""


@dataclass(frozen=True)
class Options:
    """The keywords of `read`. Each settles something that is otherwise inferred.

    Attributes:
        rate_hz: Samples a second. A file's own times take priority.
        units: Of the acceleration: `g`, `m/s2`, `mg` or the counts per g.
        tz: The zone of a clock that has none. A clock that has one is converted to it.
        columns: The three axes, by name or by number from 1; or a word that names their sensor.
        time_column: Its name, or `none` to count rows.
        time_units: `s`, `ms`, `us` or `ns`.
        gyro_units: `deg/s` or `rad/s`.
        date_order: `dmy` or `mdy`.
        repeated_hour: `first` or `second`, for a start in the hour that the clocks repeat.
        encoding: Of a text table.
        fill_idle_sleep: Repeat the last sample through an ActiGraph's idle sleep.
        rows: `COLUMN=VALUE`, to keep one sensor's or one trial's rows. Commas join several.
        unix_time: `utc`, or `local` if seconds since 1970 count the wall clock.

    Raises:
        BeltlineError: If a value is not one of these.
    """

    rate_hz: float | None = None
    units: str | None = None
    tz: str | tzinfo | None = None
    columns: str | Sequence[str | int] | None = None
    time_column: str | None = None
    time_units: str | None = None
    gyro_units: str | None = None
    date_order: str | None = None
    repeated_hour: str | None = None
    encoding: str | None = None
    fill_idle_sleep: bool = False
    rows: str | None = None
    unix_time: str | None = None

    def __post_init__(self) -> None:
        if self.rate_hz is not None and not 1e-3 < self.rate_hz < math.inf:
            raise BeltlineError(f"--rate {self.rate_hz:g} is not a rate: give samples a second")
        if self.units is not None:
            units.per_g(self.units)
        if self.time_units is not None:
            units.named_unit(self.time_units, units.PER_SECOND, "--time-units")
        if self.gyro_units is not None:
            units.named_unit(self.gyro_units, units.PER_DPS, "--gyro-units")
        if self.rows and not all("=" in condition for condition in self.rows.split(",")):
            raise BeltlineError(f"--rows takes COLUMN=VALUE, not {self.rows!r}")
        if self.unix_time not in (None, "utc", "local"):
            raise BeltlineError(f"--unix-time takes utc or local, not {self.unix_time!r}")
        zones.zone_of(self.tz)
        zones.check_repeated_hour(self.repeated_hour)
        dates.check_order(self.date_order)

    @property
    def zone(self) -> tzinfo | None:
        """`tz` as a zone."""
        return zones.zone_of(self.tz)

    @property
    def column_names(self) -> list[str]:
        """`columns` as a list of names, or of numbers from 1."""
        names = self.columns.split(",") if isinstance(self.columns, str) else self.columns or ()
        return [str(name).strip() for name in names]


@dataclass
class Notes:
    """What was inferred and what was left out. A `Stream` shares both as they grow."""

    inferred: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    _by_topic: dict[str, str] = field(default_factory=dict)

    def warn(self, topic: str, text: str | None) -> None:
        """Set, replace or (with None) withdraw the one warning on a topic."""
        if (old := self._by_topic.pop(topic, None)) in self.warnings:
            self.warnings.remove(old)
        if text:
            self._by_topic[topic] = text
            self.warnings.append(text)
