"""The whole analysis on this computer, against the walk detector of mobgap alone."""

import os
import platform
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec

import numpy as np
import pandas as pd

import beltline
from beltline_measure.bench.signals import DAY_RATE_HZ, Signal, Signals
from beltline_measure.figures import Figure, Finding, Table

TITLE = "A day on this computer, against mobgap"
TURNS = 5
CLOCKS = {"host_speedup_over_mobgap": "CPU", "host_speedup_over_mobgap_elapsed": "elapsed"}


def _seconds(job: Callable[[], object]) -> tuple[float, float]:
    """CPU time on all threads together, and elapsed time."""
    cpu_s, elapsed_s = time.process_time(), time.perf_counter()
    job()
    return time.process_time() - cpu_s, time.perf_counter() - elapsed_s


def _detector(signal: Signal) -> Callable[[], object]:
    """Building mobgap's frame is left out of its time."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from mobgap.gait_sequences import GsdIluz

    frame = pd.DataFrame(signal.acc_g * 9.80665, columns=["acc_is", "acc_ml", "acc_pa"])
    frame = frame.assign(gyr_is=0.0, gyr_ml=0.0, gyr_pa=0.0)  # demanded, but not read
    return lambda: GsdIluz().detect(frame, sampling_rate_hz=signal.rate_hz).gs_list_


def findings(signals: Signals) -> Iterator[Finding]:
    """The best of several turns, so mobgap's first, which compiles its kernels, does not count."""
    has_peer = find_spec("mobgap") is not None
    yield (
        f"Seconds for 24 h at {DAY_RATE_HZ} Hz, the best of {TURNS} alternate turns, on "
        f"{os.cpu_count()} {platform.machine()} cores with Python {platform.python_version()}."
    )
    rows: list[tuple[str, str, float, float | None, float | None]] = []
    for signal in signals.days():
        jobs: list[Callable[[], object]] = [partial(beltline.analyze, signal.acc_g, signal.rate_hz)]
        jobs += [_detector(signal)] if has_peer else []
        best = np.min([[_seconds(job) for job in jobs] for _ in range(TURNS)], axis=0)
        for clock, (own_s, *peer_s) in zip(CLOCKS.values(), best.T.tolist(), strict=True):
            theirs_s = peer_s[0] if peer_s else None
            rows.append((signal.source, clock, own_s, theirs_s, theirs_s and theirs_s / own_s))
    yield Figure("host_s_per_day", f"The whole analysis, CPU: {rows[0][0]}", rows[0][2], ".2f")
    columns = {"signal": "", "time": "", "beltline_s": ".3f", "mobgap_s": ".3f"}
    yield Table("host_days", columns | {"times_as_fast": ".1f"}, rows)
    if not has_peer:
        raise ModuleNotFoundError(name="mobgap")
    for key, clock in CLOCKS.items():
        yield Figure(
            key,
            f"Times as fast as GsdIluz of mobgap {version('mobgap')} in {clock} time, at least",
            min(row[4] or 0 for row in rows if row[1] == clock),
            ".1f",
            at_least=10,
        )
