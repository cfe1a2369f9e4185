"""`beltline codegen`: from a model file to a C header, with an account of it."""

import re
from dataclasses import dataclass, replace
from itertools import dropwhile
from pathlib import Path
from typing import Any

import numpy as np

from beltline.errors import BeltlineError
from beltline.model import DEFAULT_PATH, KIND, Model, file, load_model
from beltline.model.network import Network
from beltline.model.svm import Svm
from beltline.readers.source import naming
from beltline.readers.tables.cells import readings
from beltline.readers.tables.sheet import Sheet
from beltline.recording import Floats
from beltline.util.atomic import write_text
from beltline_codegen import export, header
from beltline_codegen.float_svm import FloatSvm

SVM_PARTS = ("walking", "dyskinesia_gate", "falls")
TARGET_AGREEMENT = 0.999
VECTOR_DECIMALS = 7
_NUMBER = re.compile(r"[-+−]?\d*[.,]?\d+\.?([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Generated:
    """A header, the lines that describe it, and the belt's model if a budget changed it."""

    header: str
    lines: list[str]
    reduced: Model | None = None

    def is_in(self, path: Path) -> bool:
        return path.is_file() and path.read_text("utf-8", errors="replace") == self.header

    def write(self, path: Path) -> list[str]:
        """Write the header, and beside it a reduced model, which the host needs to match it."""
        if path.suffix not in (".h", ".hpp", ".inc"):
            raise BeltlineError(
                f"{path} is not the name of a header: give --out a name ending in .h"
            )
        write_text(path, self.header)
        if self.reduced is None:
            return [f"Wrote {path}"]
        twin = path.with_name(f"{path.stem}-{self.reduced.hash:08x}.json")
        self.reduced.save(twin)
        return [f"Wrote {path}", f"Wrote {twin}: the same model, for --model on the host"]


def generate(
    path: Path | None,
    *,
    name: str | None = None,
    max_vectors: int | None = None,
    samples_path: Path | None = None,
) -> Generated:
    """Turn a belt's model (None: the default), or an SVC saved by `save_svc`, into C."""
    path = path or DEFAULT_PATH
    samples = None if samples_path is None else _read_samples(samples_path)
    content = file.read(path, (KIND, export.KIND))
    if content["kind"] == export.KIND:
        with file.interpreting(path):
            svm = FloatSvm.from_json(content)
        result = export.export(svm, samples=samples, max_vectors=max_vectors)
        lines = _account("SVM", result.svm, result.original_vectors, result.agreement)
        lines.append(f"Flash: {result.flash_bytes:,} bytes of tables")
        return Generated(result.header(name or "bl_classifier"), lines)

    model = saved = load_model(path)
    lines = [f"Model {model.name!r}"]
    for part in SVM_PARTS:
        if getattr(model, part) is not None:
            with file.interpreting(path):
                model, part_lines = _within_budget(model, part, max_vectors, samples)
            lines += part_lines
    if model.freezing is not None:
        lines += _network_account("freezing", model.freezing.classifier)
    if model.activity is not None:
        lines += _network_account("activity", model.activity.network)
    lines[0] += f", hash {model.hash:08x}"
    lines.append(f"Flash: {header.table_bytes(model.c_fields()):,} bytes of tables")
    text = model_header(model, name or "bl_default_model")
    return Generated(text, lines, None if model is saved else model)


def model_header(model: Model, name: str = "bl_default_model") -> str:
    """The header that gives the firmware this model."""
    notes = [f"Model {model.name}, hash {model.hash:08x}."]
    # Not "model.h", by which a header of that name would include itself.
    return header.header(name, model.c_fields(), include="core.h", notes=notes)


def with_svm(
    model: Model, part: str, fitted: FloatSvm, result: export.Export, **changes: Any
) -> Model:
    """`model` with one SVM replaced, a record of where that came from, and any other changes."""
    # Every digit of thousands of vectors would double the file, and change no decision that counts.
    short = replace(fitted, vectors=fitted.vectors.round(VECTOR_DECIMALS))
    form = {"svm": short.to_json(), "agreement": vars(result.agreement)}
    changes |= {part: result.svm, "float_forms": model.float_forms | {part: form}}
    return replace(model, **changes)


def _within_budget(
    model: Model, part: str, max_vectors: int | None, samples: Floats | None
) -> tuple[Model, list[str]]:
    svm: Svm = getattr(model, part)
    too_large = max_vectors is not None and svm.vector_count > max_vectors
    if part not in model.float_forms and not too_large:
        return model, _account(part, svm, svm.vector_count, None)
    fitted = FloatSvm.from_json(model.float_forms[part]["svm"])
    if too_large:
        own = samples if samples is not None and samples.shape[1] == svm.features else None
        result = export.export(fitted, samples=own, max_vectors=max_vectors, int16_inputs=True)
        model = with_svm(model, part, fitted, result)
    agreement = export.Agreement(**model.float_forms[part]["agreement"])
    return model, _account(part, getattr(model, part), len(fitted.vectors), agreement)


def _account(part: str, svm: Svm, original: int, agreement: export.Agreement | None) -> list[str]:
    reduced = f", reduced from {original}" if 0 < svm.vector_count < original else ""
    lines = [
        f"{part}: {export.describe(svm)}{reduced}",
        f"  No overflow: for any int16 input its sum is under 2^{svm.largest_sum.bit_length()}, "
        "and 2^63 would fit",
    ]
    if agreement is not None:
        lines.append(f"  Agreement: {agreement}")
        if agreement.real and agreement.with_sklearn < TARGET_AGREEMENT:
            lines.append(f"  That is under {TARGET_AGREEMENT:.1%}: more vectors would raise it")
    return lines


def _network_account(part: str, classifier: Network | Svm) -> list[str]:
    if isinstance(classifier, Svm):
        return _account(part, classifier, 0, None)
    layers = classifier.layers.values()
    weights, largest = sum(x.weights.size for x in layers), max(x.largest_sum for x in layers)
    return [
        f"{part}: network of {len(layers)} layers and {weights:,} weights",
        f"  No overflow: for any input no sum passes {largest:,}, and {2**31 - 1:,} would fit",
    ]


def _read_samples(path: Path) -> Floats:
    """Rows of features from a CSV or xlsx table, with or without a header."""
    with naming(path):
        tables = [(rows, notes) for rows, notes in readings(path, None) if rows]
        if not tables:
            raise BeltlineError("is empty: give a row of features for each sample")
    rows, notes = max(tables, key=lambda table: sum(_numeric(cells) for _, cells in table[0]))
    rows = list(dropwhile(lambda row: not any(map(_NUMBER.fullmatch, row[1])), rows))
    if not rows:
        raise BeltlineError(f"{path} has no numbers: give a row of features for each sample")
    used = sorted({place for _, cells in rows for place, cell in enumerate(cells) if cell})
    sheet = Sheet(path, [], {f"column {place + 1}": place for place in used}, rows, notes)
    samples = np.column_stack([sheet.numbers(key) for key in sheet.places])
    if (empty := np.isnan(samples).any(axis=1)).any():
        raise sheet.error(int(empty.argmax()), "a feature is missing: fill it in or drop the row")
    return samples


def _numeric(cells: list[str]) -> int:
    """How many cells hold a number, or 0 if any holds something else."""
    filled = list(filter(None, cells))
    return len(filled) * all(map(_NUMBER.fullmatch, filled))
