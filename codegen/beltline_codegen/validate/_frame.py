"""Finding the sections, giving them their data, and writing out their figures."""

import json
import math
import pkgutil
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path

import beltline
from beltline.errors import BeltlineError
from beltline.model import Model, load_model
from beltline_codegen import datasets
from beltline_codegen.datasets import MissingDataError, Trial

JSON_VERSION = 1
SETS = ("hapt", "tdcsfog", "daphnet", "voisard", "mobilised", "jhu", "tim-tremor")


@dataclass(frozen=True)
class Figure:
    """One measured number. `key` names it in JSON, and `style` is its format, such as ".1%"."""

    key: str
    label: str
    value: float
    style: str = ".3f"
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool | None:
        """Whether it meets its target; None if it has none."""
        if self.at_least is None and self.at_most is None:
            return None
        low = -math.inf if self.at_least is None else self.at_least
        high = math.inf if self.at_most is None else self.at_most
        return bool(low <= self.value <= high)


@dataclass(frozen=True)
class Section:
    """`skipped` says why the figures are missing, or stop early."""

    name: str
    title: str
    figures: list[Figure]
    skipped: str | None = None

    @property
    def passed(self) -> bool:
        return self.skipped is None and all(figure.met is not False for figure in self.figures)


@dataclass
class Data:
    """The folder of the public sets and the model under test. Each set is read once."""

    root: Path
    model: Model = field(default_factory=load_model)
    _sets: dict[str, list[Trial]] = field(default_factory=dict)

    def trials(self, name: str, *, turned: bool = False) -> list[Trial]:
        """A set's trials, as worn or each turned a random way."""
        if name not in self._sets:
            self._sets[name] = getattr(datasets, name)(self.root)
        return [datasets.turned(trial) if turned else trial for trial in self._sets[name]]


def section_names() -> list[str]:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    return sorted(module.name for module in modules if not module.name.startswith("_"))


def validate(
    root: Path, *, only: Sequence[str] = (), model: Model | Path | None = None
) -> Iterator[Section]:
    """Measure the sections named in `only`, or all, and yield each as it finishes."""
    names = section_names()
    if unknown := [name for name in only if name not in names]:
        raise BeltlineError(f"there is no section {unknown[0]!r}: choose from {', '.join(names)}")
    if not root.is_dir():
        raise BeltlineError(f"{root} is not a folder: give the folder of the public recordings")
    entries = [root.resolve(), *root.glob("*"), *root.glob("recordings/*")]
    if not only and not any(entry.stem in SETS for entry in entries):
        raise BeltlineError(f"{root} holds none of {', '.join(SETS)}: give the folder that does")
    data = Data(root, load_model(model))
    sections = (_measure(name, data) for name in dict.fromkeys(only or names))
    reasons, measured = [], False
    for section in sections:
        reasons.append(section.skipped)
        measured |= bool(section.figures)
        yield section
    if not measured:
        raise BeltlineError(f"nothing was measured: {reasons[0]}")


def _measure(name: str, data: Data) -> Section:
    module = import_module(f"{__package__}.{name}")
    title = (module.__doc__ or name).splitlines()[0].rstrip(".")
    figures: list[Figure] = []
    try:
        for figure in module.figures(data):
            figures.append(figure)
    except MissingDataError as error:
        return Section(name, title, figures, str(error))
    return Section(name, title, figures)


def as_text(section: Section) -> str:
    """A section as aligned lines, each figure beside its target."""
    width = max((len(figure.label) for figure in section.figures), default=0)
    lines = [f"{section.name}: {section.title}"]
    for figure in section.figures:
        limits = (("at least", figure.at_least), ("at most", figure.at_most))
        target = " and ".join(f"{word} {x:{figure.style}}" for word, x in limits if x is not None)
        verdict = {None: "", True: f"  met: {target}", False: f"  MISSED: {target}"}[figure.met]
        lines.append(f"  {figure.label:<{width}}  {figure.value:>8{figure.style}}{verdict}")
    if section.skipped:
        lines.append(f"  skipped: {section.skipped}")
    return "\n".join(lines) + "\n"


def as_json(sections: Iterable[Section]) -> str:
    """All sections as one document. A figure that is undefined on the data given is null."""
    content = {
        section.name: {
            "title": section.title,
            "skipped": section.skipped,
            "figures": {
                figure.key: {
                    "label": figure.label,
                    "value": float(figure.value) if math.isfinite(figure.value) else None,
                    "at_least": figure.at_least,
                    "at_most": figure.at_most,
                    "met": figure.met,
                }
                for figure in section.figures
            },
        }
        for section in sections
    }
    document = {"version": JSON_VERSION, "beltline": beltline.__version__, "sections": content}
    return json.dumps(document, indent=2)
