"""The summary as the commands print it."""

from typing import Any

from beltline.summary import formatting
from beltline.summary.daily import ACTIVITY_NAMES, percent
from beltline.summary.readings import JUDGED, NAMES
from beltline.util.text import aligned


def describe(summary: dict[str, Any]) -> str:
    """A few lines of plain text: the average day, what was inferred, notices and warnings.

    Args:
        summary: From `summarise`, or a summary.json as read.

    Example:
        >>> print(describe(summarise(result)))
    """
    day, episodes = summary["per_day"], summary["freezes"]
    rows = [("Worn", formatting.duration(day["worn_h"]), "")]
    if day["worn_h"]:
        judged = f"{formatting.share(day['judged_percent'])} of the worn time"
        rows.append(("Judged", formatting.duration(day["judged_h"]), judged))
    for name in JUDGED:
        hours = day[f"{name}_h"]
        share = percent(hours, day["judged_h"])
        detail = "" if share is None else f"{formatting.share(share)} of the judged time"
        rows.append((f"  {NAMES[name]}", formatting.duration(hours), detail))
    lengths = ""
    if episodes["median_s"] is not None:
        lengths = f"median {episodes['median_s']:.0f} s, longest {episodes['longest_s']:.0f} s"
    rows += [
        ("Unknown", formatting.duration(day["unknown_h"]), "worn, but not judged"),
        ("Not worn", formatting.duration(day["not_worn_h"]), ""),
        ("Lying", formatting.duration(day["lying_h"]), ""),
        ("Steps", formatting.number(day["steps"]), _walking(day)),
        ("Freezes", formatting.number(day["freezes"]), lengths),
    ]
    rows += [
        (words, formatting.duration(hours), "gait and dyskinesia not judged")
        for name, words in ACTIVITY_NAMES.items()
        if (hours := day.get(f"{name}_h"))
    ]
    if (speed := day.get("walking_speed_m_s")) is not None:
        rows.append(
            ("Speed", f"{speed:.2f} m/s", f"median, with strides of {day['stride_length_m']:.2f} m")
        )
    lines = [f"{formatting.subject(summary)}: {formatting.span(summary)}"]
    lines += [f"{name}: {value}" for name, value in formatting.inferences(summary).items()]
    lines += aligned([("", formatting.per(summary), ""), *rows], right=[1], indent=2)
    if summary.get("method") == "gait":
        lines.append(formatting.fluctuation(summary))
    else:
        lines.append(f"Fluency threshold: {formatting.threshold(summary)}")
    lines.append(
        f"Falls in all: {formatting.number(summary['total'].get('falls'), 'not measured')}"
    )
    lines += [f"Notice: {notice['text']}" for notice in summary["notices"]]
    lines += [f"Warning: {warning}" for warning in summary["warnings"]]
    return "\n".join(map(formatting.printable, lines))


def _walking(day: dict[str, Any]) -> str:
    if not day["walking_h"]:
        return ""
    return (
        f"in {formatting.duration(day['walking_h'])} of walking, {day['cadence_spm']:.0f} a minute"
    )
