"""Plain statements of what needs attention. None of them is advice about treatment."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from beltline.errors import BeltlineError
from beltline.summary import formatting
from beltline.summary.daily import percent
from beltline.util.text import counted

_NOISY_PERCENT = 10
_MISSING_PERCENT = 5


@dataclass(frozen=True)
class Limits:
    """Where the notices begin. The defaults are conventions of this tool, not clinical norms.

    Args:
        max_off_percent: OFF, as a share of the judged time.
        max_dyskinesia_percent: ON with dyskinesia, as a share of the judged time.
        max_freezes: Freezes a day.
        min_wear_hours: Hours worn a day.
        min_judged_percent: Judged time, as a share of the worn time.

    Raises:
        BeltlineError: If one is negative, or above 100% or 24 hours.

    Example:
        >>> summarise(result, Limits(max_off_percent=30))["notices"]
    """

    max_off_percent: float = 25
    max_dyskinesia_percent: float = 25
    max_freezes: float = 10
    min_wear_hours: float = 8
    min_judged_percent: float = 40

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            top = {"percent": 100, "hours": 24}.get(name.rsplit("_", 1)[-1])
            if not (value >= 0 and value <= (top or 1e9)):
                cure = f"a number from 0 to {top}" if top else "a count of 0 or more"
                raise BeltlineError(f"--{name.replace('_', '-')} is {value:g}: give {cure}")


def notices(summary: dict[str, Any], limits: Limits) -> list[dict[str, str]]:
    """Each has a fixed `code`, a `kind` (a `finding`, or a `caution` about the data) and `text`."""
    groups = {"finding": _findings(summary, limits), "caution": _cautions(summary, limits)}
    return [
        {"code": code, "kind": kind, "text": text}
        for kind, group in groups.items()
        for code, text in group
    ]


def _findings(summary: dict[str, Any], limits: Limits) -> Iterator[tuple[str, str]]:
    day, per = summary["per_day"], formatting.per(summary)
    if falls := summary.get("falls"):
        yield "falls", f"{counted(len(falls), 'fall')} recorded in all."
    for code, name, hours, limit in (
        ("much_off", "OFF", day["off_h"], limits.max_off_percent),
        (
            "much_dyskinesia",
            "ON with dyskinesia",
            day["on_dyskinesia_h"],
            limits.max_dyskinesia_percent,
        ),
    ):
        share = percent(hours, day["judged_h"])
        if share is not None and share > limit:
            text = f"{name} for {formatting.share(share)} of the judged time"
            yield code, f"{text}, {formatting.duration(hours)} {per} (noted above {limit:g}%)."
    if (day["freezes"] or 0) > limits.max_freezes:
        text = f"{formatting.number(day['freezes'])} freezes {per}"
        yield "many_freezes", f"{text} (noted above {limits.max_freezes:g})."


def _cautions(summary: dict[str, Any], limits: Limits) -> Iterator[tuple[str, str]]:
    day, quality, by_gait = summary["per_day"], summary["quality"], summary.get("method") == "gait"
    rule = None if by_gait else summary["threshold"]["rule"]
    unjudged = by_gait and summary["fluctuation"]["off_level"] is None
    if not day["worn_h"]:
        yield "never_worn", "No worn time was recorded, so nothing is known about the wearer."
    elif day["worn_h"] < limits.min_wear_hours:
        text = f"Worn for only {formatting.duration(day['worn_h'])} {formatting.per(summary)}"
        text += f" (noted below {limits.min_wear_hours:g} h): too little to stand for a day."
        yield "little_wear", text
    if day["worn_h"] and rule == "none":
        text = "Too little walking to tune a fluency threshold, so OFF cannot be detected."
        yield "no_threshold", f"{text} Record for longer, or set one with --threshold."
    elif day["worn_h"] and unjudged:
        text = "OFF cannot be detected in this recording. Record for longer, or give times that are"
        yield summary["fluctuation"]["reason"], f"{text} known to be ON and OFF with --calibrate."
    elif day["worn_h"] and day["judged_percent"] < limits.min_judged_percent:
        text = f"Only {formatting.share(day['judged_percent'])} of the worn time could be judged"
        text += f" (noted below {limits.min_judged_percent:g}%). OFF shows only in walking,"
        yield "little_judged", f"{text} so the unknown time may hide it."
    if rule == "mode":
        text = "The fluency threshold comes from a single hump, which cannot tell a steady wearer"
        yield "one_hump", f"{text} from a fluctuating one. The split of ON from OFF is uncertain."
    if (quality["noisy_percent"] or 0) > _NOISY_PERCENT:
        text = f"In {formatting.share(quality['noisy_percent'])} of the worn time the sensor was"
        yield "noisy", f"{text} too noisy to judge dyskinesia."
    if (quality["missing_percent"] or 0) > _MISSING_PERCENT:
        text = f"{formatting.duration(quality['missing_h'])} between the first sample and the last"
        yield "gaps", f"{text} was not recorded."
    if unplaced := summary["about"].get("unplaced_minutes"):
        length = formatting.duration(unplaced / 60)
        text = f"{length} was recorded while the belt did not know the time,"
        yield "time_unknown", f"{text} and is left out of every figure."
    if quality["faults"]:
        yield "faults", f"The belt logged {counted(quality['faults'], 'fault')}."
