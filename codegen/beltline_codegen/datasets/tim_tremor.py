"""Tremor at the back of the hand, graded 0 to 3 (Bank et al., Technology in Motion).

For validation only.
"""

from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from beltline.fitting.motion import Motion
from beltline_codegen.datasets.common import MissingDataError, parsing
from beltline_codegen.datasets.rated import RatedTrial

RATE_HZ = 50.0
WINDOW_S = 128 / RATE_HZ


def tim_tremor(root: Path | str) -> list[RatedTrial]:
    """One trial per numbered segment: its windows of 2.56 s end to end, without gravity.

    The set names no people. In their place `person` is a run of consecutive segments of one grade.
    """
    segments = _segments(Path(root))
    trials = []
    runs = groupby(sorted(segments), key=lambda number: segments[number][0])
    for run, (grade, numbers) in enumerate(runs):
        for number in numbers:
            motion = Motion.from_samples(segments[number][1], RATE_HZ, "m/s2")
            motion = replace(motion, source=f"tim-tremor/{number}")
            trials.append(RatedTrial(f"tim-tremor/run {run}", "tremor", "hand", grade, motion))
    return trials


def _segments(root: Path) -> dict[int, tuple[int, NDArray[np.floating]]]:
    """Each segment's grade and samples, from one archive or from a folder of `N-X.npy` files."""
    for place in (root / "tim-tremor", root / "recordings" / "tim-tremor", root):
        archive = place.parent / f"{place.name.removesuffix('.npz')}.npz"
        with parsing(place):
            if archive.is_file():
                with np.load(archive) as stored:
                    arrays = dict(stored)
            else:
                arrays = {path.stem: np.load(path) for path in place.glob("*-[XY].npy")}
            numbers = [int(name.removesuffix("-X")) for name in arrays if name.endswith("-X")]
            if numbers:
                return {
                    n: (int(arrays[f"{n}-Y"][0]), arrays[f"{n}-X"].reshape(-1, 3)) for n in numbers
                }
    raise MissingDataError(
        f"{root} has no tim-tremor.npz: give the folder of the public recordings"
    )
