"""The first page: the figures, the notices and the days."""

from collections.abc import Sequence
from typing import Any

from beltline.report.document import Block, Legend, Points, Section, Text, Tile, Tiles
from beltline.report.timeline import Lane, timeline
from beltline.result import Result
from beltline.summary import formatting
from beltline.summary.daily import percent
from beltline.summary.readings import JUDGED, NAMES, can_say_off, readings
from beltline.util.text import counted

MARK_NAMES = {
    "dose": "Dose",
    "dyskinesia": "Dyskinetic minutes",
    "freeze": "Freeze",
    "lying": "Lying",
}


def headline(summary: dict[str, Any]) -> Section:
    day, per = summary["per_day"], formatting.per(summary)
    states = []
    for name in JUDGED:
        share = percent(day[f"{name}_h"], day["judged_h"])
        detail = (
            "could not be judged" if share is None else f"{formatting.share(share)} of judged time"
        )
        states.append(Tile(NAMES[name], formatting.duration(day[f"{name}_h"]), detail, name))
    judged = f"of worn time; {formatting.duration(day['unknown_h'])} unknown"
    walking = (
        f"{formatting.duration(day['walking_h'])} of walking" if day["worn_h"] else "never worn"
    )
    others = [
        Tile("Could be judged", formatting.share(day["judged_percent"]), judged),
        Tile(
            "Worn",
            formatting.duration(day["worn_h"]),
            f"{formatting.duration(day['not_worn_h'])} not worn",
        ),
        Tile("Freezes", formatting.number(day["freezes"]), _freeze_lengths(summary)),
        Tile("Steps", formatting.number(day["steps"]), walking),
    ]
    title = "The average day" if per == "a day" else "The whole recording"
    verdict = [Text(formatting.fluctuation(summary))] if summary["method"] == "gait" else []
    return Section(title, [*verdict, Tiles(states), Tiles(others)])


def attention(summary: dict[str, Any]) -> list[str]:
    """The notices, and a pointer to the warnings."""
    points = [notice["text"] for notice in summary["notices"]]
    if summary["warnings"]:
        count = counted(len(summary["warnings"]), "warning")
        points.append(f"{count} about the recording: see Data quality.")
    return points


def notices(points: list[str]) -> list[Section]:
    return [Section("Needs attention", [Points(points, urgent=True)])] if points else []


def day_by_day(result: Result, lanes: Sequence[Lane] = (), title: str = "Day by day") -> Section:
    figures = timeline(result, lanes)
    if not figures:
        return Section(title, [Text("No minutes were recorded at a known time.")])
    by_gait = result.method == "gait"
    lacking = "a fluctuation" if by_gait else "a fluency threshold"
    if can_say_off(result) or (result.periods["state"] == "off").any():
        lacking = "walking"
    note = f"Unknown time was worn but could not be judged, mostly for want of {lacking}. "
    note += f"It may hide any state.{_lying_unknown(result)}"
    if by_gait and lacking == "walking":
        note += " In an uncertain period the probability of OFF is between 20% and 80%."
    if result.start is None:
        note += " The start time is unknown: times count from the first sample."
    if lanes:
        note += " In the lanes below each day, a bare line is 0 and a blank is unknown. "
        notes = [lane.note or f"{lane.name}: 0 to {lane.maximum:g}." for lane in lanes]
        note += " ".join(dict.fromkeys(notes))
    legend = Legend(NAMES | {"intermediate": "Intermediate or uncertain"} if by_gait else NAMES)
    blocks: list[Block] = [legend, Legend(MARK_NAMES), *figures, Text(note.strip(), small=True)]
    return Section(title, blocks)


def _lying_unknown(result: Result) -> str:
    """Nights are unknown too, and a reader should not take them for lost days."""
    unknown = readings(result).query("reading == 'unknown'")
    share = percent(unknown["hours"][unknown["posture"] == "lying"].sum(), unknown["hours"].sum())
    return f" The wearer was lying for {formatting.share(share)} of it." if share else ""


def _freeze_lengths(summary: dict[str, Any]) -> str:
    freezes = summary["freezes"]
    if summary["total"]["freezes"] is None:
        return "not measured"
    if freezes["median_s"] is None:
        return "lengths unknown" if summary["total"]["freezes"] else "none detected"
    return f"median {freezes['median_s']:.0f} s, longest {freezes['longest_s']:.0f} s"
