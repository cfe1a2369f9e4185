"""What the core reports, as NumPy records with the layout of firmware/core/events.h."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

COUNTS_PER_G = 8192
TICK_NS = 25_000_000
MINUTE_NS = 60_000_000_000
END_OF_TIME_NS = MINUTE_NS << 26  # a minute's number has 26 bits
SECOND, WINDOW_SAMPLES, HOP = 40, 128, 64

UNKNOWN, NO, YES, BETWEEN = range(4)
STILL_DOWN, GOT_UP, NOT_SEEN_UP = range(3)
VERDICTS = ("unknown", "no", "yes", "intermediate")
POSTURES = ("unknown", "upright", "lying")
ACTIVITIES = ("unknown", "running", "cycling", "vehicle")
SIDES = ("left", "right")
STATES = ("unknown", "on", "off", "intermediate", "not_worn")
REASONS = ("", "no_walking", "too_little_data", "steady_gait")
BOUT_CLASSES = ("shorter", "longer")
RULES = ("none", "gap", "mode", "set")


def _record(*groups: tuple[str, str]) -> np.dtype[np.void]:
    return np.dtype([(name, kind) for kind, names in groups for name in names.split()])


SAMPLES = _record(("<i8", "start_ns"), ("(3,64)<i2", "axes"))
AMPLITUDES = _record(("<i8", "start_ns"), ("(64,)<u4", "amplitude_q16"))
WINDOW = _record(
    ("<i8", "start_ns"),
    ("<u4", "posture_q16 dyskinesia_q16 walk_q16 h1_q16 h2_q16"),
    ("<i4", "walking_score_q12"),
    ("(6,)<i2", "features"),
    ("(3,)<i2", "up_q14"),
    ("u1", "walking dyskinesia peak_bin noisy"),
    ("<u2", "gravity"),
)
STEP = _record(("<i8", "time_ns"), ("<i4", "side strength"))
SPAN = _record(("<i8", "start_ns"), ("<u4", "length_ms"), ("<i4", "value"))
IMPACT = _record(
    ("<i8", "time_ns"),
    ("<i4", "score_q12"),
    ("(10,)<i2", "features"),
    ("(3,)<i2", "before_q14 after_q14"),
    ("<u2", "peak reserved"),
)
FALL = _record(("<i8", "time_ns"), ("<u4", "down_ms"), ("<u2", "peak"), ("u1", "outcome reserved"))
MINUTE = _record(
    ("<u4", "minute"),
    ("<u2", "samples fluency_q8 fluency_sd_q8 jerk_mean_q6 jerk_moving_q6"),
    ("u1", "moving_percent pf4_windows windows judged_windows dyskinetic_windows"),
    ("u1", "steps strides walking_s freezes frozen_s posture_changes clipped"),
    ("(3,)i1", "up walking_up"),
    ("u1", "worn noisy dyskinesia bradykinesia posture activity"),
    ("<u2", "smoothed_q8"),
)
GAIT = _record(
    ("<u4", "minute"),
    ("<u2", "stride_ms fluency_log_q8 rise_log_q8 rocking_log_q8 surge_log_q8"),
    ("<i2", "similarity_q8"),
    ("u1", "strides"),
    ("(2,)u1", "reserved"),
    ("u1", "padding"),
    ("<u2", "shorter_root shorter_samples_q2"),
    ("u1", "shorter_strides shorter_cv_q2"),
    ("<u2", "longer_root longer_samples_q2"),
    ("u1", "longer_strides longer_cv_q2"),
)
PERIOD = _record(
    ("<u4", "minute"),
    ("u1", "state bradykinesia dyskinesia recorded_minutes worn_minutes"),
    ("u1", "gait_state reason reserved"),
)
TUNING = _record(("(3,)<i4", "upright"), ("(26,)<u2", "histogram"), ("<u2", "set_q8 reserved"))

DTYPES = {
    "samples": SAMPLES,
    "spectra": AMPLITUDES,
    "windows": WINDOW,
    "steps": STEP,
    "walks": SPAN,
    "strides": SPAN,
    "freeze_scores": SPAN,
    "freeze_onsets": SPAN,
    "freezes": SPAN,
    "minutes": MINUTE,
    "periods": PERIOD,
    "gait": GAIT,
    "impacts": IMPACT,
    "falls": FALL,
    "excursions": SPAN,
}
KINDS = tuple(DTYPES)
"""The names of the kinds of event, in the order of `bl_event_kind`."""

Records = NDArray[Any]
Events = dict[str, Records]


def from_bytes(data: Mapping[int, bytes | bytearray]) -> Events:
    """Events from their bytes, joined kind by kind under the kind's number."""
    return {
        name: np.frombuffer(data.get(kind, b""), dtype=DTYPES[name])
        for kind, name in enumerate(KINDS)
    }


def records(dtype: np.dtype[np.void], **columns: Any) -> Records:
    """Records from columns. The first sets their number, and fields not given are zero."""
    made = np.zeros(len(next(iter(columns.values()))), dtype=dtype)
    for name, column in columns.items():
        made[name] = column
    return made


def label(kind: str) -> str:
    """What users call the events of a kind."""
    return {"samples": "sample blocks", "gait": "gait minutes"}.get(kind, kind.replace("_", " "))
