"""A finished result, judged again by another fluency threshold, without its recording."""

from dataclasses import replace

import numpy as np
import pandas as pd

from beltline.analysis import tables
from beltline.engine import events
from beltline.engine.reference import bradykinesia, state
from beltline.result import Result
from beltline.util.localtime import Clock


def with_threshold(result: Result, threshold: float) -> Result:
    """The result that `analyze` or `download` would have given with this threshold."""
    value_q8, table = tables.threshold_q8(threshold), result.minutes
    result = replace(
        result,
        threshold=replace(result.threshold, value=value_q8 / 256, rule="set"),
        warnings=[text for text in result.warnings if not text.startswith(tables.NO_THRESHOLD)],
    )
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
    margin_q8 = round(result.threshold.margin * 256)
    minutes["bradykinesia"] = bradykinesia.verdicts(minutes, value_q8, margin_q8)
    origin_ns = -round(first_s * 1e9)
    return replace(
        result,
        minutes=table.assign(bradykinesia=tables.named(minutes["bradykinesia"], events.VERDICTS)),
        periods=tables.period_table(state.periods(minutes), origin_ns, Clock(result.start)),
    )
