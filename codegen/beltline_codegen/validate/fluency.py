"""Stride fluency, on and off medication"""

from collections.abc import Iterator

import pandas as pd

from beltline import core
from beltline.operations import steady
from beltline_codegen.validate._frame import Data, Figure


def _mean_fluency(data: Data, turned: bool) -> "pd.Series[float]":
    """The mean over all strides, by person and medication."""
    rows = [
        (trial.person, trial.medication, fluency_q8 / 256)
        for trial in data.trials("tdcsfog", turned=turned)
        for fluency_q8 in core.run(steady(trial.acc_g, trial.rate_hz), data.model)["strides"][
            "value"
        ]
    ]
    strides = pd.DataFrame(rows, columns=["person", "medication", "fluency"])
    return strides.groupby(["person", "medication"])["fluency"].mean()


def figures(data: Data) -> Iterator[Figure]:
    states = {(trial.person, trial.medication) for trial in data.trials("tdcsfog")}
    both = {person for person, state in states if state == "on" and (person, "off") in states}
    yield Figure("people", "tdcsfog: people seen both on and off", len(both), ".0f")
    worn, turned = _mean_fluency(data, False), _mean_fluency(data, True)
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
