"""A detector's output set against labels: by time, by episode and by person."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from sklearn.metrics import roc_curve

from beltline.engine import core
from beltline.engine.operations import steady
from beltline.model import Model
from beltline.recording import Floats
from beltline_codegen.datasets import Trial
from beltline_codegen.datasets.common import Mask
from beltline_codegen.freezing.examples import frozen_mask

SPECIFICITY = 0.9
LEAST_LABELLED_S = 10
"""Someone with less frozen or free time than this has no curve of their own."""


@dataclass(frozen=True)
class Judged:
    """What the core said of one trial.

    `frozen_s` and `free_s` are the labelled time under each score. Episodes are rows of (start,
    end); `found` marks the labelled ones that a detection overlaps, and `true` the reverse.
    """

    person: str
    scores: Floats
    frozen_s: Floats
    free_s: Floats
    labelled_s: Floats
    detected_s: Floats

    @property
    def found(self) -> Mask:
        return _overlapped(self.labelled_s, self.detected_s)

    @property
    def true(self) -> Mask:
        return _overlapped(self.detected_s, self.labelled_s)

    @property
    def detected(self) -> Mask:
        """Which seconds lie in an episode."""
        return _overlapped(np.arange(len(self.scores))[:, None] + [0.0, 1.0], self.detected_s)


def judge(trial: Trial, model: Model) -> Judged:
    events = core.run(steady(trial.acc_g, trial.rate_hz), model)
    scores, episodes = events["freeze_scores"]["value"] / 256, events["freezes"]
    second = np.minimum(trial.time_s.astype(int), len(scores) - 1)
    frozen = frozen_mask(trial)
    frozen_s, free_s = (
        np.bincount(second[chosen], minlength=len(scores)) / trial.rate_hz
        for chosen in (frozen, ~frozen)
    )
    start_s = episodes["start_ns"] / 1e9
    detected_s = np.column_stack([start_s, start_s + episodes["length_ms"] / 1e3])
    labelled_s = trial.spans_s("freeze") if frozen.any() else np.empty((0, 2))
    return Judged(trial.person, scores, frozen_s, free_s, labelled_s, detected_s)


def pooled(judged: Sequence[Judged]) -> tuple[float, float]:
    """AUC, and sensitivity at `SPECIFICITY`, with every sample counting once."""
    scores = np.concatenate([one.scores for one in judged] * 2)
    frozen_s = np.concatenate([one.frozen_s for one in judged])
    free_s = np.concatenate([one.free_s for one in judged])
    if min(frozen_s.sum(), free_s.sum()) < LEAST_LABELLED_S:
        return np.nan, np.nan
    frozen = np.arange(len(scores)) < len(frozen_s)
    false, true, _ = roc_curve(frozen, scores, sample_weight=np.concatenate([frozen_s, free_s]))
    area = np.diff(false) @ (true[1:] + true[:-1]) / 2
    return float(area), float(np.interp(1 - SPECIFICITY, false, true))


def per_person(judged: Sequence[Judged]) -> Floats:
    """A row of `pooled` for each person who has a curve."""
    rows = np.array([pooled(own) for own in _by_person(judged)])
    return np.asarray(rows[np.isfinite(rows[:, 0])])


def by_time(judged: Sequence[Judged]) -> tuple[float, float]:
    """The sensitivity and specificity of the episodes."""
    caught_s = sum(one.frozen_s[one.detected].sum() for one in judged)
    spared_s = sum(one.free_s[~one.detected].sum() for one in judged)
    return (
        _ratio(caught_s, sum(one.frozen_s.sum() for one in judged)),
        _ratio(spared_s, sum(one.free_s.sum() for one in judged)),
    )


def share_found(judged: Sequence[Judged], least_s: float = 0) -> float:
    """Of the labelled episodes at least so long, the share that a detection overlaps."""
    found = np.concatenate([one.found[np.diff(one.labelled_s)[:, 0] >= least_s] for one in judged])
    return _ratio(found.sum(), len(found))


def share_true(judged: Sequence[Judged]) -> float:
    """Of the detected episodes, the share that overlap a labelled one."""
    true = np.concatenate([one.true for one in judged])
    return _ratio(true.sum(), len(true))


def false_per_hour(judged: Sequence[Judged]) -> float:
    """Detections that overlap no labelled episode, for each hour without a freeze."""
    false = sum(int((~one.true).sum()) for one in judged)
    return _ratio(false, sum(one.free_s.sum() for one in judged) / 3600)


def shares_frozen(judged: Sequence[Judged]) -> Floats:
    """A row for each person: the share of time frozen by the labels, and by the episodes."""
    rows = []
    for own in _by_person(judged):
        labelled_s = sum(one.frozen_s.sum() for one in own)
        detected_s = sum(np.diff(one.detected_s).sum() for one in own)
        total_s = labelled_s + sum(one.free_s.sum() for one in own)
        rows.append([labelled_s / total_s, detected_s / total_s])
    return np.array(rows)


def intraclass_correlation(ratings: Floats) -> float:
    """ICC(2,1) of (people, raters): absolute agreement, so that a bias lowers it."""
    people, raters = ratings.shape
    if people < 2:
        return np.nan
    rows, columns = ratings.mean(axis=1), ratings.mean(axis=0)
    between_people, between_raters = raters * rows.var(ddof=1), people * columns.var(ddof=1)
    residuals = ratings - rows[:, None] - columns + ratings.mean()
    error = (residuals**2).sum() / ((people - 1) * (raters - 1))
    total = between_people + (raters - 1) * error + raters * (between_raters - error) / people
    return _ratio(between_people - error, total)


def _by_person(judged: Sequence[Judged]) -> Iterable[list[Judged]]:
    groups = defaultdict(list)
    for one in judged:
        groups[one.person].append(one)
    return groups.values()


def _overlapped(spans_s: Floats, others_s: Floats) -> Mask:
    """Which spans share time with any of the others, which are in order and apart."""
    begun = np.searchsorted(others_s[:, 0], spans_s[:, 1], side="left")
    ended = np.searchsorted(others_s[:, 1], spans_s[:, 0], side="right")
    return np.asarray(begun > ended)


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else np.nan
