"""Office work, talking and walking, with a sensor on the chest (Casale, Pujol and Radeva 2012)."""

from pathlib import Path

import numpy as np
import pandas as pd

from beltline.errors import BeltlineError
from beltline_codegen.datasets.common import Trial, find_files, parsing, set_folder, stem

RATE_HZ = 52.0
COUNTS_PER_G = 370
WALKING_CODE = 4


def casale(root: Path | str) -> list[Trial]:
    """One trial per person. Axes: sideways, up, forward.

    The sensor is uncalibrated, so its zero is set to make the person's walking 1 g along y. The
    set's labels are up to a minute early or late, and are not passed on: `office` covers it all.

    Args:
        root: The folder of the public sets, or of this one.
    """
    trials = []
    for path in find_files(set_folder(root, "casale"), "[0-9]*.csv"):
        with parsing(path):
            rows = pd.read_csv(path, header=None).to_numpy(float)
            counts, walking = rows[:, 1:4], rows[:, 4] == WALKING_CODE
        if not walking.any():
            raise BeltlineError(f"{path} has no walking to calibrate by: download it again")
        acc_g = (counts - counts[walking].mean(axis=0)) / COUNTS_PER_G + [0, 1, 0]
        name, labels = f"casale/{stem(path)}", {"office": np.ones(len(acc_g), dtype=bool)}
        trials.append(Trial("casale", name, name, acc_g, RATE_HZ, labels))
    return trials
