"""Telling OFF from ON: by one variable's threshold, and by a small network over several."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.metrics import roc_curve

from beltline.errors import BeltlineError
from beltline.fitting.arrays import Array, Indices, Mask, Scaler, stored
from beltline.fitting.folds import inner_folds
from beltline.fitting.network import Network
from beltline.model import file
from beltline.rest_fitting.minutes import variable_names

KIND = "rest-spectrum"
MOST_INPUTS = 4
HIDDEN_UNITS = (1, 2, 3)

_SELECTING_UNITS = 2
_DECAY = 1.0
_WORTHWHILE = 0.005
"""The fall in mean squared error, on targets of ±1, that earns an input or a unit its place."""


@dataclass(frozen=True)
class Threshold:
    """OFF lies above `value`, or else below. Sensitivity and specificity are those of the fit."""

    variable: str
    value: float
    off_above: bool
    sensitivity: float
    specificity: float

    @property
    def distance(self) -> float:
        """From the ROC's corner."""
        return float(np.hypot(1 - self.sensitivity, 1 - self.specificity))

    def is_off(self, table: pd.DataFrame) -> Mask:
        """Whether each row of a table from `variables` is on the OFF side."""
        values = table[self.variable].to_numpy(dtype=float)
        return values > self.value if self.off_above else values < self.value


def fit_threshold(values: ArrayLike, off: ArrayLike, variable: str = "") -> Threshold:
    """The threshold nearest the ROC's corner, halfway between the two values that it parts.

    Args:
        values: One variable, for each minute.
        off: Whether each minute is OFF.
        variable: The column that `Threshold.is_off` will read.

    Raises:
        BeltlineError: If all minutes have one state.

    Example:
        >>> fit_threshold([1, 2, 6, 8], [False, False, True, True]).value
        4.0
    """
    if len(np.unique(np.asarray(off))) < 2:
        raise BeltlineError("the labels hold only one state: add both ON and OFF minutes")
    found = []
    for sign in (1, -1):
        scores = sign * np.asarray(values, dtype=float)
        false_alarms, hits, lowest = roc_curve(off, scores, drop_intermediate=False)
        best = 1 + np.argmin(np.hypot(false_alarms, 1 - hits)[1:])
        value = sign * float(np.mean(lowest[best : best + 2]))
        rates = float(hits[best]), float(1 - false_alarms[best])
        found.append(Threshold(variable, value, sign > 0, *rates))
    return min(found, key=lambda threshold: threshold.distance)


def fit_thresholds(examples: pd.DataFrame) -> list[Threshold]:
    """A threshold for each variable, the nearest to the corner first."""
    found = [fit_threshold(examples[n], examples["off"], n) for n in variable_names(examples)]
    return sorted(found, key=lambda threshold: threshold.distance)


@dataclass(frozen=True)
class Model:
    """The best single threshold, and the network. Its inputs stand in the order chosen."""

    threshold: Threshold
    scaler: Scaler
    network: Network

    def predict(self, table: pd.DataFrame) -> pd.DataFrame:
        """Each minute's `state`, its `score` (-1 ON to 1 OFF), and `threshold_state`.

        Args:
            table: From `variables` or `read_variables`.

        Raises:
            BeltlineError: If it lacks a site that the model uses.

        Example:
            >>> Model.load("rest.json").predict(read_variables({"trunk": "trunk.cwa"}))
        """
        needed = [self.threshold.variable, *self.scaler.columns]
        if missing := [name for name in needed if name not in table]:
            site = missing[0].rpartition(":")[0]
            raise BeltlineError(
                f"the model was trained with a sensor on the {site} and none was given:"
                f" give its recording as {site}=FILE"
            )
        score = np.clip(self.network(self.scaler(table)), -1, 1)
        return table.filter(["start_s", "start"]).assign(
            state=np.where(score > 0, "off", "on"),
            score=score,
            threshold_state=np.where(self.threshold.is_off(table), "off", "on"),
        )

    def save(self, path: Path | str) -> None:
        """Write the model as JSON."""
        file.write(path, KIND, asdict(self))

    @classmethod
    def load(cls, path: Path | str) -> Self:
        """Read what `save` wrote. Raises `BeltlineError` for any other file, or a later version."""
        content = file.read(path, KIND)
        with file.interpreting(path):
            rule, scaler = content["threshold"], Scaler.from_json(content["scaler"])
            value, *rates = stored([rule["value"], rule["sensitivity"], rule["specificity"]], 3)
            threshold = Threshold(str(rule["variable"]), value, bool(rule["off_above"]), *rates)
            return cls(
                threshold, scaler, Network.from_json(content["network"], len(scaler.columns))
            )


def train(examples: pd.DataFrame, most_inputs: int = MOST_INPUTS) -> Model:
    """Fit the threshold, and grow the network one input at a time while people left out gain.

    Args:
        examples: From `examples` or `read_examples`. One person is enough.
        most_inputs: The most variables that the network may use.

    Raises:
        BeltlineError: If the labels hold only one state, or `most_inputs` is below 1.

    Example:
        >>> train(read_examples("labels.csv")).save("rest.json")
    """
    if most_inputs < 1:
        raise BeltlineError("the network needs an input: allow at least one")
    threshold = fit_thresholds(examples)[0]
    target = np.where(examples["off"], 1.0, -1.0)
    folds = _folds(examples, target)
    names = variable_names(examples)
    inputs = Scaler.fit(examples, names)(examples)
    chosen = _select(inputs, target, folds, min(most_inputs, len(names)))
    errors = [_error(inputs[:, chosen], target, folds, units) for units in HIDDEN_UNITS]
    units = HIDDEN_UNITS[int(np.argmax(np.array(errors) <= min(errors) + _WORTHWHILE))]
    scaler = Scaler.fit(examples, [names[column] for column in chosen])
    return Model(threshold, scaler, Network.fit(scaler(examples), target, (units,), _DECAY))


def _folds(examples: pd.DataFrame, target: Array) -> Indices:
    if examples["person"].nunique() > 1:
        return inner_folds(examples["person"], pd.Series(target))
    # A model for one person is tried on other stretches of their time.
    return np.arange(len(target)) * 6 // len(target) % 3


def _select(inputs: Array, target: Array, folds: Indices, most: int) -> list[int]:
    chosen: list[int] = []
    best = np.inf
    while len(chosen) < most:
        error, column = min(
            (_error(inputs[:, [*chosen, column]], target, folds, _SELECTING_UNITS), column)
            for column in range(inputs.shape[1])
            if column not in chosen
        )
        if error > best - _WORTHWHILE:
            break
        chosen.append(column)
        best = error
    return chosen


def _error(inputs: Array, target: Array, folds: Indices, units: int) -> float:
    found = np.empty(len(target))
    for fold in np.unique(folds):
        test = folds == fold
        found[test] = Network.fit(inputs[~test], target[~test], (units,), _DECAY)(inputs[test])
    return float(np.mean((np.clip(found, -1, 1) - target) ** 2))
