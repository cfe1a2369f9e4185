"""The heights and true stride lengths of `voisard` and `mobilised`. For validation only."""

import gzip
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.io import loadmat

from beltline_codegen.datasets.common import Trial, find_files, parsing, set_folder

VOISARD_PATH_M = 20.0
BOUT_COLUMNS = ["start_s", "end_s", "length_m", "speed_m_s"]


@dataclass(frozen=True)
class MobilisedReference:
    """What the set knows of a trial beside its acceleration.

    Attributes:
        cohort: Such as `HA` (healthy adults) or `MS`.
        height_m: The wearer's.
        sensor_height_m: As measured.
        gyr_deg_s: The gyroscope, which Beltline does not use and mobgap does.
        bouts: The INDIP reference's, in `BOUT_COLUMNS`: means over each bout.
    """

    cohort: str
    height_m: float
    sensor_height_m: float
    gyr_deg_s: np.ndarray
    bouts: pd.DataFrame


def voisard_height_m(root: Path | str, trial: Trial) -> float | None:
    """The wearer's height; None where the set does not give it."""
    path = find_files(set_folder(root, "voisard"), f"{trial.name.partition('/')[2]}.json")[0]
    with parsing(path):
        text = path.read_bytes()
        height_cm = json.loads(gzip.decompress(text) if path.suffix == ".gz" else text)["Height"]
    return height_cm / 100 if isinstance(height_cm, int | float) and height_cm > 0 else None


def voisard_stride_m(trial: Trial) -> float:
    """The mean stride: the length of the path, over half the heel strikes outside the U-turn."""
    start_s, end_s = trial.spans_s("u_turn")[0]
    steps = np.count_nonzero((trial.contacts_s < start_s) | (trial.contacts_s > end_s))
    return float(2 * VOISARD_PATH_M / steps)


def mobilised_references(root: Path | str) -> dict[str, MobilisedReference]:
    """By the name of the trial that `mobilised` gives."""
    references = {}
    for path in find_files(set_folder(root, "mobilised"), "data.mat"):
        cohort = path.parent.parent.name
        info = _load(find_files(path.parent, "infoForAlgo.mat")[0], "infoForAlgo")
        for test, repeats in _load(path, "data").items():
            for repeat, content in repeats.items():
                with parsing(path):
                    reference = MobilisedReference(
                        cohort,
                        info["Height"] / 100,
                        info["SensorHeight"] / 100,
                        np.asarray(content["SU"]["LowerBack"]["Gyr"], dtype=float),
                        _bouts(content),
                    )
                references[f"mobilised/{cohort}{path.parent.name}-{test}-{repeat}"] = reference
    return references


def _load(path: Path, name: str) -> Any:
    with parsing(path), (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
        return loadmat(file, simplify_cells=True)[name]["TimeMeasure1"]


def _bouts(content: dict[str, Any]) -> pd.DataFrame:
    bouts = content.get("Standards", {}).get("INDIP", {}).get("ContinuousWalkingPeriod", [])
    keys = ("Start", "End", "AverageStrideLength", "WalkingSpeed")
    rows = [[bout[key] for key in keys] for bout in ([bouts] if isinstance(bouts, dict) else bouts)]
    return pd.DataFrame(rows, columns=BOUT_COLUMNS, dtype=float).dropna()
