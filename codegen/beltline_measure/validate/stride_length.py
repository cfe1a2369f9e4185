"""Stride length and walking speed, against a measured path and beside mobgap"""

import warnings
from collections.abc import Iterator
from importlib.metadata import version
from importlib.util import find_spec

import numpy as np
import pandas as pd

from beltline.analysis import analyze
from beltline.recording import STANDARD_GRAVITY
from beltline_codegen.datasets import Trial, is_locked
from beltline_codegen.datasets.stride_references import (
    BOUT_COLUMNS,
    MobilisedReference,
    mobilised_references,
    voisard_height_m,
    voisard_stride_m,
)
from beltline_measure.figures import Finding
from beltline_measure.validate import Data, Figure
from beltline_measure.validate._intervals import ratio

MEASURES = {"length_m": "stride length, m", "speed_m_s": "speed, m/s"}


def _voisard(data: Data, turned: bool) -> Iterator[Figure]:
    errors, people = [], []
    for trial in data.locked("voisard", turned=turned):
        if height_m := voisard_height_m(data.root, trial):
            strides = analyze(trial.recording(), model=data.model, height_m=height_m).strides
            start_s, end_s = trial.spans_s("u_turn")[0]
            straight = strides[(strides["end_s"] < start_s) | (strides["start_s"] > end_s)]
            errors.append(straight["length_m"].mean() / voisard_stride_m(trial) - 1)
            people.append(trial.person)
    key, label = f"voisard{'_turned' * turned}", f"voisard, {'turned' if turned else 'as worn'}"
    # A walk without a stride counts as wholly wrong.
    walks = list(zip(people, np.nan_to_num(errors, nan=-1), strict=True))
    error, interval = ratio((person, abs(off), 1) for person, off in walks)
    text = f"{label}: mean error in {len(errors)} walks of {len(set(people))} people"
    yield Figure(f"{key}_error", text, error, ".1%", at_most=0.1, interval=interval)
    bias, interval = ratio((person, off, 1) for person, off in walks)
    yield Figure(f"{key}_bias", f"{label}: bias", bias, "+.1%", interval=interval)


def _mobgap_strides(trial: Trial, reference: MobilisedReference) -> pd.DataFrame:
    """Its whole pipeline for the cohort, given the gyroscope and the sensor's measured height."""
    from mobgap.data import GaitDatasetFromData
    from mobgap.pipeline import MobilisedPipelineUniversal

    names = [f"{sensor}_{axis}" for sensor in ("acc", "gyr") for axis in "xyz"]
    signal = np.hstack([trial.acc_g * STANDARD_GRAVITY, reference.gyr_deg_s])
    wearer = {
        "cohort": reference.cohort,
        "height_m": reference.height_m,
        "sensor_height_m": reference.sensor_height_m,
    }
    dataset = GaitDatasetFromData(
        {"trial": {"LowerBack": pd.DataFrame(signal, columns=names)}},
        _sampling_rate_hz=trial.rate_hz,
        _participant_metadata={"trial": wearer},
        _recording_metadata={"trial": {"measurement_condition": "laboratory"}},
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = MobilisedPipelineUniversal().run(dataset[0]).per_stride_parameters_
    rows = found.reindex(columns=["start", "end", "stride_length_m", "walking_speed_mps"])
    scale = np.array([trial.rate_hz, trial.rate_hz, 1, 1])
    return pd.DataFrame(rows.to_numpy(dtype=float) / scale, columns=BOUT_COLUMNS)


def bout_errors(strides: pd.DataFrame, bouts: pd.DataFrame) -> pd.DataFrame:
    """For each reference bout, how far off the mean of the strides in it is; NaN if it has none."""
    middle_s, names = (strides["start_s"] + strides["end_s"]) / 2, list(MEASURES)
    means = [
        strides.loc[middle_s.between(start_s, end_s), names].mean()
        for start_s, end_s in zip(bouts["start_s"], bouts["end_s"], strict=True)
    ]
    return (pd.DataFrame(means, index=bouts.index, columns=names) - bouts[names]).abs()


def _mobilised(data: Data) -> Iterator[Finding]:
    references, has_peer = mobilised_references(data.root), find_spec("mobgap") is not None
    own_errors, peer_errors, locked = [], [], []
    for trial in data.trials("mobilised"):
        reference = references[trial.name]
        if len(bouts := reference.bouts):
            result = analyze(trial.recording(), model=data.model, height_m=reference.height_m)
            own_errors.append(bout_errors(result.strides, bouts))
            if has_peer:
                peer_errors.append(bout_errors(_mobgap_strides(trial, reference), bouts))
            locked += [is_locked(trial.person)] * len(bouts)
    ours = pd.concat(own_errors, ignore_index=True)
    peer = pd.concat(peer_errors, ignore_index=True) if has_peer else None
    yield (
        f"The peer is mobgap {version('mobgap')}. Errors are over the bouts that both measure."
        if has_peer
        else "mobgap is not installed, so it was not scored: pip install 'beltline[bench]'."
    )
    for key, words, chosen in (
        ("mobilised", "mobilised, locked", np.array(locked)),
        ("mobilised_all", "mobilised, everyone", np.ones(len(locked), bool)),
    ):
        both = chosen & ours["length_m"].notna()
        text = f"{words}: of {chosen.sum()} bouts, measured"
        yield Figure(f"{key}_bouts", text, both.sum(), ".0f")
        if peer is not None:
            measured = chosen & peer["length_m"].notna()
            yield Figure(f"{key}_bouts_mobgap", "  by mobgap", measured.sum(), ".0f")
            both &= measured
        for name, measure in MEASURES.items():
            limit = None if peer is None else peer[name][both].mean()
            text = f"{words}: mean error of {measure}"
            yield Figure(f"{key}_{name}", text, ours[name][both].mean(), at_most=limit)
            if peer is not None:
                text = "  by mobgap, in all the bouts that it measures"
                yield Figure(f"{key}_{name}_mobgap", text, peer[name][chosen].mean())


def figures(data: Data) -> Iterator[Finding]:
    for turned in (False, True):
        yield from _voisard(data, turned)
    yield from _mobilised(data)
