"""MDS-UPDRS tasks scored by a clinician, with one uncalibrated channel (McKay et al. 2019)."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from beltline.fitting.motion import UNCALIBRATED, Motion
from beltline_codegen.datasets.common import find_files, parsing, set_folder, stem
from beltline_codegen.datasets.rated import RatedTrial

RATE_HZ = 80.0
TASKS = {
    "LA": ("leg agility", "ankle", 1),
    "HM": ("hand movements", "wrist", 2),
    "PS": ("pronation", "wrist", 2),
}
"""Each task's name, its sensor's site, and that sensor's number in the files' names."""
_LEAST_LEVEL = 1.0


def jhu(root: Path | str) -> list[RatedTrial]:
    """One trial per task, side and session, cut to its marked start and stop.

    A person's test and retest share one `person`. Rows whose signal is absent are passed over,
    and so are those of a dead sensor, which reads about 0.05 where the others rest near 2.8.
    """
    folder = set_folder(root, "jhu")
    series = {stem(path): path for path in find_files(folder, "PDMotion_*.csv")}
    labels_path = find_files(folder, "simple_start_stop_labels.csv")[0]
    trials = []
    with parsing(labels_path):
        for row in pd.read_csv(labels_path).to_dict("records"):
            task, site, sensor = TASKS.get(row["task"], ("", "", 0))
            name = f"{row['subject']}_{row['task']}_{row['sensor']}_{sensor}"
            if name in series:
                motion = _signal(series[name]).between(row["pair_start"], row["pair_stop"])
                motion = replace(motion, time_s=motion.time_s - motion.time_s[0], source=name)
                person = f"jhu/{row['subject'].split('_')[1]}"
                trials.append(RatedTrial(person, task, site, int(row["label"]), motion))
    return [trial for trial in trials if trial.motion.acc.mean() > _LEAST_LEVEL]


def _signal(path: Path) -> Motion:
    with parsing(path):
        return Motion.from_samples(pd.read_csv(path)["resulant"], RATE_HZ, UNCALIBRATED)
