"""The stages in order: the twin of firmware/core/core.c, a whole run at a time."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from beltline.engine import events
from beltline.engine.events import HOP, SECOND, TICK_NS, WINDOW_SAMPLES, Events, Records, records
from beltline.engine.operations import Operation
from beltline.engine.reference import (
    activity,
    activity_features,
    bands,
    bouts,
    bradykinesia,
    contacts,
    dyskinesia,
    falls,
    freeze_context,
    freezing,
    frozen,
    gait,
    motor,
    posture,
    resample,
    rest,
    spectrum,
    state,
    steps,
    strides,
    walking,
    wear,
)
from beltline.engine.reference.fixed import Ints, ints
from beltline.engine.reference.minutes import Count, Tally
from beltline.engine.reference.resample import Run
from beltline.model import Model, load_model
from beltline.model.network import INPUTS

_BATCH = 512

Found = Iterator[tuple[str, Records]]


def run(
    operations: Iterable[Operation],
    model: Model | None = None,
    *,
    trace: bool = False,
    tuning: bytes | None = None,
) -> Events:
    """Play the operations, and return all that the core would report."""
    model = load_model(model)
    found = {kind: [np.zeros(0, dtype)] for kind, dtype in events.DTYPES.items()}
    tally = Tally()
    for stretch in resample.runs(operations):
        for kind, part in _measure(stretch, model, tally.counter(stretch)):
            if trace or kind not in ("samples", "spectra"):
                found[kind].append(part)
    minutes = judged(tally.minutes(), model, tuning or bytes(events.TUNING.itemsize))
    joined = {kind: np.concatenate(parts) for kind, parts in found.items()}
    measures = tally.gait()
    return {
        **joined,
        "minutes": minutes,
        "periods": motor.judged(state.periods(minutes), minutes, measures, model.gait),
        "gait": measures[
            (measures["strides"] | measures["shorter_strides"] | measures["longer_strides"]) > 0
        ],
    }


def _measure(run: Run, model: Model, count: Count) -> Found:
    count(np.arange(len(run.samples)), samples=1, clipped=run.clipped)
    firsts = np.arange(len(run.samples) // HOP) * HOP
    hops = run.samples[: len(firsts) * HOP].reshape(-1, HOP, 3).swapaxes(1, 2)
    yield "samples", records(events.SAMPLES, start_ns=run.time_ns(firsts), axes=hops)

    jerk_q6 = rest.jerk_q6(run.samples)
    moving = jerk_q6 > model.thresholds.moving_q6
    count(firsts + HOP - 1, jerk=jerk_q6.sum(axis=1), jerk_samples=HOP // 2)
    count(firsts + HOP - 1, moving_jerk=(jerk_q6 * moving).sum(1), moving_samples=moving.sum(1))

    batches, features = [np.zeros(0, events.WINDOW)], [np.zeros((0, INPUTS), np.int64)]
    for first in range(0, len(firsts) - 1, _BATCH):
        batch, spectra, rows = _windows(run, firsts[:-1][first : first + _BATCH], model, count)
        features.append(rows)
        batches.append(batch)
        yield "spectra", spectra
    windows = np.concatenate(batches)
    activities = activity.judge(model.activity, windows, np.concatenate(features))
    count(
        firsts[1:] + HOP - 1,
        activity_windows=activities.named[:, None] == np.arange(len(events.ACTIVITIES)),
        moving_windows=activities.moving,
        judged_windows=windows["dyskinesia"] != events.UNKNOWN,
        dyskinetic_windows=windows["dyskinesia"] == events.YES,
        posture_changes=posture.changes(windows, model.thresholds),
    )
    yield "windows", windows
    yield from falls.run(model.falls, run, windows).items()

    wearer = freeze_context.wearer_of(len(run.samples), windows, activities)
    episodes, announced = _freezing(run, model, wearer)
    yield from episodes.items()
    count(announced, freezes=1)
    frozen_s, counted = frozen.seconds(run, episodes["freezes"], announced)
    count(counted, frozen_s=frozen_s)
    # A freeze that was held back comes too late for the strides that had settled by then.
    frozen_s = frozen_s * (counted == frozen.settled_at(np.arange(len(frozen_s))))

    reported = [np.zeros((0, 4), np.int64)]
    for walk in steps.walks(contacts.find(run.samples, windows, activities.slow)):
        yield from _steps(run, walk, count)
        kept, rows = _strides(run, walk, frozen_s, count)
        reported.append(rows)
        yield "strides", kept
        yield "excursions", _spans(run, rows[:, 0], rows[:, 1], rows[:, 3])
        every = [strides.transform(run.samples[a:b]) for a, b in pairwise(walk.sample[::2])]
        count(walk.known[2::2], **gait.of_strides(every))
    for at, sums in bouts.counted(np.concatenate(reported), len(run.samples)):
        count(at, **sums)


def _windows(run: Run, firsts: Ints, model: Model, count: Count) -> tuple[Records, Records, Ints]:
    """The windows before the activity stage, their spectra, and that stage's features."""
    samples = run.samples[firsts[:, None] + np.arange(WINDOW_SAMPLES)].swapaxes(1, 2)
    transform = spectrum.transform(samples)
    window = {"start_ns": run.time_ns(firsts), **bands.measure(transform)}
    window["up_q14"], window["gravity"] = posture.gravity(samples)
    window["features"] = walking.features(transform, window["up_q14"])
    window["walking_score_q12"] = walking.score_q12(window, model)
    window["walking"] = ints(window["walking_score_q12"] > 0)
    window["dyskinesia"] = dyskinesia.of_windows(window, model)
    window["peak_bin"] = rest.peak_bin(transform)
    window["noisy"] = wear.noisy(window, model.thresholds)
    count(
        firsts + WINDOW_SAMPLES - 1,
        windows=1,
        pf4_windows=window["peak_bin"] >= rest.FIRST_BIN_ABOVE_4_HZ,
        noisy_windows=window["noisy"],
        up=window["up_q14"],
        excess=wear.excess_q8(window),
    )
    windows, spectra = (
        records(dtype, **{name: window[name] for name in dtype.names or ()})
        for dtype in (events.WINDOW, events.AMPLITUDES)
    )
    return windows, spectra, activity_features.features_of(transform, window["up_q14"])


