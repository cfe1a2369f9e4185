"""Figures as inline SVG."""

from markupsafe import Markup, escape

from beltline.report.drawing import MARKS, PAINTS, RULE, Box, Figure, Label, Line, Mark, Shape
from beltline.summary.formatting import printable


def definitions() -> Markup:
    """The patterns, once for a whole page."""
    motifs = {
        "hatch": '<path d="M-1 6L6-1M-1 1L1-1M4 6L6 4" stroke="{}" stroke-width=".8"/>',
        "dots": '<circle cx="2.5" cy="2.5" r=".9" fill="{}"/>',
    }
    patterns = "".join(
        f'<pattern id="{name}" width="5" height="5" patternUnits="userSpaceOnUse">'
        f'<rect width="5" height="5" fill="{paint.colour}"/>'
        f"{motifs[paint.pattern].format(paint.pattern_colour)}</pattern>"
        for name, paint in PAINTS.items()
        if paint.pattern
    )
    return Markup(f'<svg class="defs" aria-hidden="true"><defs>{patterns}</defs></svg>')


def draw(figure: Figure) -> Markup:
    """The plot alone: its labels overflow into the margins that the page leaves for them."""
    role = f'role="img" aria-label="{_text(figure.alt)}"' if figure.alt else 'aria-hidden="true"'
    shapes = "".join(map(_shape, figure.shapes))
    return Markup(f'<svg height="{figure.height:g}" {role}>{shapes}</svg>')


def _text(text: str) -> str:
    return str(escape(printable(text)))


def _x(share: float) -> str:
    return f"{round(100 * share, 3):g}%"


def _tip(text: str) -> str:
    return f"<title>{_text(text)}</title>" if text else ""


def _shape(shape: Shape) -> str:
    match shape:
        case Box(x0, x1, _, _, name, tip, framed):
            top, height = shape.painted
            fill = f"url(#{name})" if PAINTS[name].pattern else PAINTS[name].colour
            frame = f' stroke="{RULE}"' if framed else ""
            return (
                f'<rect x="{_x(x0)}" width="{_x(x1 - x0)}" y="{top:.1f}" height="{height:.1f}" '
                f'fill="{fill}"{frame}>{_tip(tip)}</rect>'
            )
        case Line(x0, y0, x1, y1, colour, width, dashed):
            dashes = ' stroke-dasharray="4 3"' if dashed else ""
            return (
                f'<line x1="{_x(x0)}" y1="{y0:.1f}" x2="{_x(x1)}" y2="{y1:.1f}" '
                f'stroke="{colour}" stroke-width="{width:g}"{dashes}/>'
            )
        case Label(x, y, text, anchor, dx, strong, minor, size):
            classes = " ".join(["strong"] * strong + ["minor"] * minor)
            return (
                f'<text x="{_x(x)}" y="{y:.1f}" dx="{dx:g}" text-anchor="{anchor}" '
                f'font-size="{size:g}" class="{classes}">{_text(text)}</text>'
            )
        case Mark(x, y, outline, tip, colour):
            points = " ".join(f"{across:g},{down:g}" for across, down in MARKS[outline])
            return (
                f'<svg x="{_x(x)}" y="{y:.1f}"><polygon points="{points}" fill="{colour}">'
                f"{_tip(tip)}</polygon></svg>"
            )
