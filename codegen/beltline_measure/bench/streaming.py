"""How the time and memory of `beltline analyze` grow with the length of a recording."""

from __future__ import annotations

import contextlib
import io
import runpy
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from beltline.errors import BeltlineError
from beltline_measure.bench import reading
from beltline_measure.figures import Figure, Finding, Table

if TYPE_CHECKING:  # A process whose memory is measured must not import the data sets.
    from beltline_measure.bench.signals import Signal, Signals

TITLE = "A week through `beltline analyze`"
RATE_HZ = 100
WEEK_MINUTES = 7 * reading.DAY_MINUTES


def _analyze(path: Path) -> None:
    """`python -m beltline analyze`, inside this process, whose memory is being measured."""
    sys.argv[1:] = ["analyze", str(path), "--out", str(path.with_name("out")), "--force"]
    said = io.StringIO()
    try:
        with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
            runpy.run_module("beltline", run_name="__main__")
    except SystemExit as ending:
        if ending.code:
            raise BeltlineError(f"beltline analyze failed: {said.getvalue()}") from None


def write_repeated(path: Path, signal: Signal, minutes: int) -> Path:
    """The signal at 100 Hz, over and over, as Parquet."""
    places = np.arange(0, len(signal.acc_g) - 1, signal.rate_hz / RATE_HZ)
    axes = [np.interp(places, np.arange(len(axis)), axis) for axis in signal.acc_g.T]
    schema = pa.schema({"time_s": pa.float64()} | dict.fromkeys("xyz", pa.float32()))
    total, hour = minutes * 60 * RATE_HZ, 3600 * RATE_HZ
    with pq.ParquetWriter(path, schema) as writer:
        for first in range(0, total, hour):
            rows = np.arange(first, min(first + hour, total))
            columns = [rows / RATE_HZ, *(axis[rows % len(axis)] for axis in axes)]
            writer.write_table(pa.table(columns, schema=schema))
    return path


def command_cost(signal: Signal, minutes: int) -> reading.Memory:
    """The whole command, with its imports and its report, in a fresh process.

    The quicker of two runs counts, since a first one may compile modules and list fonts.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = write_repeated(Path(folder, "waist.parquet"), signal, minutes)
        runs = [reading.in_fresh_process(_analyze, path) for _ in range(2)]
    return min(runs, key=lambda run: run.timing.cpu_s)


def findings(signals: Signals) -> Iterator[Finding]:
    """Walking gives the largest result. A minute shows what any length costs."""
    walking = signals.activity("walking")
    yield f"Walking without a pause ({walking.source}), repeated in Parquet at {RATE_HZ} Hz."
    costs = {
        minutes: command_cost(walking, minutes) for minutes in (1, WEEK_MINUTES // 10, WEEK_MINUTES)
    }
    least_s, tenth_s, week_s = (cost.timing.cpu_s for cost in costs.values())
    peak_mb = costs[WEEK_MINUTES].peak_bytes / 1e6
    yield Figure("week_peak_mb", "Peak memory for seven days, MB", peak_mb, ",.0f", at_most=500)
    yield Figure("week_time_over_tenth", "CPU time, over that of a tenth", week_s / tenth_s, ".1f")
    if tenth_s > least_s:
        growth = (week_s - least_s) / (tenth_s - least_s)
        yield Figure("week_time_over_tenth_net", "  with a minute's taken off both", growth, ".1f")
    yield Table(
        "streaming",
        {"minutes": ",", "cpu_s": ".1f", "peak_mb": ".0f"},
        [(minutes, cost.timing.cpu_s, cost.peak_bytes / 1e6) for minutes, cost in costs.items()],
    )
