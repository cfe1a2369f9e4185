"""The command line. It holds no logic.

Each module of this package has a Typer `app` with its commands, and imports what they need inside
them, so that `--help` answers at once.
"""

import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

import beltline
from beltline.errors import BeltlineError


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"beltline {beltline.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A waist-worn monitor for Parkinson's disease. A research tool, not a medical device."""


def build_app() -> typer.Typer:
    """Gather the commands of every module here."""
    app = typer.Typer(
        callback=_root,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for module in pkgutil.iter_modules(__path__):
        if not module.name.startswith("_"):
            app.add_typer(import_module(f"{__name__}.{module.name}").app)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit. A user's error is one line on standard error, and exit code 2."""
    try:
        build_app()(args=arguments, prog_name="beltline")
    except BeltlineError as error:
        message = str(error)
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    print("error:", " ".join(message.splitlines()), file=sys.stderr)
    sys.exit(2)
