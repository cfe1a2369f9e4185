"""`beltline companion`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

app = typer.Typer()


@app.command()
def companion(
    out: Annotated[
        Path | None, Option("--out", "-o", metavar="DIR", help="Write it, for any HTTPS host.")
    ] = None,
    serve: Annotated[bool, Option("--serve", help="Serve it on this computer only.")] = False,
    demo: Annotated[bool, Option("--demo", help="Serve it with a simulated belt.")] = False,
    port: Annotated[
        int | None,
        Option(min=0, max=65535, help="0 picks one. Default: 8765, or any with --demo."),
    ] = None,
    texts: Annotated[
        Path | None, Option(metavar="FILE", help="A translation of the page's texts.json.")
    ] = None,
) -> None:
    """Make the wearer's page, which marks doses and feelings from a phone."""
    from beltline.workflows import companion_command

    companion_command.run(out, serve=serve, demo=demo, port=port, texts=texts)
