"""A row for each day across the clock."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from beltline.report.drawing import INK, MUTED, Box, Figure, Label, Line, Mark
from beltline.result import Result
from beltline.summary.readings import NAMES, containing, readings
from beltline.util.localtime import DAY_S, Clock

DAY_MIN = 1440
LEFT = 66
RIGHT = 14
BAR = 20
_DAYS_A_FIGURE = 7  # A page may break between figures.
_LANE = 13


@dataclass(frozen=True)
class Lane:
    """Another method's output, drawn under each day as bars from 0 to `maximum`.

    Args:
        name: Written beside the lane.
        table: `value` (NaN is unknown) and `start` (dates and times), or else `start_s` on the
            result's own clock.
        length_s: How long each row lasts.
        maximum: The value that fills the lane's height.
        note: Explains the lane below the days.

    Example:
        >>> write(result, "visit.html", lanes=[Lane("Tremor", scores, length_s=60, maximum=4)])
    """

    name: str
    table: pd.DataFrame
    length_s: float = 60
    maximum: float = 4
    note: str = ""

    def values_at(self, times_s: "pd.Series[float]", clock: Clock) -> "pd.Series[float]":
        """The value in force at each time; NaN where there is none."""
        dated = "start" in self.table and self.table["start"].notna().all()
        if dated and clock.start is not None:
            starts_s = clock.seconds(self.table["start"])
        else:
            starts_s = self.table["start_s"].to_numpy(dtype=float)
        order = np.argsort(starts_s)
        values = np.append(self.table["value"].to_numpy(dtype=float)[order], np.nan)
        rows = containing(starts_s[order], self.length_s, times_s)
        return pd.Series(values[rows], index=times_s.index)


@dataclass(frozen=True)
class ClockAxis:
    """The minutes of the day that a picture spans."""

    first: int = 0
    last: int = DAY_MIN

    @classmethod
    def around(cls, minutes: "pd.Series[int]") -> "ClockAxis":
        """The whole day, unless everything lies within a few hours of it."""
        if minutes.empty:
            return cls()
        first, last = int(minutes.min()), int(minutes.max()) + 1
        if last - first > 8 * 60:
            return cls()
        step = 10 if last - first <= 120 else 60
        return cls(first // step * step, -(-last // step) * step)

    def x(self, minute: float) -> float:
        return min(max((minute - self.first) / (self.last - self.first), 0), 1)

    def ticks(self) -> range:
        step = next(s for s in (1, 5, 10, 30, 60, 180) if self.last - self.first <= 10 * s)
        return range(-(-self.first // step) * step, self.last + 1, step)

    def label(self, figure: Figure, y: float, first: bool = True) -> None:
        for count, tick in enumerate(self.ticks()):
            if first or count:
                figure.add(Label(self.x(tick), y, hhmm(tick), minor=count % 2 == 1))

    def track(self, figure: Figure, y: float, height: float) -> None:
        """The empty bar, which is how time that was not recorded looks."""
        for tick in self.ticks():
            figure.add(Line(self.x(tick), y - 3, self.x(tick), y + height + 3))
        figure.add(Box(0, 1, y, height, "not_recorded", framed=True))


def hhmm(minute: float) -> str:
    return f"{int(minute) // 60:02}:{int(minute) % 60:02}"


def day_name(clock: Clock, day: int) -> str:
    date = clock.date(day)
    return f"Day {day + 1}" if date is None else f"{date:%a} {date.day} {date:%b}"


def runs(minutes: pd.DataFrame, values: "pd.Series[Any]") -> Iterator[tuple[int, int, Any]]:
    """Stretches of consecutive clock minutes with one value, as (first, last + 1, value)."""
    at, what = minutes["clock_minute"].to_numpy(), values.to_numpy()
    if len(at):
        cuts = np.flatnonzero((np.diff(at) != 1) | (what[1:] != what[:-1])) + 1
        for first, last in zip([0, *cuts], [*cuts, len(at)], strict=True):
            yield int(at[first]), int(at[last - 1]) + 1, what[first]


def draw_states(figure: Figure, axis: ClockAxis, minutes: pd.DataFrame, y: float) -> None:
    """One day's `reading`s. The hour that comes twice in autumn is split, first above second."""
    axis.track(figure, y, BAR)
    again = minutes["clock_minute"].duplicated()
    twice = minutes["clock_minute"].duplicated(keep=False)
    half = BAR / 2 - 0.5
    for chosen, top, height in (
        (~twice, y, BAR),
        (twice & ~again, y, half),
        (again, y + BAR - half, half),
    ):
        for first, last, reading in runs(minutes[chosen], minutes["reading"][chosen]):
            tip = f"{hhmm(first)}–{hhmm(last)} {NAMES.get(reading) or reading.replace('_', ' ')}"
            if reading != "not_recorded":
                figure.add(Box(axis.x(first), axis.x(last), top, height, reading, tip))


