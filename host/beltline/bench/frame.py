"""Running the sections, and showing what they found as text or JSON."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any

import beltline
from beltline.errors import BeltlineError

if TYPE_CHECKING:  # A process whose memory is measured must not import the data sets.
    from beltline.bench.signals import Signals

QUICK = ("window", "firmware", "battery", "host", "streaming", "link")
SLOW = ("reading", "training")
ALWAYS = ("window_ratio_to_cmsis", "instructions_per_s_walking", "battery_days_estimate")
"""Keys that the JSON holds even if they were not measured: they are then null."""
FORMAT, VERSION = "beltline-bench", 1
_EXTRAS = {"mobgap": "bench", "capstone": "firmware"}


@dataclass(frozen=True)
class Figure:
    """One number under one key of the JSON. `style` formats it for the text."""

    key: str
    label: str
    value: float
    style: str = ",.0f"
    at_most: float | None = None
    at_least: float | None = None

    @property
    def missed(self) -> bool:
        return (self.at_most is not None and self.value > self.at_most) or (
            self.at_least is not None and self.value < self.at_least
        )


@dataclass(frozen=True)
class Table:
    """`columns` maps each key of a row to its format; the text shows the key as words."""

    key: str
    columns: Mapping[str, str]
    rows: Sequence[Sequence[str | float | None]]


Finding = Figure | Table | str


@dataclass
class Section:
    """`failure` says why the section stopped early, after the findings that it holds."""

    name: str
    title: str
    findings: list[Finding] = field(default_factory=list)
    failure: str | None = None

    @property
    def missed(self) -> list[str]:
        return [item.key for item in self.findings if isinstance(item, Figure) and item.missed]


def choose(only: Iterable[str] = (), slow: bool = False) -> list[str]:
    """The names of the sections to run, in their order."""
    wanted = set(only)
    if unknown := wanted - {*QUICK, *SLOW}:
        raise BeltlineError(
            f"no section is called {min(unknown)!r}: give {', '.join(QUICK + SLOW)}"
        )
    wanted = (wanted or set(QUICK)) | set(SLOW if slow else ())
    return [name for name in QUICK + SLOW if name in wanted]


def run(names: Iterable[str], signals: Signals) -> Iterator[Section]:
    """Each name is a module here, with a `TITLE` and a generator `findings(signals)`."""
    for name in names:
        section = Section(name, name.capitalize())
        try:
            module = import_module(f"beltline.bench.{name}")
            section.title = module.TITLE
            for finding in module.findings(signals):
                section.findings.append(finding)
        except ModuleNotFoundError as error:
            package = (error.name or "").partition(".")[0]
            extra = _EXTRAS.get(package, "emulator")
            section.failure = f"{package} is not installed: run pip install '.[{extra}]' in a clone"
        except BeltlineError as error:
            section.failure = textwrap.shorten(str(error), 600)
        yield section


def as_text(section: Section) -> str:
    """A section for the terminal."""
    lines = [section.title, "-" * len(section.title)]
    for item in section.findings:
        if isinstance(item, Figure):
            lines.append(_figure_line(item))
        elif isinstance(item, Table):
            lines += ["", *_table_lines(item), ""]
        else:
            lines += textwrap.wrap(item, 96)
    if section.failure:
        lines.append(f"NOT MEASURED: {section.failure}")
    return "\n".join(lines).replace("\n\n\n", "\n\n").rstrip() + "\n"


def _figure_line(figure: Figure) -> str:
    line = f"  {figure.label:<54}{figure.value:>10{figure.style}}"
    for words, limit in (("at most", figure.at_most), ("at least", figure.at_least)):
        if limit is not None:
            line += f"  {words} {limit:,g}: {'MISSED' if figure.missed else 'met'}"
    return line


def _table_lines(table: Table) -> list[str]:
    columns = []
    for (key, style), values in zip(
        table.columns.items(), zip(*table.rows, strict=True), strict=True
    ):
        cells = [key.replace("_", " ")]
        cells += ["-" if value is None else format(value, style) for value in values]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if style else cell.ljust(width) for cell in cells])
    return [f"  {'  '.join(row)}".rstrip() for row in zip(*columns, strict=True)]


def as_json(sections: Sequence[Section], signals: Signals) -> str:
    """One object, with a key for each figure and each table."""
    content: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "beltline": beltline.__version__,
        "signals": "recordings" if signals.real else "synthetic",
        **dict.fromkeys(ALWAYS),
    }
    notes: dict[str, list[str]] = {}
    for section in sections:
        for item in section.findings:
            if isinstance(item, Figure):
                content[item.key] = item.value
            elif isinstance(item, Table):
                content[item.key] = [dict(zip(item.columns, row, strict=True)) for row in item.rows]
            else:
                notes.setdefault(section.name, []).append(item)
    content["notes"] = notes
    content["missed"] = [key for section in sections for key in section.missed]
    content["not_measured"] = {each.name: each.failure for each in sections if each.failure}
    return json.dumps(content, indent=2)
