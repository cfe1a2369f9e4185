"""The options of every command that tells ON from OFF."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

Method = Annotated[
    Literal["gait", "paper"] | None,
    Option(
        case_sensitive=False,
        help="Judge by several measures of gait (the default), or by the paper's threshold.",
    ),
]
Calibrate = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help="Fit the wearer's levels to a patient's diary or a table of ON and OFF walks; "
        "`phone` takes the wearer's own marks.",
    ),
]
