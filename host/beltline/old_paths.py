"""Keeps released import paths working after their code has moved. Beltline itself uses none."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

MOVED = {
    "beltline.agility.words": "beltline.agility.printout",
    "beltline.atomic": "beltline.util.atomic",
    "beltline.belts.care": "beltline.belts.management",
    "beltline.belts.console": "beltline.workflows.belt_commands",
    "beltline.belts.words": "beltline.belts.status_text",
    "beltline.bench": "beltline_measure.bench",
    "beltline.bench.frame": "beltline_measure.bench.sections",
    "beltline.binding": "beltline.engine.binding",
    "beltline.card": "beltline.readers.formats.card",
    "beltline.card.finding": "beltline.readers.formats.card.discovery",
    "beltline.card.replay": "beltline.workflows.card_replay",
    "beltline.cohort.console": "beltline.workflows.analyze_command",
    "beltline.cohort.finding": "beltline.cohort.discovery",
    "beltline.core": "beltline.engine.core",
    "beltline.cstruct": "beltline.util.cstruct",
    "beltline.csvfile": "beltline.util.csvfile",
    "beltline.demo": "beltline.workflows.demo",
    "beltline.device.urls": "beltline.workflows.device_urls",
    "beltline.device.wire": "beltline.device.serial_port",
    "beltline.diary.placing": "beltline.diary.utc_times",
    "beltline.diary.wording": "beltline.diary.event_text",
    "beltline.events": "beltline.engine.events",
    "beltline.feed": "beltline.analysis.feed",
    "beltline.fitting.rivals": "beltline.fitting.baselines",
    "beltline.freezing_model": "beltline.model.freezing",
    "beltline.hil": "beltline.workflows.hil",
    "beltline.localtime": "beltline.util.localtime",
    "beltline.masks": "beltline.util.masks",
    "beltline.modelfile": "beltline.model.file",
    "beltline.network": "beltline.model.network",
    "beltline.operations": "beltline.engine.operations",
    "beltline.readers.actigraph": "beltline.readers.formats.actigraph",
    "beltline.readers.actigraph_log": "beltline.readers.formats.actigraph_log",
    "beltline.readers.archive": "beltline.readers.formats.archive",
    "beltline.readers.axivity": "beltline.readers.formats.axivity",
    "beltline.readers.bundle": "beltline.readers.formats.app_export",
    "beltline.readers.card": "beltline.readers.formats.card.signal",
    "beltline.readers.cells": "beltline.readers.tables.cells",
    "beltline.readers.clock": "beltline.readers.clocks.clock",
    "beltline.readers.delimited": "beltline.readers.formats.delimited",
    "beltline.readers.dressing": "beltline.readers.tables.row_wrappers",
    "beltline.readers.edf": "beltline.readers.formats.edf",
    "beltline.readers.encoding": "beltline.readers.tables.encoding",
    "beltline.readers.footer": "beltline.readers.tables.footer",
    "beltline.readers.geneactiv": "beltline.readers.formats.geneactiv",
    "beltline.readers.layout": "beltline.readers.tables.layout",
    "beltline.readers.mixed": "beltline.readers.tables.mixed_sensors",
    "beltline.readers.oddclocks": "beltline.readers.clocks.compound_times",
    "beltline.readers.pace": "beltline.readers.clocks.sample_period",
    "beltline.readers.parquet": "beltline.readers.formats.parquet",
    "beltline.readers.sheet": "beltline.readers.tables.sheet",
    "beltline.readers.stamps": "beltline.readers.clocks.timestamps",
    "beltline.readers.tabular": "beltline.readers.tables.tabular",
    "beltline.readers.text": "beltline.readers.tables.text",
    "beltline.readers.timecolumns": "beltline.readers.clocks.time_columns",
    "beltline.readers.timeline": "beltline.readers.clocks.timeline",
    "beltline.readers.unwind": "beltline.readers.clocks.clock_jumps",
    "beltline.readers.zones": "beltline.util.zones",
    "beltline.reference": "beltline.engine.reference",
    "beltline.rejudge": "beltline.analysis.rejudge",
    "beltline.report.command": "beltline.workflows.report_command",
    "beltline.rest": "beltline.analysis.rest_spectrum",
    "beltline.rest_fitting.words": "beltline.rest_fitting.printout",
    "beltline.scan": "beltline.engine.scan",
    "beltline.screening": "beltline.analysis.screening",
    "beltline.simulator.air": "beltline.simulator.virtual_radio",
    "beltline.sources": "beltline.workflows.sources",
    "beltline.summary.words": "beltline.summary.formatting",
    "beltline.svm": "beltline.model.svm",
    "beltline.tables": "beltline.analysis.tables",
    "beltline.verify": "beltline.engine.verify",
    "beltline.wording": "beltline.util.text",
    "beltline.wrist.words": "beltline.wrist.printout",
    "beltline_codegen.freezing.float_network": "beltline_codegen.float_network",
    "beltline_codegen.freezing.takes": "beltline_codegen.freezing.examples",
    "beltline_codegen.limbs": "beltline_codegen.synthetic_limbs",
    "beltline_codegen.training.observed": "beltline_codegen.training.dyskinesia_labels",
    "beltline_codegen.training.regular": "beltline_codegen.training.periodic_signals",
    "beltline_codegen.validate": "beltline_measure.validate",
    "beltline_codegen.validate._frame": "beltline_measure.validate._sections",
    "beltline.bench.frame:Figure": "beltline_measure.figures:Figure",
    "beltline.bench.frame:Table": "beltline_measure.figures:Table",
    "beltline.bench.frame:as_text": "beltline_measure.figures:as_text",
    "beltline_codegen.validate._frame:Figure": "beltline_measure.figures:Figure",
    "beltline_codegen.validate._frame:as_text": "beltline_measure.figures:as_text",
    "beltline.device:connect": "beltline.workflows.device_urls:connect",
    "beltline.readers.dressing:Dressing": "beltline.readers.tables.row_wrappers:RowWrapper",
}
"""Old path to new. A package's modules follow it, and `module:name` is one name in a module."""


def new_path(old: str) -> str | None:
    """Where the module `old` is now, or None if it has not moved."""
    package, _, module = old.rpartition(".")
    if old in MOVED or not package:
        return MOVED.get(old)
    moved = new_path(package)
    return moved and f"{moved}.{module}"


def attribute(module: str, name: str) -> Any:
    """For a module's `__getattr__`: its name or submodule that has moved.

    Raises:
        AttributeError: The module never had that name.
    """
    if new := MOVED.get(f"{module}:{name}") or MOVED.get(f"{module}.{name}"):
        return resolve_name(new)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


class _Importer(MetaPathFinder, Loader):
    """Gives the new module itself under its old path, so both paths share classes and state."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        new = new_path(fullname)
        return ModuleSpec(fullname, self, loader_state=new) if new and find_spec(new) else None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        moved = sys.modules[module.__name__] = import_module(module.__spec__.loader_state)
        for old, new in MOVED.items():
            if old.startswith(f"{module.__name__}:"):
                setattr(moved, old.partition(":")[2], resolve_name(new))


def install() -> None:
    """Make the old paths importable. It goes first, or a moved package's modules load twice."""
    sys.meta_path.insert(0, _Importer())
