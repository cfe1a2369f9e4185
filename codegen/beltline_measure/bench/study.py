"""A whole simulated study: that every minute reaches the right person once, and what it costs."""

from __future__ import annotations

import json
import os
import tempfile
import time
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from beltline import export, study
from beltline.workflows import sources, study_commands
from beltline_measure.bench import reading, study_script
from beltline_measure.figures import Figure, Finding, Table

if TYPE_CHECKING:  # A process whose memory is measured must not import the data sets.
    from beltline_measure.bench.signals import Signals

TITLE = "A simulated study, with reused belts and mistakes"
BELTS, DAYS = 40, 14
_CHECKED = ["start", "utc_offset_min", "worn", "jerk_mean", "jerk_moving"]


@dataclass(frozen=True)
class Proof:
    """What a study gave. Times are CPU seconds."""

    wearers: int
    worn_minutes: int
    misplaced_minutes: int
    failed_downloads: int
    download_s: float
    reports_s: float
    status_again_s: float
    export_s: float
    folder_mb: float


def prove(folder: Path, belts: int, days: float) -> Proof:
    """Play the study in `folder`, export it, and compare the exported minutes with the truth."""
    path = folder / "study"
    trial, times_s = study_script.play(path, belts, days), [time.process_time()]
    for _ in range(2):
        study_commands.write_page(study.refresh(trial.folder))
        times_s.append(time.process_time())
    export.write(sources.open_named([str(path)]), folder / "export")
    times_s.append(time.process_time())
    table = folder / "export" / "minutes.parquet"
    people = pd.read_csv(folder / "export" / "recordings.csv")["person"].tolist()
    true = {study_script.name_of(wearer): spans for wearer, spans in trial.truth.items()}
    worn = {name: sum(end - first for first, end in spans) for name, spans in true.items()}
    misplaced = sum(minutes for name, minutes in worn.items() if name not in people)
    for person in people:
        own = pd.read_parquet(table, columns=_CHECKED, filters=[("person", "==", person)])
        misplaced += study_script.misplaced(trial, own, person)
    reports_s, again_s, export_s = (b - a for a, b in pairwise(times_s))
    size = sum(file.stat().st_size for file in path.rglob("*") if file.is_file())
    return Proof(
        len(people),
        sum(worn.values()),
        misplaced,
        trial.failures,
        trial.download_s,
        reports_s,
        again_s,
        export_s,
        size / 1e6,
    )


def _prove_into(folder: Path, belts: int) -> None:
    (folder / "proof.json").write_text(json.dumps(asdict(prove(folder, belts, DAYS))))


def findings(_: Signals) -> Iterator[Finding]:
    """`BELTLINE_BENCH_BELTS` gives another number of belts."""
    belts = int(os.environ.get("BELTLINE_BENCH_BELTS", BELTS))
    with tempfile.TemporaryDirectory() as name:
        cost = reading.in_fresh_process(partial(_prove_into, belts=belts), Path(name))
        proof = Proof(**json.loads(Path(name, "proof.json").read_text()))
    yield f"{belts} simulated belts for {DAYS} days, on {proof.wearers} synthetic wearers."
    yield Figure("study_worn_minutes", "Worn minutes", proof.worn_minutes, ",.0f")
    label = "  missing, repeated, or under a wrong person or time"
    yield Figure("study_misplaced_minutes", label, proof.misplaced_minutes, ",.0f", at_most=0)
    yield Figure("study_peak_mb", "Peak memory, MB", cost.peak_bytes / 1e6, ",.0f")
    yield Figure("study_folder_mb", "The study's folder, MB", proof.folder_mb, ",.0f")
    yield Table(
        "study_cpu_s",
        dict.fromkeys(("download_s", "reports_s", "status_again_s", "export_s"), ".1f"),
        [(proof.download_s, proof.reports_s, proof.status_again_s, proof.export_s)],
    )
