"""`beltline hil`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from beltline.cli._reading import reads_recordings
from beltline.cli.belts import Device

app = typer.Typer()


@app.command()
@reads_recordings
def hil(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A recording.")],
    device: Device,
    seconds: Annotated[
        float | None, typer.Option(help="Feed only this much of the recording.")
    ] = None,
    model: Annotated[
        Path | None, typer.Option(help="The belt's model file, if it is not the default.")
    ] = None,
    **reading: Any,
) -> None:
    """Feed a recording to a belt, and check every stage against NumPy. Exit 1 if a bit differs."""
    from beltline.analysis.feed import Feed
    from beltline.model import load_model
    from beltline.readers import open_stream
    from beltline.workflows.device_urls import connect
    from beltline.workflows.hil import beginning, compare

    reference_model = load_model(model)
    stream = open_stream(file, **reading)
    operations = Feed(stream).operations()
    played = list(operations if seconds is None else beginning(operations, seconds))
    with connect(device) as belt:
        comparison = compare(belt, played, reference_model)
    print(comparison)
    raise typer.Exit(0 if comparison.passed else 1)
