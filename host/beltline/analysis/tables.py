"""The second pass: the minutes of a whole recording, judged again with all that it teaches."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from beltline.analysis import motor, rest_spectrum
from beltline.analysis.motor.measures import plain_weights
from beltline.analysis.stride_length import gait_speed_table
from beltline.engine import events
from beltline.engine.events import MINUTE_NS, Records
from beltline.engine.reference import bradykinesia, dyskinesia, posture, state
from beltline.engine.reference.fixed import Ints, ints
from beltline.errors import BeltlineError
from beltline.model import Model, load_model
from beltline.result import COLUMNS, METHODS, Result, Threshold, empty_table
from beltline.util.localtime import Clock

MINUTE_SAMPLES = 2400
NO_THRESHOLD = "bradykinesia is unknown"
"""How the warning begins that a later threshold makes void."""


def named(codes: Records, names: Sequence[str]) -> ExtensionArray:
    """A column of text from codes, without making a Python string for each row."""
    return pd.Index(names).array.take(ints(codes))


def span_table(spans: Records, origin_ns: int, **more: Records) -> pd.DataFrame:
    start_s = (spans["start_ns"] - origin_ns) / 1e9
    return pd.DataFrame({"start_s": start_s, "end_s": start_s + spans["length_ms"] / 1e3, **more})


def threshold_q8(threshold: float | None) -> int:
    """A clinician's threshold as the core takes it; 0 for none."""
    if threshold is None:
        return 0
    if not 0.5 <= threshold <= 30:
        raise BeltlineError(
            f"a threshold of {threshold:g} is no fluency: give one in m/s², usually 2 to 15"
        )
    return round(threshold * 256)


def method_of(
    method: str | None, threshold: float | None = None, calibration: object | None = None
) -> str:
    """The method that is asked for: `gait`, unless it or a threshold says `paper`."""
    if method is not None and method not in METHODS:
        raise BeltlineError(f"there is no method {method!r}: choose {' or '.join(METHODS)}")
    if threshold is not None and method == "gait":
        raise BeltlineError("a threshold belongs to the paper's method: leave out --method gait")
    if calibration is not None and (threshold is not None or method == "paper"):
        raise BeltlineError(
            "calibration belongs to the gait method: leave out --threshold and --method paper"
        )
    return method or ("gait" if threshold is None else "paper")


def first_upright(minutes: Records) -> Ints:
    """The first walk shows which way was up before it, too."""
    walked = minutes["walking_up"][minutes["walking_up"].any(axis=1)]
    return ints(walked[0] if len(walked) else (0, 0, 0))


def _judge(minutes: Records, model: Model, set_q8: int) -> Threshold:
    thresholds = model.thresholds
    minutes["dyskinesia"] = dyskinesia.of_minutes(minutes, thresholds)
    minutes["posture"] = posture.of_minutes(minutes, first_upright(minutes), model.firm_strides)
    minutes["smoothed_q8"] = smoothed = bradykinesia.smoothed_q8(minutes, thresholds.fluency_sd_q8)
    bins = bradykinesia.bin_of(smoothed[smoothed != 0])
    histogram = tuple(np.bincount(bins, minlength=bradykinesia.BINS).tolist())
    value_q8, rule = bradykinesia.threshold_of(histogram, set_q8)
    minutes["bradykinesia"] = bradykinesia.verdicts(minutes, value_q8, thresholds.margin_q8)
    value = value_q8 / 256 if value_q8 else None
    return Threshold(value, events.RULES[rule], thresholds.margin_q8 / 256, histogram)


def _times(numbers: Records, origin_ns: int, clock: Clock) -> dict[str, object]:
    start_s = (ints(numbers) * MINUTE_NS - origin_ns) / 1e9
    return {"start_s": start_s, "start": clock.times(start_s)}


def _where(known: Records, values: Records) -> Records:
    return np.where(known, values, np.nan)


