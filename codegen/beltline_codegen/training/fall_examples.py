"""Labelled impacts, from real trials and from variations on them. The C core measures them."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from beltline.engine import core
from beltline.engine.events import Records
from beltline.engine.operations import steady
from beltline.model import load_model
from beltline.synthetic import drops
from beltline.synthetic.shapes import band_noise, ease, log_uniform
from beltline_codegen.datasets import Trial, random_rotation
from beltline_codegen.training import augment
from beltline_codegen.training.examples import Examples

FALL, VARIED_FALL = "fall", "varied_fall"
VARIATIONS = 5
LOOSE_BELTS = 1500
NEAR_IMPACT_S = 1.0
LONGEST_VARIED_S = 600.0
HARD_STEP_G = 2.0


def impact_s(trial: Trial) -> float:
    """When a trial's one fall lands: its hardest moment, less weight where no tilt follows."""

    def direction(offset_s: float) -> np.ndarray:
        mean = uniform_filter1d(trial.acc_g, round(1.5 * trial.rate_hz), axis=0, mode="nearest")
        rows = np.arange(len(mean)) + round(offset_s * trial.rate_hz)
        mean = mean.take(rows, axis=0, mode="clip")
        return np.asarray(mean / np.maximum(np.linalg.norm(mean, axis=1, keepdims=True), 1e-6))

    cosine = (direction(-2) * direction(1.25)).sum(axis=1)
    length_g = np.linalg.norm(trial.acc_g, axis=1)
    hardness = uniform_filter1d(length_g, max(1, round(0.05 * trial.rate_hz)))
    return float(np.argmax(hardness * (1.5 - cosine.clip(0.5, 1)))) / trial.rate_hz


def other_sensor(trial: Trial, rng: np.random.Generator) -> Trial:
    """The trial as another sensor might give it: its bandwidth, rate, turn, errors and range."""
    if rng.random() < 0.5:
        trial = augment.dulled(trial, min(rng.uniform(5, 20), 0.45 * trial.rate_hz))
    trial = augment.resampled(trial, float(rng.choice([25, 32, 50, 100])))
    acc_g = trial.acc_g @ random_rotation(rng).T if rng.random() < 0.5 else trial.acc_g
    acc_g = acc_g * rng.uniform(0.95, 1.05, 3) + rng.normal(0, 0.03, 3)
    acc_g = acc_g + rng.normal(0, rng.uniform(0, 0.012), acc_g.shape)
    range_g = rng.choice([2, 4])
    return replace(trial, acc_g=acc_g.clip(-range_g, range_g))


def loose_belts(count: int, seed: int) -> Iterator[Trial]:
    """Synthetic belts that are dropped, thrown or put down; every second one on another sensor."""
    rng = np.random.default_rng(seed)
    for number in range(count):
        kind = drops.KINDS[number % len(drops.KINDS)]
        acc_g = drops.loose_belt(kind, rng)
        trial = Trial("synthetic", f"synthetic/{number % 5}", kind, acc_g, drops.RATE_HZ)
        yield other_sensor(trial, rng) if number % 2 else trial


def examples(trials: Sequence[Trial], seed: int) -> Examples:
    """Every impact of the trials and of variations on them, and those of loose belts.

    A stretch labelled `fall` holds one fall. Its hardest impact near the landing is the example,
    and its other impacts are left out.
    """
    found = [
        (trial.person, "loose_belt", _impacts(trial)) for trial in loose_belts(LOOSE_BELTS, seed)
    ]
    for trial in trials:
        rng = np.random.default_rng([seed, zlib.crc32(trial.name.encode())])
        for part, is_fall in _parts(trial):
            kinds = _of_fall(part, rng) if is_fall else _of_daily_life(part, rng)
            found += [(trial.person, kind, impacts) for kind, impacts in kinds]
    counts = [len(impacts) for _, _, impacts in found]
    return Examples(
        np.concatenate([impacts["features"] for _, _, impacts in found]),
        np.repeat([kind for _, kind, _ in found], counts),
        np.repeat([person for person, _, _ in found], counts),
    )


