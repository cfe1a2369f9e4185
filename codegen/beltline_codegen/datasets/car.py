"""Trips in a car, from a phone on the windscreen (Ferreira et al. 2017). For scoring only."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import make_interp_spline

from beltline.recording import STANDARD_GRAVITY
from beltline_codegen.datasets.common import (
    MissingDataError,
    Trial,
    find_files,
    parsing,
    set_folder,
    stem,
)

RATE_HZ = 50.0
PUBLISHED_NAME = "acelerometro_terra"


def car(root: Path | str) -> list[Trial]:
    """One trial per trip, placed on an even clock. A trip counts as a person, such as `car/17`.

    Labels: `vehicle`, throughout.

    Args:
        root: The folder of the public sets, or of this one. It holds `17/acelerometro_terra.csv`,
            as published, or `17.csv`.
    """
    folder, trials = set_folder(root, "car"), []
    for path in find_files(folder, "*.csv"):
        trip = path.parent.name if stem(path) == PUBLISHED_NAME else stem(path)
        if not trip.isdigit():
            continue
        with parsing(path):
            table = pd.read_csv(path)
            time_s = (table["uptimeNanos"] - table["uptimeNanos"][0]).to_numpy(float) / 1e9
            grid_s = np.arange(0, time_s[-1], 1 / RATE_HZ)
            # Straight lines between the samples would dull the vibration.
            curve = make_interp_spline(time_s, table[["x", "y", "z"]].to_numpy(float))
        acc_g, name = curve(grid_s) / STANDARD_GRAVITY, f"car/{trip}"
        labels = {"vehicle": np.ones(len(acc_g), dtype=bool)}
        trials.append(Trial("car", name, name, acc_g, RATE_HZ, labels))
    if not trials:
        raise MissingDataError(f"{folder} holds no trip: unpack the set's download there")
    return trials
