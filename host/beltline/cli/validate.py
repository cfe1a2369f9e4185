"""`beltline validate`."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def validate(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Holds the public recordings.")],
    only: Annotated[
        list[str] | None, typer.Option(help="Run just this section; repeat it or use commas.")
    ] = None,
    model: Annotated[Path | None, typer.Option(help="A model file. Default: the built-in.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not text.")] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit 1 if a target is missed or a set is absent.")
    ] = False,
) -> None:
    """Reproduce the accuracy figures from the public recordings."""
    from beltline_measure import validate as validation

    names = [name.strip() for item in only or () for name in item.split(",")]
    sections = []
    for section in validation.validate(folder, only=names, model=model):
        sections.append(section)
        if not as_json:
            print(validation.as_text(section), flush=True)
    if as_json:
        print(validation.as_json(sections))
    if strict and not all(section.passed for section in sections):
        raise typer.Exit(1)
