"""Falls: acted ones found, and false alarms, in people left out of every choice"""

import zlib
from collections.abc import Callable, Iterator

import numpy as np

from beltline.engine import core
from beltline.engine.events import STILL_DOWN
from beltline.engine.operations import steady
from beltline.synthetic import drops
from beltline_codegen.datasets import Trial, turned
from beltline_codegen.training.fall_examples import loose_belts, other_sensor
from beltline_measure.figures import Finding
from beltline_measure.validate import Data, Figure
from beltline_measure.validate._intervals import ratio

DAILY_LIFE = ("dsads", "casale", "respeck", "car", "hapt", "tdcsfog", "daphnet")
SCORED_WHOLE = ("respeck", "car")
"""Nobody in these sets was trained on."""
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
    locked = data.locked("sisfall")
    for way, (words, change, least, most) in WAYS.items():
        for label, name, target in (
            ("fall", "falls found", {"at_least": least}),
            ("daily", "daily activities called falls", {"at_most": most}),
        ):
            trials = [trial for trial in locked if trial.labels[label].any()]
            share, interval = ratio((t.person, count_falls(change(t), data) > 0, 1) for t in trials)
            text = f"sisfall, {words}: {name}, of {len(trials)}"
            yield Figure(f"{label}_{way}", text, share, ".1%", interval=interval, **target)

    loose = [(t.name, count_falls(t, data) > 0) for t in loose_belts(LOOSE_BELTS, UNSEEN_SEED)]
    for kind in drops.KINDS:
        share = float(np.mean([fired for name, fired in loose if name == kind]))
        text = f"Synthetic belts, {kind.replace('_', ' ')}: called falls"
        yield Figure(f"{kind}_belts", text, share, ".1%")

    alarms = 0
    for name in DAILY_LIFE:
        trials = data.trials(name) if name in SCORED_WHOLE else data.locked(name)
        hours = sum(len(trial.acc_g) / trial.rate_hz for trial in trials) / 3600
        alarms += (count := sum(count_falls(trial, data) for trial in trials))
        yield Figure(f"{name}_falls", f"{name}: falls in {hours:.1f} h", count, ".0f")
    yield Figure("daily_life_falls", "Falls in those sets, in all", alarms, ".0f", at_most=1)

    everyone = [trial for name in DAILY_LIFE for trial in data.trials(name)]
    hours = sum(len(trial.acc_g) / trial.rate_hz for trial in everyone) / 3600
    text = f"The same with the people used in development: falls in {hours:.1f} h"
    yield Figure("everyone_falls", text, sum(count_falls(t, data) for t in everyone), ".0f")
