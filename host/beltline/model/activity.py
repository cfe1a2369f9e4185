"""The activity classifier's part of a model: the values of `bl_activity_model`.

firmware/core/activity.h gives each field's meaning.
"""

from dataclasses import dataclass
from typing import Any, Self

from beltline.model.network import Network
from beltline.model.svm import check_range
from beltline.util.cstruct import Struct

CLASSES = ("other", "running", "cycling", "vehicle", "walking")
"""The network's outputs."""

_RANGES = {
    "still_q16": (0, 2**32 - 1),
    "slow_q8": (-(2**15), 2**15 - 1),
    "clear_q8": (0, 2**15 - 1),
    "firm_strides": (0, 127),
}


@dataclass(frozen=True, eq=False)
class ActivityModel:
    """A network that scores `CLASSES` in each window, and the rules of gait that go with it."""

    network: Network
    still_q16: int
    slow_q8: int
    clear_q8: int
    firm_strides: int

    def __post_init__(self) -> None:
        self.network.check_outputs(len(CLASSES))
        for name, (low, high) in _RANGES.items():
            check_range(name, getattr(self, name), low, high)

    def c_fields(self) -> Struct:
        return Struct("bl_activity_model", **vars(self) | {"network": self.network.c_fields()})

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"network": self.network.to_json()}

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> Self:
        rules = {name: content[name] for name in _RANGES}
        return cls(Network.from_json(content["network"]), **rules)
