"""Adults without Parkinson's, with a phone at the waist (Reyes-Ortiz et al. 2015)."""

from pathlib import Path

import numpy as np
import pandas as pd

from beltline_codegen.datasets.common import Trial, find_files, parsing, set_folder, stem

RATE_HZ = 50.0
ACTIVITIES = {
    "walking": (1, 2, 3),
    "level_walking": (1,),
    "sitting": (4,),
    "standing": (5,),
    "lying": (6,),
    "transition": (7, 8, 9, 10, 11, 12),
    "not_walking": tuple(range(4, 13)),
}


def hapt(root: Path | str) -> list[Trial]:
    """One trial per experiment, labelled with the keys of `ACTIVITIES`. Walking includes stairs."""
    folder = set_folder(root, "hapt")
    labels_path = find_files(folder, "labels.txt")[0]
    with parsing(labels_path):
        rows = np.loadtxt(labels_path, dtype=int, ndmin=2)
    trials = []
    for path in find_files(folder, "acc_exp*_user*.txt"):
        with parsing(path):
            _, experiment, user = stem(path).split("_")
            acc_g = pd.read_csv(path, sep=r"\s+", header=None)[[0, 1, 2]].to_numpy(float)
            activity = np.zeros(len(acc_g), dtype=int)
            for _, _, code, first, last in rows[rows[:, 0] == int(experiment.removeprefix("exp"))]:
                activity[first - 1 : last] = code
        labels = {name: np.isin(activity, codes) for name, codes in ACTIVITIES.items()}
        trials.append(Trial("hapt", f"hapt/{user}", f"hapt/{experiment}", acc_g, RATE_HZ, labels))
    return trials
