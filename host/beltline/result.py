"""What an analysis or a downloaded diary holds."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

STATES = ("on", "off", "intermediate", "unknown", "not_worn")
METHODS = ("gait", "paper")
"""How ON is told from OFF: by several measures of gait, or by the ON/OFF paper's threshold."""
PERIOD_S = 600
BOUTS = ("10-30 s", "over 30 s")
"""Mobilise-D's shorter and longer walking bouts."""

COLUMNS: dict[str, dict[str, str]] = {
    "windows": {
        "start_s": "Start of the 3.2 s window",
        "end_s": "End of the window",
        "walking": "The walking classifier fired",
        "walking_score": "The classifier's decision value; above 0 is walking",
        "dyskinesia": "yes, no or unknown",
        "posture_sum": "Band sum over (0, 0.68] Hz, m/s²",
        "dyskinesia_sum": "Band sum over (0.68, 4] Hz, m/s²",
        "walk_sum": "Band sum over [8, 20] Hz, m/s²",
        "h1": "Band sum over [0.1, 3] Hz, m/s²",
        "h2": "Band sum over [0.1, 10] Hz, m/s²",
        "peak_hz": "Peak of the rest spectrum",
        "posture": "upright, lying or unknown",
    },
    "walks": {"start_s": "Start of the walk", "end_s": "End of the walk", "steps": "Steps in it"},
    "steps": {"time_s": "Initial contact", "side": "left or right"},
    "strides": {
        "start_s": "A contact of one foot",
        "end_s": "The next contact of that foot",
        "fluency": "The stride's spectrum summed over (0, 10] Hz, m/s²",
        "excursion_mm": "How far the trunk rises and falls with each step",
        "length_m": "The stride's length, estimated from that; empty without a height",
        "speed_m_s": "Its length over its time; empty without a height",
    },
    "gait_speed": {
        "start_s": "Start of the minute in which the strides were counted",
        "start": "The same as a date and time; empty if the recording has no start time",
        "bout": "The length of the walking bouts that they belong to: 10-30 s, or over 30 s",
        "strides": "Strides, less the first two and last two of each walk and any in a freeze",
        "stride_time_s": "Their mean time",
        "stride_time_cv_percent": "The standard deviation of their times, over the mean",
        "excursion_mm": "How far the trunk rises and falls with each step",
        "length_m": "Their mean length; empty without a height",
        "speed_m_s": "That length over their mean time; empty without a height",
    },
    "falls": {
        "time_s": "The impact; empty if the belt did not know the time",
        "time": "The same as a date and time",
        "peak_g": "The highest acceleration at 40 Hz, within ±4 g on each axis",
        "down_s": "How long the wearer stayed down; empty if the belt has not said",
        "got_up": "They were seen to get up; if not, down_s is the least that it can be",
    },
    "freezes": {"start_s": "Start of the episode", "end_s": "End of the episode"},
    "freeze_scores": {
        "start_s": "Start of the second",
        "end_s": "End of the second",
        "score": "Higher is likelier to be a freeze",
    },
    "minutes": {
        "start_s": "Start of the clock minute; the first may be before the first sample",
        "start": "The same as a date and time; empty if the recording has no start time",
        "worn": "The signal shows a body",
        "dyskinesia": "yes, no or unknown",
        "bradykinesia": "yes, no or unknown",
        "fluency": "Mean fluency of the minute's strides, m/s²; empty without strides",
        "fluency_sd": "Standard deviation of that fluency, m/s²",
        "fluency_smoothed": "Weighted mean fluency of the last ten minutes, m/s²",
        "strides": "Strides that entered the fluency",
        "steps": "Steps",
        "walking_s": "Seconds of walking",
        "cadence_spm": "Steps per minute of walking; empty without walking",
        "posture": "upright, lying or unknown",
        "posture_changes": "Posture changes",
        "freezes": "Freezing episodes that began",
        "frozen_s": "Seconds frozen",
        "falls": "Falls; empty if the model does not look for them",
        "windows": "Windows that ended in the minute",
        "judged_windows": "Windows judged for dyskinesia",
        "dyskinetic_windows": "Windows that said dyskinesia",
        "pf4_percent": "Share of windows whose spectral peak lies above 4 Hz",
        "jerk_mean": "Mean length of the low-passed signal's derivative, m/s³",
        "jerk_moving": "That mean while above the movement threshold, m/s³",
        "moving_percent": "Share of time above the movement threshold",
        "pf4_smoothed": "pf4_percent after a 0.001 Hz low-pass; empty in long walks or unworn",
        "rest_state": "The rest spectrum's own reading (on, off, unknown); not the motor state",
        "missing_percent": "Share of the minute without samples",
        "clipped": "Samples at the end of the ±4 g range, up to 255",
        "noisy": "The sensor's noise is too high to judge dyskinesia",
        "gait_strides": "Strides behind the next six: all of each walk, turns and freezes included",
        "stride_time_s": "Their mean duration; this and the next five are empty without strides",
        "fluency_rms": "Their fluency as a root mean square, m/s²",
        "rise_mm": "The trunk's vertical excursion with each step, which grows with step length",
        "rocking_mm": "Its vertical excursion with each stride, as the pelvis rocks",
        "surge_mm": "Its horizontal excursion with each step",
        "stride_similarity": "Mean correlation of a stride with the one before, -1 to 1",
        "activity": "running, cycling, vehicle or unknown; if named, gait and sway are not judged",
    },
    "periods": {
        "start_s": "Start of the ten-minute period",
        "start": "The same as a date and time; empty if the recording has no start time",
        "state": "on, off, intermediate, unknown or not_worn",
        "bradykinesia": "yes, no, intermediate or unknown",
        "dyskinesia": "yes, no or unknown",
        "filled": "The state comes from the periods around, not from walking in this one",
        "recorded_minutes": "Minutes of the period that hold samples",
        "worn_minutes": "Minutes of the period that were worn",
        "off_probability": "From 0 to 1; empty if unknown, and with the paper's method",
        "reason": "Why the state is unknown: no_walking, too_little_data or steady_gait",
        "gait_index": "The size of its steps in points, about 1% each; higher is nearer ON",
        "calibrating": "Its state was given for calibration, so it is never scored",
        "paper_state": "The state by the paper's method",
    },
    "doses": {
        "time_s": "When a dose was marked",
        "time": "The same as a date and time",
        "label": "What was taken, as the user typed it",
    },
    "feelings": {
        "time_s": "When the wearer said how they felt",
        "time": "The same as a date and time",
        "state": "on, off, on_dyskinesia or asleep",
    },
    "belt_states": {
        "time_s": "Start of the period from which the belt's own state was this",
        "time": "The same as a date and time",
        "state": "What the belt made of it at the time, from the past alone",
        "method": "gait or paper",
    },
    "events": {
        "time_s": "When it happened; empty if unknown",
        "time": "The same as a date and time",
        "kind": "What the belt logged",
        "detail": "Its cause or value",
    },
}
"""Every table's columns and their meaning. `_s` is seconds from the first sample."""


