"""The report's sections on falls, and on stride length and walking speed."""

from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from beltline.report.document import Block, Section, Table, Text
from beltline.report.timeline import day_name
from beltline.result import BOUTS, Result
from beltline.summary import formatting
from beltline.summary.falls import FREEZE_WITHIN_S
from beltline.summary.gait_speed import FIGURES
from beltline.summary.readings import NAMES, WORN
from beltline.util.localtime import Clock

_FALL_NOTE = (
    "The belt records falls and calls no one. It learnt from falls acted onto a mat, which are "
    "harder than many real ones: it misses a slow slide, a fall that ends sitting upright, and one "
    "from which the wearer is up at once. Dropping onto a bed can read as a fall. Ask the wearer."
)
_SPEED_NOTE = (
    "Medians and 90th percentiles (P90) over walks longer than 10 s, estimated from the rise and "
    "fall of the trunk. Compare a wearer with themselves: one person’s figures can all be a tenth "
    "too high or too low. Variability is the stride times’ deviation over their mean."
)
_STATE_NAMES = NAMES | {"unknown": "Motor state unknown"}
_BOUT_NAMES = ("Walks of 10 to 30 s", "Walks over 30 s")


def falls(summary: dict[str, Any]) -> Section:
    """Each fall, with the motor state and any freeze just before it."""
    total, found = summary["total"], summary["falls"]
    if not found and total["falls"] is None:
        return Section("Falls", [Text("Falls were not measured.")])
    blocks: list[Block] = [
        Text(f"None was detected in {formatting.duration(total['worn_h'])} of wear.")
    ]
    if found:
        head = ["When", "Motor state", f"Freeze in the {FREEZE_WITHIN_S:g} s before", "Time down"]
        rows = [
            [
                _when(fall),
                NAMES[fall["state"]],
                _freeze(fall),
                _down(fall),
                f"{fall['peak_g']:.1f} g",
            ]
            for fall in found
        ]
        blocks = [Table([*head, "Peak"], rows, labels=4)]
    if unwatched := sum(day["falls"] is None and bool(day["worn_h"]) for day in summary["days"]):
        blocks.append(Text(f"Falls were not measured on {unwatched} of the days."))
    return Section("Falls", [*blocks, Text(_FALL_NOTE, small=True)])


def _when(fall: dict[str, Any]) -> str:
    if fall["time"] is not None:
        return formatting.moment(datetime.fromisoformat(fall["time"]))
    return "time unknown" if fall["time_s"] is None else f"{_span(fall['time_s'])} from the start"


def _span(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else formatting.duration(seconds / 3600)


def _freeze(fall: dict[str, Any]) -> str:
    if not fall["after_freeze"]:
        return "unknown" if fall["after_freeze"] is None else "none"
    since_s = fall["since_freeze_s"]
    ending = "up to the fall" if since_s < 1 else f"ending {since_s:.0f} s before"
    return f"{fall['freeze_s']:.0f} s, {ending}"


def _down(fall: dict[str, Any]) -> str:
    text, alone = "unknown", "; reads as not worn, so the belt may have fallen alone"
    if fall["down_s"] is not None:
        text = _span(fall["down_s"]) if fall["got_up"] else f"at least {_span(fall['down_s'])}"
    return text + alone if fall["unworn_after"] else text


def gait_speed(result: Result, minutes: pd.DataFrame, summary: dict[str, Any]) -> Section:
    """Stride length, speed and variability: in all, by length of walk, by state and by day."""
    found, title = summary["gait_speed"], "Stride length and walking speed"
    if not found["all"]["strides"]:
        return Section(title, [Text("They were not measured in any walk longer than 10 s.")])
    clock = Clock.of(result)
    days = [day_name(clock, day) for day in np.unique(minutes["day"]).tolist()]
    groups = [
        ("All walks", found["all"]),
        *((name, found["by_bout"][bout]) for name, bout in zip(_BOUT_NAMES, BOUTS, strict=True)),
        *((_STATE_NAMES[name], found["by_state"][name]) for name in WORN),
        *zip(days, summary["days"], strict=True),
    ]
    rows = [
        [name, *(_figure(key, group[key]) for key in FIGURES)]
        for name, group in groups
        if group.get("strides") != 0
    ]
    head = ["Walking", "Stride, m", "P90", "Speed, m/s", "P90", "Variability, %"]
    height = "Stride length and speed need the wearer’s height: give it with --height."
    if found["height_m"] is not None:
        height = f"For a height of {found['height_m']:.2f} m."
    return Section(title, [Text(height), Table(head, rows), Text(_SPEED_NOTE, small=True)])


def _figure(key: str, value: float | None) -> str:
    return "–" if value is None else format(value, ".1f" if key.endswith("percent") else ".2f")
