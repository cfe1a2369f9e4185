"""`beltline verify`."""

from pathlib import Path
from typing import Annotated

import typer

from beltline.cli._reading import Columns, Rate, TimeColumn, TimeUnits, Tz, Units

app = typer.Typer()


@app.command()
def verify(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A recording, or a belt's card.")],
    rate: Rate = None,
    units: Units = None,
    tz: Tz = None,
    columns: Columns = None,
    time_column: TimeColumn = None,
    time_units: TimeUnits = None,
    model: Annotated[Path | None, typer.Option(help="A model file.")] = None,
    diary: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Replay the card, and check this diary's minutes."),
    ] = None,
) -> None:
    """Check the C core against the NumPy reference, or a diary against its card.

    Exit 1 at the first value that differs.
    """
    if diary is not None:
        from beltline.card import replay

        verdict = replay.verify(file, diary, model)
        print(*verdict.lines(), sep="\n")
        raise typer.Exit(1 if verdict.difference else 0)

    from beltline.feed import Feed
    from beltline.model import load_model
    from beltline.readers import open_stream
    from beltline.verify import compare_engines

    stream = open_stream(
        file, rate, units, tz, columns=columns, time_column=time_column, time_units=time_units
    )
    found, difference = compare_engines(Feed(stream).operations(), load_model(model))
    if difference is not None:
        print(f"C differs from NumPy at {difference}")
        raise typer.Exit(1)
    counts = ", ".join(f"{len(rows):,} {kind.replace('_', ' ')}" for kind, rows in found.items())
    print(f"C and NumPy match bit for bit: {counts}")
