"""What `beltline analyze` shows while it works."""

import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from beltline import outputs, summary
from beltline.cohort.discovery import FAILURES, PASSED_OVER, TABLE, is_one_recording
from beltline.cohort.job import Outcome, Settings
from beltline.cohort.run import analyze_cohort
from beltline.errors import BeltlineError
from beltline.util import atomic

_MOST_NAMED = 20


def analyze(
    paths: Sequence[Path],
    out: Path,
    settings: Settings,
    *,
    jobs: int,
    scheduler: str | None,
    force: bool,
) -> bool:
    """Analyse one recording or many, and say whether all went well."""
    atomic.check_folder(out)
    if is_one_recording(paths) and not scheduler:
        outputs.check_destination(out, paths[0])
        print(summary.describe(settings.analyze(paths[0], out)))
        print(f"Report: {out / 'report.html'}")
        return True

    if settings.height_m is not None:
        print(f"Every recording is taken to be of a wearer {settings.height_m:.2f} m tall.")
    console = Console(stderr=True)
    columns = BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("", total=None)

        def show(outcome: Outcome, done: int, total: int) -> None:
            bar.update(task, completed=done, total=total)
            print(f"[{done}/{total}] {outcome.status} {outcome.name}", file=sys.stderr)

        outcomes = analyze_cohort(
            paths, out, settings, jobs=jobs, scheduler=scheduler, force=force, progress=show
        )
    counts = Counter(outcome.status for outcome in outcomes)
    for outcome in outcomes:
        if outcome.error:
            print(f"Failed: {outcome.name}: {outcome.error}")
    if (out / PASSED_OVER).is_file():
        names = pd.read_csv(out / PASSED_OVER, dtype=str, keep_default_na=False)["file"]
        listed = ", ".join(names[:_MOST_NAMED]) + (", …" if len(names) > _MOST_NAMED else "")
        print(f"Passed over, for the reasons in {out / PASSED_OVER}: {listed}")
    if counts["failed"] == len(outcomes):
        raise BeltlineError(f"no recording could be analysed: the causes are in {out / FAILURES}")
    print(
        f"{counts['analysed']} analysed, {counts['skipped']} skipped as finished, "
        f"{counts['failed']} failed. Table, with any warnings: {out / TABLE}"
    )
    return not counts["failed"]
