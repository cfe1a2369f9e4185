"""Initial contacts and their sides"""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import linear_sum_assignment

from beltline.analysis import analyze
from beltline.recording import Floats
from beltline_codegen.datasets import Trial
from beltline_measure.validate import Data, Figure
from beltline_measure.validate._intervals import ratio

TOLERANCE_S = 0.25
LEAST_F1 = {"voisard": 0.98, "mobilised": None, "slow_gait": 0.85}


def match(found_s: Floats, true_s: Floats) -> list[tuple[int, int]]:
    """As many one-to-one pairs within the tolerance as there can be, and of those the closest."""
    error_s = np.abs(found_s[:, None] - true_s[None, :])
    rows, columns = linear_sum_assignment(np.where(error_s <= TOLERANCE_S, error_s, 1e6))
    return [pair for pair in zip(rows, columns, strict=True) if error_s[pair] <= TOLERANCE_S]


def _scored(trial: Trial, times_s: Floats) -> list[bool]:
    """Whether each time lies where the reference looked: in its bouts, outside a U-turn."""
    labelled = trial.mask(trial.spans_s("walking") + np.array([-TOLERANCE_S, TOLERANCE_S]))
    labelled &= ~trial.labels.get("u_turn", np.zeros_like(labelled))
    return list(labelled.take(np.rint(times_s * trial.rate_hz).astype(int), mode="clip"))


def _score(data: Data, dataset: str, turned: bool) -> Iterator[Figure]:
    errors_s, same_side, alternates, counts = [], [], [], []
    for trial in data.locked(dataset, turned=turned):
        steps = analyze(trial.recording(), model=data.model).steps
        found_s, sides = steps["time_s"].to_numpy(), steps["side"].to_numpy()
        # Matching first keeps a pair that straddles the edge of a U-turn from counting as an error.
        pairs = match(found_s, trial.contacts_s)
        found, true = _scored(trial, found_s), _scored(trial, trial.contacts_s)
        hits = sum(true[contact] for _, contact in pairs)
        for step, contact in pairs:
            if true[contact]:
                errors_s.append((trial.person, abs(found_s[step] - trial.contacts_s[contact])))
                same_side.append(sides[step] == trial.contact_sides[contact])
            found[step] = true[contact] = False
        counts.append((trial.person, 2 * hits, 2 * hits + sum(found) + sum(true)))
        alternates += list((sides[1:] != sides[:-1])[np.diff(found_s) <= 1.5])
    key, label = f"{dataset}{'_turned' * turned}", f"{dataset}, {'turned' if turned else 'as worn'}"
    f1, interval = ratio(counts)
    yield Figure(f"{key}_f1", f"{label}: F1", f1, ".3f", LEAST_F1[dataset], interval=interval)
    error_ms, interval = ratio((person, 1000 * error_s, 1) for person, error_s in errors_s)
    most_ms = 35 if dataset == "voisard" else None
    yield Figure(
        f"{key}_error_ms", f"{label}: mean error, ms", error_ms, ".0f", None, most_ms, interval
    )
    yield Figure(f"{key}_side", f"{label}: side correct", float(np.mean(same_side)), ".1%")
    yield Figure(f"{key}_alternate", f"{label}: sides alternate", float(np.mean(alternates)), ".1%")


def figures(data: Data) -> Iterator[Figure]:
    for dataset in LEAST_F1:
        for turned in (False, True):
            yield from _score(data, dataset, turned)
