"""How the time and memory of `beltline analyze` grow with the length of a recording."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from beltline.errors import BeltlineError
from beltline_measure.bench import reading
from beltline_measure.bench.signals import Signal, Signals
from beltline_measure.figures import Figure, Finding, Table

TITLE = "Weeks through `beltline analyze`"
RATE_HZ = 100
WEEK_MINUTES = 7 * reading.DAY_MINUTES
PEAK_MB = 250


_COMMAND = """
import sys, time
from beltline.cli import main
try:
    main(sys.argv[1:])
finally:
    cpu_s = time.process_time()
    from beltline_measure.bench.reading import peak_bytes
    print(cpu_s, peak_bytes())
"""


def _analyze(path: Path) -> reading.Memory:
    """`beltline analyze` in a fresh process, which imports nothing before the command does."""
    began_s = time.perf_counter()
    arguments = ["analyze", path, "--out", path.with_name("out"), "--force"]
    done = subprocess.run(
        [sys.executable, "-c", _COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        raise BeltlineError(f"beltline analyze failed: {done.stderr}")
    cpu_s, peak_bytes = done.stdout.split()[-2:]
    timing = reading.Timing(time.perf_counter() - began_s, float(cpu_s))
    return reading.Memory(path.name, path.stat().st_size, int(peak_bytes), timing)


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

    Up to a day, the quicker of two runs counts, since a first one may compile modules.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = write_repeated(Path(folder, "waist.parquet"), signal, minutes)
        runs = [_analyze(path) for _ in range(1 if minutes > reading.DAY_MINUTES else 2)]
    return min(runs, key=lambda run: run.timing.cpu_s)


def findings(signals: Signals) -> Iterator[Finding]:
    """Walking gives the largest result. A minute shows what any length costs."""
    walking = signals.activity("walking")
    yield f"Walking without a pause ({walking.source}), repeated in Parquet at {RATE_HZ} Hz."
    lengths = (1, WEEK_MINUTES // 10, WEEK_MINUTES, 10 * WEEK_MINUTES)
    costs = {minutes: command_cost(walking, minutes) for minutes in lengths}
    least_s, tenth_s, week_s, _ = (cost.timing.cpu_s for cost in costs.values())
    peak_mb = costs[WEEK_MINUTES].peak_bytes / 1e6
    yield Figure("week_peak_mb", "Peak memory for seven days, MB", peak_mb, ",.0f", at_most=PEAK_MB)
    longest_mb = costs[10 * WEEK_MINUTES].peak_bytes / 1e6
    yield Figure("ten_weeks_peak_mb", "  for ten weeks", longest_mb, ",.0f", at_most=PEAK_MB)
    yield Figure("week_time_over_tenth", "CPU time, over that of a tenth", week_s / tenth_s, ".1f")
    if tenth_s > least_s:
        growth = (week_s - least_s) / (tenth_s - least_s)
        yield Figure("week_time_over_tenth_net", "  with a minute's taken off both", growth, ".1f")
    yield Table(
        "streaming",
        {"minutes": ",", "cpu_s": ".1f", "peak_mb": ".0f"},
        [(minutes, cost.timing.cpu_s, cost.peak_bytes / 1e6) for minutes, cost in costs.items()],
    )
