"""A document as a PDF, laid out by ReportLab, so that no browser is needed."""

from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

from reportlab import platypus
from reportlab.lib import pagesizes
from reportlab.lib.colors import HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

from beltline.report import drawing
from beltline.report.document import (
    DISCLAIMER,
    Block,
    Document,
    Legend,
    Points,
    Section,
    Table,
    Text,
    Tile,
    Tiles,
    swatch,
)
from beltline.report.pdf_drawing import BOLD, REGULAR, Drawn, Keys, legible, register_fonts
from beltline.version import __version__

_PAPERS = {"a4": pagesizes.A4, "letter": pagesizes.LETTER}
_MARGIN = 14 * mm
_GAP = 22
_LONGEST_TEXT = 600  # A table's cell cannot break across pages.
_ALL = ((0, 0), (-1, -1))
Flowables = list[platypus.Flowable]


def write(document: Document, path: Path, paper: str) -> None:
    register_fonts()
    page_width, page_height = _PAPERS[paper]
    width = page_width - 2 * _MARGIN

    def footer(canvas: Canvas, _: object) -> None:
        canvas.setFont(REGULAR, 6.5)
        canvas.setFillColor(HexColor(drawing.MUTED))
        canvas.drawString(_MARGIN, 9 * mm, f"Made by Beltline {__version__}. {DISCLAIMER}")
        name = f"{legible(document.title)[:40]} · page {canvas.getPageNumber()}"
        canvas.drawRightString(page_width - _MARGIN, 9 * mm, name)

    story: Flowables = [
        _text(f"Beltline · {document.kind}".upper(), 7, bold=True, colour=drawing.ACCENT),
        _text(document.title, 15, bold=True),
        _text(document.subtitle),
        platypus.HRFlowable("100%", 1.4, color=HexColor(drawing.INK), spaceBefore=6),
    ]
    for row in document.rows():
        story.append(platypus.PageBreak() if row[0].new_page else platypus.Spacer(0, 11))
        story += _row(row, width)
    frame = platypus.Frame(_MARGIN, _MARGIN, width, page_height - 2 * _MARGIN, 0, 0, 0, 0)
    platypus.BaseDocTemplate(
        str(path),
        pagesize=(page_width, page_height),
        pageTemplates=[platypus.PageTemplate(frames=[frame], onPage=footer)],
        title=f"{document.title}: {document.kind}",
        author="Beltline",
        lang="en",
        invariant=True,
    ).build(story)


def _text(
    text: str,
    size: float = 8,
    *,
    bold: bool = False,
    colour: str = drawing.INK,
    right: bool = False,
    bullet: str | None = None,
) -> platypus.Paragraph:
    style = ParagraphStyle(
        "text",
        fontName=BOLD if bold else REGULAR,
        fontSize=size,
        leading=size * 1.38,
        textColor=HexColor(colour),
        alignment=2 if right else 0,
        leftIndent=9 if bullet else 0,
        bulletFontName=REGULAR,
        bulletFontSize=size,
    )
    if len(text) > _LONGEST_TEXT:
        text = text[:_LONGEST_TEXT] + "…"
    return platypus.Paragraph(escape(legible(text), quote=False), style, bulletText=bullet)


def _grid(
    cells: Sequence[list[Any]], widths: Sequence[float], *style: Any, **options: Any
) -> platypus.Table:
    bare = [(f"{side}PADDING", *_ALL, 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
    commands: list[Any] = [*bare, ("VALIGN", *_ALL, "TOP"), ("FONTNAME", *_ALL, REGULAR), *style]
    return platypus.Table(cells, widths, style=commands, hAlign="LEFT", **options)


def _padding(across: float, down: float) -> list[Any]:
    sides = {"LEFT": across, "RIGHT": across, "TOP": down, "BOTTOM": down}
    return [(f"{side}PADDING", *_ALL, size) for side, size in sides.items()]


def _row(sections: list[Section], width: float) -> Flowables:
    if len(sections) == 2:
        half = (width - _GAP) / 2
        left, right = (_section(section, half) for section in sections)
        pair = _grid([[left, "", right]], [half, _GAP, half])
        if pair.wrap(width, 1e6)[1] < 500:
            return [pair]
        return [*_row(sections[:1], width), platypus.Spacer(0, 11), *_row(sections[1:], width)]
    if sections[0].apart:
        frame = ("BOX", *_ALL, 0.6, HexColor(drawing.MUTED), None, (3, 2))
        return [_grid([[_section(sections[0], width - 18)]], [width], frame, *_padding(9, 7))]
    parts = _section(sections[0], width)
    # A heading stays with what follows it, and a legend with its first picture.
    kept = 7 if isinstance(sections[0].blocks[0], Legend) else 3
    height = sum(part.wrap(width, 1e6)[1] for part in parts[:kept])
    return [platypus.CondPageBreak(min(height, 320)), *parts]


def _section(section: Section, width: float) -> Flowables:
    parts: Flowables = [_text(section.title, 9.5, bold=True)]
    for block in section.blocks:
        parts += [platypus.Spacer(0, 4), _block(block, width)]
    return parts


def _block(block: Block, width: float) -> platypus.Flowable:
    match block:
        case Text(text, small):
            return _text(text, 7, colour=drawing.MUTED) if small else _text(text)
        case drawing.Figure():
            return Drawn(block, width)
        case Legend(entries):
            return Keys([(swatch(name), meaning) for name, meaning in entries.items()], width)
        case Tiles(tiles):
            each = width / len(tiles)
            wash = ("BACKGROUND", *_ALL, HexColor(drawing.WASH))
            gaps = ("INNERGRID", *_ALL, 4, HexColor(drawing.WHITE))
            cells = [[_tile(tile, each - 16) for tile in tiles]]
            return _grid(cells, [each] * len(tiles), wash, gaps, *_padding(8, 5))
        case Points(points, urgent):
            style = _padding(0, 1)
            if urgent:
                bar = ("LINEBEFORE", *_ALL, 3, HexColor(drawing.AMBER), "butt")
                style = [*_padding(8, 2.5), ("BACKGROUND", *_ALL, HexColor("#fff8e8")), bar]
            return _grid([[_text(point, bullet="•")] for point in points], [width], *style)
        case Table():
            return _table(block, width)


def _tile(tile: Tile, width: float) -> Flowables:
    return [
        Keys([(swatch(tile.paint) if tile.paint else None, tile.name)], width, BOLD, 7.5),
        _text(tile.value, 15, bold=True),
        _text(tile.detail, 6.5, colour=drawing.MUTED),
    ]


def _table(table: Table, width: float) -> platypus.Flowable:
    size = 7.5 if max(map(len, [table.head, *table.rows])) < 8 else 6.5
    # A heading may wrap between its words, a cell only if it is long.
    needs = [
        min(max(stringWidth(legible(text), REGULAR, size) for text in column), width * 0.6) + 6
        for column in zip(
            *table.rows,
            *([[max(h.split() or [""], key=len) for h in table.head]] if table.head else []),
            strict=True,
        )
    ]
    cells = [
        [
            _text(text, size, right=place >= table.labels, colour=colour)
            for place, text in enumerate(row)
        ]
        for row, colour in [(table.head, drawing.MUTED), *((r, drawing.INK) for r in table.rows)]
        if row
    ]
    if not cells:
        return platypus.Spacer(0, 0)
    rules = ("LINEBELOW", *_ALL, 0.5, HexColor(drawing.RULE))
    widths = [need * width / sum(needs) for need in needs]
    return _grid(cells, widths, rules, *_padding(1, 2), repeatRows=int(bool(table.head)))
