"""Reading the files that users bring. `Options` lists the keywords that these functions take."""

from collections.abc import Sequence
from datetime import tzinfo
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from beltline.readers.channels import Channels, load_channels
from beltline.readers.clocks.timeline import stream_of
from beltline.readers.formats import open_signal
from beltline.readers.options import NoAccelerationError, Options
from beltline.readers.source import naming
from beltline.recording import Floats, Recording, Stream

__all__ = ["Channels", "NoAccelerationError", "Options", "open_stream", "read", "read_channels"]


def open_stream(
    path: str | PathLike[str],
    rate_hz: float | None = None,
    units: str | None = None,
    tz: str | tzinfo | None = None,
    **more: Any,
) -> Stream:
    """Open a recording to be read piece by piece, in memory that does not grow with its length.

    The arguments are those of `read`. The stream's `warnings` grow as its chunks are read.

    Raises:
        BeltlineError: As `read` does. A fault late in the file is raised by `chunks`.

    Example:
        >>> samples = sum(len(chunk.time_s) for chunk in open_stream("week.cwa").chunks())
    """
    path, options = Path(path), Options(rate_hz, units, tz, **more)
    with naming(path), np.errstate(all="ignore"):
        return stream_of(open_signal(path, options), path, options)


def read(
    path: str | PathLike[str],
    rate_hz: float | None = None,
    units: str | None = None,
    tz: str | tzinfo | None = None,
    **more: Any,
) -> Recording:
    """Read a whole recording: its samples as recorded, in g, with gaps left as gaps.

    Args:
        path: A file of any format in docs/reading.md, or an app's or a card's folder.
        rate_hz: Samples a second, for a file without times.
        units: `g`, `m/s2`, `mg` or the counts per g. Default: inferred.
        tz: The wearer's zone, as `Europe/Madrid` or `+01:00`. Default: the file's, if it has one.
        **more: The other fields of `Options`.

    Returns:
        The recording. `inferred` says what the reader worked out, and `warnings` what it left out.

    Raises:
        BeltlineError: If the file cannot be read, or can be read in two ways.

    Example:
        >>> read("walk.csv", tz="Europe/Madrid", columns="waist").acc_g.shape
        (30000, 3)
    """
    stream = open_stream(path, rate_hz, units, tz, **more)
    time_s, acc_g, gyro_dps = _Growing(), _Growing(), _Growing()
    for chunk in stream.chunks():
        time_s.extend(chunk.time_s)
        acc_g.extend(chunk.acc_g)
        if chunk.gyro_dps is not None:
            gyro_dps.extend(chunk.gyro_dps)
    return Recording(
        acc_g.array(),
        time_s.array(),
        stream.rate_hz,
        stream.start,
        gyro_dps.array() if gyro_dps.count else None,
        stream.source,
        stream.inferred,
        stream.warnings,
    )


def read_channels(
    path: str | PathLike[str],
    columns: str | Sequence[str | int] | None = None,
    rate_hz: float | None = None,
    **more: Any,
) -> Channels:
    """Read any numeric columns of a table, with their times and without converting units.

    Args:
        path: A text or Parquet table.
        columns: Names, or numbers from 1. Default: every numeric column that is not a clock.
        rate_hz: Samples a second, for a file without times.
        **more: The other fields of `Options`.

    Raises:
        BeltlineError: If the file is not a table, or a column is absent or not numeric.

    Example:
        >>> ankle = read_channels("trial.csv", ["left ankle"], rate_hz=80).values[:, 0]
    """
    path, options = Path(path), Options(rate_hz, columns=columns, **more)
    with naming(path), np.errstate(all="ignore"):
        return load_channels(path, options)


class _Growing:
    """An array that grows in place, where joining chunks would hold every sample twice."""

    def __init__(self) -> None:
        self.count = 0
        self._bytes = bytearray()
        self._like: Floats = np.empty(0)

    def extend(self, rows: Floats) -> None:
        self._like = rows
        self._bytes += np.ascontiguousarray(rows).data
        self.count += len(rows)

    def array(self) -> Floats:
        return np.frombuffer(self._bytes, self._like.dtype).reshape(-1, *self._like.shape[1:])
