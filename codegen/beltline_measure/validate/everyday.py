"""False alarms in everyday life, in the locked people, none of whom has Parkinson's."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from beltline.analysis import analyze
from beltline.engine import core
from beltline.engine.events import ACTIVITIES, POSTURES, YES, Events
from beltline.engine.operations import steady
from beltline.recording import Floats
from beltline_codegen.datasets import MissingDataError, Trial
from beltline_measure.figures import Figure, Finding, Table
from beltline_measure.validate._intervals import Estimate, ratio
from beltline_measure.validate._sections import Data

SITTING, LEVEL_WALK = "a01", "a09"
"""Activities of dsads."""
PERIODS_AROUND, PERIODS_RIDDEN = 24, 3


@dataclass(frozen=True)
class Situation:
    """The trials of a set that have any of `labels`, and the limits of their figures."""

    dataset: str
    labels: tuple[str, ...]
    at_most: dict[str, float] = field(default_factory=dict)
    at_least: dict[str, float] = field(default_factory=dict)


SITUATIONS = {
    "daily activities, belt": Situation("sisfall", ("daily",), {"freezes_per_hour": 1}),
    "daily activities, chest": Situation("dsads", ("daily",), {"freezes_per_hour": 1}),
    "daily activities, phone": Situation("hapt", ("walking",), {"freezes_per_hour": 1}),
    "office work": Situation("casale", ("office",), {"freezes_per_hour": 1}),
    "coughing or laughing": Situation("respeck", ("coughing", "laughing"), {"freezes_per_hour": 4}),
    "coughing": Situation("respeck", ("coughing",), {"walking": 0.1}),
    "car": Situation(
        "car", ("vehicle",), {"freezes_per_hour": 4, "walking": 0.1, "dyskinesia": 0.05}
    ),
    "sport": Situation("dsads", ("sport",), {"freezes_per_hour": 4}),
    "exercise bike": Situation("dsads", ("cycling",), {"walking": 0.1, "dyskinesia": 0.05}),
    "running, belt": Situation("sisfall", ("running",)),
    "running, ribs": Situation("respeck", ("running",)),
    "stairs, chest": Situation("dsads", ("stairs",), at_least={"walking": 0.9}),
    "stairs, ribs": Situation("respeck", ("stairs",), at_least={"walking": 0.9}),
    "stairs with pauses, belt": Situation("sisfall", ("stairs",)),
    "shuffling, ribs": Situation("respeck", ("shuffling",)),
}

Measure = Callable[[Events, float], tuple[float, float]]
"""A part and its whole, from a trial's events and its length in seconds."""

MEASURES: dict[str, tuple[str, str, Measure]] = {
    "freezes_per_hour": ("freezes an hour", ".1f", lambda e, s: (len(e["freezes"]), s / 3600)),
    "walking": ("time in walks", ".1%", lambda e, s: (e["walks"]["length_ms"].sum() / 1e3, s)),
    "walking_windows": ("walking windows", ".1%", lambda e, _: _share(e["windows"]["walking"])),
    "dyskinesia": (
        "minutes of dyskinesia",
        ".1%",
        lambda e, _: _share(e["minutes"]["dyskinesia"] == YES),
    ),
    "fluency": ("minutes with a fluency", ".1%", lambda e, _: _share(e["minutes"]["strides"] > 1)),
    **{
        name: (name, ".0%", lambda e, _, code=code: _share(e["minutes"]["activity"] == code))
        for code, name in enumerate(ACTIVITIES)
        if code
    },
}


def figures(data: Data) -> Iterator[Finding]:
    rows: list[list[str | float]] = []
    absent = []
    for name, situation in SITUATIONS.items():
        try:
            trials = _with_any(data.locked(situation.dataset, turned=True), situation.labels)
        except MissingDataError as error:
            absent.append(error)
            continue
        found = [(t, core.run(steady(t.acc_g, t.rate_hz), data.model)) for t in trials]
        estimates = {key: _estimate(found, measure) for key, (*_, measure) in MEASURES.items()}
        for key in (*situation.at_most, *situation.at_least):
            (value, interval), (words, style, _) = estimates[key], MEASURES[key]
            limits = situation.at_least.get(key), situation.at_most.get(key)
            prefix = name.replace(",", "").replace(" ", "_")
            yield Figure(f"{prefix}_{key}", f"{name}: {words}", value, style, *limits, interval)
        people, hours = len({t.person for t in trials}), sum(map(_seconds, trials)) / 3600
        rows.append([name, people, hours, *(value for value, _ in estimates.values())])
    styles = {key: style for key, (_, style, _) in MEASURES.items()}
    if rows:
        yield Table("everyday", {"doing": "", "people": "d", "hours": ".1f", **styles}, rows)
    if absent:
        raise absent[0]
    yield from _cough_in_bed(data)
    yield from _bike_in_a_day(data)


def _cough_in_bed(data: Data) -> Iterator[Figure]:
    """The second minute of coughing while lying, straight after two of that person's walk."""
    trials = data.locked("respeck")
    walks = {trial.person: trial for trial in trials if "normalWalking" in trial.name}
    said = []
    for trial in _with_any(_with_any(trials, ("lying",)), ("coughing",)):
        if walk := walks.get(trial.person):
            acc_g = np.vstack([_looped(walk, 2), _looped(trial, 2)])
            minutes = core.run(steady(acc_g, trial.rate_hz), data.model)["minutes"]
            said.append((trial.person, POSTURES[minutes["posture"][3]]))
    value, interval = ratio((person, posture != "lying", 1) for person, posture in said)
    label = "coughing in bed: not called lying"
    yield Figure("cough_in_bed", label, value, ".1%", interval=interval)


def _bike_in_a_day(data: Data) -> Iterator[Figure]:
    """Half an hour on each bike, amid hours in which that person walks two minutes in ten."""
    trials = data.locked("dsads")
    own = {(trial.person, trial.activity): trial for trial in trials}
    ridden = []
    for bike in _with_any(trials, ("cycling",)):
        walk, seat = (own.get((bike.person, code)) for code in (LEVEL_WALK, SITTING))
        if walk and seat:
            around = [_looped(walk, 2), _looped(seat, 8)] * PERIODS_AROUND
            acc_g = np.vstack([*around, _looped(bike, 10 * PERIODS_RIDDEN), *around])
            periods = analyze(acc_g, bike.rate_hz, model=data.model).periods
            ridden.append((bike.person, periods[PERIODS_AROUND:][:PERIODS_RIDDEN]))
    for column, how in (("state", ""), ("paper_state", " by the paper's method")):
        value, interval = ratio(
            (person, (periods[column] == "off").sum(), len(periods)) for person, periods in ridden
        )
        label = f"half an hour on a bike: periods called OFF{how}"
        yield Figure(f"bike_off_{column}", label, value, ".1%", interval=interval)


def _looped(trial: Trial, minutes: int) -> Floats:
    return np.resize(trial.acc_g, (round(60 * minutes * trial.rate_hz), 3))


def _estimate(found: Sequence[tuple[Trial, Events]], measure: Measure) -> Estimate:
    return ratio((trial.person, *measure(events, _seconds(trial))) for trial, events in found)


def _with_any(trials: Sequence[Trial], labels: Sequence[str]) -> list[Trial]:
    return [trial for trial in trials if any(trial.labels[label].any() for label in labels)]


def _share(flags: np.ndarray) -> tuple[float, float]:
    return int(np.count_nonzero(flags)), len(flags)


def _seconds(trial: Trial) -> float:
    return len(trial.acc_g) / trial.rate_hz
