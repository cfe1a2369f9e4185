"""The commands that look after belts' keys. No key is ever an argument, or printed."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from beltline.cli.belts import Device, Yes

key = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
app = typer.Typer()
app.add_typer(key, name="key", help="List, hand over, replace and recover belts' keys.")


@key.command("list")
def list_keys() -> None:
    """Show the belts whose key this computer holds, and where."""
    from beltline.workflows import key_commands

    key_commands.list_keys()


@key.command("export")
def export_keys(
    out: Annotated[Path, Option("--out", "-o", metavar="FILE", help="A file that is not there.")],
    serials: Annotated[
        list[str] | None, Argument(metavar="[SERIAL]...", help="Default: all.")
    ] = None,
) -> None:
    """Write keys to a file for a colleague. Whoever has the file can read and erase those belts."""
    from beltline.workflows import key_commands

    key_commands.export_keys(serials or [], out)


@key.command("import")
def import_keys(
    file: Annotated[Path, Argument(help="From `beltline key export`.")], yes: Yes = False
) -> None:
    """Add a colleague's keys to this computer."""
    from beltline.workflows import key_commands

    key_commands.import_keys(file, yes)


@key.command()
def replace(device: Device, yes: Yes = False) -> None:
    """Give a belt a new key, which shuts out other computers and the wearer's phone."""
    from beltline.workflows import key_commands

    key_commands.replace(device, yes)


@key.command()
def recover(
    probe: Annotated[
        str | None, Option(metavar="ID", help="The debug probe, if there are several.")
    ] = None,
) -> None:
    """Copy a belt's key to this computer through a debug probe. Nothing on the belt changes."""
    from beltline.workflows import key_commands

    key_commands.recover(probe)


@key.command()
def forget(serial: Annotated[str, Argument(help="The belt's.")], yes: Yes = False) -> None:
    """Delete a belt's key from this computer. The belt keeps it."""
    from beltline.workflows import key_commands

    key_commands.forget(serial, yes)
