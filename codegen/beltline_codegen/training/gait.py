"""The weights of the gait index, from people who walked both on and off medication."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression

from beltline.analysis import analyze
from beltline.analysis.motor import measures
from beltline.analysis.motor.measures import AMPLITUDES, MEASURES
from beltline.errors import BeltlineError
from beltline.model import Model
from beltline.model.gait import GaitWeights
from beltline_codegen.datasets import Trial, is_locked
from beltline_codegen.training.classifier import Settings
from beltline_codegen.training.sources import Sources, provenance

C = 0.008
"""Strong regularisation: the measures are correlated, and few people were seen in both states."""


def in_both_states(trials: Sequence[Trial]) -> list[Trial]:
    """The trials of visits that have some on medication and some off it."""
    seen = {(trial.visit, trial.medication) for trial in trials}
    return [t for t in trials if t.visit and {(t.visit, "on"), (t.visit, "off")} <= seen]


def measured(trials: Sequence[Trial], model: Model) -> pd.DataFrame:
    """A row of `measures.pooled` for each trial that has strides, and `person`, `visit`, `on`."""
    tables = [analyze(trial.recording(), model=model).minutes for trial in trials]
    groups = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    rows = measures.pooled(pd.concat(tables).assign(worn=True), groups, len(trials))
    return rows.assign(
        person=[trial.person for trial in trials],
        visit=[trial.visit or "" for trial in trials],
        on=[trial.medication == "on" for trial in trials],
    ).dropna(subset=list(MEASURES))


def fit(rows: pd.DataFrame, c: float = C) -> GaitWeights:
    """Equal weights for each standard deviation within a visit, signed by a logistic regression.

    With few people seen in both states, the sizes of its coefficients are mostly noise. Centring
    within each visit keeps differences between people from counting.
    """
    centred = rows[list(MEASURES)] - rows.groupby("visit")[list(MEASURES)].transform("mean")
    spread = centred.std().clip(lower=1e-6)
    regression = LogisticRegression(C=c).fit(centred / spread, rows["on"])
    weights = np.sign(regression.coef_[0]) / spread
    if (amplitudes := weights[list(AMPLITUDES)].sum()) <= 0:
        raise BeltlineError("the steps are no larger on medication: check which trials are ON")
    # The core's logarithms are to base 2, and the plain measures must keep their share.
    plain = [name for name in MEASURES if name not in AMPLITUDES]
    weights[plain] /= np.log(2)
    return GaitWeights(**{f"{n}_q12": round(4096 * weights[n] / amplitudes) for n in MEASURES})


def train(model: Model, sources: Sources, settings: Settings) -> Model:
    trials = in_both_states([t for t in sources.trials("tdcsfog") if not is_locked(t.person)])
    if not trials:
        raise BeltlineError(
            "the gait weights need visits with trials on and off medication: give the folder "
            "that holds tdcsfog"
        )
    c = settings.c or C
    rows = measured(trials, model)
    notes = {"data": provenance(trials), "visits": int(rows["visit"].nunique()), "C": c}
    return replace(model, gait=fit(rows, c), training=model.training | {"gait": notes})
