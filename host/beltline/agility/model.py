"""From a trial's features to its MDS-UPDRS 3.8 score."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from sklearn.linear_model import Ridge
from sklearn.model_selection import PredefinedSplit, cross_val_predict

from beltline.agility.features import Trial, for_model
from beltline.errors import BeltlineError
from beltline.fitting.arrays import Array, Mask, Scaler
from beltline.fitting.folds import inner_folds
from beltline.fitting.grades import HIGHEST, to_grades
from beltline.fitting.labels import grades_of
from beltline.fitting.motion import Sensor
from beltline.fitting.network import Network
from beltline.model import file

KIND = "agility"
METHODS = ("ridge", "network")
SEVERE_FROM = 2
FITS = 20

_HIDDEN = (16, 16)
_DECAY = 5.0
_PENALTIES = (1.0, 10.0, 30.0, 100.0)


@dataclass(frozen=True)
class Examples:
    """`labels` has `person` and `score`, and is indexed like `features`."""

    labels: pd.DataFrame
    features: pd.DataFrame
    sensor: Sensor
    left_out: list[str]

    def rows(self, chosen: Mask) -> Self:
        return replace(self, labels=self.labels[chosen], features=self.features[chosen])


def examples(trials: Iterable[tuple[str, int, Trial]]) -> Examples:
    """Gather (person, score, trial) triples, keeping the features that all trials have."""
    given = list(trials)
    if not given:
        raise BeltlineError("there are no labelled trials: add some to the labels")
    people, scores, measured = zip(*given, strict=True)
    grades = grades_of(pd.Series(scores, name="score"))
    rows = [pd.DataFrame([trial.features]) for trial in measured]
    return Examples(
        pd.DataFrame({"person": list(map(str, people)), "score": grades}),
        pd.concat(rows, join="inner", ignore_index=True),
        Sensor.shared_by([(trial.source, trial.sensor) for trial in measured]),
        list(dict.fromkeys(reason for trial in measured for reason in trial.left_out)),
    )


@dataclass(frozen=True)
class Rating:
    """`score` is `estimate` rounded. `group` is `mild` for 0-1 and `severe` for 2-4."""

    score: int
    estimate: float
    group: str


@dataclass(frozen=True)
class Model:
    """The mean of some networks over the scaled features. A ridge is one without hidden layers."""

    method: str
    scaler: Scaler
    networks: list[Network]
    sensor: Sensor

    def predict(self, trial: Trial) -> Rating:
        """Refuses another kind of input, and a trial with too few movements to have a rhythm."""
        self.sensor.require(trial.sensor, trial.source)
        if missing := [name for name in self.scaler.columns if name not in trial.features]:
            raise BeltlineError(
                f"the model needs {missing[0]}, which {trial.source} cannot give:"
                " record three axes with gravity, as in the training data"
            )
        if trial.features["movements"] < 3:
            raise BeltlineError(
                f"{trial.source} shows {trial.features['movements']} movements, too few to score:"
                " check the recording; a test that could not be done is a 4 by observation"
            )
        estimate = float(self.estimate(pd.DataFrame([trial.features]))[0])
        score = int(to_grades(estimate))
        return Rating(score, estimate, "severe" if score >= SEVERE_FROM else "mild")

    def estimate(self, features: pd.DataFrame) -> Array:
        """The unrounded score of each row."""
        inputs = self.scaler(for_model(features))
        mean = np.mean([network(inputs) for network in self.networks], axis=0)
        return np.asarray(np.clip(mean, 0, HIGHEST))

    def save(self, path: Path | str) -> None:
        file.write(path, KIND, asdict(self))

    @classmethod
    def load(cls, path: Path | str) -> Self:
        content = file.read(path, KIND)
        with file.interpreting(path):
            scaler = Scaler.from_json(content["scaler"])
            networks = [Network.from_json(one, len(scaler.columns)) for one in content["networks"]]
            if not networks:
                raise ValueError("it holds no network")
            return cls(
                str(content["method"]), scaler, networks, Sensor.from_json(content["sensor"])
            )


def train(examples: Examples, method: str = "ridge") -> Model:
    """`ridge` takes its penalty from folds of people. `network` is the paper's, in 20 fits."""
    if method not in METHODS:
        raise BeltlineError(f"unknown method {method!r}: give {' or '.join(METHODS)}")
    table, labels = for_model(examples.features), examples.labels
    folds = PredefinedSplit(inner_folds(labels["person"], labels["score"]))
    scaler = Scaler.fit(table, list(table.columns))
    inputs, scores = scaler(table), labels["score"].to_numpy(dtype=float)
    if method == "network":
        networks = [Network.fit(inputs, scores, _HIDDEN, _DECAY, seed) for seed in range(FITS)]
    else:
        networks = [_ridge(inputs, scores, folds)]
    return Model(method, scaler, networks, examples.sensor)


def _ridge(inputs: Array, scores: Array, folds: PredefinedSplit) -> Network:
    # Ridge takes a penalty for each target, so copies of the target try them all in one fit.
    copies = np.repeat(scores[:, None], len(_PENALTIES), axis=1)
    held_out = cross_val_predict(Ridge(np.array(_PENALTIES)), inputs, copies, cv=folds)
    best = _PENALTIES[np.argmin(np.sum((held_out - copies) ** 2, axis=0))]
    fitted = Ridge(best).fit(inputs, scores)
    return Network([fitted.coef_[:, None]], [np.array([fitted.intercept_])])
