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
            acc_g = read_signal(path)
        trials.append(
            walk_trial("voisard", name, acc_g, find_files(path.parent, f"{name}.json")[0])
        )
    return trials


def walk_trial(dataset: str, name: str, acc_g: Floats, notes_path: Path) -> Trial:
    """One walk with the gait events of its JSON file. Without a subject there, it is a person."""
    with parsing(notes_path):
        text = notes_path.read_bytes()
        notes = json.loads(gzip.decompress(text) if notes_path.suffix == ".gz" else text)
        swings = {side: notes[f"{side.title()}FootEvents"] for side in ("left", "right")}
        contacts = sorted((end / RATE_HZ, side) for side in swings for _, end in swings[side])
        events = np.concatenate(list(swings.values()))
        bounds = {
            "walking": notes.get("TrialBoundaries", [events.min(), events.max()]),
            "u_turn": notes["UTurnBoundaries"],
        }
        labels = {
            label: mask_of([np.divide(span, RATE_HZ)], len(acc_g), RATE_HZ)
            for label, span in bounds.items()
        }
    person = f"{dataset}/{notes.get('Subject', name)}"
    times_s = np.array([time_s for time_s, _ in contacts])
    sides = tuple(side for _, side in contacts)
    return Trial(dataset, person, f"{dataset}/{name}", acc_g, RATE_HZ, labels, times_s, sides)


def read_signal(path: Path) -> Floats:
    """The acceleration in an XSens text file, in g, with its dropped packets interpolated."""
    table = pd.read_csv(path, sep="\t", skiprows=1)
    counter = np.unwrap(table["PacketCounter"].to_numpy(float), period=COUNTER_PERIOD)
    places, rows = np.unique(counter - counter[0], return_index=True)
    grid = np.arange(places[-1] + 1)
    axes = [np.interp(grid, places, table[f"Acc_{axis}"].to_numpy(float)[rows]) for axis in "XYZ"]
    return np.asarray(np.column_stack(axes) / STANDARD_GRAVITY)