def _freezing(run: Run, model: Model, wearer: freeze_context.Wearer) -> tuple[Events, Ints]:
    """The scores and freezes, and the sample whose arrival reports each freeze."""
    if model.freezing is None:
        return {"freezes": np.zeros(0, events.SPAN)}, ints([])
    found, reported, evidence_q8 = freezing.with_evidence(model.freezing, run.samples, run.first_ns)
    if model.freezing.context is None:
        return found, reported
    return freeze_context.confirmed(model.freezing.context, found, reported, evidence_q8, wearer)


def _spans(run: Run, first: Ints, end: Ints, value: Ints) -> Records:
    length_ms = (end - first) * TICK_NS // 1_000_000
    return records(events.SPAN, start_ns=run.time_ns(first), length_ms=length_ms, value=value)


def _steps(run: Run, walk: steps.Walk, count: Count) -> Found:
    times_ns = run.time_ns(walk.sample)
    yield "steps", records(events.STEP, time_ns=times_ns, side=walk.side, strength=walk.strength)
    first = np.maximum(walk.sample[:1] - steps.USUAL_STEP, 0)
    end = np.minimum(walk.sample[-1:] + steps.USUAL_STEP, len(run.samples))
    yield "walks", _spans(run, first, end, ints([len(walk.sample)]))
    durations = np.diff(walk.sample, prepend=walk.sample[0] - steps.USUAL_STEP)
    count(walk.known, steps=1, walking_up=walk.up_q14, walking_samples=durations)


def _strides(run: Run, walk: steps.Walk, frozen_s: Ints, count: Count) -> tuple[Records, Ints]:
    """A walk's strides as events, and as the rows that `bouts.counted` takes."""
    rows = strides.of_walk(walk)
    first, end, known = rows[frozen.overlaps(frozen_s, rows[:, 0], rows[:, 1]) == 0].T
    spectra = [strides.transform(run.samples[a:b]) for a, b in zip(first, end, strict=True)]
    fluency_q8 = ints([stride.fluency_q8 for stride in spectra])
    excursion_um = ints([gait.step_excursion_um(stride) for stride in spectra])
    # A stride is let go at a whole second, once it is known and its own seconds are settled.
    whole_second = (known // SECOND + 1) * SECOND - 1
    released = np.maximum(whole_second, frozen.settled_at((end - 1) // SECOND))
    count(released, strides=1, fluency=fluency_q8, fluency_squares=fluency_q8**2)
    return _spans(run, first, end, fluency_q8), np.column_stack(
        [first, end, released, excursion_um]
    )


def judged(minutes: Records, model: Model, tuning: bytes) -> Records:
    """The belt's own verdicts, each from what it had learnt by then."""
    learnt, thresholds = np.frombuffer(tuning, events.TUNING)[0], model.thresholds
    minutes["dyskinesia"] = dyskinesia.of_minutes(minutes, thresholds)
    minutes["posture"] = posture.of_minutes(minutes, ints(learnt["upright"]), model.firm_strides)
    minutes["smoothed_q8"] = smoothed = bradykinesia.smoothed_q8(minutes, thresholds.fluency_sd_q8)
    so_far = bradykinesia.as_learnt(smoothed, learnt["histogram"].tolist(), int(learnt["set_q8"]))
    minutes["bradykinesia"] = bradykinesia.verdicts(minutes, so_far, thresholds.margin_q8)
    return minutes
