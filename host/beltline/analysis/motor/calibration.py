"""One wearer's own index and levels, from times at which the state is known."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from beltline.analysis.motor import markov, measures
from beltline.analysis.motor.markov import Levels, Series
from beltline.errors import BeltlineError
from beltline.recording import Floats

USUAL_GAP = 20.0
"""In points: about the median among people who respond. It places a state that has no label."""
LEAST_Z, LEAST_REVERSED_Z = 1.0, 2.5
"""Standard errors by which the labelled states must differ: as in most people, or the other way."""
_LAG_S = 5.0  # Strides count in the minute in which they are confirmed.
_NEIGHBOURS_S = 1800
_SHRINKAGE = 0.3
_DEVIATIONS_PER_MEDIAN = 1.4826


def labels(entries: pd.DataFrame, start_s: Floats, length_s: float) -> NDArray[np.str_]:
    """For each span: `on` or `off` if it overlaps such entries, `both`, or else empty."""
    if lacking := [name for name in ("start_s", "end_s", "state") if name not in entries]:
        raise BeltlineError(f"the calibration has no {lacking[0]}: give start_s, end_s and state")
    touched = []
    for state in ("on", "off"):
        rows = entries[entries["state"].astype(str).str.lower() == state]
        rows = rows[rows["end_s"] >= rows["start_s"]]
        begun = np.searchsorted(np.sort(rows["start_s"].to_numpy(float)), start_s + length_s)
        over = np.searchsorted(np.sort(rows["end_s"].to_numpy(float)), start_s, side="right")
        touched.append(begun > over)
    on, off = touched
    return np.select([on & off, on, off], ["both", "on", "off"], "")


def labelled_walks(
    minutes: pd.DataFrame, periods: NDArray[np.intp], entries: pd.DataFrame
) -> pd.DataFrame:
    """Rows of `measures.pooled`, with `off`: the labelled minutes of each period and state."""
    said = labels(entries, minutes["start_s"].to_numpy(dtype=float) - _LAG_S, 60)
    count = 2 * (int(periods.max(initial=0)) + 1)
    groups = np.where(np.isin(said, ["on", "off"]), 2 * periods + (said == "off"), -1)
    return measures.pooled(minutes, groups, count).assign(off=np.arange(count) % 2 == 1)


def _steps(values: Floats, every: Series) -> Floats:
    """Differences between neighbouring periods, scaled to a weight of one.

    Neighbours are nearly always in the same state, so these show the spread within a state without
    any label, however few the labelled walks are.
    """
    near = np.diff(every.time_s) <= _NEIGHBOURS_S
    scale = np.sqrt(1 / every.weight[1:] + 1 / every.weight[:-1])
    return np.asarray((np.diff(values, axis=0).T / scale).T[near])


def own_weights(
    labelled: pd.DataFrame, gait: pd.DataFrame, time_s: Floats, usual: dict[str, float]
) -> dict[str, float]:
    """The weights that best part this wearer's states: Fisher's discriminant, drawn to `usual`.

    Whatever of the labelled difference the usual index does not explain is shrunk by James and
    Stein's rule, so a few walks leave the weights as they were.
    """
    names, prior = list(usual), np.array([*usual.values()])
    every, known = measures.series(gait, time_s, usual), measures.series(labelled, time_s, usual)
    walked, off = ~np.isnan(every.values), labelled["off"].to_numpy(dtype=bool)
    steps = _steps(gait.loc[walked, names].to_numpy(dtype=float), every.where(walked))
    if len(names) == 1 or len(steps) < 2 * len(names) or off.all() or not off.any():
        return usual
    scatter = steps.T @ steps / len(steps)
    scatter += _SHRINKAGE * (np.diag(np.diag(scatter)) - scatter)
    scatter += np.eye(len(names)) * markov.LEAST_SPREAD**2
    values = labelled[names].to_numpy(dtype=float)
    means = [np.average(values[rows], axis=0, weights=known.weight[rows]) for rows in (~off, off)]
    difference = means[0] - means[1]
    explained = scatter @ prior * (prior @ difference) / (prior @ scatter @ prior)
    rest = difference - explained
    variance = sum(1 / known.weight[rows].sum() for rows in (~off, off))
    chi_square = float(rest @ np.linalg.solve(scatter, rest) / variance)
    if chi_square <= 2 * len(names):
        return usual
    weights = np.linalg.solve(scatter, explained + (1 - 2 * len(names) / chi_square) * rest)
    weights *= np.sqrt((prior @ scatter @ prior) / (weights @ scatter @ weights))
    return dict(zip(names, weights.tolist(), strict=True))


def levels_from(known: Series, off: NDArray[np.bool_], every: Series) -> Levels | None:
    """The levels of the labelled walks; None if those called ON and OFF do not differ.

    Args:
        known: The index of the labelled walks.
        off: Which of them are OFF.
        every: The index of each period with walking.
    """
    levels = markov.levels_of(known, off.astype(float))
    for _ in range(3):
        levels = markov.levels_of(known, off.astype(float), levels)
    steps = _steps(every.values, every)
    between = _DEVIATIONS_PER_MEDIAN * float(np.median(np.abs(steps))) if len(steps) else 0.0
    spread = max(levels.spread, between)
    if off.all():
        return Levels(levels.off, levels.off + USUAL_GAP, spread)
    if not off.any():
        return Levels(levels.on - USUAL_GAP, levels.on, spread)
    error = spread * np.sqrt(sum(1 / known.weight[rows].sum() for rows in (off, ~off)))
    if -LEAST_REVERSED_Z * error < levels.gap < LEAST_Z * error:
        return None
    return Levels(levels.off, levels.on, spread)
