"""Patients who walk very slowly, with a sensor at the lower back (Voisard et al.). Scoring only."""

from pathlib import Path

import pandas as pd

from beltline.recording import STANDARD_GRAVITY
from beltline_codegen.datasets.common import Trial, find_files, parsing, set_folder, stem
from beltline_codegen.datasets.voisard import read_signal, walk_trial


def slow_gait(root: Path | str) -> list[Trial]:
    """One trial per walk, labelled as `voisard` labels its own. A walk counts as a person.

    Args:
        root: The folder of the public sets, or of this one. It holds `NAME_lb.txt` and
            `NAME_ge.json`, as published, or `NAME.csv` with x, y and z in m/s² and `NAME.json`.
    """
    trials = []
    for notes_path in find_files(set_folder(root, "slow-gait"), "M[0-9]*.json"):
        walk = stem(notes_path).removesuffix("_ge")
        published = walk != stem(notes_path)
        path = find_files(notes_path.parent, f"{walk}_lb.txt" if published else f"{walk}.csv")[0]
        with parsing(path):
            if published:
                acc_g = read_signal(path)
            else:
                acc_g = pd.read_csv(path)[["x", "y", "z"]].to_numpy(float) / STANDARD_GRAVITY
        trials.append(walk_trial("slow-gait", walk, acc_g, notes_path))
    return trials