def timeline(result: Result, lanes: Sequence[Lane] = ()) -> list[Figure]:
    """Doses above each day's states; lying, dyskinesia, freezes and the lanes below."""
    clock, minutes = Clock.of(result), readings(result)
    axis = ClockAxis.around(minutes["clock_minute"])
    values = [lane.values_at(minutes["start_s"] + 30, clock) for lane in lanes]
    marks = _marks(result, clock)
    figures: list[Figure] = []
    previous = None
    for count, day in enumerate(np.unique(minutes["day"]).tolist()):
        if count % _DAYS_A_FIGURE == 0:
            alt = f"Motor state across the clock, a row for each day from {day_name(clock, day)}"
            figures.append(Figure(alt, 15, LEFT, RIGHT))
            axis.label(figures[-1], 10)
        figure, today = figures[-1], minutes[minutes["day"] == day]
        if previous is not None and day > previous + 1:
            _draw_absence(figure, clock, previous + 1, day - 1)
        y = figure.height + 10
        figure.add(Label(0, y + 14, day_name(clock, day), "start", -LEFT, strong=True, size=10))
        draw_states(figure, axis, today, y)
        _draw_clock_change(figure, axis, clock, day, y)
        _draw_signs(figure, axis, today, marks[marks["day"] == day], y)
        figure.height = y + BAR + 19
        for lane, value in zip(lanes, values, strict=True):
            if value[today.index].notna().any():
                _draw_lane(figure, axis, today, lane, value[today.index])
        previous = day
    return figures


def _marks(result: Result, clock: Clock) -> pd.DataFrame:
    lengths_s = result.freezes["end_s"] - result.freezes["start_s"]
    doses = [f"Dose: {x}" if isinstance(x, str) and x else "Dose" for x in result.doses["label"]]
    marks = pd.DataFrame(
        {
            "time_s": np.array([*result.doses["time_s"], *result.freezes["start_s"]], dtype=float),
            "outline": ["dose"] * len(doses) + ["freeze"] * len(lengths_s),
            "tip": doses + [f"Freeze of {length_s:.0f} s" for length_s in lengths_s],
        }
    ).dropna()
    day, second = np.divmod(clock.wall_s(marks["time_s"]), DAY_S)
    return marks.assign(day=day, minute=second / 60)


def _draw_signs(
    figure: Figure, axis: ClockAxis, today: pd.DataFrame, marks: pd.DataFrame, y: float
) -> None:
    worn = today[today["worn"]]
    for column, wanted, paint in (
        ("posture", "lying", "lying"),
        ("dyskinesia", "yes", "dyskinesia"),
    ):
        for first, last, verdict in runs(worn, worn[column]):
            if verdict == wanted:
                figure.add(Box(axis.x(first), axis.x(last), y + BAR + 2, 4, paint))
    for minute, outline, tip in zip(marks["minute"], marks["outline"], marks["tip"], strict=True):
        if axis.first <= minute <= axis.last:
            height = y - 5 if outline == "dose" else y + BAR + 5
            figure.add(Mark(axis.x(minute), height, outline, f"{hhmm(minute)} {tip}"))


def _draw_absence(figure: Figure, clock: Clock, first: int, last: int) -> None:
    names = day_name(clock, first) + (f" to {day_name(clock, last)}" if last > first else "")
    y = figure.height + 3
    figure.add(
        Box(0, 1, y, BAR, "not_recorded", framed=True),
        Label(0.5, y + 14, f"{names}: not recorded", size=10),
    )
    figure.height = y + BAR + 6


def _draw_clock_change(figure: Figure, axis: ClockAxis, clock: Clock, day: int, y: float) -> None:
    length_h = clock.length_h(day)
    if length_h == 24:
        return
    figure.add(Label(0, y + 25, f"{length_h:g}-hour day", "start", -LEFT, size=9))
    shown = clock.wall_s(clock.midnight_s(day) + 60 * np.arange(length_h * 60)) % DAY_S // 60
    skipped = np.setdiff1d(np.arange(DAY_MIN), shown)
    if len(skipped) and axis.x(skipped[0]) < axis.x(skipped[-1] + 1):
        x0, x1 = axis.x(skipped[0]), axis.x(skipped[-1] + 1)
        figure.add(Line(x0, y, x1, y + BAR, MUTED), Line(x0, y + BAR, x1, y, MUTED))


def _draw_lane(
    figure: Figure, axis: ClockAxis, today: pd.DataFrame, lane: Lane, values: "pd.Series[float]"
) -> None:
    base = figure.height + _LANE
    lines = textwrap.wrap(lane.name, 12, max_lines=2, placeholder="…")
    for rise, line in enumerate(reversed(lines)):
        figure.add(Label(0, base - 9 * rise, line, "start", -LEFT, size=9))
    known = values.dropna()
    for first, last, value in runs(today.loc[known.index], known):
        x0, x1 = axis.x(first), axis.x(last)
        height = _LANE * min(max(value / lane.maximum, 0), 1)
        tip = f"{hhmm(first)}–{hhmm(last)} {lane.name}: {value:g}"
        if height:
            figure.add(Box(x0, x1, base - height, height, "neutral", tip))
        figure.add(Line(x0, base, x1, base, INK, 0.75))
    figure.height = base + 12
