"""How fast CSV is read, against PyArrow alone, and how much memory a long recording takes."""

from __future__ import annotations

import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow.csv

import beltline
from beltline.errors import BeltlineError
from beltline.readers import open_stream
from beltline_measure.bench import files
from beltline_measure.figures import Finding, Table

if TYPE_CHECKING:  # A process whose memory is measured must not import the data sets.
    from beltline_measure.bench.signals import Signals

TITLE = "Reading files"
DAY_MINUTES = 24 * 60


@dataclass(frozen=True)
class Timing:
    """Seconds on the wall clock, and of CPU on all threads."""

    wall_s: float
    cpu_s: float


@dataclass(frozen=True)
class CsvSpeed:
    """`beltline.read` and a bare `pyarrow.csv.read_csv` of one file: the best of several turns."""

    name: str
    rows: int
    file_bytes: int
    beltline: Timing
    pyarrow: Timing

    @property
    def ratio(self) -> float:
        """How many times longer Beltline takes, by the wall clock."""
        return self.beltline.wall_s / self.pyarrow.wall_s

    @property
    def cpu_ratio(self) -> float:
        """How many times more CPU Beltline uses, which holds on a busy machine too."""
        return self.beltline.cpu_s / self.pyarrow.cpu_s


@dataclass(frozen=True)
class Memory:
    """A fresh process's pass over one file. `peak_bytes` is resident, imports included."""

    name: str
    file_bytes: int
    peak_bytes: int
    timing: Timing


def csv_speed(minutes: int = DAY_MINUTES, turns: int = 5) -> list[CsvSpeed]:
    """Time both readers, in turns, on synthetic CSV with a column of seconds and one of dates."""
    results = []
    for name in ("seconds.csv", "dates.csv"):
        with tempfile.TemporaryDirectory() as folder:
            path = files.write(Path(folder), name, minutes)
            pairs = [
                (_timed(beltline.read, path), _timed(pyarrow.csv.read_csv, path))
                for _ in range(turns)
            ]
            ours, bare = (
                Timing(min(t.wall_s for t in timings), min(t.cpu_s for t in timings))
                for timings in zip(*pairs, strict=True)
            )
            rows = minutes * 60 * files.RATE_HZ
            results.append(CsvSpeed(name, rows, path.stat().st_size, ours, bare))
    return results


def peak_memory(
    minutes: int = 7 * DAY_MINUTES, names: Iterable[str] = files.WRITERS, analyze: bool = False
) -> Iterator[Memory]:
    """Stream a synthetic recording at 100 Hz in each format, or `analyze` it too.

    One file exists at a time, in the temporary folder; the largest week takes 2.7 GB.
    """
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            path = files.write(Path(folder), name, minutes)
            yield in_fresh_process(partial(_pass_over, minutes=minutes, analyze=analyze), path)


def in_fresh_process(job: Callable[[Path], object], path: Path) -> Memory:
    """What a function of a module costs there."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return fresh.submit(_measure, job, path).result()


def findings(_: Signals) -> Iterator[Finding]:
    """For `beltline bench`."""
    yield "Synthetic files at 100 Hz: a day of CSV beside PyArrow, then a week in each format."
    yield Table(
        "csv_speed",
        {"file": "", "beltline_s": ".2f", "pyarrow_s": ".2f", "ratio": ".2f", "cpu_ratio": ".2f"},
        [(s.name, s.beltline.wall_s, s.pyarrow.wall_s, s.ratio, s.cpu_ratio) for s in csv_speed()],
    )
    yield Table(
        "reading_memory",
        {"file": "", "file_mb": ",.0f", "peak_mb": ".0f", "cpu_s": ".1f"},
        [(m.name, m.file_bytes / 1e6, m.peak_bytes / 1e6, m.timing.cpu_s) for m in peak_memory()],
    )


def _timed(job: Callable[[Path], object], path: Path) -> Timing:
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    job(path)
    return Timing(time.perf_counter() - wall_s, time.process_time() - cpu_s)


def _pass_over(path: Path, minutes: int, analyze: bool) -> None:
    if analyze:
        covered = float(len(beltline.analyze_file(path).minutes))
    else:
        count = sum(len(chunk.time_s) for chunk in open_stream(path).chunks())
        covered = count / (60 * files.RATE_HZ)
    if covered != minutes:
        raise RuntimeError(f"{path.name} gave {covered} of its {minutes} minutes")


def _measure(job: Callable[[Path], object], path: Path) -> Memory:
    timing = _timed(job, path)
    return Memory(path.name, path.stat().st_size, peak_bytes(), timing)


def peak_bytes() -> int:
    """The most memory that this process has had resident."""
    if sys.platform == "linux":  # There, getrusage counts the parent's memory before the exec.
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024
    if sys.platform == "win32":
        raise BeltlineError("peak memory is not measured on Windows: run this on Linux or macOS")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
