"""The commands that work a downloaded diary."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from beltline.cli._height import Height, parse_height
from beltline.cli._judging import BeltModel, Calibrate, DiaryZone, Method, Threshold

app = typer.Typer()


@app.command()
def rebuild(
    folder: Annotated[Path, Argument(metavar="DIR", help="A belt's folder, or a study's.")],
    tz: DiaryZone = None,
    threshold: Threshold = None,
    model: BeltModel = None,
    method: Method = None,
    calibrate: Calibrate = None,
    height: Height = None,
) -> None:
    """Write a folder's tables and reports again from its diaries."""
    from beltline.workflows import diary_commands

    diary_commands.rebuild(
        folder,
        tz=tz,
        threshold=threshold,
        model=model,
        method=method,
        calibration=calibrate,
        height_m=parse_height(height),
    )


@app.command()
def correct(
    folder: Annotated[Path, Argument(metavar="DIR", help="A diary file, or its folder.")],
    run: Annotated[
        int | None,
        Option(metavar="N", help="The run to correct. Default: the one whose time is unknown."),
    ] = None,
    began: Annotated[
        str | None, Option(metavar="TIME", help="When it began: when the belt was switched on.")
    ] = None,
    ended: Annotated[
        str | None, Option(metavar="TIME", help="When it ended: when the belt was switched off.")
    ] = None,
    clock_of: Annotated[
        Literal["previous", "next"] | None,
        Option(help="Its clock was wrong, and that of this neighbouring run was right."),
    ] = None,
    zone: Annotated[
        str | None, Option("--zone", metavar="ZONE", help="A zone that the wearer was in.")
    ] = None,
    since: Annotated[
        str | None, Option(metavar="TIME", help="From when, in that zone. Default: the start.")
    ] = None,
    tz: Annotated[
        str | None, Option("--tz", metavar="ZONE", help="The zone of TIME. Default: the wearer's.")
    ] = None,
    undo: Annotated[int | None, Option(metavar="N", help="Withdraw this correction.")] = None,
) -> None:
    """List a diary's runs of the clock, or correct a time or a zone.

    TIME is written as '2026-03-31 14:30'. The belt's records are never changed.
    """
    from beltline.workflows import diary_commands

    request = diary_commands.Request(run, began, ended, clock_of, zone, since, tz, undo)
    diary_commands.correct(folder, request)
