"""A result's gait, judged from its tables alone."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from beltline.analysis.motor import calibration, fluctuation, markov, measures, verdicts
from beltline.analysis.motor.fluctuation import SURE, Finding
from beltline.analysis.motor.markov import Levels, Series
from beltline.errors import BeltlineError
from beltline.recording import Floats
from beltline.result import COLUMNS, PERIOD_S, Fluctuation, Result

FLUENCY = {"best_fluency": 1.0}
"""The index of a diary or a model that has no other measure."""
LEAST_GAP, LEAST_FLUENCY_GAP = 10.0, 12.0
"""In points. Below these, a change is as likely to go against the medication as with it."""
CONTRARY_GAP = -15.0
"""In points of fluency. Even a large gap in the index is not believed against this much."""
LEAST_MEASURED_SHARE = 0.8
"""Of the periods with walking, how many need gait records before the index is used."""
CALIBRATION_WARNING = "calibration: "


class _Gait:
    """The pooled gait of a result's periods."""

    def __init__(self, result: Result) -> None:
        self.minutes = result.minutes.reindex(columns=list(COLUMNS["minutes"]))
        self.time_s = result.periods["start_s"].to_numpy(dtype=float)
        middles_s = self.minutes["start_s"].to_numpy(dtype=float) + 30
        self.rows = np.searchsorted(self.time_s, middles_s, side="right") - 1
        self.table = measures.pooled(self.minutes, self.rows, len(self.time_s))

    def series(self, weights: dict[str, float]) -> Series:
        return measures.series(self.table, self.time_s, weights)

    def usable(self, weights: dict[str, float]) -> dict[str, float]:
        """Those weights, or `FLUENCY` if their measures were not taken."""
        walked = self.table["best_fluency"].notna()
        measured = self.table["rise"][walked].notna()
        return (
            weights
            if weights and measured.sum() >= LEAST_MEASURED_SHARE * len(measured)
            else FLUENCY
        )

    def find(self, weights: dict[str, float], least_gap: float, result: Result) -> Finding | None:
        names = ("best_fluency", "step_time") if weights == FLUENCY else ("fluency", "stride_time")
        fluency, step_time = (self.table[name].to_numpy() for name in names)
        doses_s = result.doses["time_s"].dropna().to_numpy(dtype=float)
        return fluctuation.find(self.series(weights), least_gap, fluency, step_time, doses_s)


def judge(result: Result, weights: dict[str, float], entries: pd.DataFrame | None = None) -> Result:
    """The result with the states, probabilities and `fluctuation` that its gait gives.

    Args:
        result: Its periods have their `paper_state`.
        weights: The model's, from `measures.plain_weights`; empty for fluency alone.
        entries: `start_s`, `end_s` and `state` of times that are known to be `on` or `off`.

    Raises:
        BeltlineError: If no walking lies in those entries.
    """
    gait = _Gait(result)
    usual = gait.usable(weights)
    said = np.full(len(gait.time_s), "")
    if entries is not None:
        said = calibration.labels(entries, gait.time_s, PERIOD_S)
    result = replace(
        result,
        method="gait",
        periods=result.periods.assign(
            gait_index=gait.series(usual).values.round(2), calibrating=said != ""
        ),
        warnings=[text for text in result.warnings if not text.startswith(CALIBRATION_WARNING)],
    )
    found = None
    if entries is not None:
        found, warning = _calibrated(gait, usual, entries)
        result.warnings += [CALIBRATION_WARNING + warning] * bool(warning)
    found = replace(found or _self_tuned(gait, usual, result), model_weights=weights)
    return _with_states(replace(result, fluctuation=found), gait, found)


def _with_states(result: Result, gait: _Gait, found: Fluctuation) -> Result:
    series = gait.series(found.weights)
    return verdicts.with_states(result, series, _levels(found), gait.rows, found.reason or "")


def _levels(found: Fluctuation) -> Levels | None:
    if found.off_level is None or found.on_level is None or found.spread is None:
        return None
    return Levels(found.off_level, found.on_level, found.spread)


def _percent(points: float) -> float:
    return round(100 * (1 - math.exp(-points / 100)), 1)


