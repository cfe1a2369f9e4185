"""Where jobs run: here, in other processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any

from beltline.cohort.job import Job, Outcome
from beltline.errors import BeltlineError
from beltline.version import __version__

_CONNECT_S = 10
_WORKERS_S = 30


def on_processes(jobs: Sequence[Job], count: int) -> Iterator[Outcome]:
    """Run `count` jobs at a time. If a process dies, those it was running with get a second try,
    each alone, so that only the guilty one fails."""
    waiting = deque(jobs)
    while waiting:
        suspects: list[Job] = []
        yield from _until_broken(waiting, min(count, len(waiting)), suspects)
        for job in suspects:
            guilty: list[Job] = []
            yield from _until_broken(deque([job]), 1, guilty)
            if guilty:
                yield job.failed("its process died, perhaps for want of memory: lower --jobs")


def _until_broken(waiting: deque[Job], count: int, suspects: list[Job]) -> Iterator[Outcome]:
    running: dict[Future[Outcome], Job] = {}
    # Forking would copy Arrow's threads' locks.
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(count, context, _follow_parent) as pool:
        try:
            while waiting or running:
                while waiting and len(running) < count:
                    with _interrupts_held():  # A new worker inherits this until it is ready.
                        future = pool.submit(waiting[0].run)
                    running[future] = waiting.popleft()
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield future.result()
                    del running[future]
        except BrokenProcessPool:
            suspects.extend(running.values())


def _hold_interrupts(held: bool) -> None:
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK if held else signal.SIG_UNBLOCK, [signal.SIGINT])


@contextmanager
def _interrupts_held() -> Iterator[None]:
    _hold_interrupts(True)
    try:
        yield
    finally:
        _hold_interrupts(False)


def _follow_parent() -> None:
    """Make a worker end with the command, however that is stopped."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _hold_interrupts(False)
    threading.Thread(target=watch, daemon=True).start()


def on_cluster(jobs: Sequence[Job], address: str) -> Iterator[Outcome]:
    """Run the jobs on a Dask cluster whose workers see the same files."""
    try:
        import distributed
    except ImportError:
        raise BeltlineError("--scheduler needs Dask: pip install 'beltline[cluster]'") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BeltlineError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        _check_workers(client, address)
        futures = dict(zip(client.map(Job.run, jobs, pure=False), jobs, strict=True))
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except Exception as error:  # A killed worker, or a lost scheduler.
                yield futures[future].failed(f"the cluster could not run it: {error!r}")


def _check_workers(client: Any, address: str) -> None:
    """Refuse a cluster that would wait for ever, or could not even unpack a job."""
    if not client.nthreads():
        print(f"Waiting up to {_WORKERS_S} s for a worker to join {address}", file=sys.stderr)
        try:
            client.wait_for_workers(1, timeout=_WORKERS_S)
        except TimeoutError:
            raise BeltlineError(
                f"the Dask scheduler at {address} has no workers: start some with "
                f"`dask worker {address}`, or leave out --scheduler"
            ) from None

    def installed() -> str | None:  # A local function is sent whole, and so needs no Beltline.
        try:
            from beltline.version import __version__ as theirs
        except ImportError:
            return None
        return theirs

    versions = {"the scheduler": client.run_on_scheduler(installed)}
    versions |= {f"worker {name}": found for name, found in client.run(installed).items()}
    for who, version in versions.items():
        if version != __version__:
            has = "no Beltline" if version is None else f"Beltline {version}"
            raise BeltlineError(
                f"{who} of the Dask cluster at {address} has {has}: install "
                f"beltline=={__version__} on the scheduler and every worker"
            )
