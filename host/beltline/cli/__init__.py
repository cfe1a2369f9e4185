"""The command line. It holds no logic.

Each module of this package has a Typer `app` with its commands, and imports what they need inside
them, so that `--help` answers at once.
"""

import io
import os
import pkgutil
import sys
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from beltline.errors import BeltlineError, explain
from beltline.version import __version__


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"beltline {__version__}")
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
    if isinstance(sys.stdout, io.TextIOWrapper):  # A terminal may lack a name's letters, or ².
        sys.stdout.reconfigure(errors="backslashreplace")
    # Arrow's own allocator keeps what it has freed, which adds up over a long recording.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    try:
        code = build_app()(args=arguments, prog_name="beltline", standalone_mode=False)
        sys.stdout.flush()
    except (KeyboardInterrupt, typer.Abort):
        code = 130
    except BrokenPipeError:  # Whoever read the output has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        code = 1
    except BeltlineError as error:
        _fail(str(error))
    except OSError as error:
        _fail(explain(error))
    except typer.TyperException as error:
        _fail_usage(error)
    sys.exit(code or 0)


def _fail_usage(error: typer.TyperException) -> NoReturn:
    message = error.format_message()
    if message.startswith("Usage:"):  # A bare `beltline` gets the list of commands.
        print(message, file=sys.stderr)
        sys.exit(2)
    command = getattr(getattr(error, "ctx", None), "command_path", "beltline")
    _fail(f"{message[:1].lower()}{message[1:].rstrip('.')}: see `{command} --help`")


def _fail(message: str) -> NoReturn:
    print("error:", " ".join(message.splitlines()), file=sys.stderr)
    sys.exit(2)
