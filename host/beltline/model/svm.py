"""A fixed-point support vector machine: the values of `bl_svm`, and the proof that they are safe.

firmware/core/svm.h gives each field's meaning.
"""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from beltline.errors import BeltlineError
from beltline.util.cstruct import Struct

Ints = NDArray[np.integer]

KERNELS = ("linear", "rbf")
SCORE_BITS = 12
GAIN_BITS = 20
KERNEL_BITS = 30
MAX_UNIT_BITS = 12
MAX_SCORE_SHIFT = 62
MAX_COUNT = 65535

_ARRAY_TYPES = {"weights": "int32", "centres": "int16", "gains_q20": "int32", "vectors": "int16"}


def _nothing() -> Ints:
    return np.empty(0, dtype=np.int16)


@dataclass(frozen=True, eq=False)
class Svm:
    """No instance exists that could make the C overflow or read outside an array."""

    kernel: str
    weights: Ints
    bias: int
    score_shift: int
    unit_bits: int = MAX_UNIT_BITS
    centres: Ints = field(default_factory=_nothing)
    gains_q20: Ints = field(default_factory=_nothing)
    vectors: Ints = field(default_factory=_nothing)

    def __post_init__(self) -> None:
        for name, dtype in _ARRAY_TYPES.items():
            object.__setattr__(self, name, fitting(f"the SVM's {name}", getattr(self, name), dtype))
        self._check_shapes()
        check_range("unit_bits", self.unit_bits, 1, MAX_UNIT_BITS)
        check_range("score_shift", self.score_shift, 0, MAX_SCORE_SHIFT)
        check_range("bias", self.bias, 1 - 2**63, 2**63 - 1)
        if self.largest_sum >= 2**63:
            raise BeltlineError("the SVM's sum could overflow 64 bits")

    def _check_shapes(self) -> None:
        if self.kernel not in KERNELS:
            raise BeltlineError(f"the kernel is {self.kernel!r}, not one of {KERNELS}")
        check_range("the number of weights", self.weights.size, 1, MAX_COUNT)
        check_range("the number of features", self.features, 1, MAX_COUNT)
        shapes: dict[str, tuple[int, ...]] = dict.fromkeys(_ARRAY_TYPES, (0,))
        shapes["weights"] = (self.weights.size,)
        if self.kernel == "rbf":
            shapes["centres"] = shapes["gains_q20"] = (self.features,)
            shapes["vectors"] = (self.vector_count, self.features)
        for name, shape in shapes.items():
            if getattr(self, name).shape != shape:
                raise BeltlineError(f"the SVM's {name} should have the shape {shape}")

    @property
    def features(self) -> int:
        return self.centres.size if self.kernel == "rbf" else self.weights.size

    @property
    def vector_count(self) -> int:
        return self.weights.size if self.kernel == "rbf" else 0

    @property
    def largest_sum(self) -> int:
        """A bound, in exact integers, on every partial sum for every int16 input."""
        largest_factor = 1 << (KERNEL_BITS if self.kernel == "rbf" else 15)
        return abs(self.bias) + largest_factor * sum(map(abs, self.weights.tolist()))

    def c_fields(self) -> Struct:
        rbf = self.kernel == "rbf"
        return Struct(
            "bl_svm",
            bias=self.bias,
            weights=self.weights,
            centres=self.centres if rbf else None,
            gains_q20=self.gains_q20 if rbf else None,
            vectors=np.pad(self.vectors, [(0, 0), (0, self.features % 2)]).ravel() if rbf else None,
            features=self.features,
            vector_count=self.vector_count,
            kernel=KERNELS.index(self.kernel),
            unit_bits=self.unit_bits,
            score_shift=self.score_shift,
        )

    def to_json(self) -> dict[str, Any]:
        scalars = ("kernel", "bias", "score_shift", "unit_bits")
        arrays = {name: getattr(self, name).tolist() for name in _ARRAY_TYPES}
        return {name: getattr(self, name) for name in scalars} | arrays

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> Self:
        return cls(**content)


def check_range(name: str, value: int, low: int, high: int) -> None:
    """Refuse anything but a whole number within the limits."""
    if type(value) is not int or not low <= value <= high:
        raise BeltlineError(f"{name} is {value!r}, not a whole number from {low} to {high}")


def fitting(description: str, values: Any, dtype: str) -> Ints:
    """The values as an integer array of that type, or a refusal if any would change."""
    array = np.asarray(values)
    if array.size and (array.dtype.kind not in "iu" or (array.astype(dtype) != array).any()):
        raise BeltlineError(f"{description} do not all fit {dtype}")
    return array.astype(dtype)
