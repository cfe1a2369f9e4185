"""`beltline simulate`."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from beltline.cli._reading import Columns, Rate, TimeColumn, TimeUnits, Tz, Units

app = typer.Typer()


@app.command()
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
    rate: Rate = None,
    units: Units = None,
    tz: Tz = None,
    columns: Columns = None,
    time_column: TimeColumn = None,
    time_units: TimeUnits = None,
) -> None:
    """Serve a simulated belt, which runs the firmware's own application, until interrupted."""
    from beltline.simulator import server

    with suppress(KeyboardInterrupt):
        server.simulate(
            listen,
            recording,
            speed,
            partial(print, flush=True),
            rate_hz=rate,
            units=units,
            tz=tz,
            columns=columns,
            time_column=time_column,
            time_units=time_units,
        )