def _gait_columns(numbers: Records, gait: Records | None) -> dict[str, Records]:
    """The gait records in physical units, with a row for each of the minutes `numbers`."""
    rows = np.zeros(len(numbers), events.GAIT)
    if gait is not None:
        found = pd.Series(np.arange(len(gait)), gait["minute"]).groupby(level=0).last()
        places = found.reindex(numbers, fill_value=-1).to_numpy()
        rows[places >= 0] = gait[places[places >= 0]]
    measures = {
        "stride_time_s": rows["stride_ms"] / 1000,
        "fluency_rms": 2 ** (rows["fluency_log_q8"] / 256) / 256,
        **{
            f"{n}_mm": 2 ** (rows[f"{n}_log_q8"] / 256) / 1000 for n in ("rise", "rocking", "surge")
        },
        "stride_similarity": rows["similarity_q8"] / 256,
    }
    walked = rows["strides"] > 0
    return {
        "gait_strides": ints(rows["strides"]),
        **{name: _where(walked, values.round(4)) for name, values in measures.items()},
    }


def _minute_table(
    minutes: Records,
    gait: Records | None,
    origin_ns: int,
    clock: Clock,
    bridged_s: Mapping[int, float],
) -> pd.DataFrame:
    counts = [name for name in COLUMNS["minutes"] if name in (events.MINUTE.names or ())]
    measured = minutes["windows"] > 0
    bridged = pd.Series(bridged_s, dtype=float).reindex(minutes["minute"], fill_value=0).to_numpy()
    recorded = (minutes["samples"] - bridged * events.SECOND) / MINUTE_SAMPLES
    table = pd.DataFrame(
        {
            **_times(minutes["minute"], origin_ns, clock),
            **{name: ints(minutes[name]) for name in counts},
            "worn": minutes["worn"] != 0,
            "noisy": minutes["noisy"] != 0,
            "dyskinesia": named(minutes["dyskinesia"], events.VERDICTS),
            "bradykinesia": named(minutes["bradykinesia"], events.VERDICTS),
            "posture": named(minutes["posture"], events.POSTURES),
            "activity": named(minutes["activity"] * minutes["worn"], events.ACTIVITIES),
            "fluency": _where(minutes["strides"] > 0, minutes["fluency_q8"] / 256),
            "fluency_sd": _where(minutes["strides"] > 1, minutes["fluency_sd_q8"] / 256),
            "fluency_smoothed": _where(minutes["smoothed_q8"] > 0, minutes["smoothed_q8"] / 256),
            "cadence_spm": 60.0
            * minutes["steps"]
            / _where(minutes["walking_s"], minutes["walking_s"]),
            "pf4_percent": 100.0 * minutes["pf4_windows"] / _where(measured, minutes["windows"]),
            "jerk_mean": _where(measured, minutes["jerk_mean_q6"] / 64),
            "jerk_moving": _where(measured, minutes["jerk_moving_q6"] / 64),
            "moving_percent": _where(measured, minutes["moving_percent"]),
            "missing_percent": 100 * np.clip(1 - recorded, 0, 1),
            "falls": np.nan,
            **_gait_columns(minutes["minute"], gait),
        },
        copy=False,
    )
    table["pf4_smoothed"] = np.minimum(rest_spectrum.smoothed(table, "pf4_percent"), 100)
    table["rest_state"] = rest_spectrum.reading(table["pf4_smoothed"].to_numpy())
    return table[list(COLUMNS["minutes"])]


