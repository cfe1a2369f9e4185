"""The fixed-point network: the values of `bl_network`, and the proof that they are safe.

firmware/core/network.h gives each field's meaning.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from beltline.errors import BeltlineError
from beltline.model.svm import Ints, check_range, fitting
from beltline.util.cstruct import Struct

INPUTS = 24
EMBEDDING = 12
RECENT = 5
OLDER_BITS = 4
OLDER = 1 << OLDER_BITS
HIDDEN = 15
LIMIT = 8191
MAX_SHIFT = 30
LOOKAHEAD = RECENT // 2

SHAPES = {
    "embedding": (EMBEDDING, INPUTS),
    "hidden": (HIDDEN, (1 + RECENT) * EMBEDDING),
    "output": (1, HIDDEN),
}
"""Each layer's outputs and inputs. The last has as many outputs as its stage needs."""


@dataclass(frozen=True, eq=False)
class Layer:
    """No instance exists whose sums could overflow 32 bits."""

    weights: Ints
    biases: Ints
    shift: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "weights", fitting("a layer's weights", self.weights, "int16"))
        object.__setattr__(self, "biases", fitting("a layer's biases", self.biases, "int32"))
        check_range("a layer's shift", self.shift, 0, MAX_SHIFT)
        if self.weights.ndim != 2 or self.biases.shape != self.weights.shape[:1]:
            raise BeltlineError("a layer needs a row of weights for each bias")
        if self.largest_sum >= 2**31:
            raise BeltlineError("a layer's sum could overflow 32 bits")

    @property
    def largest_sum(self) -> int:
        """A bound on every partial sum for all inputs within `LIMIT`, to which the core clamps."""
        weights, biases = self.weights.astype(np.int64), self.biases.astype(np.int64)
        return int((LIMIT * np.abs(weights).sum(axis=1) + np.abs(biases)).max(initial=0))

    def c_fields(self) -> dict[str, Any]:
        padded = np.pad(self.weights, [(0, 0), (0, self.weights.shape[1] % 2)])
        return {"weights": padded.ravel(), "biases": self.biases, "shift": self.shift}

    def to_json(self) -> dict[str, Any]:
        return {name: np.asarray(value).tolist() for name, value in vars(self).items()}


@dataclass(frozen=True, eq=False)
class Network:
    embedding: Layer
    hidden: Layer
    output: Layer

    def __post_init__(self) -> None:
        for name, layer in self.layers.items():
            shape = (len(layer.biases), HIDDEN) if name == "output" else SHAPES[name]
            if layer.weights.shape != shape:
                raise BeltlineError(f"the {name} layer should have the shape {shape}")

    def check_outputs(self, outputs: int) -> None:
        """Refuse a network that was made for another stage."""
        if len(self.output.biases) != outputs:
            raise BeltlineError(f"the output layer should have the shape {(outputs, HIDDEN)}")

    @property
    def layers(self) -> dict[str, Layer]:
        return {name: getattr(self, name) for name in SHAPES}

    def c_fields(self) -> Struct:
        layers = {name: layer.c_fields() for name, layer in self.layers.items()}
        return Struct("bl_network", **layers)

    def to_json(self) -> dict[str, Any]:
        return {name: layer.to_json() for name, layer in self.layers.items()}

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> Self:
        return cls(*(Layer(**content[name]) for name in SHAPES))
