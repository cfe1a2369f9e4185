"""Adults in a laboratory, daily activities included, with a lower-back sensor (Mobilise-D)."""

import gzip
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat

from beltline_codegen.datasets.common import Trial, find_files, mask_of, parsing, set_folder


def mobilised(root: Path | str) -> list[Trial]:
    """One trial per test, with the INDIP reference's contacts. Axes: up, right, forward.

    Labels: `walking`, the reference's bouts. It leaves out very short walks and some whole tests,
    so other time is unlabelled.
    """
    trials = []
    for path in find_files(set_folder(root, "mobilised"), "data.mat"):
        person = f"mobilised/{path.parent.parent.name}{path.parent.name}"
        opener = gzip.open if path.suffix == ".gz" else open
        with parsing(path), opener(path, "rb") as file:
            tests = loadmat(file, simplify_cells=True)["data"]["TimeMeasure1"]
            trials += [
                _trial(person, f"{person}-{test}-{repeat}", content)
                for test, repeats in tests.items()
                for repeat, content in repeats.items()
            ]
    return trials


def _trial(person: str, name: str, content: dict[str, Any]) -> Trial:
    sensor = content["SU"]["LowerBack"]
    acc_g, rate_hz = np.asarray(sensor["Acc"], dtype=float), float(sensor["Fs"]["Acc"])
    bouts = content.get("Standards", {}).get("INDIP", {}).get("ContinuousWalkingPeriod", [])
    bouts = [bouts] if isinstance(bouts, dict) else list(bouts)
    # The reference counts from 1, so its times are one sample late.
    late_s = 1 / rate_hz
    spans_s = [(bout["Start"] - late_s, bout["End"]) for bout in bouts]
    contacts = sorted(
        (float(time_s) - late_s, str(side).lower())
        for bout in bouts
        for time_s, side in zip(
            bout["InitialContact_Event"], bout["InitialContact_LeftRight"], strict=True
        )
        if np.isfinite(time_s)
    )
    labels = {"walking": mask_of(spans_s, len(acc_g), rate_hz)}
    times_s = np.array([time_s for time_s, _ in contacts])
    sides = tuple(side for _, side in contacts)
    return Trial("mobilised", person, name, acc_g, rate_hz, labels, times_s, sides)
