"""Figures and legends on a PDF's page."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from reportlab.lib.colors import HexColor
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

from beltline.report import drawing
from beltline.report.drawing import MARKS, PAINTS, Box, Figure, Label, Line, Mark
from beltline.summary.formatting import printable

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
_POINT = 0.75  # of a CSS pixel
_TEXT_SCALE = 0.9  # DejaVu is wider than a screen's fonts.
_PITCH = 5


@cache
def register_fonts() -> frozenset[int]:
    """Embed Matplotlib's DejaVu, which has Latin, Greek and Cyrillic; returns its characters."""
    spec = find_spec("matplotlib")
    assert spec is not None and spec.origin is not None  # noqa: PT018
    folder = Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"
    fonts = [TTFont(name, str(folder / f"{name}.ttf")) for name in (REGULAR, BOLD)]
    for font in fonts:
        pdfmetrics.registerFont(font)
    return frozenset(fonts[0].face.charToGlyph or ())


def legible(text: str) -> str:
    """Text with a visible stand-in for each character that the font lacks."""
    known = register_fonts()
    return "".join(letter if ord(letter) in known else "\ufffd" for letter in printable(text))


class Drawn(Flowable):
    """A figure, stretched to a width in points."""

    def __init__(self, figure: Figure, width: float) -> None:
        super().__init__()
        self.figure, self.width, self.height = figure, width, figure.height * _POINT

    def draw(self) -> None:
        _paint(self.canv, self.figure, 0, self.height, self.width)


class Keys(Flowable):
    """Swatches with their meanings, wrapped into lines."""

    def __init__(
        self,
        entries: list[tuple[Figure | None, str]],
        width: float,
        font: str = REGULAR,
        size: float = 7,
    ) -> None:
        super().__init__()
        self.font, self.size, self.leading = font, size, size + 4.5
        self.placed = []
        x, line = 0.0, 0
        for swatch, meaning in entries:
            need = (16 if swatch else 0) + pdfmetrics.stringWidth(legible(meaning), font, size)
            if x and x + need > width:
                x, line = 0, line + 1
            self.placed.append((x, line, swatch, legible(meaning)))
            x += need + 11
        self.width, self.height = width, (line + 1) * self.leading

    def draw(self) -> None:
        for x, line, swatch, meaning in self.placed:
            top = self.height - line * self.leading - 1
            if swatch:
                _paint(self.canv, swatch, x, top, 12)
            self.canv.setFont(self.font, self.size)
            self.canv.setFillColor(HexColor(drawing.INK))
            self.canv.drawString(x + (16 if swatch else 0), top - 6.8, meaning)


def _paint(canvas: Canvas, figure: Figure, left: float, top: float, width: float) -> None:
    canvas.saveState()
    canvas.translate(left + figure.left * _POINT, top)
    canvas.scale(_POINT, _POINT)
    span = width / _POINT - figure.left - figure.right
    for shape in figure.shapes:
        canvas.saveState()
        match shape:
            case Box():
                _box(canvas, shape, span)
            case Line(x0, y0, x1, y1, colour, thickness, dashed):
                canvas.setStrokeColor(HexColor(colour))
                canvas.setLineWidth(thickness)
                canvas.setDash([4, 3] if dashed else [])
                canvas.line(x0 * span, -y0, x1 * span, -y1)
            case Label(x, y, text, anchor, dx, strong, _, size):
                font, size, text = BOLD if strong else REGULAR, size * _TEXT_SCALE, legible(text)
                back = {"start": 0, "middle": 0.5, "end": 1}[anchor]
                dx -= back * pdfmetrics.stringWidth(text, font, size)
                canvas.setFont(font, size)
                canvas.setFillColor(HexColor(drawing.INK if strong else drawing.MUTED))
                canvas.drawString(x * span + dx, -y, text)
            case Mark(x, y, outline, _, colour):
                path = canvas.beginPath()
                for count, (across, down) in enumerate(MARKS[outline]):
                    (path.lineTo if count else path.moveTo)(x * span + across, -y - down)
                canvas.setFillColor(HexColor(colour))
                canvas.drawPath(path, stroke=0, fill=1)
        canvas.restoreState()
    canvas.restoreState()


def _box(canvas: Canvas, box: Box, span: float) -> None:
    paint, (top, height) = PAINTS[box.paint], box.painted
    x, y, width = box.x0 * span, -top - height, (box.x1 - box.x0) * span
    if width <= 0 or height <= 0:
        return
    canvas.setFillColor(HexColor(paint.colour))
    canvas.setStrokeColor(HexColor(drawing.RULE))
    canvas.rect(x, y, width, height, stroke=int(box.framed), fill=1)
    if paint.pattern is None:
        return
    inside = canvas.beginPath()
    inside.rect(x, y, width, height)
    canvas.clipPath(inside, stroke=0)
    canvas.setStrokeColor(HexColor(paint.pattern_colour))
    places = np.arange((x - height) // _PITCH * _PITCH, x + width + _PITCH, _PITCH).tolist()
    if paint.pattern == "hatch":
        canvas.setLineWidth(0.8)
        canvas.lines([(place, y, place + height, y + height) for place in places])
    else:  # Round-capped dashes of no length are dots.
        canvas.setLineWidth(1.8)
        canvas.setLineCap(1)
        canvas.setDash([0.01, _PITCH])
        canvas.lines([(place, y + 1.5, place, y + height) for place in places])
