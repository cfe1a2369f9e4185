"""A result in a few figures: what summary.json holds, and what the report and the commands show."""

import math
import re
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from beltline.result import Result
from beltline.summary.daily import DAY_COLUMNS, average_day, days, percent, totals, usual_day
from beltline.summary.falls import falls_in_context
from beltline.summary.gait_speed import speed_summary
from beltline.summary.notices import Limits, notices
from beltline.summary.readings import WORN, freezing_measured, readings
from beltline.summary.response import dose_response
from beltline.summary.text import describe
from beltline.util.localtime import Clock
from beltline.version import __version__

__all__ = ["DAY_COLUMNS", "Limits", "days", "describe", "summarise"]

FORMAT = "beltline-summary"
VERSION = 1
_FAULT = re.compile("fault|full|watchdog", re.IGNORECASE)


def summarise(result: Result, limits: Limits | None = None) -> dict[str, Any]:
    """The content of summary.json, as plain values. A figure that was not measured is None.

    docs/outputs.md lists the keys. Each ends in its unit, such as `_h`, `_s` or `_percent`.

    Args:
        result: From `analyze`, a diary or `outputs.load`.
        limits: Where the notices begin, in place of the defaults.

    Example:
        >>> off_h = summarise(result)["per_day"]["off_h"]
    """
    limits = limits or Limits()
    clock, minutes = Clock.of(result), readings(result)
    first = last = None
    if len(minutes) and result.start is not None:
        ends_s = [minutes["start_s"].iloc[0], minutes["start_s"].iloc[-1] + 60]
        first, last = (time.isoformat() for time in clock.local_times(ends_s))
    figures = {
        "total": totals(result, minutes),
        "per_day": average_day(result, minutes),
        "freezes": _freezes(result, minutes),
        "falls": falls_in_context(result, minutes),
        "gait_speed": speed_summary(result, minutes),
        "dose_response": dose_response(minutes, result.doses),
        "rest_spectrum": _rest_spectrum(minutes),
        "quality": _quality(result, minutes),
        "usual_day": None if result.start is None else usual_day(minutes),
        "days": days(result).to_dict("records"),
    }
    summary = {
        "format": FORMAT,
        "version": VERSION,
        "beltline": __version__,
        "about": _plain(result.about),
        "start": result.start and result.start.isoformat(),
        "zone": clock.zone,
        "first": first,
        "last": last,
        "method": result.method,
        "fluctuation": _plain(asdict(result.fluctuation)),
        "threshold": _plain(asdict(result.threshold)),
        **_plain(figures, digits=4),
        "warnings": list(result.warnings),
        "limits": asdict(limits),
    }
    return summary | {"notices": notices(summary, limits)}


def _freezes(result: Result, minutes: pd.DataFrame) -> dict[str, Any]:
    lengths_s = result.freezes["end_s"] - result.freezes["start_s"]
    worn = minutes[["freezes", "reading", "clock_minute"]][minutes["worn"]]
    counts = worn["freezes"].astype(int)
    measured = freezing_measured(result)
    by_state = counts.groupby(worn["reading"]).sum()
    by_hour = counts.groupby(worn["clock_minute"] // 60).sum()
    return {
        "median_s": lengths_s.median(),
        "longest_s": lengths_s.max(),
        "by_state": {name: by_state.get(name) if measured else None for name in WORN},
        "by_hour": [by_hour.get(hour) if measured else None for hour in range(24)],
    }


def _rest_spectrum(minutes: pd.DataFrame) -> dict[str, Any]:
    read = minutes[minutes["worn"] & minutes["rest_state"].isin(["on", "off"])]
    read_h = read["hours"].sum()
    return {
        "read_h": read_h,
        "off_percent": percent(read["hours"][read["rest_state"] == "off"].sum(), read_h),
        "median_pf4_percent": read["pf4_smoothed"].median(),
    }


def _quality(result: Result, minutes: pd.DataFrame) -> dict[str, Any]:
    starts_s = minutes["start_s"].to_numpy(dtype=float)
    gaps_s = np.diff(starts_s) - 60
    # The first and last minutes lack samples only because the recording starts and ends in them.
    missing_h = gaps_s[gaps_s > 1].sum() / 3600 + (1 / 60 - minutes["hours"].iloc[1:-1]).sum()
    noisy = minutes["noisy"][minutes["worn"]]
    events = zip(result.events["kind"], result.events["detail"], strict=True)
    return {
        "gaps": (gaps_s > 1).sum(),
        "missing_h": missing_h,
        "missing_percent": percent(missing_h, missing_h + minutes["hours"].sum()),
        "clipped_minutes": (minutes["clipped"] > 0).sum(),
        "noisy_percent": percent(noisy.sum(), len(noisy)),
        "faults": sum(bool(_FAULT.search(f"{kind} {detail}")) for kind, detail in events),
    }


def _plain(value: Any, digits: int | None = None) -> Any:
    """Python's own types, with None for what is missing."""
    if isinstance(value, dict):
        return {key: _plain(item, digits) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, digits) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return value if digits is None else round(value, digits)
    return None if value is pd.NA else value
