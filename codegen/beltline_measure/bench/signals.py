"""What the benchmarks run on: public recordings if there are any, else the synthetic patient."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from beltline import synthetic
from beltline.recording import Floats
from beltline_codegen import datasets
from beltline_codegen.datasets.common import set_folder

ACTIVITIES = ("walking", "freezing", "rest")
DAY_RATE_HZ = 128
_PIECE_S = 16


@dataclass(frozen=True, eq=False)
class Signal:
    """Samples in g, with words for where they came from."""

    acc_g: Floats
    rate_hz: float
    source: str


class Signals:
    """`folder` holds the sets hapt and tdcsfog. An activity is `pieces` stretches of 16 s."""

    def __init__(self, folder: Path | None = None, pieces: int = 20) -> None:
        self._folder, self._pieces = folder, pieces
        self.real = folder is not None
        if folder is not None:
            for name in ("hapt", "tdcsfog"):
                set_folder(folder, name)

    def activity(self, name: str) -> Signal:
        """One of `ACTIVITIES`. Real stretches are one to a person, and joined end to end."""
        if self._folder is None:
            return self._synthetic(name)
        if name == "freezing":
            return self._joined(self._tdcsfog, "freeze", "tdcsfog, around a freeze")
        if name == "walking":
            return self._joined(self._hapt, "level_walking", "hapt, level walking")
        return self._joined(self._hapt, "sitting", "hapt, sitting")

    def days(self, days: float = 1) -> list[Signal]:
        """Long signals at `DAY_RATE_HZ`: the real one first, if there is one."""
        patient = synthetic.patient(days, rate_hz=DAY_RATE_HZ)
        acc_g = patient.recording.acc_g.astype(float)
        made = Signal(acc_g, DAY_RATE_HZ, "synthetic patient")
        if self._folder is None:
            return [made]
        trials = np.concatenate([trial.acc_g for trial in self._tdcsfog]) * [-1, 1, -1]  # x is up
        repeated = trials[np.arange(len(acc_g)) % len(trials)]
        return [Signal(repeated, DAY_RATE_HZ, "tdcsfog, repeated"), made]

    @cached_property
    def _hapt(self) -> list[datasets.Trial]:
        return datasets.hapt(self._folder or "")

    @cached_property
    def _tdcsfog(self) -> list[datasets.Trial]:
        return datasets.tdcsfog(self._folder or "")

    def _joined(self, trials: list[datasets.Trial], label: str, words: str) -> Signal:
        rate_hz = trials[0].rate_hz
        length, pieces = round(_PIECE_S * rate_hz), dict[str, Floats]()
        for trial in trials:
            marked = np.flatnonzero(trial.labels[label])
            if label == "freeze" and len(marked):
                marked = np.arange(max(0, marked[0] - length // 2), len(trial.acc_g))
            if len(marked) >= length and len(pieces) < self._pieces:
                pieces.setdefault(trial.person, trial.acc_g[marked[:length]])
        if not pieces:
            raise datasets.MissingDataError(f"found no {_PIECE_S} s of {words}: give the whole set")
        return Signal(np.concatenate([*pieces.values()]), rate_hz, f"{words}, {len(pieces)} people")

    @cached_property
    def _patient(self) -> synthetic.Patient:
        return synthetic.patient(1)

    def _synthetic(self, name: str) -> Signal:
        patient = self._patient
        spans_s = []
        for scene in patient.scenes:
            if scene.freeze and name == "freezing":
                spans_s.append((scene.freeze[0] - _PIECE_S / 2, scene.freeze[1] + _PIECE_S / 2))
            elif not scene.freeze and (scene.activity, name) == ("walking", "walking"):
                spans_s.append((scene.start_s + 2, scene.end_s - 2))
            elif not scene.dyskinetic and (scene.activity, name) == ("sitting", "rest"):
                spans_s.append((scene.start_s, min(scene.end_s, scene.start_s + 60)))
        edges = np.rint(np.array(spans_s) * patient.rate_hz).astype(int)
        acc_g = np.concatenate([patient.recording.acc_g[first:end] for first, end in edges])
        length = round(self._pieces * _PIECE_S * patient.rate_hz)
        return Signal(np.resize(acc_g, (length, 3)), patient.rate_hz, f"synthetic patient, {name}")
