"""`beltline demo`."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def demo(
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="DIR", help="Where the results go.")
    ] = Path("demo"),
) -> None:
    """Simulate three days of a belt on a synthetic patient, then download and report them."""
    from beltline.workflows import belt_commands, demo

    belt_commands.show(demo.run(out, say=lambda text: print(text, flush=True)))
