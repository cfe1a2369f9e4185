"""The pages after the first: patterns, and the evidence behind the states."""

from typing import Any

import numpy as np
import pandas as pd

from beltline.report import charts
from beltline.report.document import Block, Legend, Section, Table, Text
from beltline.report.timeline import day_name
from beltline.result import Result
from beltline.summary import formatting
from beltline.summary.readings import NAMES, WORN
from beltline.summary.response import FEWEST_DOSES, since_dose_s
from beltline.util.localtime import Clock
from beltline.util.text import counted

_RULES = {
    "gap": "Fluency falls into two humps, and the threshold lies in the gap between them.",
    "mode": "Fluency has one hump, so the threshold was put at its lower side. A steady wearer "
    "would be given some OFF time by this rule too.",
    "set": "The threshold was set by the user, not tuned on this recording.",
    "none": "There is no threshold: tuning needs 120 minutes with walking in the ten before.",
}


def usual_day(named: dict[str, dict[str, Any]]) -> Section:
    hours = {name: s["usual_day"] for name, s in named.items() if s["usual_day"] is not None}
    blocks: list[Block] = [Text("Without a start time, the time of day is unknown.")]
    if hours:
        note = (
            "The commonest state at each hour, where a fifth or more of the worn time was judged."
        )
        blocks = [Legend(), charts.usual_days(hours), Text(note, small=True)]
    return Section("The usual day", blocks, new_page=True)


def delay(summary: dict[str, Any], key: str) -> str:
    """A delay after a dose, with the evidence for it."""
    found, doses = summary["dose_response"][key], summary["dose_response"]["doses"]
    seen = f"seen after {found['doses']} of {counted(doses, 'dose')}"
    if found["median_min"] is None:
        return f"undefined; {seen}, and {FEWEST_DOSES} are needed"
    spread = f"{found['shortest_min']:.0f} to {found['longest_min']:.0f}"
    return f"median {found['median_min']:.0f} min ({spread}), {seen}"


def dose_response(
    result: Result, minutes: pd.DataFrame, summary: dict[str, Any], title: str = "After a dose"
) -> Section:
    if not summary["dose_response"]["doses"]:
        text = "No doses are known. Mark them on the belt, or give a table with --doses."
        return Section(title, [Text(text)], half=True)
    walked = minutes[minutes["worn"] & (minutes["strides"] >= 2)]
    since_s = since_dose_s(walked["start_s"].to_numpy(dtype=float) + 30, result.doses)
    since_min = pd.Series(since_s / 60, index=walked.index)
    threshold = result.threshold.value if result.method == "paper" else None
    curve = charts.dose_curve(since_min, walked["fluency"].astype(float), threshold)
    blocks: list[Block] = [
        curve or Text("There was too little walking after doses to draw the response."),
        Text(f"Time to ON: {delay(summary, 'time_to_on')}."),
        Text(f"Time to wearing-off: {delay(summary, 'time_to_wearing_off')}."),
    ]
    if curve:
        note = "Median and middle half of the walking minutes. "
        if result.method == "paper":
            note += "The threshold is dashed. States follow a ten-minute mean, so both times run "
            note += "some minutes late."
        else:
            note += "States are for ten minutes each, so the times are no finer than that."
        blocks.append(Text(note, small=True))
    return Section(title, blocks, half=True)


def threshold(result: Result, title: str = "Fluency and its threshold") -> Section:
    found = result.threshold
    blocks: list[Block] = [charts.histogram(found)] if any(found.histogram) else []
    blocks.append(Text(_RULES.get(found.rule, found.rule)))
    note = "Fluency is the vigour of a stride."
    if result.method == "gait":
        note = f"This is for the paper’s method only. {note}"
    if found.value is not None:
        note += f" Gait is slow (OFF) below {found.value - found.margin:.2f} m/s² and normal (ON)"
        note += f" above {found.value + found.margin:.2f}; between them the last verdict holds."
    return Section(title, [*blocks, Text(note, small=True)], half=True)


def freezes(summary: dict[str, Any]) -> list[Section]:
    total, found = summary["total"], summary["freezes"]
    if not total["freezes"]:
        text = "Freezing was not measured."
        if total["freezes"] is not None:
            text = f"None was detected in {formatting.duration(total['worn_h'])} of wear."
        return [Section("Freezes", [Text(text)])]
    names = (_hour_axis(summary, "not worn or not recorded"), "Freezes, all days")
    rows = []
    for name in WORN:
        hours, count = total[f"{name}_h"], found["by_state"][name] or 0
        if hours:
            rows.append(
                [NAMES[name], formatting.duration(hours), f"{count:,}", f"{count / hours:.1f}"]
            )
    return [
        Section(
            "Freezes by hour",
            [charts.by_hour("Freezes by hour of the day", found["by_hour"], names)],
            half=True,
        ),
        Section(
            "Freezes by state", [Table(["State", "Time", "Freezes", "An hour"], rows)], half=True
        ),
    ]


def rest_spectrum(minutes: pd.DataFrame, summary: dict[str, Any]) -> Section:
    found, title = summary["rest_spectrum"], "Rest spectrum: a separate, weaker reading"
    note = "It reads OFF when movement often peaks above 4 Hz, and needs no walking. But healthy "
    note += "people, resting or asleep, often read OFF too, so it changes no other figure here."
    if not found["read_h"]:
        return Section(title, [Text("It gave no reading."), Text(note, small=True)], apart=True)
    read = minutes[minutes["worn"] & minutes["rest_state"].isin(["on", "off"])]
    shares = (read["rest_state"] == "off").groupby(read["clock_minute"] // 60).mean() * 100
    chart = charts.by_hour(
        "Share of minutes that the rest spectrum reads as OFF, by hour",
        [shares.get(hour) for hour in range(24)],
        (_hour_axis(summary, "no reading"), "Minutes read as OFF, %"),
        top=100,
    )
    text = f"It reads OFF in {formatting.share(found['off_percent'])} of the"
    text += f" {formatting.duration(found['read_h'])} for which it has a reading."
    return Section(title, [Text(text), chart, Text(note, small=True)], apart=True)


def daily_table(result: Result, minutes: pd.DataFrame, summary: dict[str, Any]) -> Section:
    hours = {
        "on_h": "ON",
        "on_dyskinesia_h": "ON, dysk.",
        "intermediate_h": "Interm.",
        "off_h": "OFF",
        "unknown_h": "Unknown",
        "not_worn_h": "Not worn",
        "not_recorded_h": "Not recorded",
        "lying_h": "Lying",
    }
    counts = {"steps": "Steps", "freezes": "Freezes", "doses": "Doses"}
    clock = Clock.of(result)
    rows = [
        [
            day_name(clock, day),
            *(_hours(row[key]) for key in hours),
            *(formatting.number(row[key], "–") for key in counts),
        ]
        for day, row in zip(np.unique(minutes["day"]).tolist(), summary["days"], strict=True)
    ]
    note = "Times are in hours; lying is part of the worn time. A dash was not measured."
    table = Table(["Day", *hours.values(), *counts.values()], rows)
    return Section("Each day in figures", [table, Text(note, small=True)])


def _hours(hours: float | None) -> str:
    if hours is None:
        return "–"
    return "<0.1" if 0 < hours < 0.05 else f"{hours:.1f}"


def _hour_axis(summary: dict[str, Any], hatched: str) -> str:
    name = "Hours from the start" if summary["start"] is None else "Hour of the day"
    return f"{name} (hatched: {hatched})"
