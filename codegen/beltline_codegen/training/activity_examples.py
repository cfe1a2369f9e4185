"""Labelled recordings, and variations on them, as the activity network sees them."""

import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beltline.engine.events import COUNTS_PER_G, HOP, SECOND, WINDOW_SAMPLES
from beltline.engine.operations import to_counts
from beltline.engine.reference import activity_features, bands, posture, spectrum
from beltline.engine.reference.fixed import ints
from beltline.model.activity import CLASSES
from beltline.recording import Floats
from beltline.util.masks import stretches
from beltline_codegen.datasets import Trial
from beltline_codegen.datasets.common import Mask
from beltline_codegen.datasets.stepping import stepping
from beltline_codegen.float_network import Series
from beltline_codegen.freezing import augment
from beltline_codegen.freezing.examples import SHORTEST_S, at_40_hz
from beltline_codegen.training import periodic_signals
from beltline_codegen.training.augment import DULLED_HZ, dulled

STILL_Q16 = round(0.4 * 65536)


@dataclass(frozen=True)
class Kind:
    """What a window shows: the classes that may be right, and its share of the training weight."""

    classes: tuple[str, ...]
    weight: float


KINDS = {
    "unlabelled": Kind(("other", "walking"), 5),
    "patient_walking": Kind(("walking",), 25),
    "walking": Kind(("walking",), 12),
    "stairs": Kind(("walking",), 8),
    "slowed": Kind(("walking",), 4),
    "dulled": Kind(("walking",), 6),
    "regular": Kind(("walking",), 4),
    "running": Kind(("running",), 4),
    "cycling": Kind(("cycling",), 10),
    "not_walking": Kind(("other",), 6),
    "sway": Kind(("other",), 8),
    "coughing": Kind(("other",), 50),
    "ride": Kind(("vehicle",), 9),
    "ignored": Kind(CLASSES, 0),
}
_CODES = {name: code for code, name in enumerate(KINDS)}
_GAIT = [_CODES[name] for name in ("patient_walking", "walking", "stairs")]
_ALLOWED = np.array([[name in kind.classes for name in CLASSES] for kind in KINDS.values()])
_ADDED = {
    "sway": ("tremor", "rocking", "rocking", "dyskinesia", "dyskinesia"),
    "coughing": ("coughing",),
    "ride": ("ride",),
}
SLOWED_S, REGULAR_S, DISTURBED_COPIES = 60, 30, 8
CYCLING_COPIES = 8
"""Few people cycle in the public sets, all at one pace."""


@dataclass(frozen=True)
class Example:
    """The windows of one recording. `kinds` numbers the keys of `KINDS`."""

    person: str
    features: np.ndarray
    moving: np.ndarray
    kinds: np.ndarray


def examples_of(trials: Sequence[Trial], seed: int) -> list[Example]:
    """Each trial and its variations."""
    return [
        _example(trial.person, counts, kinds)
        for trial in trials
        if len(trial.acc_g) >= SHORTEST_S * trial.rate_hz
        for counts, kinds in _versions(trial, seed)
        if len(counts) >= WINDOW_SAMPLES
    ]


def runs_of(examples: Sequence[Example]) -> list[Series]:
    """The examples with weights that give each kind its share, and each person much the same."""
    counts: Counter[tuple[str, int]] = Counter()
    for example in examples:
        counts.update((example.person, kind) for kind in example.kinds[example.moving].tolist())
    totals = np.zeros(len(KINDS))
    for (_, kind), count in counts.items():
        totals[kind] += np.sqrt(count)
    shares = np.array([kind.weight for kind in KINDS.values()]) / np.maximum(totals, 1)
    runs = []
    for example in examples:
        own = np.array([counts[example.person, kind] for kind in range(len(KINDS))])
        weight = (shares / np.sqrt(own + 30))[example.kinds] * example.moving
        runs.append(Series(example.features, example.moving, _ALLOWED[example.kinds], weight))
    return runs