def _self_tuned(gait: _Gait, weights: dict[str, float], result: Result) -> Fluctuation:
    finding = gait.find(weights, LEAST_FLUENCY_GAP if weights == FLUENCY else LEAST_GAP, result)
    if finding is None:
        return Fluctuation(reason="too_little_data", weights=weights)
    if weights != FLUENCY:
        fluency = gait.table["best_fluency"].to_numpy()[np.isin(gait.time_s, finding.series.time_s)]
        least = CONTRARY_GAP if finding.levels.gap >= fluctuation.LARGE_GAP else 0
        if fluctuation.difference(fluency, finding.off) < least:
            finding = replace(finding, basis=None)
        # Steps that are as long but slower leave the index flat, so fluency is also tested alone.
        slowed = gait.find(FLUENCY, LEAST_GAP, result)
        if slowed and slowed.basis and (not finding.basis or slowed.gain > finding.gain):
            finding, weights = slowed, FLUENCY
    levels, found = finding.levels, finding.basis is not None
    return Fluctuation(
        found=found,
        size=_percent(levels.gap),
        evidence=round(finding.gain, 1),
        changes=finding.changes,
        basis=finding.basis,
        reason=None if found else "steady_gait",
        outing=finding.outing,
        against_doses=finding.against_doses,
        off_level=levels.off if found else None,
        on_level=levels.on if found else None,
        spread=levels.spread if found else None,
        weights=weights,
    )


def _calibrated(
    gait: _Gait, usual: dict[str, float], entries: pd.DataFrame
) -> tuple[Fluctuation | None, str]:
    """What labelled walks give, or None if they do not differ, and what to tell the user."""
    walks = calibration.labelled_walks(gait.minutes, gait.rows, entries)
    walks = walks[~np.isnan(measures.index(walks, usual))]
    if walks.empty:
        raise BeltlineError(
            "no walking was recorded at the times that the calibration calls ON or OFF: "
            "check its dates and its time zone"
        )
    off = walks["off"].to_numpy(dtype=bool)
    weights = calibration.own_weights(walks, gait.table, gait.time_s, usual)
    every = gait.series(weights)
    walked = ~np.isnan(every.values)
    every = every.where(walked)
    levels = calibration.levels_from(measures.series(walks, gait.time_s, weights), off, every)
    if levels is None:
        return None, "the walks labelled ON and OFF do not differ, so the labels were not used"
    probability = markov.off_probability(every.time_s, markov.log_ratios(every, levels))
    both = min((probability > SURE).sum(), (probability < 1 - SURE).sum()) > 0
    warning, size = "", fluctuation.difference(measures.index(walks, usual), off.astype(float))
    if off.all() or not off.any():
        size, lacking = calibration.USUAL_GAP, "ON" if off.all() else "OFF"
        warning = (
            f"no walk is labelled {lacking}, so that level is assumed to lie as far from the "
            "other as in most people who respond to medication"
        )
    found = Fluctuation(
        found=bool(both),
        size=_percent(abs(size)),
        evidence=round(markov.gain(every, levels), 1),
        changes=fluctuation.changes_of(every.time_s, probability),
        basis="calibration",
        off_level=levels.off,
        on_level=levels.on,
        spread=levels.spread,
        weights=weights,
    )
    return found, warning


def deciding_index(result: Result, found: Fluctuation) -> Floats:
    """Each period's value on the index to which those levels belong; NaN without walking."""
    gait = _Gait(result)
    return gait.series(gait.usable(found.weights)).values


def on_one_scale(results: list[Result]) -> tuple[list[Result], int | None]:
    """Several recordings of one wearer, all judged by the levels of one of them.

    That one is the first that was calibrated, or else the first with a fluctuation. Its place is
    returned too; None, with the results unchanged, if there is none or some lack its measures.
    """
    found = [one.fluctuation if one.method == "gait" else None for one in results]
    ranked = [
        (own.basis != "calibration", place, own)
        for place, own in enumerate(found)
        if own and _levels(own)
    ]
    if not ranked or None in found:
        return results, None
    _, place, scale = min(ranked, key=lambda rank: rank[:2])
    gaits = [_Gait(one) for one in results]
    if any(gait.usable(scale.weights) != scale.weights for gait in gaits):
        if any(own and own.weights == FLUENCY and _levels(own) for own in found):
            _, place, scale = next(rank for rank in ranked if rank[2].weights == FLUENCY)
        else:
            return results, None
    shared = {name: getattr(scale, name) for name in ("off_level", "on_level", "spread", "weights")}
    judged = [
        _with_states(replace(one, fluctuation=replace(one.fluctuation, **shared)), gait, scale)
        for one, gait in zip(results, gaits, strict=True)
    ]
    return judged, place
