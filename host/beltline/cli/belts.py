"""The commands that work a belt."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from beltline.cli._height import Height, parse_height
from beltline.cli._judging import BeltModel, Calibrate, DiaryZone, Method, Threshold

app = typer.Typer()

Device = Annotated[
    str,
    Option(
        "--device",
        metavar="URL",
        envvar="BELTLINE_DEVICE",
        help="A serial port, ble:SERIAL, socket://HOST:PORT, simulator or emulator:PATH.elf.",
    ),
]
Force = Annotated[bool, Option("--force", help="Destroy records that were not downloaded.")]
Yes = Annotated[bool, Option("--yes", "-y", help="Answer yes to every question.")]


@app.command()
def scan(seconds: Annotated[float, Option(help="How long to listen.")] = 10) -> None:
    """List the belts in Bluetooth range, strongest first."""
    from beltline.workflows import belt_commands

    belt_commands.scan(seconds)


@app.command()
def info(
    device: Device, as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False
) -> None:
    """Show a belt's wearer, clock, battery and store."""
    from beltline.workflows import belt_commands

    belt_commands.info(device, as_json)


@app.command()
def setup(
    device: Device,
    pseudonym: Annotated[
        str | None, Option(metavar="CODE", help="The wearer's code. Never a name.")
    ] = None,
    tz: Annotated[
        str | None,
        Option("--tz", metavar="ZONE", help="The wearer's time zone. Default: this computer's."),
    ] = None,
    threshold: Annotated[
        str | None,
        Option(metavar="FLUENCY|auto", help="A threshold in m/s², for the paper's method."),
    ] = None,
    passkey: Annotated[
        str | None,
        Option(metavar="DIGITS|new|off", help="Set the Bluetooth passkey. Over the wire only."),
    ] = None,
    raw: Annotated[
        bool | None, Option("--raw/--no-raw", help="Also log every sample to the belt's card.")
    ] = None,
    update: Annotated[
        bool, Option("--update", help="Keep the study and its records; change what is given.")
    ] = False,
    force: Force = False,
    yes: Yes = False,
    sheet: Annotated[
        Path | None,
        Option(metavar="FILE.html", help="Write the wearer's sheet, with its QR code, to print."),
    ] = None,
    page: Annotated[
        str | None,
        Option(metavar="URL", envvar="BELTLINE_PAGE", help="Where the wearer's page is hosted."),
    ] = None,
    texts: Annotated[
        Path | None, Option(metavar="FILE", help="A translation of the sheet's texts.json.")
    ] = None,
    method: Method = None,
    height: Height = None,
) -> None:
    """Ready a belt for a new wearer: set its clock, erase it, and name the wearer."""
    from beltline.workflows import belt_commands

    belt_commands.setup(
        device,
        pseudonym=pseudonym,
        zone=tz,
        threshold=threshold,
        passkey=passkey,
        raw=raw,
        method=method,
        update=update,
        force=force,
        yes=yes,
        sheet=sheet,
        page=page,
        texts=texts,
        height_m=parse_height(height),
    )


@app.command()
def live(
    device: Device,
    minutes: Annotated[int | None, Option(min=1, metavar="N", help="Stop after so many.")] = None,
) -> None:
    """Watch a belt's minutes as it makes them."""
    from beltline.workflows import belt_commands

    belt_commands.live(device, minutes)


@app.command()
def dose(
    device: Device, label: Annotated[str, Argument(help="What was taken: up to 19 bytes.")] = ""
) -> None:
    """Mark in a belt's diary that a dose is being taken now."""
    from beltline.workflows import belt_commands

    belt_commands.dose(device, label)


@app.command()
def download(
    device: Device,
    out: Annotated[Path, Option("--out", "-o", metavar="DIR", help="This wearer's folder.")],
    tz: DiaryZone = None,
    threshold: Threshold = None,
    model: BeltModel = None,
    set_clock: Annotated[bool, Option(help="Set the belt's clock if it is unset or wrong.")] = True,
    acknowledge: Annotated[bool, Option(help="Let the belt overwrite what is saved.")] = True,
    yes: Yes = False,
    method: Method = None,
    calibrate: Calibrate = None,
    height: Height = None,
) -> None:
    """Add a belt's new records to the diary in --out, and write its tables and report."""
    from beltline.workflows import belt_commands

    belt_commands.download(
        device,
        out,
        yes,
        tz=tz,
        threshold=threshold,
        model=model,
        set_clock=set_clock,
        acknowledge=acknowledge,
        method=method,
        calibration=calibrate,
        height_m=parse_height(height),
    )


@app.command()
def erase(device: Device, force: Force = False) -> None:
    """Erase a belt's diary and its wearer's settings."""
    from beltline.workflows import belt_commands

    belt_commands.erase(device, force)


@app.command()
def self_test(device: Device) -> None:
    """Test the hardware of a belt that lies still. The exit code is 1 if a part fails."""
    from beltline.workflows import belt_commands

    if not belt_commands.self_test(device):
        raise typer.Exit(1)
