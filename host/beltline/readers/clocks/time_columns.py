"""Which columns tell the time, in what unit, and from what moment."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone

import numpy as np

from beltline.errors import BeltlineError
from beltline.readers import units
from beltline.readers.axes import ACCELERATION
from beltline.readers.clocks.clock import RATES_HZ, UNITS, Clock, name_of, unix_moment
from beltline.readers.clocks.compound_times import (
    as_packed,
    in_parts,
    packed_day,
    stepwise,
    with_fractions,
)
from beltline.readers.clocks.sample_period import longest_step
from beltline.readers.clocks.timestamps import read_start, stamp_columns
from beltline.readers.options import Options
from beltline.readers.preamble import Preamble
from beltline.readers.table import Column, Table, find_column
from beltline.util import zones

_TIME = re.compile(
    r"time|stamp|epoc|elapsed|clock|\butc\b|unix|zeit|tiempo|temps|tempo\b|tijd|czas|\btid\b|"
    r"врем|时间|時間|時刻|시간|\bdate\b|ticks?\b|^(t|ts|tm)\b|^(milli|micro|nano)s|^sec(ond)?s?\b|^[mun]?s$"
)
_COUNTER = re.compile(r"count|packet|index|sample|frame|seq|^(n|i|no|nr|idx|row|unnamed.*|#|)$")
_NOT_TIME = re.compile(
    r"zone|delta|diff|interval|duration|offset|^dt\b|prev|since last|gps|location|pedometer|step"
)
_DAY_COUNTS = {"spreadsheet days": 25_569, "MATLAB days": 719_529}  # Their value in 1970.
_TICK_COUNTS = {".NET": 62_135_596_800, "Windows": 11_644_473_600}  # Their seconds in 1970.
_SLOWEST_HZ = 20.0


def find_clock(
    table: Table, taken: Sequence[Column], preamble: Preamble, options: Options
) -> tuple[Clock | None, datetime | None]:
    """The steadiest clock (None if rows must be counted), and the moment of the first row."""
    columns = [column for column in table.columns if column not in taken]
    named = options.time_column not in (None, "none")
    if named:
        chosen = find_column(table.columns, str(options.time_column), "--time-column")
        columns = [c for c in columns if c is chosen or c.kind == chosen.kind == "stamp"]
        columns.sort(key=lambda column: column is not chosen)
    rate_hz = options.rate_hz or preamble.rate_hz
    preamble = replace(preamble, start=packed_day(table.columns) or preamble.start)
    clocks = [
        Clock(
            stamps.columns,
            " and ".join(column.label for column in stamps.columns),
            stamps.sample_s,
            stamps=stamps,
            origin=stamps.origin,
            wraps_s=stamps.wraps_s,
            local=stamps.local,
        )
        for stamps in stamp_columns(table, columns, preamble, options)[: 1 if named else None]
    ]
    if whole := in_parts(columns):
        clocks.append(whole)
        columns = [column for column in columns if column not in whole.columns]
    for column in columns:
        if column.kind == "number" and (clock := _numeric(column, named, rate_hz, options)):
            clocks.append(as_packed(table, clock, preamble, options) or clock)
    clocks = with_fractions(clocks, columns)
    if not any(clock.rate_hz is None for clock in clocks):
        clocks += _unnamed(columns, rate_hz, options)
    if not clocks and not rate_hz:
        clocks += stepwise(columns, options)
    clocks = _unix_time(clocks, table, options)
    origin = _origin(clocks) or read_start(preamble, options)
    if origin and origin.tzinfo is None and preamble.zone:
        origin = origin.replace(tzinfo=preamble.zone)
    elif origin and origin.tzinfo is UTC and preamble.zone:
        origin = origin.astimezone(preamble.zone)
    if options.time_column == "none":
        return None, origin
    unread = [c for c in columns if c.kind == "text" and _TIME.search(name_of(c)) and any(c.cells)]
    if not clocks and (named or (unread and not rate_hz)):
        raise BeltlineError(
            f"the times in column {(unread or [chosen])[0].label} cannot be read: write them as "
            "seconds or as 2024-03-31 14:30:00.000, or give --time-column none and --rate"
        )
    clocks = [clock for clock in clocks if np.nanmax(np.abs(clock.sample_s)) > 0] or (
        [] if rate_hz else clocks
    )
    return min(clocks, key=_demerit, default=None), origin


def _unix_time(clocks: list[Clock], table: Table, options: Options) -> list[Clock]:
    """Some exports, such as Axivity's, count the wall clock's seconds as if it showed UTC."""
    unix = [c for c in clocks if c.origin and c.origin.tzinfo is UTC and not c.stamps]
    unix = [c for c in unix if not (c.coarse and c.coarse.stamps)]
    if not unix:
        return clocks
    if options.unix_time != "local":
        said = "as given" if options.unix_time else "assumed (--unix-time local overrules)"
        table.notes.inferred["seconds since 1970"] = f"UTC, {said}"
        return clocks
    table.notes.inferred["seconds since 1970"] = "the local wall clock, as given"
    return [
        replace(clock, origin=clock.origin.replace(tzinfo=None), local=True, wraps_s=())
        if clock.origin and any(clock is one for one in unix)
        else clock
        for clock in clocks
    ]


def _unnamed(columns: Sequence[Column], rate_hz: float | None, options: Options) -> list[Clock]:
    """Columns under names not known here, that rise as only a clock does."""
    rising = [c for c in columns if len(c.numbers) > 20 and (np.diff(c.numbers) > 0).all()]
    clocks = filter(None, (_numeric(column, True, rate_hz, options) for column in rising))
    return [
        clock
        for clock in clocks
        if clock.unevenness() < 0.3
        and not (clock.doubt or clock.rate_hz)
        and (not rate_hz or 0.8 < clock.rough_rate_hz() / rate_hz < 1.25)
    ]


def tells_time(column: Column) -> bool:
    """Whether a numeric column is a clock or a counter."""
    return bool(_TIME.search(name_of(column)) or _numeric(column, False, 1.0, Options()))


def _demerit(clock: Clock) -> tuple[bool, float]:
    own = any(ACCELERATION.search(name_of(column)) for column in clock.columns)
    bonus = 0.2 * own + 0.05 * (clock.origin is not None) + 0.01 * (not clock.local)
    return clock.rate_hz is not None, clock.unevenness() - bonus


def _origin(clocks: list[Clock]) -> datetime | None:
    origins = [clock.origin for clock in clocks if clock.origin]
    zoned = [origin for origin in origins if origin.tzinfo]
    naive = [origin for origin in origins if not origin.tzinfo]
    if zoned and naive and zoned[0].tzinfo is UTC:
        # Unix time beside the local time shows the zone.
        quarters = (naive[0] - zoned[0].replace(tzinfo=None)) / timedelta(minutes=15)
        if abs(quarters - round(quarters)) < 0.01 and abs(quarters) <= 56:
            return zoned[0].astimezone(timezone(timedelta(minutes=15 * round(quarters))))
        return naive[0]
    return min(zoned, key=lambda origin: origin.tzinfo is UTC, default=next(iter(naive), None))


def _numeric(column: Column, named: bool, rate_hz: float | None, options: Options) -> Clock | None:
    """The clock in a column of numbers, if its name or its steady rise says that it is one."""
    name, ticks = name_of(column), column.numbers[np.abs(column.numbers) < 1e20]
    steps = np.diff(ticks)
    if not len(ticks) or not steps.any():
        return None
    timely = named or bool(_TIME.search(name) and not _NOT_TIME.search(name))
    moving = np.abs(steps[steps != 0])
    step = float(np.abs(steps)[np.abs(steps) <= longest_step(moving)].mean())
    counts = np.median(steps) == 1 and not (ticks % 1).any()
    rises = (steps >= 0).mean() > 0.98 and (steps > 0).sum() > min(5, len(steps) / 2)
    if not (timely or (rises and (not name or (counts and _COUNTER.search(name))))):
        return None
    first = float(ticks[0])
    clock = Clock([column], column.label, column.numbers - first, first=first)
    unit = units.unit_in(options.time_units or column.name, units.PER_SECOND)
    if unit and not options.time_units and "sample" in name and counts:
        unit = None
    why = "as given" if options.time_units else "from its name"
    if unit is None:
        for label, days in _DAY_COUNTS.items():
            if unix_moment((first - days) * 86400) and step < 2e-5:
                origin = zones.wall_clock(round((first - days) * 86400e3) * 10**6)
                return _scaled(clock, 1 / 86400, f"in {label}", origin)
        for label, seconds in _TICK_COUNTS.items():
            if (moment := unix_moment(first / 1e7 - seconds)) and 0.5 < 1e7 / step < 4 * RATES_HZ[
                1
            ]:
                # .NET's ticks are as often local as UTC, so they get no zone.
                origin = moment if label == "Windows" else moment.replace(tzinfo=None)
                return _scaled(clock, 1e7, f"in {label} ticks of 100 ns", origin)
        for name_of_unit in UNITS:
            per_second = units.PER_SECOND[name_of_unit]
            if unix_moment(first / per_second) and 0.5 < per_second / step < 4 * RATES_HZ[1]:
                unit, why = name_of_unit, "from its size"
    if unit is None and counts:
        if rate_hz is None:
            return None
        return replace(_scaled(clock, rate_hz, "which counts samples"), rate_hz=rate_hz)
    if unit is None:
        why = "from its steps; --time-units overrules"
        if "time fine" in name and step < 1000:  # Xsens's wired sensors.
            return _scaled(clock, 1e4, "in ticks of 0.1 ms")
        rates = {u: units.PER_SECOND[u] / step for u in UNITS}
        stated = [u for u in rates if rate_hz and 0.8 < rates[u] / rate_hz < 1.25]
        unit = next(iter(stated or [u for u in rates if rates[u] >= RATES_HZ[0]]), "ns")
        if rate_hz and not stated and rates[unit] < _SLOWEST_HZ and not (ticks % 1).any():
            doubt = (
                f"column {column.label} is scaled to {rate_hz:g} Hz; in {unit} (--time-units) it "
                f"would give {rates[unit]:.3g} Hz"
            )
            return replace(_scaled(clock, rate_hz * step, "in ticks of its own"), doubt=doubt)
        if "tick" in name and not stated:
            clock.doubt = (
                f"the ticks of column {column.label} are taken for {unit}: if they are not, give "
                "--time-column none and --rate"
            )
    per_second = units.PER_SECOND[unit]
    mean_hz = per_second / np.abs(steps).mean()  # Stamps may be bunched in packets.
    if why == "from its name" and not (per_second / step > 0.5 and mean_hz < 4 * RATES_HZ[1]):
        clock.doubt = (
            f"in {unit}, as its name says, column {column.label} gives {per_second / step:g} Hz: "
            "--time-units names another unit"
        )
    return _scaled(clock, per_second, f"in {unit} ({why})", unix_moment(first / per_second))


def _scaled(clock: Clock, per_second: float, about: str, origin: datetime | None = None) -> Clock:
    ticks = clock.columns[0].numbers
    whole = clock.columns[0].is_whole
    spans = [2.0**bits for bits in (8, 16, 24, 32) if whole and np.nanmax(ticks) < 2**bits]
    return replace(
        clock,
        about=f"{clock.about}, {about}",
        sample_s=clock.sample_s / per_second,
        per_second=per_second,
        origin=origin,
        wraps_s=[span / per_second for span in spans],
    )
