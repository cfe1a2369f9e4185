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
from beltline.analysis.details import Details
from beltline.analysis.falls import with_falls
from beltline.analysis.feed import Feed
from beltline.analysis.rejudge import rejudged
from beltline.analysis.screening import check_rate
from beltline.analysis.sensor_faults import SensorFaults
from beltline.analysis.stride_length import with_height
from beltline.engine import core, reference
from beltline.engine.events import Events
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
    details: Details | None = None,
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
        details: Keeps the long tables on disk, and leaves only their first rows in the result.

    Raises:
        BeltlineError: If the input cannot be judged, or the arguments contradict each other.

    Example:
        >>> analyze(read("waist.cwa")).fluctuation.found
        True
    """
    if engine not in ENGINES:
        raise BeltlineError(f"unknown engine {engine!r}: choose {' or '.join(ENGINES)}")
    tables.threshold_q8(threshold)
    height_m = check_height(height_m)
    method = tables.method_of(method, threshold, calibration)
    stream, model = _as_stream(recording, rate_hz, units), load_model(model)
    faults = SensorFaults()
    feed = Feed(stream, faults)
    details = details or Details()
    found = details.collect(
        core.run_in_parts(feed.operations(), model)
        if engine == "c"
        else [ENGINES[engine](feed.operations(), model)]
    )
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
    result = with_falls(
        result,
        found["falls"],
        time_s=(found["falls"]["time_ns"] - origin_ns) / 1e9,
        watched=model.falls is not None,
    )
    result = replace(
        faulty_minutes.marked(result, faults),
        about={
            "source": stream.source,
            "rate_hz": stream.rate_hz,
            "model": {"name": model.name, "hash": f"{model.hash:08x}"},
            "inferred": dict(stream.inferred),
        },
        warnings=[*stream.warnings, *feed.warnings, *result.warnings],
    )
    long_tables: dict[str, Any] = details.first_rows(
        found["minutes"], feed, height_m, model.firm_strides
    )
    return replace(with_height(result, height_m), **long_tables)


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
    """`analyze(read(path, **reader_options))`, without ever holding the whole recording.

    The arguments are those of `analyze` and of `read`.

    Raises:
        BeltlineError: As they do.

    Example:
        >>> analyze_file("waist.csv", tz="Europe/Madrid", height_m=1.72).periods
    """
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
