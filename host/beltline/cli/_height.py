"""The option of every command that works out stride length and speed."""

from typing import Annotated

from typer import Option

from beltline.util.height import parse_height

__all__ = ["Height", "parse_height"]

Height = Annotated[
    str | None,
    Option(
        metavar="METRES",
        help="The wearer's height, for stride length and speed: 1.75, 175cm or 5ft9.",
    ),
]
