"""People with Parkinson's who freeze, with sensors at trunk, thigh and ankle (Bächlin 2010)."""

from pathlib import Path

import numpy as np
import pandas as pd

from beltline_codegen.datasets.common import Trial, find_files, parsing, set_folder, stem

RATE_HZ = 64.0
SENSOR_COLUMNS = {"ankle": [1, 2, 3], "thigh": [4, 5, 6], "trunk": [7, 8, 9]}
LABEL_COLUMN = 10
OUTSIDE_EXPERIMENT, FREEZE = 0, 2
GAP_MS = 100


def daphnet(root: Path | str, sensor: str = "trunk") -> list[Trial]:
    """One trial per unbroken stretch of an experiment. Axes: forward, up, sideways.

    Labels: `freeze`.
    """
    columns = SENSOR_COLUMNS[sensor]
    trials = []
    for path in find_files(set_folder(root, "daphnet"), "S??R??.txt"):
        with parsing(path):
            rows = pd.read_csv(path, sep=r"\s+", header=None).to_numpy(float)
            rows = rows[rows[:, LABEL_COLUMN] != OUTSIDE_EXPERIMENT]
        run = stem(path)
        breaks = np.flatnonzero(np.diff(rows[:, 0]) > GAP_MS) + 1
        for number, part in enumerate(np.split(rows, breaks), start=1):
            person, name = f"daphnet/{run[:3]}", f"daphnet/{run}-{number}"
            labels = {"freeze": part[:, LABEL_COLUMN] == FREEZE}
            trials.append(Trial("daphnet", person, name, part[:, columns] / 1000, RATE_HZ, labels))
    return trials
