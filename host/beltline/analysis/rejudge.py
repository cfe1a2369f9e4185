"""A finished result, judged again by another method, threshold or calibration."""

from dataclasses import replace

import numpy as np
import pandas as pd

from beltline.analysis import motor, tables
from beltline.engine import events
from beltline.engine.reference import bradykinesia, state
from beltline.result import Result
from beltline.util.localtime import Clock


def rejudged(
    result: Result,
    *,
    method: str | None = None,
    threshold: float | None = None,
    calibration: pd.DataFrame | None = None,
) -> Result:
    """Judge a result again from its tables, with the doses that it has by now.

    Args:
        result: From `analyze`, a diary or a saved folder.
        method: `gait` or `paper`. By default the result's own, unless the next two imply one.
        threshold: A fluency in m/s², for the paper's method.
        calibration: `start_s`, `end_s` and `state` of times that are known to be `on` or `off`,
            as `beltline.annotations.diary_entries` gives. A result that is calibrated already
            stays so unless a method is named.

    Raises:
        BeltlineError: If the arguments contradict each other, or no labelled time has walking.

    Example:
        >>> rejudged(result, calibration=own_entries(result)).fluctuation.basis
        'calibration'
    """
    unasked = method is None and threshold is None and calibration is None
    if unasked and (result.method == "paper" or result.fluctuation.basis == "calibration"):
        return result
    method = tables.method_of(method, threshold, calibration)
    tuned = result.threshold
    if threshold is not None:
        tuned = replace(tuned, value=tables.threshold_q8(threshold) / 256, rule="set")
    by_paper = _by_paper(replace(result, threshold=tuned))
    return tables.judged(by_paper, method, result.fluctuation.model_weights, calibration)


def with_threshold(result: Result, threshold: float) -> Result:
    """The result that `analyze` or `download` would have given with this threshold."""
    return rejudged(result, threshold=threshold)


def on_one_scale(results: list[Result]) -> tuple[list[Result], int | None]:
    """Results that are judged alike, and the place of the one whose levels judge them, if any.

    If some were judged by the paper's method and some by their gait, as when one folder is from an
    earlier release, all are judged by their gait.
    """
    if len({result.method for result in results}) > 1:
        results = [one if one.method == "gait" else rejudged(one, method="gait") for one in results]
    return motor.on_one_scale(results)


def _by_paper(result: Result) -> Result:
    """With the verdicts of its own threshold."""
    table = result.minutes
    if table.empty:
        return result
    # Minutes count from the first period, so that they fall into the same tens as before.
    first_s = float(result.periods["start_s"].iloc[0])
    minutes = events.records(
        events.MINUTE,
        minute=np.rint((table["start_s"] - first_s) / 60),
        worn=table["worn"],
        dyskinesia=pd.Index(events.VERDICTS).get_indexer(pd.Index(table["dyskinesia"])),
        smoothed_q8=np.rint(table["fluency_smoothed"].fillna(0) * 256),
    )
    value_q8 = round((result.threshold.value or 0) * 256)
    margin_q8 = round(result.threshold.margin * 256)
    minutes["bradykinesia"] = bradykinesia.verdicts(minutes, value_q8, margin_q8)
    origin_ns = -round(first_s * 1e9)
    return replace(
        result,
        minutes=table.assign(bradykinesia=tables.named(minutes["bradykinesia"], events.VERDICTS)),
        periods=tables.period_table(state.periods(minutes), origin_ns, Clock(result.start)),
    )
