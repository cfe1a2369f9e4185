"""Dyskinesia scored by severity and body part, as in Tables 5 and 7 of Pérez-López et al. (2016).

A minute is positive for a kind with 30 s of that kind labelled, and negative with no dyskinesia at
all. Minutes with only other kinds are left out, so the kinds share their negatives.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from beltline.annotations.labels import BODY_PARTS
from beltline.evaluate import pairs, scores
from beltline.evaluate.study import Match

TITLES = {
    "strong_or_trunk": "Strong anywhere, or weak in the trunk",
    "strong_trunk": "Strong, trunk",
    "weak_trunk": "Weak, trunk",
    "strong_elsewhere": "Strong, not the trunk",
    "weak_elsewhere": "Weak, not the trunk",
    "strong": "Strong",
    "weak": "Weak",
    **{part: f"{part.capitalize()}, any severity" for part in BODY_PARTS},
}


def by_kind(matches: Sequence[Match]) -> dict[str, dict[str, Any]]:
    """The pooled figures of each kind of `TITLES` that the labels name, and its `people`."""
    counts: dict[str, dict[str, scores.Counts]] = defaultdict(lambda: defaultdict(scores.Counts))
    labelled = set()
    for match in matches:
        spans = match.spans[match.spans["label"] == "dyskinesia"]
        start_s = match.pairs["start_s"].to_numpy(dtype=float)
        negative = np.where(match.pairs["reference"] == "no", "no", "other")
        for kind, rows in _rows_of_kinds(spans).items():
            labelled |= {kind} if rows.any() else set()
            covered_s = pairs.covered_s(spans[rows], start_s, start_s + 60)
            reference = np.where(covered_s.round(3) >= pairs.LABELLED_S, "yes", negative)
            paired = match.pairs.assign(reference=reference)
            counts[kind][match.person] += scores.Counts.of(paired, "yes", "no")
    return {
        kind: scores.score(counts[kind])["pooled"]
        | {"people": sum(one.tp + one.fn > 0 for one in counts[kind].values())}
        for kind in TITLES
        if kind in labelled
    }


def _rows_of_kinds(spans: pd.DataFrame) -> dict[str, Any]:
    def having(column: str, word: str) -> Any:
        return np.array([word in cell.split() for cell in spans[column]], dtype=bool)

    strong = having("severity", "strong")
    weak = having("severity", "weak") & ~strong
    parts = {part: having("body_parts", part) for part in BODY_PARTS}
    trunk, placed = parts["trunk"], np.any(list(parts.values()), axis=0)
    return {
        "strong_or_trunk": strong | (weak & trunk),
        "strong_trunk": strong & trunk,
        "weak_trunk": weak & trunk,
        "strong_elsewhere": strong & placed & ~trunk,
        "weak_elsewhere": weak & placed & ~trunk,
        "strong": strong,
        "weak": weak,
        **parts,
    }
