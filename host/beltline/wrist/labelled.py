"""Labelled windows to learn from."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from beltline.errors import BeltlineError
from beltline.fitting.arrays import Mask
from beltline.fitting.labels import choice_of, grades_of, label_rows, require_columns
from beltline.fitting.motion import Motion, Sensor
from beltline.recording import Recording
from beltline.wrist.features import MINUTE_S, measure

BALANCED = "balanced"
SYMPTOMS = ("tremor", "bradykinesia", "dyskinesia")
CLASSES = (BALANCED, *SYMPTOMS)


@dataclass(frozen=True)
class Examples:
    """`labels` has `person`, `class`, `severity` and `activity`, and is indexed like `features`.

    Its `recording` counts the recordings in the order they were given.
    """

    labels: pd.DataFrame
    features: pd.DataFrame
    sensor: Sensor
    window_s: float
    left_out: list[str]

    def rows(self, chosen: Mask) -> Self:
        """The windows where `chosen` is true."""
        return replace(self, labels=self.labels[chosen], features=self.features[chosen])


def examples(
    recordings: Iterable[tuple[Motion | Recording, pd.DataFrame]],
    window_s: float = MINUTE_S,
    site: str = "wrist",
) -> Examples:
    """Measure each recording and label its windows, keeping the features that all of them have.

    Args:
        recordings: Each with a table of `person`, `class` and `severity` (0 to 4), and optionally
            `activity`, `start_s` and `end_s`. A window takes the last row that holds its middle.
        window_s: From 2 to 600 s.
        site: Where the sensor was. A model refuses any other.

    Raises:
        BeltlineError: If a label is not known, none covers a window, or the sensors differ.

    Example:
        >>> labels = pd.DataFrame({"person": ["P01"], "class": ["tremor"], "severity": [2]})
        >>> examples([(read("p01.cwa"), labels)]).features
    """
    labels, features, sensors, left_out = [], [], [], []
    for number, (motion, spans) in enumerate(recordings):
        measured = measure(motion, window_s, site)
        found = label_rows(spans, measured.windows["start_s"].to_numpy() + window_s / 2)
        labels.append(_checked(found).assign(recording=number))
        features.append(measured.features.loc[found.index])
        sensors.append((measured.source, measured.sensor))
        left_out += [reason for reason in measured.left_out if reason not in left_out]
    if not any(len(part) for part in labels):
        raise BeltlineError(
            "no label covers the middle of a window: check the labels' times, or shorten --window"
        )
    return Examples(
        pd.concat(labels, ignore_index=True),
        pd.concat(features, join="inner", ignore_index=True),
        Sensor.shared_by(sensors),
        window_s,
        left_out,
    )


def _checked(labels: pd.DataFrame) -> pd.DataFrame:
    """Severity 0 is balanced whatever the class says, and balanced is severity 0."""
    require_columns(labels, "person", "class", "severity")
    kind = choice_of(labels["class"], CLASSES)
    severity = grades_of(labels["severity"].mask(labels["severity"].isna() & (kind == BALANCED), 0))
    if ((kind == BALANCED) & (severity > 0)).any():
        raise BeltlineError("a balanced label has a severity above 0: name its symptom, or give 0")
    activity = labels.reindex(columns=["activity"])["activity"].astype("string").fillna("")
    return pd.DataFrame(
        {
            "person": labels["person"].astype(str),
            "class": kind.where(severity > 0, BALANCED),
            "severity": severity,
            "activity": activity.str.strip().str.casefold(),
        }
    )
