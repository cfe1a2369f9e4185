"""A measured figure with its target, and the sections that `validate` and `bench` print."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from beltline.util.text import aligned


@dataclass(frozen=True)
class Figure:
    """One measured number.

    Attributes:
        key: Its name in JSON.
        label: Its name in the text.
        value: NaN if it could not be measured.
        style: Its format, such as ".1%".
        at_least: The lowest value that meets its target, if there is one.
        at_most: The highest, likewise.
        interval: Its 95% interval, if one was worked out.
    """

    key: str
    label: str
    value: float
    style: str = ".3f"
    at_least: float | None = None
    at_most: float | None = None
    interval: tuple[float, float] | None = None

    @property
    def met(self) -> bool | None:
        """Whether it meets its target; None if it has none. Only a finite value can meet one."""
        if self.at_least is None and self.at_most is None:
            return None
        low = -math.inf if self.at_least is None else self.at_least
        high = math.inf if self.at_most is None else self.at_most
        return math.isfinite(self.value) and bool(low <= self.value <= high)

    @property
    def missed(self) -> bool:
        """Whether it has a target that it does not meet."""
        return self.met is False


@dataclass(frozen=True)
class Table:
    """`columns` maps each key of a row to its format; the text shows the key as words."""

    key: str
    columns: Mapping[str, str]
    rows: Sequence[Sequence[str | float | None]]

    def as_json(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, map(json_value, row), strict=True)) for row in self.rows]


Finding = Figure | Table | str
"""What a section yields. A string is a note."""


@dataclass(frozen=True)
class Section:
    """One topic's results. `skipped` says why its figures are missing, or stop early.

    `findings` holds the figures together with any tables and notes, in the order to show them.
    """

    name: str
    title: str
    figures: list[Figure]
    skipped: str | None = None
    findings: Sequence[Finding] = ()

    @classmethod
    def of(
        cls, name: str, title: str, findings: Sequence[Finding], skipped: str | None = None
    ) -> "Section":
        figures = [item for item in findings if isinstance(item, Figure)]
        return cls(name, title, figures, skipped, findings)

    @property
    def missed(self) -> list[str]:
        """The keys of the figures that have a target and do not meet it."""
        return [figure.key for figure in self.figures if figure.missed]

    @property
    def passed(self) -> bool:
        """Whether everything was measured, and every target met."""
        return self.skipped is None and not self.missed

    @property
    def tables(self) -> dict[str, list[dict[str, Any]]]:
        return {item.key: item.as_json() for item in self.findings if isinstance(item, Table)}

    @property
    def notes(self) -> list[str]:
        return [item for item in self.findings if isinstance(item, str)]


def json_value(value: Any) -> Any:
    """The value as JSON can hold it: NaN and infinity become None."""
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_text(section: Section) -> str:
    """A section for the terminal, each figure beside its target."""
    lines = [f"{section.name}: {section.title}"]
    for _, group in groupby(section.findings or section.figures, type):
        items = list(group)
        figures = [_figure_row(item) for item in items if isinstance(item, Figure)]
        lines += aligned(figures, right=[1], indent=2)
        for item in items:
            if isinstance(item, Table):
                lines += ["", *_table_lines(item), ""]
            elif isinstance(item, str):
                lines += textwrap.wrap(item, 96, initial_indent="  ", subsequent_indent="  ")
    if section.skipped:
        lines.append(f"  skipped: {section.skipped}")
    return "\n".join(lines).replace("\n\n\n", "\n\n").rstrip() + "\n"


def _figure_row(figure: Figure) -> tuple[str, str, str]:
    style, after = figure.style, []
    if figure.interval:
        after.append(f"({figure.interval[0]:{style}} to {figure.interval[1]:{style}})")
    if figure.met is not None:
        limits = (("at least", figure.at_least), ("at most", figure.at_most))
        target = " and ".join(f"{words} {x:{style}}" for words, x in limits if x is not None)
        after.append(f"{'met' if figure.met else 'MISSED'}: {target}")
    return figure.label, format(figure.value, style), "  ".join(after)


def _table_lines(table: Table) -> Iterable[str]:
    styles = table.columns.values()
    rows = [[key.replace("_", " ") for key in table.columns]]
    rows += [
        ["-" if x is None else format(x, style) for x, style in zip(row, styles, strict=True)]
        for row in table.rows
    ]
    return aligned(rows, right=[n for n, style in enumerate(styles) if style], indent=2)
