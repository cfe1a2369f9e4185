"""`beltline analyze`."""

from pathlib import Path
from typing import Annotated

import typer

from beltline.cli import _reading as reading

app = typer.Typer()


@app.command()
def analyze(
    paths: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Recordings, or folders of them.")
    ],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="Where the results go.")],
    rate: reading.Rate = None,
    units: reading.Units = None,
    tz: reading.Tz = None,
    threshold: Annotated[
        float | None, typer.Option(help="The fluency threshold in m/s². Default: self-tuned.")
    ] = None,
    model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A model from `beltline train`.")
    ] = None,
    columns: reading.Columns = None,
    rows: reading.Rows = None,
    time_column: reading.TimeColumn = None,
    time_units: reading.TimeUnits = None,
    gyro_units: reading.GyroUnits = None,
    date_order: reading.DateOrder = None,
    repeated_hour: reading.RepeatedHour = None,
    encoding: reading.Encoding = None,
    fill_idle_sleep: reading.FillIdleSleep = False,
    jobs: Annotated[int, typer.Option(min=1, metavar="N", help="Recordings at a time.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Redo finished recordings too.")] = False,
) -> None:
    """Turn recordings into ON/OFF diaries.

    One recording's tables, summary and report go straight into --out. Several each get a folder
    there, and share cohort.csv; the exit code is then 1 if some could not be analysed.
    """
    from beltline.cohort import Settings, console
    from beltline.readers import Options

    options = Options(
        rate_hz=rate,
        units=units,
        tz=tz,
        columns=columns,
        rows=rows,
        time_column=time_column,
        time_units=time_units,
        gyro_units=gyro_units,
        date_order=date_order,
        repeated_hour=repeated_hour,
        encoding=encoding,
        fill_idle_sleep=fill_idle_sleep,
    )
    settings = Settings(options, model, threshold)
    if not console.analyze(paths, out, settings, jobs=jobs, scheduler=scheduler, force=force):
        raise typer.Exit(1)
