"""What a page says, apart from whether it becomes HTML or PDF. All strings are plain text."""

from dataclasses import dataclass, field

from beltline.report.drawing import PAINTS, Box, Figure, Mark
from beltline.summary.readings import NAMES

DISCLAIMER = "Beltline is a research tool, not a medical device."


@dataclass(frozen=True)
class Text:
    text: str
    small: bool = False


@dataclass(frozen=True)
class Tile:
    """A headline figure. `paint` ties it to its colour in the pictures."""

    name: str
    value: str
    detail: str = ""
    paint: str | None = None


@dataclass(frozen=True)
class Tiles:
    tiles: list[Tile]


@dataclass(frozen=True)
class Points:
    """A list; an `urgent` one stands out."""

    points: list[str]
    urgent: bool = False


@dataclass(frozen=True)
class Legend:
    """Names for paints and marks."""

    entries: dict[str, str] = field(default_factory=lambda: dict(NAMES))


@dataclass(frozen=True)
class Table:
    """The first `labels` columns are words, the rest figures.

    On a page, a row whose first cell is in `links` leads to that relative address.
    """

    head: list[str]
    rows: list[list[str]]
    labels: int = 1
    links: dict[str, str] = field(default_factory=dict)


Block = Text | Tiles | Points | Legend | Table | Figure


@dataclass(frozen=True)
class Section:
    """Two `half` sections in a row stand side by side. One `apart` is framed."""

    title: str
    blocks: list[Block]
    half: bool = False
    apart: bool = False
    new_page: bool = False


@dataclass(frozen=True)
class Document:
    kind: str
    title: str
    subtitle: str
    sections: list[Section]

    def rows(self) -> list[list[Section]]:
        """The sections, with halves paired."""
        rows: list[list[Section]] = []
        for section in self.sections:
            if section.half and rows and [other.half for other in rows[-1]] == [True]:
                rows[-1].append(section)
            else:
                rows.append([section])
        return rows


def swatch(name: str) -> Figure:
    """A sample of a paint or a mark."""
    if name not in PAINTS:
        return Figure("", 11, shapes=[Mark(0.5, 5.5, name)])
    if name in ("dyskinesia", "lying"):  # Strips under the bar.
        return Figure("", 11, shapes=[Box(0, 1, 3, 5, name)])
    figure = Figure("", 11, shapes=[Box(0, 1, 0, 11, "not_recorded", framed=True)])
    if name != "not_recorded":
        figure.add(Box(0, 1, 0, 11, name))
    return figure
