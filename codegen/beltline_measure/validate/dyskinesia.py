"""Dyskinesia: false alarms, and synthetic sway added to real sitting"""

from collections.abc import Iterator

import numpy as np

from beltline.engine import core
from beltline.engine.events import UNKNOWN, YES, Records
from beltline.engine.operations import steady
from beltline.recording import Floats
from beltline_measure.validate import Data, Figure
from beltline_measure.validate._quiet import held

SWAY_RMS_G = 0.15


def sway_g(samples: int, rate_hz: float, rng: np.random.Generator) -> Floats:
    """Irregular movement at 1-3 Hz in every direction, of `SWAY_RMS_G` in all."""
    spectrum = np.fft.rfft(rng.normal(size=(samples, 3)), axis=0)
    spectrum[np.abs(np.fft.rfftfreq(samples, 1 / rate_hz) - 2) > 1] = 0
    sway = np.fft.irfft(spectrum, samples, axis=0)
    return np.asarray(sway * SWAY_RMS_G / np.sqrt(3 * np.mean(sway**2)))


def figures(data: Data) -> Iterator[Figure]:
    def verdicts(acc_g: Floats, rate_hz: float) -> Records:
        return core.run(steady(acc_g, rate_hz), data.model)["minutes"]["dyskinesia"]

    for turned in (False, True):
        key, label = ("turned", "turned") if turned else ("as_worn", "as worn")
        trials, rng = data.locked("hapt", turned=turned), np.random.default_rng(0)
        plain = np.concatenate([verdicts(trial.acc_g, trial.rate_hz) for trial in trials])
        swaying = np.concatenate(
            [
                verdicts(sitting + sway_g(len(sitting), trial.rate_hz, rng), trial.rate_hz)
                for trial in trials
                for sitting in held(trial, "sitting", 60)
            ]
        )
        judged, false = float(np.mean(plain != UNKNOWN)), float(np.mean(plain == YES))
        yield Figure(f"{key}_judged", f"hapt, {label}: minutes judged", judged, ".1%")
        yield Figure(
            f"{key}_false", f"hapt, {label}: called dyskinesia", false, ".1%", at_most=0.01
        )
        found = float(np.mean(swaying == YES))
        yield Figure(f"{key}_sway", f"hapt, {label}: added sway found", found, ".1%")
