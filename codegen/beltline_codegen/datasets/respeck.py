"""Postures, gaits and ways of breathing, with a sensor on the lower ribs. For scoring only."""

from pathlib import Path

import numpy as np
import pandas as pd

from beltline_codegen.datasets.common import Trial, find_files, parsing, set_folder, stem

RATE_HZ = 25.0
_LYING = ("lyingBack", "lyingLeft", "lyingRight", "lyingStomach")
ACTIVITIES = {
    "lying": _LYING,
    "not_walking": ("sitting", "standing", *_LYING),
    "walking": ("normalWalking", "ascending", "descending"),
    "stairs": ("ascending", "descending"),
    "shuffling": ("shuffleWalking",),
    "running": ("running",),
    "coughing": ("coughing",),
    "laughing": ("laughing",),
}


def respeck(root: Path | str) -> list[Trial]:
    """One trial of 30 s per file, named such as `respeck/s1_respeck_lyingBack_coughing`.

    The labels are the keys of `ACTIVITIES`, and each covers a whole trial.

    Args:
        root: The folder of the public sets, or of this one.
    """
    trials = []
    for path in find_files(set_folder(root, "respeck"), "s*_respeck_*_*.csv"):
        person, _, *doing = stem(path).split("_")
        if "unprocessed" in doing:  # the same trial, before its ends were trimmed
            continue
        with parsing(path):
            acc_g = pd.read_csv(path)[["accel_x", "accel_y", "accel_z"]].to_numpy(float)
        labels = {
            name: np.full(len(acc_g), any(word in words for word in doing))
            for name, words in ACTIVITIES.items()
        }
        name = f"respeck/{stem(path)}"
        trials.append(
            Trial(
                "respeck",
                f"respeck/{person}",
                name,
                acc_g,
                RATE_HZ,
                labels,
                activity="_".join(doing),
            )
        )
    return trials
