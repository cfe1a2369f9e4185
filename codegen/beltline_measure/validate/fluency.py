"""Stride fluency, on and off medication"""

from collections.abc import Iterator

import pandas as pd

from beltline.engine import core
from beltline.engine.operations import steady
from beltline_measure.validate import Data, Figure

STRIDE = ["person", "medication", "trial", "start_ns", "length_ms"]


def _strides(data: Data, turned: bool) -> pd.DataFrame:
    rows = [
        (trial.person, trial.medication, trial.name, *stride)
        for trial in data.locked("tdcsfog", turned=turned)
        for stride in core.run(steady(trial.acc_g, trial.rate_hz), data.model)["strides"][
            ["start_ns", "length_ms", "value"]
        ].tolist()
    ]
    return pd.DataFrame(rows, columns=[*STRIDE, "fluency_q8"])


def _mean_fluency(strides: pd.DataFrame) -> "pd.Series[float]":
    """The mean over all strides, by person and medication."""
    return strides.groupby(["person", "medication"])["fluency_q8"].mean() / 256


def figures(data: Data) -> Iterator[Figure]:
    states = {(trial.person, trial.medication) for trial in data.locked("tdcsfog")}
    both = {person for person, state in states if state == "on" and (person, "off") in states}
    yield Figure("people", "tdcsfog: people seen both on and off", len(both), ".0f")
    strides = _strides(data, False), _strides(data, True)
    worn, turned = map(_mean_fluency, strides)
    for key, means in (("as_worn", worn), ("turned", turned)):
        by_state = means.unstack().reindex(columns=["on", "off"])
        gain = (by_state["on"] - by_state["off"]).dropna()
        label = key.replace("_", " ")
        yield Figure(
            f"{key}_higher_on",
            f"{label}: of those, higher on medication",
            int((gain > 0).sum()),
            ".0f",
            at_least=0.75 * len(both),
        )
        yield Figure(f"{key}_gain", f"{label}: median gain, m/s²", float(gain.median()), ".2f")
    change = (turned / worn - 1).abs()
    yield Figure(
        "turning", "largest change in a mean by turning", float(change.max()), ".2%", at_most=0.01
    )
    yield Figure("turning_median", "median change by turning", float(change.median()), ".2%")
    shared = strides[0][STRIDE].merge(strides[1][STRIDE])
    worn, turned = (_mean_fluency(shared.merge(found)) for found in strides)
    yield Figure("shared", "strides found both ways", len(shared) / len(strides[0]), ".1%")
    largest = float((turned / worn - 1).abs().max())
    yield Figure("turning_shared", "largest change over those strides", largest, ".2%")
