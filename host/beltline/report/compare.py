"""Two recordings side by side, as before and after a change of treatment."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from beltline.analysis.rejudge import on_one_scale
from beltline.report import charts, details, motor_state, overview, provenance
from beltline.report.document import Document, Legend, Section, Table, Text
from beltline.result import Result
from beltline.summary import Limits, formatting, summarise
from beltline.summary.daily import percent
from beltline.summary.readings import JUDGED, NAMES, readings

_THRESHOLDS_DIFFER = 0.1
_COVERAGE_DIFFERS_PERCENT = 20
Summary = dict[str, Any]


def document(before: Result, after: Result, limits: Limits | None) -> Document:
    alike, leading = on_one_scale([before, after])
    results = dict(zip(("Before", "After"), alike, strict=True))
    summaries = {name: summarise(result, limits) for name, result in results.items()}
    first, second = summaries.values()
    points = _cautions(first, second, leading)
    points += [f"{name}: {p}" for name, one in summaries.items() for p in overview.attention(one)]
    note = (
        "Two recordings cannot tell an effect of treatment from the change between any two weeks."
    )
    sections = [
        Section(
            "The average day",
            [
                *_scale(summaries, leading),
                Legend(),
                charts.day_shares({name: one["per_day"] for name, one in summaries.items()}),
                Table(["", "Before", "After", "Change"], _rows(first, second)),
                Text(note, small=True),
            ],
        ),
        *overview.notices(points),
        details.usual_day(summaries),
        *(overview.day_by_day(one, title=f"{name}: day by day") for name, one in results.items()),
        *(
            details.dose_response(one, readings(one), summaries[name], f"{name}: response to doses")
            for name, one in results.items()
        ),
        *_evidence(results, None if leading is None else alike[leading]),
    ]
    for part in (provenance.quality, provenance.origin):
        for name, summary in summaries.items():
            section = part(summary)
            sections.append(replace(section, title=f"{name}: {section.title.lower()}"))
    names = " and ".join(dict.fromkeys(formatting.subject(one) for one in summaries.values()))
    subtitle = f"Before: {formatting.span(first)}. After: {formatting.span(second)}."
    return Document("Comparison", names, subtitle, [*sections, provenance.limits()])


def _scale(summaries: dict[str, Summary], leading: int | None) -> list[Text]:
    """What each recording showed by itself, and whose levels judge both."""
    if summaries["Before"]["method"] != "gait":
        return []
    texts = [Text(f"{name}: {formatting.fluctuation(one)}") for name, one in summaries.items()]
    if leading is not None:
        name = list(summaries)[leading].lower()
        texts.append(Text(f"Both are judged here by the levels of ON and OFF found {name}."))
    return texts


def _evidence(results: dict[str, Result], scale: Result | None) -> list[Section]:
    if results["Before"].method == "gait":
        titled = {f"{name}: gait index": one for name, one in results.items()}
        return motor_state.gait_levels(titled, scale)
    return [details.threshold(one, f"{name}: fluency") for name, one in results.items()]


def _cautions(first: Summary, second: Summary, leading: int | None) -> list[str]:
    def both(*keys: str) -> list[Any]:
        values: list[Any] = [first, second]
        for key in keys:
            values = [(value or {}).get(key) for value in values]
        return values

    points = []
    people = both("about", "pseudonym")
    if all(people) and people[0] != people[1]:
        points.append(f"The recordings have different pseudonyms: {people[0]} and {people[1]}.")
    starts = both("first")
    if all(starts) and starts[0][:10] > starts[1][:10]:
        points.append("The recording shown as before was made after the other.")
    low, high = both("threshold", "value")
    if first["method"] == "gait":
        if leading is None and any(both("fluctuation", "found")):
            points.append("The recordings lack a common measure, so each has its own levels.")
    elif low is not None and high is not None and abs(low - high) > _THRESHOLDS_DIFFER:
        points.append(
            f"The fluency thresholds differ ({low:.2f} and {high:.2f} m/s²), so ON and OFF do not "
            "mean the same in both. Judge both by one, with --threshold."
        )
    if len(set(both("about", "model", "hash"))) > 1:
        points.append("The recordings were analysed by different models.")
    if all(heights_m := both("about", "height_m")) and heights_m[0] != heights_m[1]:
        points.append(
            "The heights differ, and so will stride length and speed. Give one, with --height."
        )
    less, more = sorted(both("per_day", "judged_h"))
    if less < more * (1 - _COVERAGE_DIFFERS_PERCENT / 100):
        points.append("The judged time differs much: compare the shares, not the hours.")
    return points


def _rows(first: Summary, second: Summary) -> list[list[str]]:
    def row(name: str, find: Callable[[Summary], Any], form: str, unit: str = "") -> list[str]:
        values = [find(first), find(second)]
        cells = ["unknown" if value is None else f"{value:{form}}{unit}" for value in values]
        if None in values:
            return [name, *cells, "undefined"]
        shown = [float(f"{value:{form.lstrip(',')}}") for value in values]
        change = f"{shown[1] - shown[0]:+{form}}".replace("-", "−") + unit.replace("%", " points")
        return [name, *cells, change if shown[0] != shown[1] else "none"]

    def daily(key: str) -> Callable[[Summary], Any]:
        return lambda summary: summary["per_day"][key]

    def judged_share(key: str) -> Callable[[Summary], Any]:
        return lambda summary: percent(summary["per_day"][key], summary["per_day"]["judged_h"])

    def delay(key: str) -> Callable[[Summary], Any]:
        return lambda summary: summary["dose_response"][key]["median_min"]

    return [
        *(row(NAMES[name], daily(f"{name}_h"), ".1f", " h") for name in JUDGED),
        row("OFF, of judged time", judged_share("off_h"), ".0f", "%"),
        row("Dyskinesia, of judged time", judged_share("on_dyskinesia_h"), ".0f", "%"),
        row("Could be judged, of worn time", daily("judged_percent"), ".0f", "%"),
        row("Worn", daily("worn_h"), ".1f", " h"),
        row("Freezes", daily("freezes"), ".1f"),
        row("Time frozen", daily("frozen_s"), ".0f", " s"),
        row("Falls, in all days", lambda summary: summary["total"]["falls"], ".0f"),
        row("Steps", daily("steps"), ",.0f"),
        row("Median stride length", daily("stride_length_m"), ".2f", " m"),
        row("Median walking speed", daily("walking_speed_m_s"), ".2f", " m/s"),
        row("Stride-time variability", daily("stride_time_cv_percent"), ".1f", "%"),
        row("Mean fluency, m/s²", daily("fluency"), ".2f"),
        row("Time to ON", delay("time_to_on"), ".0f", " min"),
        row("Time to wearing-off", delay("time_to_wearing_off"), ".0f", " min"),
    ]
