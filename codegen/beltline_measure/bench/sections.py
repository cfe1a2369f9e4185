"""Running the sections, and writing what they found as JSON."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

import beltline
from beltline.errors import BeltlineError
from beltline_measure.figures import Finding, Section, json_value

if TYPE_CHECKING:  # A process whose memory is measured must not import the data sets.
    from beltline_measure.bench.signals import Signals

QUICK = ("window", "firmware", "battery", "host", "streaming", "link")
SLOW = ("reading", "training", "study")
ALWAYS = ("window_ratio_to_cmsis", "instructions_per_s_walking", "battery_days_estimate")
"""Keys that the JSON holds even if they were not measured: they are then null."""
FORMAT, VERSION = "beltline-bench", 1
_EXTRAS = {"mobgap": "bench", "capstone": "firmware"}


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
        title, failure = name.capitalize(), None
        findings: list[Finding] = []
        try:
            module = import_module(f"{__package__}.{name}")
            title = module.TITLE
            for finding in module.findings(signals):
                findings.append(finding)
        except ModuleNotFoundError as error:
            package = (error.name or "").partition(".")[0]
            extra = _EXTRAS.get(package, "emulator")
            failure = f"{package} is not installed: run pip install '.[{extra}]' in a clone"
        except BeltlineError as error:
            failure = textwrap.shorten(str(error), 600)
        yield Section.of(name, title, findings, failure)


def as_json(sections: Sequence[Section], signals: Signals) -> str:
    """One object, with a key for each figure and each table."""
    content: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "beltline": beltline.__version__,
        "signals": "recordings" if signals.real else "synthetic",
        **dict.fromkeys(ALWAYS),
    }
    for section in sections:
        content |= {figure.key: json_value(figure.value) for figure in section.figures}
        content |= section.tables
    content["notes"] = {section.name: section.notes for section in sections if section.notes}
    content["missed"] = [key for section in sections for key in section.missed]
    content["not_measured"] = {each.name: each.skipped for each in sections if each.skipped}
    return json.dumps(content, indent=2)
