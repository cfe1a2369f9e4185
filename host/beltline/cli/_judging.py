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
Threshold = Annotated[
    float | None, Option(help="A fluency threshold in m/s². It selects the paper's method.")
]
BeltModel = Annotated[
    Path | None, Option(metavar="FILE", help="The belt's model, if it is not the default.")
]
DiaryZone = Annotated[
    str | None,
    Option("--tz", metavar="ZONE", help="One zone for all days. Default: the wearer's zones."),
]