def empty_table(name: str) -> pd.DataFrame:
    """A table with its columns and no rows."""
    return pd.DataFrame(np.empty((0, len(COLUMNS[name]))), columns=list(COLUMNS[name]))


@dataclass(frozen=True)
class Threshold:
    """The fluency that parts slow gait from normal, and how it was chosen.

    `rule` is `gap` (between two humps), `mode` (one hump), `set` (by a clinician), or `none` (too
    little walking; `value` is then None). `histogram` counts the minutes of smoothed fluency in
    bins of 0.5 from 2 to 15, the end bins catching the rest.
    """

    value: float | None
    rule: str
    margin: float
    histogram: tuple[int, ...]


@dataclass(frozen=True)
class Fluctuation:
    """Whether the wearer's gait switches between ON and OFF, and what shows it.

    Attributes:
        found: Both states were seen. If not, the gait says neither, unless it was calibrated.
        size: How much smaller the movements are at the lower level, in percent.
        evidence: The log of how much likelier two persisting levels are than none; 3 is enough.
        changes: Changes between the levels that were seen.
        basis: Why the levels count as ON and OFF: they follow `doses`, the change `repeats`, it is
            `large`, or they come from a `calibration`.
        reason: Why they do not: `steady_gait` or `too_little_data`.
        outing: Spells of brisk walking were set aside.
        off_level: The level of the index when OFF, in points of about 1%.
        on_level: The same when ON.
        spread: The index's spread around either, in a period with much walking.
        weights: Those of that index, by measure.
        model_weights: The model's own, with which a saved result is judged again.
        against_doses: The lower level follows the doses, so neither level is trusted.
    """

    found: bool = False
    size: float | None = None
    evidence: float | None = None
    changes: int = 0
    basis: str | None = None
    reason: str | None = None
    outing: bool = False
    off_level: float | None = None
    on_level: float | None = None
    spread: float | None = None
    weights: dict[str, float] = field(default_factory=dict)
    model_weights: dict[str, float] = field(default_factory=dict)
    against_doses: bool = False


@dataclass
class Result:
    """The tables of `COLUMNS`, and where they came from.

    Time that was not recorded has no rows. A belt's diary has no windows, walks, steps, strides or
    freeze scores. `start` is the moment at which `_s` is 0; it lacks a zone if the recording did.
    `about` is plain JSON: `source`, `model` (`name`, `hash`), `inferred`, and from a belt `serial`,
    `firmware`, `pseudonym` and `unplaced_minutes` (recorded while the time was unknown).
    It has `height_m` if the wearer's height is known.
    `method` is the one of `METHODS` that gave the states; `threshold` belongs to the paper's.
    """

    minutes: pd.DataFrame
    periods: pd.DataFrame
    threshold: Threshold
    start: datetime | None = None
    windows: pd.DataFrame = field(default_factory=lambda: empty_table("windows"))
    walks: pd.DataFrame = field(default_factory=lambda: empty_table("walks"))
    steps: pd.DataFrame = field(default_factory=lambda: empty_table("steps"))
    strides: pd.DataFrame = field(default_factory=lambda: empty_table("strides"))
    freezes: pd.DataFrame = field(default_factory=lambda: empty_table("freezes"))
    freeze_scores: pd.DataFrame = field(default_factory=lambda: empty_table("freeze_scores"))
    doses: pd.DataFrame = field(default_factory=lambda: empty_table("doses"))
    events: pd.DataFrame = field(default_factory=lambda: empty_table("events"))
    about: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    feelings: pd.DataFrame = field(default_factory=lambda: empty_table("feelings"))
    method: str = "paper"
    fluctuation: Fluctuation = field(default_factory=Fluctuation)
    belt_states: pd.DataFrame = field(default_factory=lambda: empty_table("belt_states"))
    falls: pd.DataFrame = field(default_factory=lambda: empty_table("falls"))
    gait_speed: pd.DataFrame = field(default_factory=lambda: empty_table("gait_speed"))
