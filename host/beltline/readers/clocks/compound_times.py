"""Times that are not one plain column: kept in parts, packed into digits, or given as steps."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from beltline.readers import units
from beltline.readers.clocks.clock import RATES_HZ, UNITS, Clock, name_of, unix_moment, unpacked
from beltline.readers.clocks.timestamps import on_the_day
from beltline.readers.options import Options
from beltline.readers.preamble import Preamble
from beltline.readers.table import Column, Table, numbers_of
from beltline.recording import Floats

_SINCE_LAST = re.compile(r"^d ?t\b|interval|(?=.*(time|\bt\b|ms\b)).*(delta|diff|prev|since last)")
_PARTS = {
    r"(\w+ )?(hour|hh|h)s?": 3600.0,
    r"(\w+ )?(minute|min|mm)s?": 60.0,
    r"(.+ )?(second|sec|ss)s?": 1.0,
    r"(.+ )?(ms|msecs?|millis?|milliseconds?)": 1e-3,
    r"(.+ )?(usecs?|microseconds?)": 1e-6,
    r"(.+ )?(nsecs?|nano ?sec(ond)?s?)": 1e-9,
}


def in_parts(columns: Sequence[Column]) -> Clock | None:
    """A time kept as hours, minutes and seconds, or as whole seconds and a fraction."""
    numeric = {
        name_of(c): c for c in columns if c.kind == "number" and np.isfinite(c.numbers).all()
    }
    parts = {}
    for pattern, weight in _PARTS.items():
        for name, column in numeric.items():
            bound = np.inf if weight == 1 else 60 if weight > 1 else 1 / weight
            if re.fullmatch(pattern, name) and (column.numbers < bound).all():
                parts[weight] = column
    if 1 not in parts or (parts[1].numbers % 1).any():
        parts = {weight: column for weight, column in parts.items() if weight >= 1}
    if 1 not in parts or parts[1].numbers.max(initial=0) > 60:
        parts = {weight: column for weight, column in parts.items() if weight <= 1}
    if 1 not in parts or len(parts) < 2 or not len(parts[1].numbers):
        return None
    ticks = np.dot(list(parts), [column.numbers for column in parts.values()])
    first = float(ticks[0])
    origin = unix_moment(first)
    if 3600 in parts and {"year", "month", "day"} <= set(numeric):
        year, month, day = (int(numeric[name].numbers[0]) for name in ("year", "month", "day"))
        if 1970 < year < 2100 and 1 <= month <= 12 and 1 <= day <= 31 and first >= 0:
            origin = datetime(year, month, 1) + timedelta(day - 1, first)
    about = ", ".join(column.label for column in parts.values())
    wraps_s = [86400.0] if 3600 in parts else [3600.0] if 60 in parts else []
    return Clock(
        [*parts.values()], about, ticks - first, [*parts], first, origin=origin, wraps_s=wraps_s
    )


def with_fractions(clocks: list[Clock], columns: Sequence[Column]) -> list[Clock]:
    """Join a clock of whole seconds to a column that restarts whenever it ticks."""
    for coarse in clocks:
        ticks = np.diff(coarse.sample_s)
        if coarse.rate_hz or (np.nan_to_num(ticks) % 1).any() or not (ticks == 1).any():
            continue
        for column in (c for c in columns if c.kind == "number" and c not in coarse.columns):
            unit = units.unit_in(column.name, units.PER_SECOND)
            if (
                unit not in UNITS[1:]
                or ((np.diff(column.numbers) < 0) != (ticks > 0)).mean() > 0.002
            ):
                continue
            first, per_second = float(column.numbers[0]), units.PER_SECOND[unit]
            if 0 <= column.numbers.min() <= column.numbers.max() < per_second:
                joined = replace(
                    coarse,
                    columns=[*coarse.columns, column],
                    about=f"{coarse.about}, plus {column.label}",
                    sample_s=coarse.sample_s + (column.numbers - first) / per_second,
                    first=first,
                    per_second=per_second,
                    origin=coarse.origin and coarse.origin + timedelta(seconds=first / per_second),
                    coarse=coarse,
                )
                return [joined, *(c for c in clocks if not set(c.columns) & set(joined.columns))]
    return clocks


def as_packed(table: Table, clock: Clock, preamble: Preamble, options: Options) -> Clock | None:
    """The clock again, if its seconds turn out to leap from 59 to 100."""

    def fits(ticks: Floats) -> bool:
        return not ((ticks % 100 >= 60) | (ticks % 10_000 >= 6000) | (ticks >= 240_000)).any()

    column = clock.columns[0]
    if clock.per_second != 1 or clock.first < 100 or not fits(column.numbers):
        return None
    ticks = np.empty(0)
    for part in table.batches([column], lambda batch: numbers_of(batch[column.index])):
        ticks = np.append(ticks, part)
        if len(ticks) > 60 * RATES_HZ[1]:
            break
    if not fits(ticks) or not ((ticks[:-1] % 100 >= 59) & (ticks[1:] % 100 < 1)).any():
        return None
    first = float(unpacked(np.array(clock.first)))
    about, sample_s = f"{column.label}, as hhmmss", unpacked(column.numbers) - first
    origin = on_the_day(round(first * 1e6) * 1000, preamble, options)
    return Clock(
        [column], about, sample_s, first=first, origin=origin, wraps_s=[86400.0], packed=True
    )


def packed_day(columns: Sequence[Column]) -> str | None:
    """The first date in a column that writes it as the number 20240325."""
    for column in columns:
        dated = len(column.numbers) and re.search(r"date|datum|fecha|day", name_of(column))
        if dated and (
            day := re.fullmatch(r"(20\d\d)([01]\d)([0-3]\d)", f"{column.numbers[0]:.15g}")
        ):
            return "-".join(day.groups())
    return None


def stepwise(columns: Sequence[Column], options: Options) -> list[Clock]:
    """Columns that give the time since the row before."""
    clocks = []
    for column in columns:
        steps = column.numbers[1:][np.isfinite(column.numbers[1:])]
        if (
            _SINCE_LAST.search(name_of(column))
            and steps.any()
            and 0 <= steps.min() <= steps.max() < 1e12
        ):
            unit = units.unit_in(options.time_units or column.name, units.PER_SECOND)
            fits = (u for u in UNITS if units.PER_SECOND[u] / steps.mean() >= RATES_HZ[0])
            unit = unit or next(fits, "ns")
            about, per_second = (
                f"{column.label}, in {unit} since the row before",
                units.PER_SECOND[unit],
            )
            sample_s = np.append(0, np.cumsum(steps)) / per_second
            clocks.append(Clock([column], about, sample_s, per_second=per_second, stepwise=True))
    return clocks
