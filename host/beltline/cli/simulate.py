"""`beltline simulate`."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from beltline.cli._reading import reads_recordings

app = typer.Typer()


@app.command()
@reads_recordings
def simulate(
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="Where to serve its wire. Port 0 picks one.")
    ] = "127.0.0.1:7777",
    recording: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A recording that the belt has worn.")
    ] = None,
    speed: Annotated[
        float | None,
        typer.Option(help="Wear the recording while serving, this many times faster than life."),
    ] = None,
    **reading: Any,
) -> None:
    """Serve a simulated belt, which runs the firmware's own application, until interrupted."""
    from beltline.simulator import server

    with suppress(KeyboardInterrupt):
        server.simulate(listen, recording, speed, partial(print, flush=True), **reading)
