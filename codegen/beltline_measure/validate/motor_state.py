"""ON and OFF on made days: synthetic, and spliced from real walking with damped OFF blocks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

import beltline
from beltline.model import Model
from beltline.recording import Recording
from beltline.synthetic import Patient, patient
from beltline.synthetic.wearer import DEFAULT_START
from beltline_codegen.datasets import Trial, random_rotation
from beltline_measure.validate import Data, Figure
from beltline_measure.validate._spliced import pieces, spliced

SEEDS = (1, 2, 3)
FIRST_SPLICED_SEED = 100
PERIOD_S, ENTRY_REACH_S = 600, 900


def figures(data: Data) -> Iterator[Figure]:
    """Each day is analysed alone, so its threshold is tuned on that day only."""
    days = [patient(days=1, seed=seed) for seed in SEEDS]
    for way in ("worn", "turned"):
        scored = [score(day, _as(way, day.recording, day.seed), data.model) for day in days]
        yield from _figures("synthetic", way, scored)

    people: dict[str, list[Trial]] = {}
    for trial in data.trials("hapt"):
        people.setdefault(trial.person, []).append(trial)
    by_way: dict[str, list[pd.DataFrame]] = {"worn": [], "turned": []}
    for seed, trials in enumerate(people.values(), start=FIRST_SPLICED_SEED):
        if pieces(trials, "level_walking") and pieces(trials, "sitting"):
            routine = waking_day(seed)
            recording = spliced(trials, routine)
            for way, scored in by_way.items():
                scored.append(score(routine, _as(way, recording, seed), data.model))
    for way, scored in by_way.items():
        yield from _figures("spliced", way, scored)


def waking_day(seed: int) -> Patient:
    """From 07:00 to 20:00, when the belt is always worn and the wearer up."""
    return patient(13 / 24, seed, start=DEFAULT_START.replace(hour=7))


def score(routine: Patient, recording: Recording, model: Model) -> pd.DataFrame:
    """`truth` and `state` of each period that lies wholly within a diary entry of ON or OFF."""
    periods = beltline.analyze(recording, model=model).periods
    entries = routine.diary.query("state != 'intermediate'")
    middle_s = periods["start_s"].to_numpy() + PERIOD_S / 2
    apart_s = np.abs(np.subtract.outer(middle_s, entries["time_s"].to_numpy()))
    period, entry = np.nonzero(apart_s <= ENTRY_REACH_S - PERIOD_S / 2)
    worn = routine.truth(middle_s[period])["worn"].to_numpy()
    truth, state = entries["state"].to_numpy()[entry], periods["state"].to_numpy()[period]
    return pd.DataFrame({"truth": truth[worn], "state": state[worn]})


def _as(way: str, recording: Recording, seed: int) -> Recording:
    if way == "worn":
        return recording
    return replace(recording, acc_g=recording.acc_g @ random_rotation(seed).T)


def _figures(kind: str, way: str, days: Sequence[pd.DataFrame]) -> Iterator[Figure]:
    scored = pd.concat(days)
    judged = scored[scored["state"].isin(["on", "off"])]
    right = judged["state"] == judged["truth"]
    where = f"{len(days)} {kind} days, {'as worn' if way == 'worn' else way}"
    for name, value, target in (
        ("sensitivity", right[judged["truth"] == "off"].mean(), 0.95),
        ("specificity", right[judged["truth"] == "on"].mean(), 0.95),
        ("judged", len(judged) / len(scored), None),
    ):
        label = "periods called ON or OFF" if name == "judged" else f"{name} to OFF"
        yield Figure(f"{kind}_{name}_{way}", f"{label} ({where})", float(value), ".1%", target)
