"""From a trial's features to its MDS-UPDRS 3.8 score."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from sklearn.linear_model import Ridge
from sklearn.model_selection import PredefinedSplit

from beltline.agility.features import Trial, for_model
from beltline.errors import BeltlineError
from beltline.fitting.arrays import Array, Mask, Scaler
from beltline.fitting.folds import inner_folds
from beltline.fitting.grades import HIGHEST, agreement, commonest, to_grades
from beltline.fitting.labels import grades_of
from beltline.fitting.motion import Sensor
from beltline.fitting.network import Network
from beltline.fitting.ordinal import fit_ordinal
from beltline.model import file

KIND = "agility"
METHODS = ("ridge", "network", "ordinal")
SEVERE_FROM = 2
FITS = 20

_HIDDEN = (16, 16)
_DECAY = 5.0
_PENALTIES = (1.0, 10.0, 30.0, 100.0)
_ORDINAL_PENALTIES = (1.0, 3.0, 10.0, 30.0)
_CHECKING_FITS = 3
_CAUTION = (
    "On the one public set tried, the exact score was not measurably better than always guessing"
    " the commonest: use the estimate to rank trials, not in place of a rater."
)


@dataclass(frozen=True)
class Examples:
    """`labels` has `person` and `score`, and is indexed like `features`."""

    labels: pd.DataFrame
    features: pd.DataFrame
    sensor: Sensor
    left_out: list[str]

    def rows(self, chosen: Mask) -> Self:
        """The trials where `chosen` is true."""
        return replace(self, labels=self.labels[chosen], features=self.features[chosen])


def examples(trials: Iterable[tuple[str, int, Trial]]) -> Examples:
    """Gather (person, score, trial) triples, keeping the features that all trials have.

    Raises:
        BeltlineError: If there are none, a score is not 0 to 4, or the sensors differ.

    Example:
        >>> examples([("P01", 1, measure(read("p01.csv"))), ("P02", 3, measure(read("p02.csv")))])
    """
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
    """`score` is `estimate` rounded. `group` is `mild` for 0-1 and `severe` for 2-4.

    `caution` says how the exact score compares with always guessing. Show it beside the score.
    """

    score: int
    estimate: float
    group: str
    caution: str = _CAUTION


@dataclass(frozen=True)
class HeldOut:
    """The shares of training trials scored exactly: on folds of people left out, and by `guess`."""

    exact: float
    guess: int
    guess_exact: float

    def __str__(self) -> str:
        verdict = "" if self.exact > self.guess_exact else ", so it is no better than guessing"
        return (
            f"On its own people, left out in turn, this model's score was exact in {self.exact:.0%}"
            f" of trials, and always guessing {self.guess} in {self.guess_exact:.0%}{verdict}."
        )


@dataclass(frozen=True)
class Model:
    """The mean of some networks over the scaled features. A ridge is one without hidden layers."""

    method: str
    scaler: Scaler
    networks: list[Network]
    sensor: Sensor
    held_out: HeldOut | None = None

    def predict(self, trial: Trial) -> Rating:
        """A trial's score, from 0 to 4.

        Raises:
            BeltlineError: If the site, channels or units are not those of the training, or the
                trial has under three movements.

        Example:
            >>> Model.load("agility.json").predict(measure(read("left.csv"))).estimate
        """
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
        caution = f"{self.held_out} {_CAUTION}" if self.held_out else _CAUTION
        return Rating(score, estimate, "severe" if score >= SEVERE_FROM else "mild", caution)

    def estimate(self, features: pd.DataFrame) -> Array:
        """The unrounded score of each row."""
        inputs = self.scaler(for_model(features))
        mean = np.mean([network(inputs) for network in self.networks], axis=0)
        return np.asarray(np.clip(mean, 0, HIGHEST))

    def save(self, path: Path | str) -> None:
        """Write the model as JSON."""
        file.write(path, KIND, asdict(self))

    @classmethod
    def load(cls, path: Path | str) -> Self:
        """Read what `save` wrote. Raises `BeltlineError` for any other file, or a later version."""
        content = file.read(path, KIND)
        with file.interpreting(path):
            scaler = Scaler.from_json(content["scaler"])
            networks = [Network.from_json(one, len(scaler.columns)) for one in content["networks"]]
            if not networks:
                raise ValueError("it holds no network")
            held_out = None
            if shares := content.get("held_out"):
                exact, guess, guess_exact = (shares[one.name] for one in fields(HeldOut))
                held_out = HeldOut(float(exact), int(guess), float(guess_exact))
            sensor = Sensor.from_json(content["sensor"])
            return cls(str(content["method"]), scaler, networks, sensor, held_out)


def train(examples: Examples, method: str = "ridge", check: bool = True) -> Model:
    """Fit a model of the score.

    Args:
        examples: Scored trials of two people or more.
        method: `ridge` or `ordinal` (proportional odds), whose penalty is chosen on folds of
            people, or `network`, the paper's, in 20 fits.
        check: Also measure `held_out`, on those folds. The penalty is chosen on them too, so it
            runs a little high; `evaluate` does not.

    Raises:
        BeltlineError: The method is unknown, or there are too few people.

    Example:
        >>> train(read_examples("labels.csv"), "ordinal").save("agility.json")
    """
    if method not in METHODS:
        raise BeltlineError(f"unknown method {method!r}: give {' or '.join(METHODS)}")
    table, labels = for_model(examples.features), examples.labels
    folds = PredefinedSplit(inner_folds(labels["person"], labels["score"]))
    scaler = Scaler.fit(table, list(table.columns))
    inputs, scores = scaler(table), labels["score"].to_numpy(dtype=float)

    def on_folds(fit: Callable[[Array, Array], list[Network]]) -> Array:
        found = np.empty(len(scores))
        for known, unseen in folds.split():
            fitted = fit(inputs[known], scores[known])
            found[unseen] = np.mean([network(inputs[unseen]) for network in fitted], axis=0)
        return found

    if method == "network":
        networks = _networks(FITS, inputs, scores)
        checked = partial(_networks, _CHECKING_FITS)
    else:
        fit = _ridge if method == "ridge" else _ordinal
        penalties = _PENALTIES if method == "ridge" else _ORDINAL_PENALTIES
        errors = [np.sum((on_folds(partial(fit, one)) - scores) ** 2) for one in penalties]
        checked = partial(fit, penalties[np.argmin(errors)])
        networks = checked(inputs, scores)
    held_out = None
    if check:
        guess = commonest(scores)
        exact = agreement(scores, on_folds(checked)).exact
        held_out = HeldOut(exact, guess, float(np.mean(scores == guess)))
    return Model(method, scaler, networks, examples.sensor, held_out)


def _networks(fits: int, inputs: Array, scores: Array) -> list[Network]:
    return [Network.fit(inputs, scores, _HIDDEN, _DECAY, seed) for seed in range(fits)]


def _ordinal(penalty: float, inputs: Array, scores: Array) -> list[Network]:
    return [fit_ordinal(inputs, scores, penalty)]


def _ridge(penalty: float, inputs: Array, scores: Array) -> list[Network]:
    fitted = Ridge(penalty).fit(inputs, scores)
    return [Network([fitted.coef_[:, None]], [np.array([fitted.intercept_])])]
