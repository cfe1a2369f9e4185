"""The weights that turn the gait measures into one index."""

from dataclasses import asdict, dataclass, fields
from typing import Any, Self

from beltline.errors import BeltlineError
from beltline.util.cstruct import Struct

MOST_WEIGHT_Q12 = 2 * 4096


@dataclass(frozen=True)
class GaitWeights:
    """The values of `bl_gait_weights`. A higher index is nearer to ON.

    The first four weigh the logarithms of amplitudes and add up to one, so that movement twice as
    large raises the index by one doubling. The last two weigh plain numbers, in doublings: the
    similarity of strides, and the root of the share of gait time that was frozen.
    """

    fluency_q12: int
    rise_q12: int
    rocking_q12: int
    surge_q12: int
    similarity_q12: int
    frozen_q12: int

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if type(value) is not int or abs(value) > MOST_WEIGHT_Q12:
                raise BeltlineError(
                    f"the gait weight {name} is {value!r}, not a whole number within "
                    f"±{MOST_WEIGHT_Q12}"
                )

    def c_fields(self) -> Struct:
        return Struct("bl_gait_weights", **asdict(self))

    def to_json(self) -> dict[str, int]:
        return asdict(self)

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> Self:
        return cls(**{field.name: content[field.name] for field in fields(cls)})
