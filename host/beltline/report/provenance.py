"""The end of the report: how good the data are, what made them, and what the method cannot do."""

from typing import Any

import pandas as pd

from beltline.report.document import Block, Points, Section, Table, Text
from beltline.result import Result
from beltline.summary import formatting
from beltline.summary.daily import ACTIVITY_NAMES
from beltline.util.localtime import Clock
from beltline.util.text import counted

_MOST_EVENTS = 20
_LIMITS = [
    "OFF is recognised by slow gait. Someone who stops walking when OFF reads as unknown, so OFF "
    "time can be too low, and the shares of judged time need not hold for the rest.",
    "The levels are the wearer’s own. Fatigue, pain, a walking aid or slow company also shorten "
    "steps, and a small difference between ON and OFF may be missed. Some people move less on "
    "medication: without calibration or marked doses, their ON and OFF come out swapped.",
    "Dyskinesia is judged only while the wearer neither walks nor changes posture. The waist sees "
    "trunk and strong dyskinesia, and misses most mild dyskinesia of a limb. Exercise or a ride "
    "that is not recognised as such can imitate it.",
    "Short freezes, and freezes without trembling, can be missed; turns and shuffles can be taken "
    "for them. Tremor, sleep and non-motor symptoms are not measured.",
    "A very still sleeper can read as not worn, and a belt carried in a bag as worn.",
    "The methods follow published studies. This implementation has not been validated in a "
    "clinical study, and gives no advice about treatment.",
]


def quality(summary: dict[str, Any]) -> Section:
    total, found = summary["total"], summary["quality"]
    rows = [
        ["Recorded", formatting.duration(total["recorded_h"])],
        ["Worn", formatting.duration(total["worn_h"])],
        ["Judged for motor state", formatting.duration(total["judged_h"])],
        ["Judged for dyskinesia", formatting.duration(total["dyskinesia_judged_h"])],
        [
            f"Not recorded ({counted(found['gaps'], 'gap')})",
            formatting.duration(found["missing_h"]),
        ],
        ["Minutes with clipped samples", f"{found['clipped_minutes']:,}"],
        ["Worn time with a noisy sensor", formatting.share(found["noisy_percent"])],
    ]
    rows += [
        [f"{words} (gait not judged)", formatting.duration(hours)]
        for name, words in ACTIVITY_NAMES.items()
        if (hours := total.get(f"{name}_h"))
    ]
    if unplaced := summary["about"].get("unplaced_minutes"):
        rows.append(["Recorded at an unknown time", formatting.duration(unplaced / 60)])
    blocks: list[Block] = [Table([], rows)]
    if summary["warnings"]:
        blocks.append(Points(summary["warnings"]))
    return Section("Data quality", blocks, half=True)


def origin(summary: dict[str, Any]) -> Section:
    about = summary["about"]
    model = about.get("model") or {}
    rows = {
        "Source": about.get("source"),
        "Belt": about.get("serial"),
        "Firmware": about.get("firmware") or "none: analysed from the raw signal",
        "Model": model.get("name") or "unknown",
        "Model hash": model.get("hash"),
        "Software": f"Beltline {summary['beltline']}",
        "ON and OFF by": formatting.method(summary),
    }
    rows |= formatting.inferences(summary)
    table = Table([], [[name, str(value)] for name, value in rows.items() if value], labels=2)
    return Section("Model and firmware", [table], half=True)


def clock(result: Result) -> list[Section]:
    """The corrections in force and the changes of zone, if there are any."""
    changes = result.about.get("zone_changes") or []
    times = Clock.of(result).local_times([change["time_s"] for change in changes])
    points = [
        f"From {formatting.moment(time)}, days and times are those of {change['zone']}."
        for time, change in zip(times, changes, strict=True)
    ]
    points += result.about.get("corrections") or []
    return [Section("Corrections and time zones", [Points(points)])] if points else []


def events(result: Result) -> list[Section]:
    """Each event; or, when there are many, each kind with its count and its last time."""
    if result.events.empty:
        return []
    times = Clock.of(result).local_times(result.events["time_s"].astype(float))
    log = pd.DataFrame(
        {
            "when": [
                "time unknown" if pd.isna(time) else formatting.moment(time) for time in times
            ],
            "kind": result.events["kind"].fillna("").astype(str).to_numpy(),
            "detail": result.events["detail"].fillna("").astype(str).to_numpy(),
        }
    )
    blocks: list[Block] = [Table(["When", "Event", "Detail"], log.to_numpy().tolist(), labels=3)]
    if len(log) > _MOST_EVENTS:
        rows = [
            [str(kind), same["when"].iloc[-1], same["detail"].iloc[-1], f"{len(same):,}"]
            for kind, same in log.groupby("kind", sort=False)
        ]
        blocks = [
            Table(["Event", "Last time", "Last detail", "Times"], rows, labels=3),
            Text("The exported tables list every event.", small=True),
        ]
    return [Section("The belt’s events", blocks)]


def limits() -> Section:
    return Section("Limits of the method", [Points(_LIMITS)])
