"""The summary as the commands print it."""

from typing import Any

from beltline.summary import words
from beltline.summary.daily import percent
from beltline.summary.readings import JUDGED, NAMES


def describe(summary: dict[str, Any]) -> str:
    """A few lines of plain text: the average day, what was inferred, notices and warnings."""
    day, episodes = summary["per_day"], summary["freezes"]
    rows = [("Worn", words.duration(day["worn_h"]), "")]
    if day["worn_h"]:
        judged = f"{words.share(day['judged_percent'])} of the worn time"
        rows.append(("Judged", words.duration(day["judged_h"]), judged))
    for name in JUDGED:
        hours = day[f"{name}_h"]
        share = percent(hours, day["judged_h"])
        detail = "" if share is None else f"{words.share(share)} of the judged time"
        rows.append((f"  {NAMES[name]}", words.duration(hours), detail))
    lengths = ""
    if episodes["median_s"] is not None:
        lengths = f"median {episodes['median_s']:.0f} s, longest {episodes['longest_s']:.0f} s"
    rows += [
        ("Unknown", words.duration(day["unknown_h"]), "worn, but not judged"),
        ("Not worn", words.duration(day["not_worn_h"]), ""),
        ("Lying", words.duration(day["lying_h"]), ""),
        ("Steps", words.number(day["steps"]), _walking(day)),
        ("Freezes", words.number(day["freezes"]), lengths),
    ]
    lines = [f"{words.subject(summary)}: {words.span(summary)}"]
    lines += [f"{name}: {value}" for name, value in words.inferences(summary).items()]
    lines.append(f"{'':<22}{words.per(summary):>9}")
    lines += [f"  {name:<20}{value:>9}  {detail}".rstrip() for name, value, detail in rows]
    lines.append(f"Fluency threshold: {words.threshold(summary)}")
    lines += [f"Notice: {notice['text']}" for notice in summary["notices"]]
    lines += [f"Warning: {warning}" for warning in summary["warnings"]]
    return "\n".join(map(words.printable, lines))


def _walking(day: dict[str, Any]) -> str:
    if not day["walking_h"]:
        return ""
    return f"in {words.duration(day['walking_h'])} of walking, {day['cadence_spm']:.0f} a minute"
