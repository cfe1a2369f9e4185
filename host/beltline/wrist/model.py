"""The three stacked Gaussian processes."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from beltline.errors import BeltlineError
from beltline.fitting.arrays import Array
from beltline.fitting.folds import inner_folds
from beltline.fitting.grades import HIGHEST, to_grades
from beltline.fitting.motion import Sensor
from beltline.model import file
from beltline.wrist.features import AROUND, Measurements, for_model
from beltline.wrist.labelled import BALANCED, CLASSES, SYMPTOMS, Examples
from beltline.wrist.layer import Layer, fit_layer

KIND = "wrist"
PRESENT = 0.5
_UNUSED_BANDS = {
    "tremor": (),
    "bradykinesia": ("0.06-0.12hz", "3.8-7.5hz"),
    "dyskinesia": ("0.06-0.12hz", "7.5-15hz", "15-30hz"),
}


@dataclass(frozen=True)
class Model:
    """A layer for each symptom that the training labels held. It never reports another."""

    layers: dict[str, Layer]
    sensor: Sensor
    window_s: float

    def predict(self, measured: Measurements) -> pd.DataFrame:
        """The windows' times, each with the columns of `rate`.

        Raises:
            BeltlineError: If the site, channels, units or window are not those of the training.

        Example:
            >>> Model.load("wrist.json").predict(measure(read("day.cwa")))["severity"]
        """
        self.sensor.require(measured.sensor, measured.source)
        if measured.window_s != self.window_s:
            raise BeltlineError(
                f"the model was trained on windows of {self.window_s:g} s, not"
                f" {measured.window_s:g} s: use that length"
            )
        needed = {name for layer in self.layers.values() for name in layer.scaler.columns}
        if missing := sorted(needed - set(measured.features.columns)):
            raise BeltlineError(
                f"the model needs {missing[0]}, which {measured.source} cannot give:"
                " record at the sampling rate of the training data"
            )
        return measured.windows.join(self.rate(measured.features))

    def rate(self, features: pd.DataFrame) -> pd.DataFrame:
        """Each row's `class`, `severity` (0-4), `uncertainty`, and every layer's own score.

        The uncertainty is the standard deviation, in grades, of the layer that decided; for a
        balanced row, of the layer that came nearest.
        """
        inputs = for_model(features)
        scores = np.full((len(SYMPTOMS), len(inputs)), -np.inf)
        deviations = np.zeros_like(scores)
        for index, symptom in enumerate(SYMPTOMS):
            if symptom in self.layers:
                scores[index], deviations[index] = self.layers[symptom](inputs)
        winner = (np.where(scores[0] >= PRESENT, 0, scores.argmax(axis=0)), np.arange(len(inputs)))
        columns = {
            "class": np.array(CLASSES)[np.where(scores[winner] >= PRESENT, winner[0] + 1, 0)],
            "severity": to_grades(scores[winner]),
            "uncertainty": deviations[winner],
        }
        for symptom in self.layers:
            columns[f"{symptom}_score"] = np.clip(scores[SYMPTOMS.index(symptom)], 0, HIGHEST)
        return pd.DataFrame(columns, index=features.index)

    def save(self, path: Path | str) -> None:
        """Write the model as JSON."""
        file.write(path, KIND, asdict(self))

    @classmethod
    def load(cls, path: Path | str) -> Self:
        """Read what `save` wrote. Raises `BeltlineError` for any other file, or a later version."""
        content = file.read(path, KIND)
        with file.interpreting(path):
            layers = {name: Layer.from_json(layer) for name, layer in content["layers"].items()}
            if not layers or not set(layers) <= set(SYMPTOMS):
                raise ValueError(f"its layers are not among {', '.join(SYMPTOMS)}")
            return cls(layers, Sensor.from_json(content["sensor"]), float(content["window_s"]))


def train(examples: Examples, *, paper_only: bool = False) -> Model:
    """Fit a layer for each symptom in the labels.

    Args:
        examples: Labelled windows of two people or more.
        paper_only: Leave out the spectral features that are not the paper's.

    Raises:
        BeltlineError: If there are too few people, or no window has a symptom.

    Example:
        >>> train(read_examples("labels.csv")).save("wrist.json")
    """
    inputs, labels = for_model(examples.features), examples.labels
    layers = {}
    for symptom in SYMPTOMS:
        if (labels["class"] == symptom).any():
            # Tremor is settled first, so the other layers never meet it.
            reach = labels if symptom == "tremor" else labels[labels["class"] != "tremor"]
            severity = severity_of(reach, symptom)
            layers[symptom] = fit_layer(
                inputs.loc[reach.index],
                severity,
                own=reach["class"].isin([symptom, BALANCED]).to_numpy(),
                folds=inner_folds(reach["person"], pd.Series(severity)),
                feature_sets=_feature_sets(list(inputs.columns), symptom, paper_only),
            )
    if not layers:
        raise BeltlineError("the labels hold no symptom to learn: add windows of severity 1 to 4")
    return Model(layers, examples.sensor, examples.window_s)


def severity_of(labels: pd.DataFrame, symptom: str) -> Array:
    """Each row's grade on one symptom's scale: 0 unless that is its class."""
    return labels["severity"].where(labels["class"] == symptom, 0).to_numpy(dtype=float)


def _feature_sets(names: list[str], symptom: str, paper_only: bool) -> dict[str, list[str]]:
    spectrum = [name for name in names if "_spectrum_" in name]
    paper = [
        name
        for name in names
        if name not in spectrum and not any(band in name for band in _UNUSED_BANDS[symptom])
    ]
    if paper_only:
        return {"paper": paper}
    alone = [name for name in spectrum if not name.endswith(AROUND)]
    around = {"spectrum around": spectrum} if spectrum != alone else {}
    return {"paper": paper, "spectrum": alone, **around, "all": paper + spectrum}
