"""Falls: acted ones found, and false alarms, in people left out of every choice"""

import zlib
from collections.abc import Callable, Iterator

import numpy as np

from beltline.engine import core
from beltline.engine.events import STILL_DOWN
from beltline.engine.operations import steady
from beltline_codegen.datasets import Trial, is_locked, turned
from beltline_codegen.training import falls as training
from beltline_codegen.training.fall_examples import loose_belts, other_sensor
from beltline_measure.figures import Finding
from beltline_measure.validate import Data, Figure
from beltline_measure.validate._people import mean_over_people

DAILY_LIFE = ("dsads", "casale", "respeck", "car", "hapt", "tdcsfog", "daphnet")
LOOSE_BELTS, UNSEEN_SEED = 600, 2026


def _other_sensor(trial: Trial) -> Trial:
    return other_sensor(trial, np.random.default_rng(zlib.crc32(trial.name.encode())))


WAYS: dict[str, tuple[str, Callable[[Trial], Trial], float, float]] = {
    "worn": ("as worn", lambda trial: trial, 0.97, 0.015),
    "turned": ("turned", turned, 0.97, 0.015),
    "other_sensor": ("simulated other sensors", _other_sensor, 0.92, 0.03),
}
"""How the trials are changed, the least share of falls to find and the most false alarms."""


def count_falls(trial: Trial, data: Data) -> int:
    """How many falls the core reports in a trial."""
    reports = core.run(steady(trial.acc_g, trial.rate_hz), data.model)["falls"]
    return int(np.count_nonzero(reports["outcome"] == STILL_DOWN))


def figures(data: Data) -> Iterator[Finding]:
    if data.model.falls is None:
        yield "This model has no fall classifier."
        return
    locked = [trial for trial in data.trials("sisfall") if is_locked(trial.person)]
    for way, (words, change, least, most) in WAYS.items():
        for label, name, target in (
            ("fall", "falls found", {"at_least": least}),
            ("daily", "daily activities called falls", {"at_most": most}),
        ):
            trials = [trial for trial in locked if trial.labels[label].any()]
            fired = [count_falls(change(trial), data) > 0 for trial in trials]
            share, interval = mean_over_people(fired, [trial.person for trial in trials])
            text = f"sisfall, {words}: {name}, of {len(trials)}"
            yield Figure(f"{label}_{way}", text, share, ".1%", interval=interval, **target)

    loose = np.mean([count_falls(t, data) > 0 for t in loose_belts(LOOSE_BELTS, UNSEEN_SEED)])
    yield Figure("loose_belts", "Synthetic loose belts called falls", float(loose), ".1%")

    alarms = 0
    for name in DAILY_LIFE:
        trials = data.trials(name)
        if name in training.PUBLIC_SETS:
            trials = [trial for trial in trials if is_locked(trial.person)]
        hours = sum(len(trial.acc_g) / trial.rate_hz for trial in trials) / 3600
        alarms += (count := sum(count_falls(trial, data) for trial in trials))
        yield Figure(f"{name}_falls", f"{name}: falls in {hours:.1f} h", count, ".0f")
    yield Figure("daily_life_falls", "Falls in those sets, in all", alarms, ".0f", at_most=1)
