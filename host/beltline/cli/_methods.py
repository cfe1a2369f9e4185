"""What the commands `wrist`, `agility` and `rest` share."""

import inspect
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from beltline.cli import _reading

LabelsFile = Annotated[
    Path, typer.Argument(metavar="LABELS", help="A CSV or xlsx table of labels and their files.")
]
ModelFile = Annotated[Path | None, typer.Option("--model", help="A model file from `train`.")]
ModelOut = Annotated[Path, typer.Option("--out", "-o", help="The model file to write.")]
Folder = Annotated[
    Path | None, typer.Option("--out", "-o", metavar="DIR", help="Write the results here.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Site = Annotated[str, typer.Option(help="Where the sensor was worn. A model knows its own.")]
Baselines = Annotated[bool, typer.Option(help="Also score the paper's other classifiers.")]

_READING = {
    "rate_hz": _reading.Rate,
    "units": _reading.Units,
    "tz": _reading.Tz,
    "columns": _reading.Columns,
    "time_column": _reading.TimeColumn,
    "time_units": _reading.TimeUnits,
    "gyro_units": _reading.GyroUnits,
    "date_order": _reading.DateOrder,
    "repeated_hour": _reading.RepeatedHour,
    "encoding": _reading.Encoding,
}


class _PredictsByDefault(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if args and args[0] not in (*self.commands, *ctx.help_option_names):
            args = ["predict", *args]
        return super().parse_args(ctx, args)


def method(app: typer.Typer, name: str, summary: str) -> typer.Typer:
    """Add a group of commands in which `predict` may go unsaid."""
    group = typer.Typer(
        cls=_PredictsByDefault,
        help=f"{summary}\n\n`beltline {name} FILE` is short for `beltline {name} predict FILE`.",
        no_args_is_help=True,
        rich_markup_mode=None,
    )
    app.add_typer(group, name=name)
    return group


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the readers' options, which arrive in its `**reading`."""
    signature = inspect.signature(command)
    *own, _ = signature.parameters.values()
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in _READING.items()
    ]
    command.__dict__["__signature__"] = signature.replace(parameters=own + added)
    command.__annotations__.update(_READING)
    return command


def tell(lines: Iterable[str]) -> None:
    """Print beside the result, so that JSON stays whole."""
    for line in lines:
        print(line, file=sys.stderr)