def _kinds(trial: Trial) -> Floats:
    """The kind of each sample. Where labels overlap, the later one here wins."""
    nothing = np.zeros(len(trial.acc_g), dtype=bool)
    labels = {name: trial.labels.get(name, nothing) for name in ("sport", "office", "fall", *KINDS)}
    steps = nothing
    if (labels["stairs"] | labels["office"]).any():
        steps = stepping(trial.acc_g, trial.rate_hz)
    walking = labels["walking"] | labels["office"] & steps
    masks = {
        "ignored": labels["sport"] | labels["fall"] | labels["stairs"],
        "not_walking": labels["not_walking"] | trial.labels.get("rowing", nothing),
        "patient_walking" if "freeze" in trial.labels else "walking": walking,
        "stairs": labels["stairs"] & (steps | walking),
        "running": labels["running"],
        "cycling": labels["cycling"],
        "ride": trial.labels.get("vehicle", nothing),
    }
    kinds = np.full(len(nothing), _CODES["unlabelled"])
    for name, mask in masks.items():
        kinds[mask] = _CODES[name]
    return kinds


def _versions(trial: Trial, seed: int) -> Iterator[tuple[Floats, Floats]]:
    """Counts at 40 Hz, and the kind of each."""
    own_kinds = _kinds(trial)
    counts, kinds = at_40_hz(trial, own_kinds)
    share = dict(zip(KINDS, np.bincount(kinds, minlength=len(KINDS)) / len(kinds), strict=True))
    if share["ignored"] == 1:
        return
    rng = np.random.default_rng([seed, zlib.crc32(trial.name.encode())])
    yield counts, kinds
    yield augment.varied(counts, kinds, rng, (18, 22) if share["running"] else (17, 24), 0.25)
    for _ in range(CYCLING_COPIES if share["cycling"] else 0):
        yield augment.varied(counts, kinds, rng, (13, 28), 0.35)

    gait = np.isin(kinds, _GAIT)
    if gait.mean() > 0.25:
        slowed = np.where(gait, _CODES["slowed"], _CODES["ignored"])[: SLOWED_S * SECOND]
        yield augment.varied(counts[: len(slowed)], slowed, rng, (25, 42), 0.25)
        marked = np.where(np.isin(own_kinds, _GAIT), _CODES["dulled"], _CODES["ignored"])
        yield at_40_hz(dulled(trial, rng.uniform(*DULLED_HZ)), marked)
        for made in _regular(trial, own_kinds == _CODES["walking"], rng):
            yield at_40_hz(made, np.full(len(made.acc_g), _CODES["regular"]))

    resting = augment.at_rest(counts) & (kinds == _CODES["not_walking"])
    if resting.mean() > 0.8:
        for name, added in list(_ADDED.items()) * DISTURBED_COPIES:
            marked = np.where(resting, _CODES[name], _CODES["ignored"])
            yield augment.disturbed(counts, added, rng), marked


def _regular(trial: Trial, walking: Mask, rng: np.random.Generator) -> Iterator[Trial]:
    """Gaits with no noise or drift, as `periodic_signals` explains."""
    spans_s = stretches(walking) / trial.rate_hz
    for span_s in spans_s[spans_s[:, 1] - spans_s[:, 0] >= 6][:4]:
        yield periodic_signals.repeated_stride(trial, span_s, rng, REGULAR_S)
        for _ in range(2):
            yield periodic_signals.plain_gait(trial, rng, REGULAR_S)


def _example(person: str, counts: Floats, kinds: Floats) -> Example:
    samples = ints(to_counts(counts / COUNTS_PER_G))
    windows = sliding_window_view(samples, WINDOW_SAMPLES, axis=0)[::HOP]
    transform = spectrum.transform(windows)
    features = activity_features.features_of(transform, posture.gravity(windows)[0])
    moving = bands.measure(transform)["dyskinesia_q16"] >= STILL_Q16
    middles = np.arange(len(windows)) * HOP + HOP
    return Example(person, features.astype(np.float32), moving, kinds[middles])
