"""Daily and sports activities, with a sensor on the chest (Altun, Barshan and Tunçel 2010)."""

from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd

from beltline.recording import STANDARD_GRAVITY, Floats
from beltline_codegen.datasets.common import Trial, find_files, parsing, set_folder

RATE_HZ = 25.0
ACTIVITIES = {
    "sitting": (1,),
    "standing": (2,),
    "lying": (3, 4),
    "stairs": (5, 6),
    "walking": (5, 6, 9, 10, 11),
    "running": (12,),
    "cycling": (15, 16),
    "rowing": (17,),
    "not_walking": (1, 2, 3, 4, 7),
    "daily": tuple(range(1, 12)),
    "sport": tuple(range(12, 20)),
}


def dsads(root: Path | str) -> list[Trial]:
    """One trial of five minutes per person and activity, named such as `dsads/a15-p1`.

    The labels are the keys of `ACTIVITIES`, and each covers a whole trial. Some segments on the
    stairs end in a second of zeros, which is left out.

    Args:
        root: The folder of the public sets, or of this one.
    """
    trials = []
    segments = find_files(set_folder(root, "dsads"), "a??/p*/s??.txt")
    for folder, paths in groupby(segments, key=lambda path: path.parent):
        acc_g = np.vstack([_torso(path) for path in paths])
        code, person = folder.parent.name, folder.name
        with parsing(folder):
            number = int(code[1:])
        labels = {name: np.full(len(acc_g), number in codes) for name, codes in ACTIVITIES.items()}
        name = f"dsads/{code}-{person}"
        trials.append(
            Trial("dsads", f"dsads/{person}", name, acc_g, RATE_HZ, labels, activity=code)
        )
    return trials


def _torso(path: Path) -> Floats:
    """The published rows have 45 columns, of which the torso's accelerometer comes first."""
    with parsing(path):
        rows = pd.read_csv(path, header=None, usecols=[0, 1, 2]).to_numpy(float)
    return np.asarray(rows[rows.any(axis=1)] / STANDARD_GRAVITY)