def period_table(periods: Records, origin_ns: int, clock: Clock) -> pd.DataFrame:
    states = periods["state"].copy()
    before, after = states[:-2], states[2:]
    filled = np.zeros(len(periods), dtype=bool)
    filled[1:-1] = (
        (states[1:-1] == state.STATE_UNKNOWN)
        & (before == after)
        & np.isin(before, (state.ON, state.OFF, state.INTERMEDIATE))
        & (ints(periods["minute"][2:]) - periods["minute"][:-2] == 2 * state.MINUTES)
    )
    states[filled] = np.roll(states, 1)[filled]
    return pd.DataFrame(
        {
            **_times(periods["minute"], origin_ns, clock),
            "state": named(states, events.STATES),
            "bradykinesia": named(periods["bradykinesia"], events.VERDICTS),
            "dyskinesia": named(periods["dyskinesia"], events.VERDICTS),
            "filled": filled,
            "recorded_minutes": ints(periods["recorded_minutes"]),
            "worn_minutes": ints(periods["worn_minutes"]),
            "off_probability": np.full(len(periods), np.nan),
            "reason": named(ints(states == state.STATE_UNKNOWN), ("", "no_walking")),
            "gait_index": np.full(len(periods), np.nan),
            "calibrating": np.zeros(len(periods), dtype=bool),
            "paper_state": named(states, events.STATES),
        }
    )


def judged(
    by_paper: Result, method: str, weights: dict[str, float], entries: pd.DataFrame | None = None
) -> Result:
    """A result that has the paper's verdicts, with those of `method` and its `fluctuation`."""
    warnings = [text for text in by_paper.warnings if not text.startswith(NO_THRESHOLD)]
    by_gait = motor.judge(replace(by_paper, warnings=warnings), weights, entries)
    if method == "gait":
        return by_gait
    warnings, periods = by_gait.warnings, by_paper.periods
    if by_paper.threshold.value is None:
        warnings.append(
            f"{NO_THRESHOLD}: tuning a threshold takes {bradykinesia.MINUTES_TO_TUNE} "
            f"minutes with a known fluency, and there are {sum(by_paper.threshold.histogram)}; "
            "record for longer, or give --threshold"
        )
    periods = periods.assign(gait_index=by_gait.periods["gait_index"])
    periods.loc[(periods["reason"] != "") & periods["gait_index"].notna(), "reason"] = (
        "too_little_data"
    )
    return replace(by_gait, method="paper", minutes=by_paper.minutes, periods=periods)


def _warnings(minutes: Records) -> list[str]:
    warnings = []
    noisy = int(minutes["noisy"].sum())
    if 10 * noisy > len(minutes):
        warnings.append(
            f"the sensor's noise is too high to judge dyskinesia in {noisy:,} of {len(minutes):,} "
            "minutes: the limit is about 11 mg rms"
        )
    clipped = int((minutes["clipped"] >= 10).sum())
    if 10 * clipped > len(minutes):
        warnings.append(f"the signal is clipped at ±4 g in {clipped:,} of {len(minutes):,} minutes")
    return warnings


def from_minutes(
    minutes: Records,
    *,
    origin_ns: int,
    start: datetime | None,
    freezes: Records | None = None,
    model: Model | None = None,
    threshold: float | None = None,
    bridged_s: Mapping[int, float] | None = None,
    gait: Records | None = None,
    method: str | None = None,
) -> Result:
    """Minutes and periods from the core's minute records, which are in time order.

    Only their measurements are read. `origin_ns` is `start` on the core's clock.
    """
    minutes, clock, model = minutes.copy(), Clock(start), load_model(model)
    tuned = _judge(minutes, model, threshold_q8(threshold))
    by_paper = Result(
        minutes=_minute_table(minutes, gait, origin_ns, clock, bridged_s or {}),
        periods=period_table(state.periods(minutes), origin_ns, clock),
        threshold=tuned,
        start=start,
        freezes=empty_table("freezes") if freezes is None else span_table(freezes, origin_ns),
        gait_speed=gait_speed_table(
            np.zeros(0, events.GAIT) if gait is None else gait, origin_ns, clock
        ),
        warnings=_warnings(minutes),
    )
    weights = {} if model.gait is None else plain_weights(model.gait)
    return judged(by_paper, method_of(method, threshold), weights)
