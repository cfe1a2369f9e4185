"""A document as one HTML file that needs nothing else, or as a PDF."""

from functools import cache
from pathlib import Path
from typing import Literal

import jinja2

from beltline.report import drawing, svg
from beltline.report.document import DISCLAIMER, Document, swatch
from beltline.summary.formatting import printable
from beltline.util import atomic
from beltline.version import __version__

Paper = Literal["a4", "letter"]


def as_html(document: Document) -> str:
    return _template().render(document=document)


def save(document: Document, path: str | Path, paper: Paper = "a4") -> None:
    """Write a PDF if the name ends in `.pdf`, else HTML."""
    path = Path(path)
    if path.suffix.lower() != ".pdf":
        atomic.write_text(path, as_html(document))
        return
    from beltline.report import pdf  # ReportLab is slow to import.

    with atomic.replacing(path) as scratch:
        pdf.write(document, scratch, paper)


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("beltline.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    return environment.get_template(
        "page.html.j2",
        globals={
            "svg": svg,
            "colours": drawing,
            "swatch": swatch,
            "kind": lambda block: type(block).__name__,
            "disclaimer": DISCLAIMER,
            "version": __version__,
        },
    )
