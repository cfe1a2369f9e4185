"""What the commands `wrist`, `agility` and `rest` share."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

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


def tell(lines: Iterable[str]) -> None:
    """Print beside the result, so that JSON stays whole."""
    for line in lines:
        print(line, file=sys.stderr)
