"""`beltline study`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from beltline.cli._reading import DateOrder, Encoding
from beltline.cli.belts import Device, Yes

app = typer.Typer()
study = typer.Typer(
    help="Keep a study of many wearers and belts in one folder.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
app.add_typer(study, name="study")

Folder = Annotated[Path, Argument(metavar="DIR", help="The study's folder.")]
_AS_SETUP = "For the wearer's sheet, as in `beltline setup`."
_ROSTER = "A CSV or xlsx table: wearer, belt, from, and perhaps to, height and zone."


@study.command()
def init(
    folder: Folder,
    roster: Annotated[Path | None, Option(metavar="FILE", help=_ROSTER)] = None,
    name: Annotated[str | None, Option(help="Default: the folder's.")] = None,
    tz: Annotated[
        str | None,
        Option("--tz", metavar="ZONE", help="For rows that name none. Default: this computer's."),
    ] = None,
    model: Annotated[
        Path | None, Option(metavar="FILE", help="The belts' model, if it is not the default.")
    ] = None,
    date_order: DateOrder = None,
    encoding: Encoding = None,
) -> None:
    """Begin a study."""
    from beltline.workflows import study_commands

    study_commands.init(
        folder, roster, name=name, zone=tz, model=model, date_order=date_order, encoding=encoding
    )


@study.command("import")
def import_roster(
    folder: Folder,
    roster: Annotated[Path, Argument(metavar="FILE", help=_ROSTER)],
    date_order: DateOrder = None,
    encoding: Encoding = None,
) -> None:
    """Replace the roster, and share out every diary's minutes again."""
    from beltline.workflows import study_commands

    study_commands.import_roster(folder, roster, date_order=date_order, encoding=encoding)


@study.command()
def setup(
    folder: Folder,
    wearer: Annotated[str, Argument(help="As in the roster.")],
    device: Device,
    yes: Yes = False,
    sheet: Annotated[Path | None, Option(metavar="FILE.html", help=_AS_SETUP)] = None,
    page: Annotated[
        str | None, Option(metavar="URL", envvar="BELTLINE_PAGE", help=_AS_SETUP)
    ] = None,
    texts: Annotated[Path | None, Option(metavar="FILE", help=_AS_SETUP)] = None,
) -> None:
    """Download a belt into the study, then set it up for its next wearer."""
    from beltline.workflows import study_commands

    study_commands.setup(folder, wearer, device, yes=yes, sheet=sheet, page=page, texts=texts)


@study.command()
def download(
    folder: Folder,
    device: Annotated[
        list[str] | None,
        Option(metavar="URL", help="Download this belt, and do not scan. Repeatable."),
    ] = None,
    seconds: Annotated[float, Option(help="How long to listen for belts.")] = 10,
    yes: Yes = False,
) -> None:
    """Download every belt of the roster in Bluetooth range. The exit code is 1 if one fails."""
    from beltline.workflows import study_commands

    if not study_commands.download(folder, device or (), seconds=seconds, yes=yes):
        raise typer.Exit(1)


@study.command()
def add(
    folder: Folder,
    diaries: Annotated[
        list[Path], Argument(metavar="DIARY...", help="Diary files, or folders that hold some.")
    ],
) -> None:
    """Copy in diaries that were downloaded elsewhere. The exit code is 1 if one fails."""
    from beltline.workflows import study_commands

    if not study_commands.add(folder, diaries):
        raise typer.Exit(1)


@study.command()
def status(folder: Folder) -> None:
    """Show each wearer's last contact, battery, room and valid days, and what needs attention."""
    from beltline.workflows import study_commands

    study_commands.status(folder)
