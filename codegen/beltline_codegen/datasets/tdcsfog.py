"""People with Parkinson's in a freeze-provoking protocol, lower back (Salomon et al. 2024)."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from beltline.recording import STANDARD_GRAVITY
from beltline_codegen.datasets.common import (
    MissingDataError,
    Trial,
    find_files,
    parsing,
    set_folder,
    stem,
)
from beltline_codegen.datasets.stepping import stepping

RATE_HZ = 128.0
FREEZE_KINDS = ["StartHesitation", "Turn", "Walking"]


def tdcsfog(root: Path | str) -> list[Trial]:
    """One trial per file, with `visit` and `medication` (on or off). Axes: down, sideways, back.

    Labels: `freeze`, and `walking`. The set has no walking labels, so those are the unfrozen time
    that the rule in `stepping` marks.
    """
    folder = set_folder(root, "tdcsfog")
    metadata_path = find_files(folder, "tdcsfog_metadata.csv")[0]
    with parsing(metadata_path):
        metadata = pd.read_csv(metadata_path, dtype=str).set_index("Id")
        people, medication = metadata["Subject"].to_dict(), metadata["Medication"].to_dict()
        visits = metadata["Visit"].to_dict() if "Visit" in metadata else {}
    trials = []
    # The published test folder repeats a series without its labels.
    for path in find_files(folder / "train" if (folder / "train").is_dir() else folder, "*.csv"):
        series = stem(path)
        if series not in people:
            continue
        with parsing(path):
            table = pd.read_csv(path)
            acc_g = table[["AccV", "AccML", "AccAP"]].to_numpy(float) / STANDARD_GRAVITY
            frozen = table[FREEZE_KINDS].any(axis=1).to_numpy(bool)
        labels = {"freeze": frozen, "walking": stepping(acc_g, RATE_HZ) & ~frozen}
        person, name = f"tdcsfog/{people[series]}", f"tdcsfog/{series}"
        trial = Trial("tdcsfog", person, name, acc_g, RATE_HZ, labels)
        visit = f"{person}/{visits.get(series, 1)}"
        trials.append(replace(trial, medication=medication[series], visit=visit))
    if not trials:
        raise MissingDataError(f"{folder} holds no series: unpack train/tdcsfog there")
    return trials
