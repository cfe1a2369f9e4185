"""`beltline verify`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from beltline.cli._reading import reads_recordings

app = typer.Typer()


@app.command()
@reads_recordings
def verify(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A recording, or a belt's card.")],
    model: Annotated[Path | None, typer.Option(help="A model file.")] = None,
    diary: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Replay the card, and check this diary's minutes."),
    ] = None,
    **reading: Any,
) -> None:
    """Check the C core against the NumPy reference, or a diary against its card.

    Exit 1 at the first value that differs.
    """
    if diary is not None:
        from beltline.workflows import card_replay

        verdict = card_replay.verify(file, diary, model)
        print(*verdict.lines(), sep="\n")
        raise typer.Exit(1 if verdict.difference else 0)

    from beltline.analysis.feed import Feed
    from beltline.engine.events import label
    from beltline.engine.verify import compare_engines
    from beltline.model import load_model
    from beltline.readers import open_stream

    stream = open_stream(file, **reading)
    found, difference = compare_engines(Feed(stream).operations(), load_model(model))
    if difference is not None:
        print(f"C differs from NumPy at {difference}")
        raise typer.Exit(1)
    counts = ", ".join(f"{len(rows):,} {label(kind)}" for kind, rows in found.items())
    print(f"C and NumPy match bit for bit: {counts}")
