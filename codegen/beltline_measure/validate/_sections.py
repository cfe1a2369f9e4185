"""Finding the sections, giving them their data, and writing out their figures."""

import json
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
from beltline_measure.figures import Finding, Section, json_value

JSON_VERSION = 1
SETS = (
    "hapt",
    "tdcsfog",
    "daphnet",
    "voisard",
    "mobilised",
    "jhu",
    "tim-tremor",
    "dsads",
    "sisfall",
    "casale",
    "respeck",
    "car",
    "slow-gait",
)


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

    def locked(self, name: str, *, turned: bool = False) -> list[Trial]:
        """The trials of a set's locked people, on whom nothing was trained or tuned.

        Raises:
            MissingDataError: The set is absent, or holds none of those people.
        """
        trials = [trial for trial in self.trials(name) if datasets.is_locked(trial.person)]
        if not trials:
            raise MissingDataError(f"{name} holds none of its locked people: unpack all of it")
        return [datasets.turned(trial) if turned else trial for trial in trials]


def section_names() -> list[str]:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    return sorted(module.name for module in modules if not module.name.startswith("_"))


def validate(
    root: Path, *, only: Sequence[str] = (), model: Model | Path | None = None
) -> Iterator[Section]:
    """Measure the sections named in `only`, or all, and yield each as it finishes.

    Args:
        root: The folder of the public sets, each in a folder of its name.
        only: Some of `section_names()`.
        model: A model or its file, in place of the default.

    Yields:
        Each section's figures and tables. If it needs an absent set, its `skipped` says which.

    Raises:
        BeltlineError: While iterating, if a section is unknown, `root` holds no set, a file or
            the model is unreadable, or nothing could be measured.

    Example:
        >>> for section in validate(Path("recordings"), only=["everyday"]):
        ...     print([figure.label for figure in section.figures if figure.missed])
    """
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
    findings: list[Finding] = []
    try:
        for finding in module.figures(data):
            findings.append(finding)
    except MissingDataError as error:
        return Section.of(name, title, findings, str(error))
    return Section.of(name, title, findings)


def as_json(sections: Iterable[Section]) -> str:
    """All sections as one document. A figure that is undefined on the data given is null."""
    content = {
        section.name: {
            "title": section.title,
            "skipped": section.skipped,
            "notes": section.notes,
            "tables": section.tables,
            "figures": {
                figure.key: {
                    "label": figure.label,
                    "value": json_value(float(figure.value)),
                    "interval": figure.interval and [json_value(end) for end in figure.interval],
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
