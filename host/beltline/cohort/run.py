"""A cohort's run, from its folders to its table."""

import shutil
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import pandas as pd

from beltline import outputs
from beltline.cohort import workers
from beltline.cohort.discovery import FAILURES, PASSED_OVER, TABLE, survey
from beltline.cohort.job import SCRATCH, Job, Outcome, Settings
from beltline.model import load_model
from beltline.util import csvfile


def analyze_cohort(
    paths: Sequence[str | Path],
    out: str | Path,
    settings: Settings | None = None,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    force: bool = False,
    progress: Callable[[Outcome, int, int], None] | None = None,
) -> list[Outcome]:
    """Analyse every recording in `paths` that `out` does not hold yet, and write the table.

    Files that are not recordings are listed in `out`, in `passed_over.csv`. A recording that fails
    does not stop the others: its outcome has the error.

    Args:
        paths: Recordings, or folders to search for them.
        out: The cohort's folder.
        settings: How every recording is read and analysed.
        jobs: The number of processes.
        scheduler: A Dask scheduler's address, to use in place of local processes.
        force: Analyse finished recordings again.
        progress: Called with each outcome, how many are done, and how many there are.

    Raises:
        BeltlineError: If there is no recording, or the model or the cluster cannot be used.

    Example:
        >>> [one.status for one in analyze_cohort(["recordings"], "results", jobs=2)]
        ['analysed', 'analysed']
    """
    out, settings = Path(out).absolute(), settings or Settings()
    model_hash = load_model(settings.model).hash
    settings = replace(settings, model=settings.model and Path(settings.model).absolute())
    found, passed_over = survey([Path(path) for path in paths], out, settings.reading)
    everything = {name: Job(name, path, out, settings, model_hash) for name, path in found.items()}
    out.mkdir(parents=True, exist_ok=True)
    finished = {name for name, job in everything.items() if not force and job.is_finished()}
    to_do = [job for name, job in everything.items() if name not in finished]

    outcomes = []
    skipped = (Outcome(name, "skipped") for name in sorted(finished))
    try:
        for outcome in chain(skipped, _run(to_do, jobs, scheduler)):
            outcomes.append(outcome)
            if progress:
                progress(outcome, len(outcomes), len(everything))
    finally:
        shutil.rmtree(out / SCRATCH, ignore_errors=True)
    outcomes.sort(key=lambda outcome: outcome.name)
    _write_tables(out, everything, outcomes)
    _write_list(out / PASSED_OVER, list(passed_over.items()), ["file", "reason"])
    return outcomes


def _run(to_do: list[Job], jobs: int, scheduler: str | None) -> Iterator[Outcome]:
    if scheduler and to_do:
        return workers.on_cluster(to_do, scheduler)
    return workers.on_processes(to_do, jobs) if jobs > 1 else map(Job.run, to_do)


def _write_tables(out: Path, jobs: dict[str, Job], outcomes: list[Outcome]) -> None:
    rows = []
    for outcome in outcomes:
        if outcome.status != "failed":
            summary = outputs.read_summary(jobs[outcome.name].folder)
            warnings = " | ".join(summary["warnings"])
            rows += [
                {"recording": outcome.name, **day, "warnings": warnings} for day in summary["days"]
            ]
    csvfile.write(pd.DataFrame(rows, columns=None if rows else ["recording"]), out / TABLE)
    failures = [(one.name, one.error) for one in outcomes if one.status == "failed"]
    _write_list(out / FAILURES, failures, ["recording", "error"])


def _write_list(path: Path, rows: list[tuple[str, str]], columns: list[str]) -> None:
    """A table that is absent when it has no rows."""
    if rows:
        csvfile.write(pd.DataFrame(rows, columns=columns), path)
    else:
        path.unlink(missing_ok=True)
