"""Posture and wear"""

from collections.abc import Iterator

import numpy as np

from beltline.analysis import analyze
from beltline.engine import core
from beltline.engine.operations import steady
from beltline_measure.validate import Data, Figure
from beltline_measure.validate._intervals import ratio
from beltline_measure.validate._quiet import held

TABLE_NOISE_G = (0.0003, 0.001, 0.003, 0.008)
TABLE_HOURS = 8


def _labelled(data: Data, turned: bool) -> Iterator[Figure]:
    right, unworn, counted, labelled = [], [], 0, 0
    for trial in data.locked("hapt", turned=turned):
        result = analyze(trial.recording(), model=data.model)
        lying, changing = trial.labels["lying"], trial.labels["transition"]
        known = trial.labels["walking"] | trial.labels["not_walking"]
        centres_s = (result.windows["start_s"] + result.windows["end_s"]).to_numpy() / 2
        nearest = np.searchsorted((centres_s[1:] + centres_s[:-1]) / 2, trial.time_s)
        postures = result.windows["posture"].to_numpy()[nearest]
        agree = (postures == np.where(lying, "lying", "upright"))[known & ~changing]
        right.append((trial.person, agree.sum(), len(agree)))
        worn = result.minutes["worn"].to_numpy().take(trial.time_s.astype(int) // 60, mode="clip")
        unworn.append(~worn[known])
        counted += int(result.minutes["posture_changes"].sum())
        labelled += len(trial.spans_s("transition"))
    key, label = ("turned", "hapt, turned") if turned else ("as_worn", "hapt, as worn")
    (correct, interval), missed = ratio(right), float(np.concatenate(unworn).mean())
    yield Figure(
        f"{key}_posture", f"{label}: lying or upright", correct, ".1%", 0.98, None, interval
    )
    yield Figure(f"{key}_not_worn", f"{label}: called not worn", missed, ".1%", at_most=0)
    yield Figure(f"{key}_changes", f"{label}: changes per labelled one", counted / labelled, ".2f")


def figures(data: Data) -> Iterator[Figure]:
    for turned in (False, True):
        yield from _labelled(data, turned)
    for label in ("sitting", "lying"):
        worn = [
            core.run(steady(still, trial.rate_hz), data.model)["minutes"]["worn"]
            for trial in data.locked("hapt")
            for still in held(trial, label, 180)
        ]
        yield Figure(f"{label}_worn", f"hapt, {label} looped: worn", float(np.mean(worn)), ".1%")
    rng = np.random.default_rng(0)
    tables = [
        core.run(
            steady(rng.normal((0, 0, 1), noise_g, (TABLE_HOURS * 3600 * 52, 3)), 52), data.model
        )
        for noise_g in TABLE_NOISE_G
    ]
    share = float(np.mean([table["minutes"]["worn"] for table in tables]))
    yield Figure("table_worn", "synthetic table, 0.3-8 mg of noise: worn", share, ".2%")
