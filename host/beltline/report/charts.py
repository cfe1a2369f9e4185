"""The report's smaller pictures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from beltline.report.drawing import ACCENT, INK, MUTED, Box, Figure, Label, Line, Mark
from beltline.report.timeline import BAR, DAY_MIN, LEFT, RIGHT, ClockAxis, draw_states, hhmm
from beltline.result import Threshold
from beltline.summary.readings import NAMES, READINGS

_TOP = 20
_LOWEST_FLUENCY, _FLUENCY_BIN = 2, 0.5
_DOSE_BIN_MIN = 15
_FEWEST_MINUTES = 3


@dataclass
class Plot:
    """Two linear axes on a figure."""

    figure: Figure
    xs: tuple[float, float]
    ys: tuple[float, float]
    bottom: float

    @classmethod
    def of(
        cls,
        alt: str,
        xs: tuple[float, float],
        ys: tuple[float, float],
        names: tuple[str, str],
        height: float = 100,
    ) -> "Plot":
        """The y axis is widened to round numbers, and ruled."""
        rough = max((ys[1] - ys[0]) / 4, 1)
        power = 10 ** math.floor(math.log10(rough))
        step = next(
            power * m for m in (1, 2, 2.5, 5, 10) if power * m >= rough and power * m % 1 == 0
        )
        low = math.floor(ys[0] / step)
        high = max(math.ceil(ys[1] / step), low + 1)
        figure = Figure(alt, _TOP + height + 31, 30, 10)
        plot = cls(figure, xs, (low * step, high * step), _TOP + height)
        for tick in (step * count for count in range(low, high + 1)):
            y = plot.y(tick)
            figure.add(Line(0, y, 1, y), Label(0, y + 3.5, f"{tick:g}", "end", -5, size=10))
        figure.add(
            Label(0, 9, names[1], "start", -30, size=10),
            Label(0.5, plot.bottom + 27, names[0], size=10),
        )
        return plot

    def x(self, value: float) -> float:
        return min(max((value - self.xs[0]) / (self.xs[1] - self.xs[0]), 0), 1)

    def y(self, value: float) -> float:
        share = (value - self.ys[0]) / (self.ys[1] - self.ys[0])
        return self.bottom - share * (self.bottom - _TOP)

    def tick(self, value: float, text: str) -> None:
        x, y = self.x(value), self.bottom
        self.figure.add(Line(x, y, x, y + 3, MUTED), Label(x, y + 14, text, size=10))

    def bar(self, left: float, right: float, value: float, paint: str, tip: str = "") -> None:
        inset, top = (right - left) * 0.07, self.y(value)
        x0, x1 = self.x(left + inset), self.x(right - inset)
        self.figure.add(Box(x0, x1, top, self.bottom - top, paint, tip))


def day_shares(named: dict[str, dict[str, Any]]) -> Figure:
    """For each average day, a bar of its recorded hours by reading."""
    figure = Figure("The recorded hours of the average day, by motor state", 0, LEFT, RIGHT)
    longest_h = max(day["recorded_h"] for day in named.values()) or 1
    for name, day in named.items():
        y, x = figure.height + 2, 0.0
        figure.add(Label(0, y + 14, name, "start", -LEFT, strong=True, size=10))
        figure.add(Box(0, 1, y, BAR, "not_recorded", framed=True))
        for reading in READINGS:
            width = (day[f"{reading}_h"] or 0) / longest_h
            figure.add(Box(x, x + width, y, BAR, reading, NAMES[reading]))
            x += width
        figure.height = y + BAR + 4
    return figure


def usual_days(named: dict[str, list[str]]) -> Figure:
    """For each name, a bar of its 24 hourly states."""
    axis = ClockAxis()
    figure = Figure("The commonest state at each hour of the day", 12, LEFT, RIGHT)
    axis.label(figure, 10)
    for name, hours in named.items():
        y = figure.height + 6
        figure.add(Label(0, y + 14, name, "start", -LEFT, strong=True, size=10))
        minutes = {"clock_minute": range(DAY_MIN), "reading": np.repeat(hours, 60)}
        draw_states(figure, axis, pd.DataFrame(minutes), y)
        figure.height = y + BAR + 3
    return figure


def by_hour(
    alt: str, values: Sequence[float | None], names: tuple[str, str], top: float = 0
) -> Figure:
    """A bar for each hour of the day. An hour of None is hatched as unknown."""
    highest = max([top, *(value or 0 for value in values)])
    plot = Plot.of(alt, (0, 24), (0, highest), names, 64)
    for hour, value in enumerate(values):
        if value is None:
            plot.figure.add(Box(hour / 24, (hour + 1) / 24, plot.bottom - 7, 7, "unknown"))
        else:
            plot.bar(hour, hour + 1, value, "neutral", f"{hhmm(60 * hour)}: {value:.0f}")
    for hour in range(0, 25, 6):
        plot.tick(hour, f"{hour:02}")
    return plot.figure


def histogram(threshold: Threshold) -> Figure:
    """Minutes by smoothed fluency, with the threshold and its margin."""
    counts = threshold.histogram
    xs = (_LOWEST_FLUENCY, _LOWEST_FLUENCY + _FLUENCY_BIN * len(counts))
    names = ("Fluency over ten minutes, m/s²", "Minutes")
    plot = Plot.of("Histogram of fluency, with the threshold", xs, (0, max(counts)), names)
    if threshold.value is not None:
        x0, x1 = (plot.x(threshold.value + side * threshold.margin) for side in (-1, 1))
        plot.figure.shapes.insert(0, Box(x0, x1, _TOP, plot.bottom - _TOP, "wash"))
    for place, count in enumerate(counts):
        low = _LOWEST_FLUENCY + _FLUENCY_BIN * place
        plot.bar(low, low + _FLUENCY_BIN, count, "neutral", f"From {low:g}: {count} min")
    if threshold.value is not None:
        x = plot.x(threshold.value)
        plot.figure.add(
            Line(x, _TOP - 6, x, plot.bottom, INK, 1.2, dashed=True),
            Label(
                min(max(x, 0.25), 0.85), 9, f"Threshold {threshold.value:.2f}", strong=True, size=10
            ),
        )
    for value in range(2, 15, 2):
        plot.tick(value, str(value))
    return plot.figure


def dose_curve(
    since_min: "pd.Series[float]", fluency: "pd.Series[float]", threshold: float | None
) -> Figure | None:
    """The median and quartiles of fluency by quarter of an hour; None with too few minutes."""
    groups = fluency.groupby(since_min // _DOSE_BIN_MIN)
    quartiles = pd.DataFrame({share: groups.quantile(share) for share in (0.25, 0.5, 0.75)})
    quartiles = quartiles[groups.count() >= _FEWEST_MINUTES]
    if len(quartiles) < 2:
        return None
    levels = np.append(quartiles.to_numpy(), [] if threshold is None else [threshold])
    hours = math.ceil((quartiles.index.max() + 1) * _DOSE_BIN_MIN / 60)
    plot = Plot.of(
        "Fluency against time since the last dose",
        (0, hours * 60 / _DOSE_BIN_MIN),
        (levels.min(), levels.max()),
        ("Hours since the last dose", "Fluency, m/s²"),
    )
    figure, medians = plot.figure, quartiles[0.5].to_dict()
    for place, low, high in zip(quartiles.index, quartiles[0.25], quartiles[0.75], strict=True):
        box = Box(
            plot.x(place), plot.x(place + 1), plot.y(high), plot.y(low) - plot.y(high), "wash"
        )
        figure.shapes.insert(0, box)
        x, y = plot.x(place + 0.5), plot.y(medians[place])
        if place + 1 in medians:
            figure.add(Line(x, y, plot.x(place + 1.5), plot.y(medians[place + 1]), ACCENT, 1.6))
        figure.add(Mark(x, y, "point", f"Median {medians[place]:.1f} m/s²", ACCENT))
    if threshold is not None:
        figure.add(Line(0, plot.y(threshold), 1, plot.y(threshold), INK, 1.2, dashed=True))
    for hour in range(hours + 1):
        plot.tick(hour * 60 / _DOSE_BIN_MIN, str(hour))
    return figure
