"""The options of every command that reads users' files."""

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any

from typer import Option

Rate = Annotated[
    float | None, Option("--rate", metavar="HZ", help="Samples a second, for a file without times.")
]
Units = Annotated[
    str | None, Option("--units", help="g, m/s2, mg, or the counts per g. Default: inferred.")
]
Tz = Annotated[
    str | None, Option("--tz", metavar="ZONE", help="The wearer's time zone, as Europe/Madrid.")
]
Columns = Annotated[
    str | None,
    Option("--columns", metavar="X,Y,Z", help="The acceleration columns, by name or number."),
]
Rows = Annotated[
    str | None,
    Option("--rows", metavar="COLUMN=VALUE", help="The rows to read, where sensors take turns."),
]
TimeColumn = Annotated[
    str | None, Option("--time-column", help="The time column, or none to count rows at --rate.")
]
TimeUnits = Annotated[str | None, Option("--time-units", help="s, ms, us, ns, min or h.")]
GyroUnits = Annotated[str | None, Option("--gyro-units", help="deg/s, rad/s or mdps.")]
DateOrder = Annotated[
    str | None, Option("--date-order", metavar="dmy|mdy", help="How to read 01/02/2024.")
]
RepeatedHour = Annotated[
    str | None,
    Option(
        "--repeated-hour",
        metavar="first|second",
        help="Which is meant by a time in the hour that repeats when clocks go back.",
    ),
]
UnixTime = Annotated[
    str | None,
    Option(
        "--unix-time",
        metavar="utc|local",
        help="Whether seconds since 1970 are UTC (the default) or the logger's wall clock.",
    ),
]
Encoding = Annotated[
    str | None, Option("--encoding", help="The text encoding, as cp1250. Default: inferred.")
]
FillIdleSleep = Annotated[
    bool,
    Option(
        "--fill-idle-sleep", help="Hold an ActiGraph's last sample through its sleep, not a gap."
    ),
]

_TABLES = {
    "rate_hz": Rate,
    "units": Units,
    "tz": Tz,
    "columns": Columns,
    "time_column": TimeColumn,
    "time_units": TimeUnits,
    "gyro_units": GyroUnits,
    "date_order": DateOrder,
    "repeated_hour": RepeatedHour,
    "encoding": Encoding,
    "unix_time": UnixTime,
}
_RECORDINGS = _TABLES | {"rows": Rows, "fill_idle_sleep": FillIdleSleep}

Command = Callable[..., None]


def reads_files(command: Command) -> Command:
    """Give a command the options of any table, which arrive in its `**reading`."""
    return _with_options(command, _TABLES)


def reads_recordings(command: Command) -> Command:
    """The same, with every option that `analyze` has for a recording."""
    return _with_options(command, _RECORDINGS)


def _with_options(command: Command, options: Mapping[str, Any]) -> Command:
    signature = inspect.signature(command)
    *own, _ = signature.parameters.values()
    added = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=False if kind is FillIdleSleep else None,
            annotation=kind,
        )
        for name, kind in options.items()
    ]
    command.__dict__["__signature__"] = signature.replace(parameters=own + added)
    command.__annotations__.update(options)
    return command
