"""Turning any binary SVC into a C header, with a measure of what was lost on the way."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from beltline.engine.reference.svm import decide
from beltline.errors import BeltlineError
from beltline.model import file
from beltline.model.svm import SCORE_BITS, Svm
from beltline.recording import Floats
from beltline_codegen import header
from beltline_codegen.float_svm import FloatSvm
from beltline_codegen.quantise import REACH, quantise, units_per_feature
from beltline_codegen.reduce import probes, reduce

KIND = "svm"
MIN_AGREEMENT = 0.99
"""Below this share of equal decisions, rounding has broken the machine and it is refused."""
PROBES = 20_000
_INT16_MAX = 2**15 - 1


@dataclass(frozen=True)
class Agreement:
    """The share of inputs on which the fixed-point machine decides as a floating-point one does."""

    with_sklearn: float
    with_reduced: float
    inputs: int
    real: bool

    def __str__(self) -> str:
        inputs = "samples" if self.real else "made-up inputs near the support vectors"
        return (
            f"{self.with_sklearn:.3%} with scikit-learn and {self.with_reduced:.3%} with its own "
            f"floating-point form, on {self.inputs:,} {inputs}"
        )


@dataclass(frozen=True, eq=False)
class Export:
    """A fixed-point SVM, which takes `round((feature - input_offset) * input_scale)` as int16."""

    svm: Svm
    input_offset: Floats
    input_scale: Floats
    original_vectors: int
    agreement: Agreement

    @property
    def flash_bytes(self) -> int:
        """Its tables, without their 32-byte structure and the code that all SVMs share."""
        return header.table_bytes(self.svm.c_fields())

    def encode(self, features: ArrayLike) -> NDArray[np.int16]:
        """Rows of features as `bl_svm_decide` takes them."""
        return _counts((_rows(features, self.svm.features) - self.input_offset) * self.input_scale)

    def decision_function(self, features: ArrayLike) -> Floats:
        """The C's score, bit for bit, on scikit-learn's scale."""
        return decide(self.svm, self.encode(features)) / (1 << SCORE_BITS)

    def predict(self, features: ArrayLike) -> NDArray[np.bool_]:
        """True where the C answers the second of the classifier's `classes_`."""
        return self.decision_function(features) > 0

    def header(self, name: str = "bl_classifier") -> str:
        """C that defines the `bl_svm` called `name`, to be built with firmware/core/svm.c."""
        notes = [f"{describe(self.svm)}. Agreement: {self.agreement}."]
        extra = ""
        if self.input_offset.any() or (self.input_scale != 1).any():
            notes.append(
                "Give bl_svm_decide each feature as (feature - OFFSET) times SCALE, rounded and "
                "saturated to int16. The scaler is already folded in."
            )
            extra = "\n".join(
                f"#define {name.upper()}_INPUT_{label} {{{', '.join(map(repr, values.tolist()))}}}"
                for label, values in (("OFFSET", self.input_offset), ("SCALE", self.input_scale))
            )
        return header.header(name, self.svm.c_fields(), include="svm.h", notes=notes, extra=extra)


def describe(svm: Svm) -> str:
    if svm.kernel == "linear":
        return f"Linear SVM on {svm.features} features"
    return f"RBF SVM of {svm.vector_count} vectors on {svm.features} features"


def export_svc(
    classifier: Any,
    scaler: Any = None,
    *,
    samples: ArrayLike | None = None,
    max_vectors: int | None = None,
    int16_inputs: bool = False,
) -> Export:
    """Quantise a fitted binary SVC, RBF or linear, or a pipeline that ends in one.

    Args:
        classifier: A fitted scikit-learn `SVC`, or a `Pipeline` of a scaler and one.
        scaler: The fitted scaler that its features went through, if any.
        samples: Typical unscaled features, a row each. They guide the reduction, and the agreement
            with the floating-point machine is measured on them.
        max_vectors: Reduce the machine to at most this many support vectors.
        int16_inputs: The features are already the integers that the C will be given.

    Raises:
        BeltlineError: If the machine is not of those kinds, or fixed point cannot hold it.

    Example:
        >>> export_svc(SVC().fit(features, labels), samples=features, max_vectors=30)
    """
    svm = FloatSvm.from_sklearn(classifier, scaler)
    return export(svm, samples=samples, max_vectors=max_vectors, int16_inputs=int16_inputs)


