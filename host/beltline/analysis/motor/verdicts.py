"""From each period's probability of OFF to its state, or to the reason why it has none."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from beltline.analysis.motor import markov
from beltline.analysis.motor.fluctuation import SURE
from beltline.analysis.motor.markov import Levels, Series
from beltline.recording import Floats
from beltline.result import Result

REACH_S = 1200
"""A state is carried this far from a period with walking, and no further."""


def near_walking(series: Series) -> NDArray[np.bool_]:
    """The periods that have walking, or lie within `REACH_S` of one that has."""
    walked_s, reach_s = series.time_s[~np.isnan(series.values)], REACH_S + 1
    first = np.searchsorted(walked_s, series.time_s - reach_s)
    return np.asarray(np.searchsorted(walked_s, series.time_s + reach_s) > first)


def off_probability(series: Series, levels: Levels) -> Floats:
    """For each period; NaN for one that is too far from any walking."""
    walked, ratios = ~np.isnan(series.values), np.zeros(len(series.values))
    ratios[walked] = markov.log_ratios(series.where(walked), levels)
    return np.where(near_walking(series), markov.off_probability(series.time_s, ratios), np.nan)


def with_states(
    result: Result, series: Series, levels: Levels | None, rows: NDArray[np.intp], unjudged: str
) -> Result:
    """The result with the states that these levels give, and the bradykinesia that they imply.

    Args:
        result: Whose periods have their `paper_state`.
        series: The index of each period.
        levels: None if the gait says neither ON nor OFF.
        rows: The period of each minute.
        unjudged: Why not, in that case.
    """
    periods, minutes = result.periods, result.minutes
    worn = (periods["paper_state"] != "not_worn").to_numpy(dtype=bool)
    walked = ~np.isnan(series.values)
    off = np.full(len(periods), np.nan) if levels is None else off_probability(series, levels)
    off[~worn] = np.nan
    verdicts = [off > SURE, off < 1 - SURE, ~np.isnan(off)]
    slow = np.select(verdicts, ["yes", "no", "intermediate"], "unknown")
    # Dyskinesia means ON. Only OFF gait in the same period casts doubt on that.
    dyskinetic = worn & (periods["dyskinesia"] == "yes").to_numpy(dtype=bool)
    off[dyskinetic] = np.where(walked & (off > SURE), 0.5, 0)[dyskinetic]
    state = np.select(
        [~worn, off > SURE, off < 1 - SURE, ~np.isnan(off)],
        ["not_worn", "off", "on", "intermediate"],
        "unknown",
    )
    why = np.where(series.weight > 0, "too_little_data", "no_walking")
    reason = np.where(near_walking(series), unjudged, why)
    slow_minutes = np.where(np.isin(slow, ["yes", "no"]), slow, "unknown")[rows]
    return replace(
        result,
        minutes=minutes.assign(
            bradykinesia=np.where(minutes["worn"], slow_minutes, "unknown").astype(object)
        ),
        periods=periods.assign(
            state=state.astype(object),
            bradykinesia=slow.astype(object),
            filled=~np.isnan(off) & ~walked & ~dyskinetic,
            off_probability=off.round(4),
            reason=np.where(state == "unknown", reason, "").astype(object),
        ),
    )
