"""Figures in words. None is a figure that was not measured, and never reads as zero."""

from datetime import datetime
from typing import Any

RULES = {
    "gap": "tuned in the gap between two humps of fluency",
    "mode": "tuned from a single hump of fluency",
    "set": "set by the user",
    "none": "not yet known: tuning needs 120 minutes with walking in the ten before",
}
_STRENGTHS = ((30, "marked"), (15, "moderate"), (0, "slight"))  # Conventions of this tool.
_BASES = {
    "doses": "It follows the doses, over {}.",
    "repeats": "It recurs, over {}.",
    "large": "It rests on only {}.",
}


def duration(hours: float | None, missing: str = "unknown") -> str:
    """Hours to one decimal, or minutes when under an hour."""
    if hours is None:
        return missing
    if 0 < hours * 60 < 0.5:
        return "<1 min"
    return f"{hours * 60:.0f} min" if 0 < hours * 60 < 59.5 else f"{hours:.1f} h"


def share(percent: float | None, missing: str = "undefined") -> str:
    """A whole percentage that is 0 or 100 only when it is exactly that."""
    if percent is None:
        return missing
    if 0 < percent < 1:
        return "<1%"
    return ">99%" if 99 < round(percent, 6) < 100 else f"{percent:.0f}%"


def number(value: float | None, missing: str = "unknown") -> str:
    """A count, with a decimal where it is a small average."""
    if value is None:
        return missing
    if 0 < value < 0.05:
        return "<0.1"
    return f"{value:,.0f}" if value >= 10 else f"{round(value, 1):g}"


def moment(time: datetime) -> str:
    """A date and time that no locale misreads."""
    return f"{time.day} {time:%b %Y, %H:%M}"


def span(summary: dict[str, Any]) -> str:
    """From when to when, and on which clock."""
    if summary["start"] is None:
        return f"{duration(summary['total']['recorded_h'])} recorded, start time unknown"
    if summary["first"] is None:
        return "nothing recorded"
    first, last = (moment(datetime.fromisoformat(summary[key])) for key in ("first", "last"))
    zones = [summary["zone"] or "the device’s clock, zone unknown"]
    zones += [change["zone"] for change in summary["about"].get("zone_changes") or ()]
    return f"{first} to {last} ({', then '.join(zones)})"


def subject(summary: dict[str, Any]) -> str:
    """Whose recording it is, as far as that is known."""
    about = summary["about"]
    source = str(about.get("source") or "").replace("\\", "/").rsplit("/", 1)[-1]
    return str(about.get("pseudonym") or source or about.get("serial") or "Recording")


def per(summary: dict[str, Any]) -> str:
    """What the average day stands for: a day, unless no time of day was recorded twice."""
    once = summary["total"]["recorded_h"] <= summary["per_day"]["recorded_h"] + 0.02
    return "in all" if once else "a day"


def threshold(summary: dict[str, Any]) -> str:
    """The fluency threshold and the rule that chose it."""
    value, rule = summary["threshold"]["value"], summary["threshold"]["rule"]
    return RULES["none"] if value is None else f"{value:.2f} m/s², {RULES.get(rule, rule)}"


def fluctuation(summary: dict[str, Any]) -> str:
    """Whether ON and OFF were told apart, how strongly, and on what grounds."""
    found = summary["fluctuation"]
    if found["basis"] == "calibration":
        text = f"Calibrated on labelled walks, in which movement is {_smaller(found)} when OFF."
        return f"{'Fluctuation' if found['found'] else 'No fluctuation'} found. {text}"
    if found["found"]:
        strength = next(word for least, word in _STRENGTHS if found["size"] >= least)
        seen = f"{found['changes']} change{'s' * (found['changes'] != 1)} of state"
        return (
            f"Fluctuation found, {strength}: walking movements are {_smaller(found)} when OFF. "
            f"{_BASES[found['basis']].format(seen)}"
        )
    if found["reason"] == "too_little_data":
        return (
            "Too little walking to look for a fluctuation: that takes twelve periods with a walk."
        )
    if found.get("against_doses"):
        return "No fluctuation found: the gait changes, but it looks worse after most doses."
    outing = " Spells of brisk walking were set aside as outings." * found["outing"]
    return f"No fluctuation found: the gait is steady, and so says neither ON nor OFF.{outing}"


def method(summary: dict[str, Any]) -> str:
    """What told ON from OFF."""
    if summary.get("method") != "gait":
        return f"fluency threshold {threshold(summary)}"
    found = summary["fluctuation"]
    index = (
        "fluency alone"
        if list(found["weights"]) == ["best_fluency"]
        else "several measures of gait"
    )
    return f"{index}, {'calibrated' if found['basis'] == 'calibration' else 'self-tuned'}"


def _smaller(found: dict[str, Any]) -> str:
    return f"{found['size']:.0f}% smaller"


def inferences(summary: dict[str, Any]) -> dict[str, str]:
    """How the input was read, by heading. Doses and calibration were given, but are listed too."""
    found = summary["about"].get("inferred") or {}
    given = ("doses", "calibration")
    return {n.title() if n in given else f"Inferred {n}": str(found[n]) for n in found}


def printable(text: str) -> str:
    """Users' text without the control characters that a terminal or a page would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
