"""The few shapes that every picture is made of, drawn alike as SVG and in a PDF.

`x` is a share of the plot's width, from 0 to 1. `y` and sizes are CSS pixels, downwards. So a
picture stretches to any page or phone while its text and marks keep their size.
"""

from dataclasses import dataclass, field
from typing import Literal

INK = "#1c2430"
MUTED = "#566070"
RULE = "#d5dae1"
WHITE = "#ffffff"
ACCENT = "#1f5f96"
VIOLET = "#54408f"
AMBER = "#b87400"
WASH = "#f3f5f8"


@dataclass(frozen=True)
class Paint:
    """A fill. `share` below 1 paints only the middle of a box's height."""

    colour: str
    pattern: Literal["hatch", "dots"] | None = None
    pattern_colour: str = WHITE
    share: float = 1


# Blue against orange survives every common colour blindness, and the three plain fills are far
# apart in lightness. What says nothing about the wearer is never a solid bar.
PAINTS = {
    "on": Paint("#4f9fd6"),
    "on_dyskinesia": Paint(VIOLET, "dots"),
    "intermediate": Paint("#f7cf72"),
    "off": Paint("#8f2a08"),
    "unknown": Paint(WHITE, "hatch", "#8a93a0"),
    "not_worn": Paint("#9aa2ad", share=0.2),
    "not_recorded": Paint(WHITE),
    "dyskinesia": Paint(VIOLET),
    "with_dyskinesia": Paint(VIOLET),
    "no_dyskinesia": Paint("#a9d0ec"),
    "lying": Paint("#9fc9b4"),
    "asleep": Paint("#dfe3e9", "dots", MUTED),
    "neutral": Paint("#7b8594"),
    "wash": Paint("#e4e8ee"),
}

# Outlines around a mark's centre.
MARKS = {
    "dose": ((-4.5, -3.5), (4.5, -3.5), (0, 4)),
    "freeze": ((0, -4.5), (3.2, 0), (0, 4.5), (-3.2, 0)),
    "point": ((-2.5, -2.5), (2.5, -2.5), (2.5, 2.5), (-2.5, 2.5)),
}


@dataclass(frozen=True)
class Box:
    """A rectangle in one of `PAINTS`. A `framed` one has a thin outline."""

    x0: float
    x1: float
    y: float
    height: float
    paint: str
    tip: str = ""
    framed: bool = False

    @property
    def painted(self) -> tuple[float, float]:
        """The top and height of the part that is filled."""
        height = self.height * PAINTS[self.paint].share
        return self.y + (self.height - height) / 2, height


@dataclass(frozen=True)
class Line:
    x0: float
    y0: float
    x1: float
    y1: float
    colour: str = RULE
    width: float = 1
    dashed: bool = False


@dataclass(frozen=True)
class Label:
    """Text on the baseline `y`, moved `dx` pixels. A `minor` one is left out on a phone."""

    x: float
    y: float
    text: str
    anchor: Literal["start", "middle", "end"] = "middle"
    dx: float = 0
    strong: bool = False
    minor: bool = False
    size: float = 11


@dataclass(frozen=True)
class Mark:
    """One of `MARKS`."""

    x: float
    y: float
    outline: str
    tip: str = ""
    colour: str = INK


Shape = Box | Line | Label | Mark


@dataclass
class Figure:
    """A plot, with `left` and `right` pixels beside it for labels. `alt` describes it in words."""

    alt: str
    height: float = 0
    left: float = 0
    right: float = 0
    shapes: list[Shape] = field(default_factory=list)

    def add(self, *shapes: Shape) -> None:
        self.shapes.extend(shapes)
