"""The commands that flash a belt, and that open what was saved from one."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from beltline.cli._judging import BeltModel, DiaryZone, Threshold

app = typer.Typer()


@app.command()
def flash(
    image: Annotated[
        Path | None,
        Argument(metavar="[IMAGE]", help="A firmware.elf. Default: that of `make firmware`."),
    ] = None,
    board: Annotated[
        Literal["sensortile", "nucleo"], Option(help="Whose image, if none is named.")
    ] = "sensortile",
    probe: Annotated[
        str | None, Option(metavar="ID", help="The debug probe, if there are several.")
    ] = None,
    backups: Annotated[
        Path | None,
        Option(metavar="DIR", help="Where to save the store. Default: your data folder."),
    ] = None,
    key: Annotated[bool, Option(help="Give the belt a key for Bluetooth, if it has none.")] = True,
) -> None:
    """Write firmware to a belt through a debug probe, keeping its diary and settings."""
    from beltline.workflows import flash_command

    flash_command.flash(image, board=board, probe_id=probe, backups=backups, key=key)


@app.command("import")
def import_(
    file: Annotated[
        Path,
        Argument(
            metavar="FILE", help="A wearer's saved diary, a store saved by `flash`, or a dump."
        ),
    ],
    out: Annotated[Path, Option("--out", "-o", metavar="DIR", help="This wearer's folder.")],
    tz: DiaryZone = None,
    threshold: Threshold = None,
    model: BeltModel = None,
) -> None:
    """Add a file's records to the diary in --out, as a download of the belt would."""
    from beltline.workflows import belt_commands, importing

    belt_commands.show(importing.import_file(file, out, tz=tz, threshold=threshold, model=model))
