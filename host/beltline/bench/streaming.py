"""How the time and memory of `beltline analyze` grow with the length of a recording."""

from __future__ import annotations

import contextlib
import io
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from beltline import cli
from beltline.bench import files, reading
from beltline.bench.frame import Figure, Finding, Table
from beltline.errors import BeltlineError

if TYPE_CHECKING:  # A process whose memory is measured must not import the data sets.
    from beltline.bench.signals import Signals

TITLE = "A week through `beltline analyze`"
WEEK_MINUTES = 7 * reading.DAY_MINUTES


def _analyze(path: Path) -> None:
    said = io.StringIO()
    try:
        with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
            cli.main(["analyze", str(path), "--out", str(path.with_name("out")), "--tz", "UTC"])
    except SystemExit as ending:
        if ending.code:
            raise BeltlineError(f"beltline analyze failed: {said.getvalue()}") from None


def command_cost(minutes: int) -> reading.Memory:
    """The whole command, with its imports and its report, in a fresh process."""
    with tempfile.TemporaryDirectory() as folder:
        return reading.in_fresh_process(_analyze, files.write(Path(folder), "axivity.cwa", minutes))


def findings(_: Signals) -> Iterator[Finding]:
    """A minute's recording shows what the command costs whatever the length."""
    yield f"Synthetic walking without a pause, the costliest case, in a .cwa at {files.RATE_HZ} Hz."
    costs = {minutes: command_cost(minutes) for minutes in (1, WEEK_MINUTES // 10, WEEK_MINUTES)}
    least_s, tenth_s, week_s = (cost.timing.cpu_s for cost in costs.values())
    peak_mb = costs[WEEK_MINUTES].peak_bytes / 1e6
    yield Figure("week_peak_mb", "Peak memory for seven days, MB", peak_mb, at_most=500)
    yield Figure("week_time_over_tenth", "CPU time, over that of a tenth", week_s / tenth_s, ".1f")
    if tenth_s > least_s:
        growth = (week_s - least_s) / (tenth_s - least_s)
        yield Figure("week_time_over_tenth_net", "  with a minute's taken off both", growth, ".1f")
    yield Table(
        "streaming",
        {"minutes": ",", "cpu_s": ".1f", "peak_mb": ".0f"},
        [(minutes, cost.timing.cpu_s, cost.peak_bytes / 1e6) for minutes, cost in costs.items()],
    )
