"""The evidence behind ON and OFF: the gait index with its levels, and the paper's verdict."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from beltline.analysis.motor import deciding_index
from beltline.analysis.motor.fluctuation import LEAST_GAIN
from beltline.recording import Floats
from beltline.report.charts import Plot
from beltline.report.document import Block, Section, Table, Text
from beltline.report.drawing import INK, Figure, Label, Line
from beltline.result import Fluctuation, Result
from beltline.summary import formatting
from beltline.summary.readings import NAMES, readings

_BINS = 24
_LEAST_SPAN = 40  # points, so that steady gait looks narrow


def gait_levels(results: dict[str, Result], scale: Result | None = None) -> list[Section]:
    """A histogram of each result's periods, all on one axis.

    Args:
        results: By the title of their sections.
        scale: The result whose index and levels judge them all; by default each one's own.
    """
    found = {title: (scale or one).fluctuation for title, one in results.items()}
    values = {title: deciding_index(one, found[title]) for title, one in results.items()}
    values = {title: index[~np.isnan(index)] for title, index in values.items()}
    edges = _edges([*values.values()], [*found.values()])
    sections = []
    for title, index in values.items():
        blocks: list[Block] = [Text("No ten minutes had enough walking.")]
        if len(index):
            blocks = [_histogram(index, edges, found[title]), Text(_note(found[title]), small=True)]
        sections.append(Section(title, blocks, half=True))
    return sections


def _edges(values: Sequence[Floats], found: Sequence[Fluctuation]) -> Floats:
    marks = [level for one in found for level in (one.off_level, one.on_level) if level is not None]
    ends = [*marks, *(end for v in values if len(v) for end in np.quantile(v, [0.01, 0.99]))] or [0]
    middle, span = (min(ends) + max(ends)) / 2, max(1.1 * np.ptp(ends), _LEAST_SPAN)
    return np.linspace(middle - span / 2, middle + span / 2, _BINS + 1)


def _histogram(index: Floats, edges: Floats, found: Fluctuation) -> Figure:
    counts = np.histogram(index.clip(edges[0], edges[-1]), edges)[0]
    names = ("Gait index, in points of about 1%", "Periods with walking")
    alt = "Histogram of the gait index, with the levels of OFF and ON"
    plot = Plot.of(alt, (edges[0], edges[-1]), (0, counts.max()), names)
    for low, high, count in zip(edges, edges[1:], counts, strict=False):
        plot.bar(low, high, count, "neutral", f"From {low:.0f}: {count}")
    for name, level in (("OFF", found.off_level), ("ON", found.on_level)):
        if level is not None:
            x, top = plot.x(level), plot.y(plot.ys[1])
            plot.figure.add(
                Line(x, top, x, plot.bottom, INK, 1.2, dashed=True),
                Label(x, top + 10, name, "start", 3, strong=True, size=10),
            )
    step = 10 * math.ceil(np.ptp(edges) / 60)
    for tick in range(math.ceil(edges[0] / step) * step, math.floor(edges[-1]) + 1, step):
        plot.tick(tick, str(tick))
    return plot.figure


def _note(found: Fluctuation) -> str:
    note = "The index combines the size and vigour of steps with freezing."
    if list(found.weights) == ["best_fluency"]:
        note = "The index here is fluency alone, the vigour of a stride."
    if found.off_level is None:
        return f"{note} It showed no two levels that differ, persist and recur."
    note += " A period is named from its own walking and its neighbours’, so the humps may overlap."
    if found.evidence is None or found.basis == "calibration":
        return note
    note += f" The evidence for two levels is {found.evidence:.0f} in log-likelihood"
    return f"{note}, where {LEAST_GAIN:g} is enough."


def papers_verdict(result: Result) -> Section:
    """The hours by the paper's method, beside those of this report."""
    periods = result.periods
    by_paper = replace(result, periods=periods.assign(state=periods["paper_state"]))
    spent = [readings(one).groupby("reading")["hours"].sum() for one in (result, by_paper)]
    rows = [
        [NAMES[name], *(formatting.duration(hours.get(name, 0.0)) for hours in spent)]
        for name in ("on", "on_dyskinesia", "intermediate", "off", "unknown")
    ]
    note = "The paper’s method always sets a threshold, so it also finds OFF in people who have "
    note += "none. It changes no other figure here; --method paper makes it the main verdict."
    table = Table(["All days", "This report", "The paper’s method"], rows)
    return Section("By the paper’s method", [table, Text(note, small=True)], half=True)
