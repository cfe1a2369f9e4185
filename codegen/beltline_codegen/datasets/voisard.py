"""Adults who walk out and back with a sensor at L5 (Voisard et al.). For validation only."""

import gzip
import json
from pathlib import Path

import numpy as np
import pandas as pd

from beltline.recording import STANDARD_GRAVITY, Floats
from beltline_codegen.datasets.common import Trial, find_files, mask_of, parsing, set_folder, stem

RATE_HZ = 100.0
COUNTER_PERIOD = 1 << 16


def voisard(root: Path | str) -> list[Trial]:
    """One trial per walk, with its heel strikes. Axes: up, sideways, backward.

    Labels: `walking` (the trial's bounds) and `u_turn`. Dropped packets are interpolated.
    """
    trials = []
    for path in find_files(set_folder(root, "voisard"), "*_lb.txt"):
        name = stem(path).removesuffix("_lb")
        with parsing(path):
            acc_g = _signal(path)
        notes_path = find_files(path.parent, f"{name}.json")[0]
        with parsing(notes_path):
            text = notes_path.read_bytes()
            notes = json.loads(gzip.decompress(text) if notes_path.suffix == ".gz" else text)
            labels = {
                label: mask_of([np.divide(notes[key], RATE_HZ)], len(acc_g), RATE_HZ)
                for label, key in (("walking", "TrialBoundaries"), ("u_turn", "UTurnBoundaries"))
            }
            contacts = sorted(
                (heel_strike / RATE_HZ, side.lower())
                for side in ("Left", "Right")
                for _, heel_strike in notes[f"{side}FootEvents"]
            )
            person = f"voisard/{notes['Subject']}"
        times_s = np.array([time_s for time_s, _ in contacts])
        sides = tuple(side for _, side in contacts)
        trials.append(
            Trial("voisard", person, f"voisard/{name}", acc_g, RATE_HZ, labels, times_s, sides)
        )
    return trials


def _signal(path: Path) -> Floats:
    table = pd.read_csv(path, sep="\t", skiprows=1)
    counter = np.unwrap(table["PacketCounter"].to_numpy(float), period=COUNTER_PERIOD)
    places, rows = np.unique(counter - counter[0], return_index=True)
    grid = np.arange(places[-1] + 1)
    axes = [np.interp(grid, places, table[f"Acc_{axis}"].to_numpy(float)[rows]) for axis in "XYZ"]
    return np.asarray(np.column_stack(axes) / STANDARD_GRAVITY)
