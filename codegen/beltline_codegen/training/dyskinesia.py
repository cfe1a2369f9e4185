"""The four dyskinesia thresholds, fitted on labelled intervals and scored on people left out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.svm import SVC

from beltline.engine.events import NO, UNKNOWN, YES
from beltline.engine.reference.dyskinesia import of_minutes
from beltline.engine.reference.fixed import Ints
from beltline.errors import BeltlineError
from beltline.evaluate.scores import Counts
from beltline.model import Model, Thresholds
from beltline.recording import Floats
from beltline_codegen.training.classifier import MIN_WINDOWS, Settings
from beltline_codegen.training.dyskinesia_labels import Observed, observed
from beltline_codegen.training.sources import CREDITS, Sources

JUDGED_PERMILLES = range(0, 1001, 100)
DYSKINETIC_PERMILLES = range(0, 1001, 10)
QUANTILES = (np.arange(500) + 0.5) / 500
"""Stand in for the windows of a class, so that both classes weigh the same."""


def train(model: Model, sources: Sources, settings: Settings) -> Model:
    if not sources.tables:
        raise BeltlineError("no public set has dyskinesia labels: give a table of your own")
    recordings = observed(sources, model)
    base = model.thresholds
    fitted = fit(recordings, base)
    notes = {
        "data": [
            {
                "set": "own",
                "people": len({one.person for one in recordings}),
                "hours": round(sum(len(one.positive) for one in recordings) / 60, 2),
                "credit": CREDITS["own"],
            }
        ],
        "thresholds": {
            "posture": round(fitted.posture_q16 / 65536, 3),
            "dyskinesia": round(fitted.dyskinesia_q16 / 65536, 3),
            "share_judged": fitted.judged_permille / 1000,
            "share_dyskinetic": fitted.dyskinetic_permille / 1000,
        },
        "minutes_of_people_left_out": _left_out(recordings, base),
        "minutes_by_the_thresholds_before": _figures(_counts(_tally(recordings, base), base)),
    }
    if not _has_transitions(pd.concat(one.windows for one in recordings)):
        notes["posture"] = f"kept, as under {MIN_WINDOWS} windows are labelled transition"
    return replace(model, thresholds=fitted, training=model.training | {"dyskinesia": notes})


def fit(recordings: Sequence[Observed], base: Thresholds) -> Thresholds:
    """The posture threshold, then the dyskinesia threshold below it, then the minute's two."""
    windows = pd.concat(one.windows for one in recordings)
    if _has_transitions(windows):
        base = replace(base, posture_q16=_boundary_q16(windows, "posture", "transition"))
    steady = windows[windows["posture_q16"] < base.posture_q16]
    base = replace(base, dyskinesia_q16=_boundary_q16(steady, "dyskinesia", "dyskinesia"))
    return _best_shares(_tally(recordings, base), base)


def _has_transitions(windows: pd.DataFrame) -> bool:
    return bool((windows["transition"] == YES).sum() >= MIN_WINDOWS)


def _boundary_q16(windows: pd.DataFrame, band: str, label: str) -> int:
    """Where a linear SVM on one band sum parts the windows with the label from those without."""
    sides: list[Floats] = []
    for verdict, word in ((NO, "without"), (YES, "with")):
        sums = windows[f"{band}_q16"][windows[label] == verdict] / 65536
        if len(sums) < MIN_WINDOWS:
            raise BeltlineError(
                f"only {len(sums)} windows {word} {label} can be judged: label at least a minute "
                f"{word} it, while the wearer neither walks nor has the belt off"
            )
        sides.append(np.quantile(sums, QUANTILES))
    svc = SVC(kernel="linear").fit(np.hstack(sides)[:, None], np.repeat([0, 1], len(QUANTILES)))
    slope, bias = float(svc.coef_[0, 0]), float(svc.intercept_[0])
    if not 0 < -bias < slope * max(map(np.max, sides)):
        raise BeltlineError(
            f"the time labelled {label} moves no more than the rest: check the labels' times"
        )
    return round(-bias / slope * 65536)


def _tally(recordings: Sequence[Observed], thresholds: Thresholds) -> dict[str, Ints]:
    """How many `minutes` have each combination of label and window counts."""
    rows = np.vstack([one.minutes(thresholds) for one in recordings])
    kinds, counts = np.unique(rows, axis=0, return_counts=True)
    names = ("positive", "judged_windows", "dyskinetic_windows")
    return dict(zip(names, kinds.T, strict=True)) | {"minutes": counts, "worn": np.sign(counts)}


def _counts(tally: Any, thresholds: Thresholds) -> Counts:
    verdicts, positive = of_minutes(tally, thresholds), tally["positive"] == 1
    yes, no = verdicts == YES, verdicts == NO
    cells = (positive & yes, ~positive & no, ~positive & yes, positive & no, verdicts == UNKNOWN)
    return Counts(*(int(tally["minutes"] @ cell) for cell in cells))


def _best_shares(tally: dict[str, Ints], base: Thresholds) -> Thresholds:
    """The best sensitivity × specificity that judges half the minutes, or else as many as can be.

    Of equals, the nearest to `base` wins.
    """
    if len(set(tally["positive"][tally["judged_windows"] > 0])) < 2:
        raise BeltlineError(
            "the labels need a minute with 30 s of dyskinesia and a minute with none: label more"
        )

    def merit(candidate: Thresholds) -> tuple[float, float, int]:
        counts = _counts(tally, candidate)
        judged, total = counts.fraction("coverage")
        product = counts.tp * counts.tn / max((counts.tp + counts.fn) * (counts.tn + counts.fp), 1)
        moved = abs(candidate.judged_permille - base.judged_permille)
        moved += abs(candidate.dyskinetic_permille - base.dyskinetic_permille)
        return min(judged / total, 0.5), product, -moved

    grid = (
        replace(base, judged_permille=judged, dyskinetic_permille=dyskinetic)
        for judged in JUDGED_PERMILLES
        for dyskinetic in DYSKINETIC_PERMILLES
    )
    return max(grid, key=merit)


def _left_out(recordings: Sequence[Observed], base: Thresholds) -> dict[str, Any] | str:
    """Each person's minutes, judged by all four thresholds as fitted on the others."""
    total = Counts()
    for person in dict.fromkeys(one.person for one in recordings):
        others = [one for one in recordings if one.person != person]
        if not others:
            return "too few people to tell"
        try:
            theirs = fit(others, base)
        except BeltlineError:
            return "too few people with both labels to tell"
        total += _counts(_tally([r for r in recordings if r.person == person], theirs), theirs)
    return _figures(total)


def _figures(counts: Counts) -> dict[str, Any]:
    fractions = {name: counts.fraction(name) for name in ("sensitivity", "specificity", "coverage")}
    shares = {name: round(a / b, 4) if b else "undefined" for name, (a, b) in fractions.items()}
    return shares | vars(counts)
