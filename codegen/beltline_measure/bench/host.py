"""The whole analysis on this computer, against the walk detector of mobgap alone."""

import platform
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec

import pandas as pd

import beltline
from beltline_measure.bench.signals import DAY_RATE_HZ, Signal, Signals
from beltline_measure.figures import Figure, Finding, Table

TITLE = "A day on this computer, against mobgap"
TURNS = 5


def _cpu_s(job: Callable[[], object]) -> float:
    """On all threads together, which a busy machine disturbs less than the wall clock."""
    began_s = time.process_time()
    job()
    return time.process_time() - began_s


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
        f"CPU seconds for 24 h at {DAY_RATE_HZ} Hz, the best of {TURNS} alternate turns, on "
        f"{platform.machine()} with Python {platform.python_version()}."
    )
    rows: list[tuple[str, float, float | None, float | None]] = []
    for signal in signals.days():
        jobs: list[Callable[[], object]] = [partial(beltline.analyze, signal.acc_g, signal.rate_hz)]
        jobs += [_detector(signal)] if has_peer else []
        turns = [[_cpu_s(job) for job in jobs] for _ in range(TURNS)]
        own_s, *peer_s = (min(times) for times in zip(*turns, strict=True))
        theirs_s = peer_s[0] if peer_s else None
        rows.append((signal.source, own_s, theirs_s, theirs_s and theirs_s / own_s))
    yield Figure("host_s_per_day", f"The whole analysis: {rows[0][0]}", rows[0][1], ".2f")
    columns = {"signal": "", "beltline_s": ".3f", "mobgap_s": ".3f", "times_as_fast": ".1f"}
    yield Table("host_days", columns, rows)
    if not has_peer:
        raise ModuleNotFoundError(name="mobgap")
    yield Figure(
        "host_speedup_over_mobgap",
        f"Times as fast as GsdIluz of mobgap {version('mobgap')}, at least",
        min(row[3] or 0 for row in rows),
        ".1f",
        at_least=4,
    )
