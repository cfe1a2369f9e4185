"""`beltline demo`."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the results go.")] = Path("demo"),
) -> None:
    """A synthetic patient wears a simulated belt for three days; download it, and report."""
    from beltline import demo
    from beltline.belts import console

    console.show(demo.run(out, say=lambda text: print(text, flush=True)))
