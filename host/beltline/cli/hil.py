"""`beltline hil`."""

from pathlib import Path
from typing import Annotated

import typer

from beltline.cli import _reading as reading
from beltline.cli.belts import Device

app = typer.Typer()


@app.command()
def hil(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A recording.")],
    device: Device,
    seconds: Annotated[
        float | None, typer.Option(help="Feed only this much of the recording.")
    ] = None,
    model: Annotated[
        Path | None, typer.Option(help="The belt's model file, if it is not the default.")
    ] = None,
    rate: reading.Rate = None,
    units: reading.Units = None,
    tz: reading.Tz = None,
    columns: reading.Columns = None,
    time_column: reading.TimeColumn = None,
    time_units: reading.TimeUnits = None,
    date_order: reading.DateOrder = None,
    repeated_hour: reading.RepeatedHour = None,
    encoding: reading.Encoding = None,
) -> None:
    """Feed a recording to a belt, and check every stage against NumPy. Exit 1 if a bit differs."""
    from beltline.device import connect
    from beltline.feed import Feed
    from beltline.hil import beginning, compare
    from beltline.model import load_model
    from beltline.readers import open_stream

    reference_model = load_model(model)
    stream = open_stream(
        file,
        rate,
        units,
        tz,
        columns=columns,
        time_column=time_column,
        time_units=time_units,
        date_order=date_order,
        repeated_hour=repeated_hour,
        encoding=encoding,
    )
    operations = Feed(stream).operations()
    played = list(operations if seconds is None else beginning(operations, seconds))
    with connect(device) as belt:
        comparison = compare(belt, played, reference_model)
    print(comparison)
    raise typer.Exit(0 if comparison.passed else 1)
