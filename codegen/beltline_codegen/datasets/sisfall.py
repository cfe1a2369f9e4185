"""Acted falls and daily activities, with a sensor at the belt buckle (Sucerquia et al. 2017)."""

from pathlib import Path

import numpy as np
import pandas as pd

from beltline_codegen.datasets.common import Trial, find_files, parsing, set_folder, stem

RATE_HZ = 200.0
COUNTS_PER_G = 256
ACTIVITIES = {
    "fall": tuple(f"F{number:02}" for number in range(1, 16)),
    "daily": tuple(f"D{number:02}" for number in range(1, 20)),
    "walking": ("D01", "D02"),
    "running": ("D03", "D04"),
    "stairs": ("D05", "D06"),
    # Sitting down, lying down, turning over and bending, and getting up again.
    "not_walking": tuple(f"D{number:02}" for number in range(7, 17)),
}


def sisfall(root: Path | str) -> list[Trial]:
    """One trial per file, such as `sisfall/F01_SA01_R01`, whose `activity` is `"F01"`.

    The labels are the keys of `ACTIVITIES`. The set gives no times, so each covers a whole trial:
    `fall` marks a trial with one fall somewhere in it, and `stairs` includes pauses on a landing.

    Args:
        root: The folder of the public sets, or of this one.
    """
    trials = []
    for path in find_files(set_folder(root, "sisfall"), "[DF]??_S???_R??.txt"):
        code, person, _ = stem(path).split("_")
        with parsing(path):
            # The published rows have six more columns, from a gyroscope and a second accelerometer.
            acc_g = pd.read_csv(path, header=None, usecols=[0, 1, 2]).to_numpy(float) / COUNTS_PER_G
        labels = {name: np.full(len(acc_g), code in codes) for name, codes in ACTIVITIES.items()}
        name = f"sisfall/{stem(path)}"
        trials.append(
            Trial("sisfall", f"sisfall/{person}", name, acc_g, RATE_HZ, labels, activity=code)
        )
    return trials
