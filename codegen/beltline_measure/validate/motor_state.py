"""ON and OFF on days spliced from the real walks of people left out of every choice."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from beltline.analysis import tables
from beltline.analysis.motor import judge, measures
from beltline.analysis.rejudge import rejudged
from beltline.engine import core, events
from beltline.engine.operations import steady
from beltline.model import Model
from beltline.result import PERIOD_S
from beltline_codegen.datasets import MissingDataError, Trial, is_locked
from beltline_codegen.training import gait
from beltline_measure.figures import Figure, Finding, Table
from beltline_measure.validate import Data, _intervals
from beltline_measure.validate._spliced import DAMPING, RATE_HZ, Day, Walk, pieces, seat_of, spliced

REPEATS = 3
"""Days for each visit that has both states, and for each healthy person."""
CALIBRATING_S = 4 * 3600
METHODS = {
    "gait": "several measures",
    "paper": "the paper's",
    "fluency": "fluency alone",
    "belt": "the belt, from the past",
    "calibrated": "calibrated on 4 h",
}
_RESAMPLINGS = 2000

Ratio = tuple[str, str]
"""The columns of `counts` to add up and divide."""
JUDGED, SENSITIVITY, SPECIFICITY = ("half_judged", "days"), ("tp", "offs"), ("tn", "ons")
FALSE_OFF, RIGHT = ("fp", "periods"), ("right", "periods")


def figures(data: Data) -> Iterator[Finding]:
    yield from scored(data, is_locked)


def scored(data: Data, chosen: Callable[[str], bool], repeats: int = REPEATS) -> Iterator[Finding]:
    """The figures of the people whose names are `chosen`."""
    patients, healthy = (
        [trial for trial in data.trials(name) if chosen(trial.person)]
        for name in ("tdcsfog", "hapt")
    )
    if not gait.in_both_states(patients) or not pieces(healthy, "sitting"):
        raise MissingDataError("too few people are left out of training: give the whole sets")
    rows = pd.concat(
        counts(day, data.model).assign(kind=kind, person=person)
        for kind, person, day in days(patients, healthy, repeats)
    )
    own = dict(iter(rows[rows["method"] == "gait"].groupby("kind")))
    people = (
        f"{len(own['spliced']) // repeats} visits of {own['spliced']['person'].nunique()} people"
    )
    for key, label, kind, ratio, least, most in (
        ("judged", f"visits with half the day judged ({people})", "spliced", JUDGED, 0.6, None),
        ("sensitivity", "sensitivity to OFF in judged periods", "spliced", SENSITIVITY, 0.9, None),
        ("specificity", "specificity there", "spliced", SPECIFICITY, 0.9, None),
        ("steady", "OFF on patients' days spent ON", "steady", FALSE_OFF, None, 0.02),
        ("healthy", "OFF on healthy days", "healthy", FALSE_OFF, None, 0.02),
        ("outing", "OFF on healthy days with an outing", "outing", FALSE_OFF, None, 0.05),
        ("damped", "all periods right on clearly damped days", "damped", RIGHT, 0.95, None),
    ):
        value, interval = _over_people(own[kind], ratio)
        yield Figure(key, label, value, ".1%", least, most, interval)
    yield from _single_trials(gait.in_both_states(patients), data.model)
    yield _side_by_side(rows)
    yield (
        "A few trials repeat all day, so these days flatter any method. Intervals are from "
        "resampling people. Calibration is given the first hours' true states, and is scored on "
        "the rest."
    )


def days(
    patients: Sequence[Trial], healthy: Sequence[Trial], repeats: int
) -> Iterator[tuple[str, str, Day]]:
    """Each kind of day, with its person."""
    people = [
        [trial for trial in healthy if trial.person == person]
        for person in dict.fromkeys(trial.person for trial in healthy)
    ]
    seats = [seat_of(trials) for trials in people if pieces(trials, "sitting")]
    seeds = iter(range(10**6))
    for place, visit in enumerate(dict.fromkeys(trial.visit for trial in patients)):
        trials, seat = [t for t in patients if t.visit == visit], seats[place % len(seats)]
        on, off = (
            [Walk.of(t.acc_g, t.rate_hz) for t in trials if t.medication == state]
            for state in ("on", "off")
        )
        if on:
            yield "steady", trials[0].person, spliced(on, [], seat, next(seeds))
        for _ in range(repeats if on and off else 0):
            yield "spliced", trials[0].person, spliced(on, off, seat, next(seeds))
    for place, trials in enumerate(people):
        walks = [Walk.of(piece, trials[0].rate_hz) for piece in pieces(trials, "level_walking")]
        person, seat = trials[0].person, seats[place % len(seats)]
        for _ in range(repeats if walks else 0):
            yield "healthy", person, spliced(walks, [], seat, next(seeds))
            yield "outing", person, spliced(walks, [], seat, next(seeds), outing=True)
            yield "damped", person, spliced(walks, walks, seat, next(seeds), off_vigour=DAMPING)


def counts(day: Day, model: Model) -> pd.DataFrame:
    """A row of counts for each of `METHODS`."""
    found = core.run(steady(day.acc_g, RATE_HZ), model)
    result = tables.from_minutes(
        found["minutes"], origin_ns=0, start=None, model=model, gait=found["gait"], method="gait"
    )
    start_s = PERIOD_S * np.arange(len(day.truth))
    diary = pd.DataFrame({"start_s": start_s, "end_s": start_s + PERIOD_S, "state": day.truth})
    calibrated = rejudged(result, calibration=diary[diary["start_s"] < CALIBRATING_S]).periods
    states = {
        "gait": result.periods["state"],
        "paper": result.periods["paper_state"],
        "fluency": judge(result, {}).periods["state"],
        "belt": np.array(events.STATES, dtype=object)[found["periods"]["gait_state"]],
        "calibrated": calibrated["state"].mask(calibrated["calibrating"], "unscored"),
    }
    return pd.DataFrame(
        {"method": method, **_count(day.truth, np.asarray(said)[: len(day.truth)])}
        for method, said in states.items()
    )


def _count(truth: events.Records, said: events.Records) -> dict[str, int]:
    scoring = (truth != "") & (said != "unscored")
    truth, said = truth[scoring], said[scoring]
    judged, right = np.isin(said, ["on", "off"]), said == truth
    return {
        "days": 1,
        "half_judged": int(judged.mean() >= 0.5),
        "periods": len(truth),
        "right": right.sum(),
        "offs": (judged & (truth == "off")).sum(),
        "ons": (judged & (truth == "on")).sum(),
        "tp": (right & (truth == "off")).sum(),
        "tn": (right & (truth == "on")).sum(),
        "fp": ((said == "off") & (truth == "on")).sum(),
    }


def _over_people(rows: pd.DataFrame, ratio: Ratio) -> _intervals.Estimate:
    parts = rows.sort_values("person")[["person", *ratio]]
    return _intervals.ratio(parts.itertuples(index=False, name=None), _RESAMPLINGS)


def _pooled(rows: pd.DataFrame, ratio: Ratio) -> float:
    part, whole = rows[list(ratio)].sum()
    return float(part / whole) if whole else np.nan


def _single_trials(trials: Sequence[Trial], model: Model) -> Iterable[Figure]:
    """How often a trial on medication has a higher index than one off it at the same visit."""
    rows = gait.measured(trials, model)
    indexes = {"auc_fluency": ("the same by fluency alone", rows["best_fluency"].to_numpy())}
    if model.gait is not None:
        index = measures.index(rows, measures.plain_weights(model.gait))
        indexes = {"auc": ("within-person AUC of single trials", index)} | indexes
    for key, (label, values) in indexes.items():
        known = rows.assign(value=values).dropna(subset="value")
        pairs = known[known["on"]].merge(known[~known["on"]], on=["person", "visit"])
        pairs = pairs.assign(higher=pairs["value_x"] > pairs["value_y"], pairs=1)
        value, interval = _over_people(pairs, ("higher", "pairs"))
        yield Figure(key, label, value, ".2f", 0.8 if key == "auc" else None, None, interval)


def _side_by_side(rows: pd.DataFrame) -> Table:
    columns = {
        "visits_judged": ("spliced", JUDGED),
        "sensitivity": ("spliced", SENSITIVITY),
        "specificity": ("spliced", SPECIFICITY),
        **{f"{kind}_off": (kind, FALSE_OFF) for kind in ("steady", "healthy", "outing")},
        "damped_right": ("damped", RIGHT),
    }
    parts = dict(iter(rows.groupby(["method", "kind"])))
    table: list[list[str | float]] = [
        [name, *(_pooled(parts[method, kind], ratio) for kind, ratio in columns.values())]
        for method, name in METHODS.items()
    ]
    return Table("methods", {"method": ""} | dict.fromkeys(columns, ".1%"), table)
