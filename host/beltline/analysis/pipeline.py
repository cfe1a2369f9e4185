"""From a recording to its tables."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from beltline import readers
from beltline.analysis import faulty_minutes, tables
from beltline.analysis.falls import with_falls
from beltline.analysis.feed import Feed
from beltline.analysis.rejudge import rejudged
from beltline.analysis.screening import check_rate
from beltline.analysis.sensor_faults import SensorFaults
from beltline.analysis.stride_length import with_height
from beltline.engine import core, events, reference
from beltline.engine.events import MINUTE_NS, TICK_NS, WINDOW_SAMPLES, Events
from beltline.engine.reference import posture
from beltline.engine.reference.fixed import ints, round_shift
from beltline.errors import BeltlineError
from beltline.model import Model, load_model
from beltline.readers.units import per_g
from beltline.recording import CHUNK_SAMPLES, Chunk, Recording, Stream
from beltline.result import Result
from beltline.util.height import check_height

ENGINES: dict[str, Callable[..., Events]] = {"c": core.run, "numpy": reference.run}


def analyze(
    recording: Recording | Stream | ArrayLike,
    rate_hz: float | None = None,
    units: str | None = None,
    *,
    engine: str = "c",
    model: Model | Path | str | None = None,
    threshold: float | None = None,
    method: str | None = None,
    calibration: pd.DataFrame | None = None,
    height_m: float | None = None,
) -> Result:
    """Analyse a recording, or an (n, 3) array of acceleration with gravity at `rate_hz`.

    Whatever was left out is in the result's `warnings`.

    Args:
        recording: From `read`, or an array.
        rate_hz: Of an array.
        units: Of an array: `g` (the default), `m/s2`, `mg` or the counts per g.
        engine: `numpy` runs the reference, which gives equal tables.
        model: A model or its file, in place of the default.
        threshold: A clinician's fluency threshold in m/s². It implies the paper's method.
        method: `gait` (the default) judges the whole recording by several measures, and finds no
            state in steady gait. `paper` tunes a fluency threshold on it.
        calibration: `start_s`, `end_s` and `state` of times known to be `on` or `off`, to which
            the wearer's levels are fitted. `annotations.calibrated` takes a file.
        height_m: The wearer's height. Without it, stride lengths and speeds are empty.

    Raises:
        BeltlineError: If the input cannot be judged, or the arguments contradict each other.

    Example:
        >>> analyze(read("waist.cwa")).fluctuation.found
        True
    """
    if engine not in ENGINES:
        raise BeltlineError(f"unknown engine {engine!r}: choose {' or '.join(ENGINES)}")
    tables.threshold_q8(threshold)
    check_height(height_m)
    method = tables.method_of(method, threshold, calibration)
    stream, model = _as_stream(recording, rate_hz, units), load_model(model)
    faults = SensorFaults()
    feed = Feed(stream, faults)
    found = ENGINES[engine](feed.operations(), model)
    origin_ns = feed.origin_ns
    result = tables.from_minutes(
        faulty_minutes.with_lost_minutes(found["minutes"], faults),
        origin_ns=origin_ns,
        start=stream.start,
        freezes=found["freezes"],
        model=model,
        threshold=threshold,
        bridged_s=feed.bridged_s,
        gait=found["gait"],
        method=method,
    )
    if calibration is not None:
        result = rejudged(result, calibration=calibration)
    walks, steps, strides, scores = (
        found[kind] for kind in ("walks", "steps", "strides", "freeze_scores")
    )
    result = with_falls(
        result,
        found["falls"],
        time_s=(found["falls"]["time_ns"] - origin_ns) / 1e9,
        watched=model.falls is not None,
    )
    result = replace(
        faulty_minutes.marked(result, faults),
        windows=_window_table(found, origin_ns),
        walks=tables.span_table(walks, origin_ns, steps=ints(walks["value"])),
        steps=pd.DataFrame(
            {
                "time_s": (steps["time_ns"] - origin_ns) / 1e9,
                "side": tables.named(steps["side"], events.SIDES),
            }
        ),
        strides=tables.span_table(
            strides,
            origin_ns,
            fluency=strides["value"] / 256,
            excursion_mm=found["excursions"]["value"] / 1000,
        ).assign(length_m=np.nan, speed_m_s=np.nan),
        freeze_scores=_to_ends_of_runs(
            tables.span_table(scores, origin_ns, score=scores["value"] / 256), feed.run_ends_s
        ),
        about={
            "source": stream.source,
            "rate_hz": stream.rate_hz,
            "model": {"name": model.name, "hash": f"{model.hash:08x}"},
            "inferred": dict(stream.inferred),
        },
        warnings=[*stream.warnings, *feed.warnings, *result.warnings],
    )
    return with_height(result, height_m)


def analyze_file(
    path: Path | str,
    *,
    model: Model | Path | str | None = None,
    threshold: float | None = None,
    engine: str = "c",
    method: str | None = None,
    calibration: pd.DataFrame | None = None,
    height_m: float | None = None,
    **reader_options: Any,
) -> Result:
    """`analyze(read(path, **reader_options))`, without ever holding the whole recording."""
    stream = readers.open_stream(path, **reader_options)
    return analyze(
        stream,
        engine=engine,
        model=model,
        threshold=threshold,
        method=method,
        calibration=calibration,
        height_m=height_m,
    )


def _as_stream(
    recording: Recording | Stream | ArrayLike, rate_hz: float | None, units: str | None
) -> Stream:
    if isinstance(recording, Recording | Stream):
        if rate_hz is not None or units is not None:
            raise BeltlineError("a recording knows its rate and units: give them to read() instead")
        return recording.stream() if isinstance(recording, Recording) else recording
    try:
        samples = np.asarray(recording)
        samples = samples if samples.dtype.kind in "fiu" else samples.astype(float)
    except (TypeError, ValueError):
        raise BeltlineError(
            "analyze takes a recording or an array of numbers: for a file, use analyze_file"
        ) from None
    if samples.size == 0:
        raise BeltlineError("the recording is empty: it has no samples")
    if samples.ndim != 2 or samples.shape[1] != 3:
        raise BeltlineError(
            f"acceleration has shape {samples.shape}: give a row of x, y, z a sample"
        )
    if rate_hz is None:
        raise BeltlineError("an array has no times: give its rate_hz")
    check_rate(rate_hz)
    one_g, rate = per_g(units or "g"), float(rate_hz)
    ramp = np.arange(min(len(samples), CHUNK_SAMPLES), dtype=float)

    def chunk(first: int) -> Chunk:
        acc = samples[first : first + CHUNK_SAMPLES]
        time_s = ramp[: len(acc)] + first
        time_s /= rate
        return Chunk(time_s, acc if one_g == 1 and acc.dtype.kind == "f" else acc / one_g)

    return Stream(lambda: map(chunk, range(0, len(samples), CHUNK_SAMPLES)), rate)


def _window_table(found: Events, origin_ns: int) -> pd.DataFrame:
    windows, minutes = found["windows"], found["minutes"]
    last_ns = windows["start_ns"] + (WINDOW_SAMPLES - 1) * TICK_NS
    rows = np.searchsorted(minutes["minute"], last_ns // MINUTE_NS).clip(max=len(minutes) - 1)
    worn = minutes["worn"][rows] != 0
    uprights = posture.uprights(minutes, tables.first_upright(minutes))[rows]
    postures = posture.judge(round_shift(ints(windows["up_q14"]) * 127, 14), uprights)
    start_s = (windows["start_ns"] - origin_ns) / 1e9
    return pd.DataFrame(
        {
            "start_s": start_s,
            "end_s": start_s + WINDOW_SAMPLES / events.SECOND,
            "walking": windows["walking"] != 0,
            "walking_score": windows["walking_score_q12"] / 4096,
            "dyskinesia": tables.named(windows["dyskinesia"] * worn, events.VERDICTS),
            "posture_sum": windows["posture_q16"] / 65536,
            "dyskinesia_sum": windows["dyskinesia_q16"] / 65536,
            "walk_sum": windows["walk_q16"] / 65536,
            "h1": windows["h1_q16"] / 65536,
            "h2": windows["h2_q16"] / 65536,
            "peak_hz": windows["peak_bin"] * (events.SECOND / WINDOW_SAMPLES),
            "posture": tables.named(postures * worn, events.POSTURES),
        }
    )


def _to_ends_of_runs(scores: pd.DataFrame, run_ends_s: list[float]) -> pd.DataFrame:
    """The part of a second with which a run ends shares the score of the second before it."""
    ends_s, run_ends = scores["end_s"].to_numpy(copy=True), np.array(run_ends_s)
    if len(ends_s):
        rows = np.searchsorted(ends_s, run_ends, side="right") - 1
        near = (rows >= 0) & (run_ends - ends_s[rows] < 1)
        ends_s[rows[near]] = run_ends[near]
    return scores.assign(end_s=ends_s)
