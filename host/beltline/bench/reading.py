"""How fast CSV is read, against PyArrow alone, and how much memory a long recording takes."""

import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import pyarrow.csv

import beltline
from beltline.bench import files
from beltline.readers import open_stream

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
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                yield fresh.submit(_measure, path, minutes, analyze).result()


def _timed(job: Callable[[Path], object], path: Path) -> Timing:
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    job(path)
    return Timing(time.perf_counter() - wall_s, time.process_time() - cpu_s)


def _measure(path: Path, minutes: int, analyze: bool) -> Memory:
    def work(path: Path) -> None:
        if analyze:
            covered = float(len(beltline.analyze_file(path).minutes))
        else:
            count = sum(len(chunk.time_s) for chunk in open_stream(path).chunks())
            covered = count / (60 * files.RATE_HZ)
        if covered != minutes:
            raise RuntimeError(f"{path.name} gave {covered} of its {minutes} minutes")

    timing = _timed(work, path)
    return Memory(path.name, path.stat().st_size, _peak_bytes(), timing)


def _peak_bytes() -> int:
    if sys.platform == "linux":  # There, getrusage counts the parent's memory before the exec.
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
