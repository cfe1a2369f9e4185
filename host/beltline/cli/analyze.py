"""`beltline analyze`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from beltline.cli._height import Height, parse_height
from beltline.cli._judging import Calibrate, Method, Threshold
from beltline.cli._reading import reads_recordings

app = typer.Typer()


@app.command()
@reads_recordings
def analyze(
    paths: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Recordings, or folders of them.")
    ],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="Where the results go.")],
    threshold: Threshold = None,
    model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A model from `beltline train`.")
    ] = None,
    jobs: Annotated[int, typer.Option(min=1, metavar="N", help="Recordings at a time.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Redo finished recordings too.")] = False,
    method: Method = None,
    calibrate: Calibrate = None,
    height: Height = None,
    **reading: Any,
) -> None:
    """Turn recordings into ON/OFF diaries.

    One recording's tables, summary and report go straight into --out. Several each get a folder
    there, and share cohort.csv; the exit code is then 1 if some could not be analysed.
    """
    from beltline.cohort import Settings
    from beltline.readers import Options
    from beltline.workflows import analyze_command

    settings = Settings(
        Options(**reading),
        model,
        threshold,
        method,
        calibrate and calibrate.absolute(),
        parse_height(height),
    )
    settings.check()
    if not analyze_command.analyze(
        paths, out, settings, jobs=jobs, scheduler=scheduler, force=force
    ):
        raise typer.Exit(1)