def save_svc(path: Path | str, classifier: Any, scaler: Any = None) -> None:
    """Write a fitted SVC and its scaler as a JSON file that `beltline codegen` takes.

    Args:
        path: The file to write.
        classifier: As for `export_svc`.
        scaler: As for `export_svc`.

    Raises:
        BeltlineError: If the machine is not a binary SVC with an RBF or linear kernel.

    Example:
        >>> save_svc("tremor.json", SVC().fit(scaler.transform(features), labels), scaler)
    """
    file.write(path, KIND, FloatSvm.from_sklearn(classifier, scaler).to_json())


def export(
    svm: FloatSvm,
    *,
    samples: ArrayLike | None = None,
    max_vectors: int | None = None,
    int16_inputs: bool = False,
) -> Export:
    """As `export_svc`, for a machine that is already plain numbers."""
    if max_vectors is not None and max_vectors < 1:
        raise BeltlineError(f"a budget of {max_vectors} vectors holds no model: allow at least 1")
    rows = None if samples is None else _rows(samples, len(svm.mean))
    reduced = svm if max_vectors is None else reduce(svm, max_vectors, rows)
    if int16_inputs:
        offset, scale = np.zeros_like(svm.mean), np.ones_like(svm.mean)
    else:
        offset, scale = _encoding(reduced, rows)
    fixed = quantise(replace(reduced, mean=(svm.mean - offset) * scale, scale=svm.scale * scale))

    if rows is None:
        rows = probes(svm, PROBES, seed=1)
        rows = _counts(rows).astype(float) if int16_inputs else rows
    says_yes = decide(fixed, _counts((rows - offset) * scale)) > 0
    with_sklearn, with_reduced = (
        float(np.mean(says_yes == (form.decide(rows) > 0))) for form in (svm, reduced)
    )
    if with_reduced < MIN_AGREEMENT:
        raise BeltlineError(
            f"in fixed point the SVM keeps only {with_reduced:.1%} of its decisions: "
            "scale the features, or lower C"
        )
    agreement = Agreement(with_sklearn, with_reduced, len(rows), real=samples is not None)
    return Export(fixed, offset, scale, len(svm.vectors), agreement)


def _encoding(svm: FloatSvm, samples: Floats | None) -> tuple[Floats, Floats]:
    """An offset and a power-of-two scale that fit the features that matter into int16."""
    known = svm.unscaled(svm.vectors)
    if svm.kernel == "linear" and samples is not None:
        known = np.vstack([known, samples])
    elif len(known) == 0:
        known = svm.unscaled(np.outer([-3, 3], np.ones_like(svm.mean)))
    middle, half = (known.max(axis=0) + known.min(axis=0)) / 2, np.ptp(known, axis=0) / 2
    if svm.kernel == "rbf":
        half = half + REACH / np.abs(units_per_feature(svm))
    else:
        # A linear score keeps growing, so leave room; support vectors alone show only the margin.
        half = np.where(half > 0, half, np.abs(svm.scale)) * (8 if samples is None else 2)
    offset = np.where(np.abs(middle) > half / 4, middle, 0.0)
    half = half + np.abs(middle - offset)
    return offset, np.array([2.0 ** math.floor(math.log2(_INT16_MAX / width)) for width in half])


def _counts(values: Floats) -> NDArray[np.int16]:
    return np.clip(np.round(values), -_INT16_MAX - 1, _INT16_MAX).astype(np.int16)


def _rows(values: ArrayLike, features: int) -> Floats:
    rows = np.atleast_2d(np.asarray(values, dtype=float))
    if rows.shape[1:] != (features,) or len(rows) == 0 or not np.isfinite(rows).all():
        raise BeltlineError(f"give the samples as rows of {features} finite features")
    return rows