def _parts(trial: Trial) -> Iterator[tuple[Trial, bool]]:
    """The trial cut where its label `fall` changes."""
    fall = trial.labels.get("fall", np.zeros(len(trial.acc_g), bool))
    edges = np.flatnonzero(np.diff(fall)) + 1
    for acc_g, labels in zip(np.split(trial.acc_g, edges), np.split(fall, edges), strict=True):
        if len(acc_g) >= 3 * trial.rate_hz:
            yield replace(trial, acc_g=acc_g, labels={}), bool(labels[0])


def _impacts(trial: Trial) -> Records:
    quick_model = replace(load_model(), freezing=None)
    return core.run(steady(trial.acc_g, trial.rate_hz), quick_model)["impacts"]


def _varied(trial: Trial, rng: np.random.Generator) -> tuple[Trial, float]:
    """Faster or slower, harder or softer, and on another sensor; and how many times as long."""
    paced = augment.paced(trial, rng.uniform(0.85, 1.15), rng.uniform(0.7, 1.15))
    return other_sensor(paced, rng), trial.rate_hz / paced.rate_hz


def _of_daily_life(trial: Trial, rng: np.random.Generator) -> Iterator[tuple[str, Records]]:
    impacts = _impacts(trial)
    yield "daily", impacts
    # A trial with no impact seldom gains one, so it is varied only once.
    short = replace(trial, acc_g=trial.acc_g[: round(LONGEST_VARIED_S * trial.rate_hz)])
    for _ in range(VARIATIONS if len(impacts) else 1):
        yield "varied_daily", _impacts(_varied(short, rng)[0])
    for _ in range(VARIATIONS):
        if bending := bent_over(short, rng):
            yield "bent_over", _impacts(other_sensor(bending, rng))


def bent_over(trial: Trial, rng: np.random.Generator) -> Trial | None:
    """A hard step or landing of the trial, made to end in a bend and more movement, as in exercise.

    None if the trial has no such step.
    """
    reach = round(4 * trial.rate_hz)
    length_g = np.linalg.norm(trial.acc_g[reach:-reach], axis=1)
    if not len(hard := np.flatnonzero(length_g > HARD_STEP_G)):
        return None
    acc_g = trial.acc_g[rng.choice(hard) :][: 2 * reach]
    since_s = (np.arange(len(acc_g))[:, None] - reach) / trial.rate_hz
    up = acc_g.mean(axis=0)
    moving = up + rng.uniform(0.06, 0.18) * band_noise(rng, len(acc_g), trial.rate_hz, 0.3, 3)
    acc_g = acc_g + ease(since_s / 0.2 - 0.5) * (moving - acc_g)
    axis = np.cross(up, rng.normal(size=3))
    angle = rng.uniform(0.8, 1.8) * ease((since_s - rng.uniform(-0.1, 0.3)) / rng.uniform(0.4, 1))
    turns = Rotation.from_rotvec(angle * axis / np.linalg.norm(axis))
    return replace(trial, acc_g=turns.apply(acc_g))


def _of_fall(trial: Trial, rng: np.random.Generator) -> Iterator[tuple[str, Records]]:
    landing_s = impact_s(trial)
    yield FALL, _landing(trial, landing_s)
    for _ in range(VARIATIONS):
        varied, stretch = _varied(trial, rng)
        at_s, acc_g = landing_s * stretch, varied.acc_g
        if rng.random() < 0.3:  # People who fall in earnest do not lie as still as actors do.
            struggle = band_noise(rng, len(acc_g), varied.rate_hz, 0.3, 3)
            after = ease(varied.time_s - at_s)[:, None]
            acc_g = acc_g + log_uniform(0.02, 0.12, rng) * after * struggle
        if rng.random() < 0.3:  # A recording may end, or begin, close to the fall.
            acc_g = acc_g[: round((at_s + rng.uniform(1, 3)) * varied.rate_hz)]
        first = max(0, round((at_s - rng.uniform(1.5, 10)) * varied.rate_hz))
        cut = replace(varied, acc_g=acc_g[first:])
        yield VARIED_FALL, _landing(cut, at_s - first / varied.rate_hz)


def _landing(trial: Trial, at_s: float) -> Records:
    impacts = _impacts(trial)
    near = impacts[np.abs(impacts["time_ns"] / 1e9 - at_s) < NEAR_IMPACT_S]
    return np.asarray(near[np.argsort(near["peak"])[-1:]])
