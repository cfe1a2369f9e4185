"""The belt's model: thresholds and classifiers, as the integers that the core runs on."""

from dataclasses import asdict, dataclass, field, fields
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Self

from beltline.errors import BeltlineError
from beltline.model import file
from beltline.model.activity import ActivityModel
from beltline.model.freezing import FreezingModel
from beltline.model.gait import GaitWeights
from beltline.model.svm import Svm
from beltline.util.cstruct import Struct

KIND = "belt"
DEFAULT_PATH = Path(__file__).parents[1] / "models" / "default.json"
RELEASED_PATHS = (DEFAULT_PATH.with_name("released-1.json"),)
"""The default models of earlier releases, for their belts' diaries and cards."""

INPUTS_INVARIANT, INPUTS_PAPER = 0, 1
INPUT_NAMES = ("invariant", "paper")
INPUT_COUNTS = (6, 2)
GATE_FEATURES = 39
IMPACT_FEATURES = 10


@dataclass(frozen=True)
class Thresholds:
    """The values of `bl_thresholds`. The defaults are the papers'."""

    posture_q16: int = round(0.95 * 65536)
    walk_q16: int = round(1.0 * 65536)
    dyskinesia_q16: int = round(1.75 * 65536)
    judged_permille: int = 300
    dyskinetic_permille: int = 400
    fluency_sd_q8: int = round(1.7 * 256)
    margin_q8: int = round(0.85 * 256)
    moving_q6: int = round(0.49 * 64)

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            scale = name.rpartition("_")[2]
            high = {"q16": 2**32 - 1, "permille": 1000}.get(scale, 2**16 - 1)
            if type(value) is not int or not 0 <= value <= high:
                raise BeltlineError(f"{name} is {value!r}, not a whole number from 0 to {high}")


@dataclass(frozen=True, eq=False)
class Model:
    """Change one with `dataclasses.replace`.

    `training` says, for each trained part, what it was trained on. `float_forms` keeps the SVMs as
    scikit-learn fitted them, so that they can be reduced to another budget. Neither reaches the
    core or the hash.
    """

    name: str
    walking: Svm
    walking_inputs: int = INPUTS_INVARIANT
    thresholds: Thresholds = field(default_factory=Thresholds)
    dyskinesia_gate: Svm | None = None
    freezing: FreezingModel | None = None
    training: dict[str, dict[str, Any]] = field(default_factory=dict)
    float_forms: dict[str, dict[str, Any]] = field(default_factory=dict)
    falls: Svm | None = None
    gait: GaitWeights | None = None
    activity: ActivityModel | None = None

    def __post_init__(self) -> None:
        for part, svm, given in (
            ("walking SVM", self.walking, INPUT_COUNTS[self.walking_inputs]),
            ("dyskinesia gate", self.dyskinesia_gate, GATE_FEATURES),
            ("fall classifier", self.falls, IMPACT_FEATURES),
        ):
            if svm is not None and svm.features != given:
                raise BeltlineError(
                    f"the {part} takes {svm.features} features, but the core gives it {given}"
                )

    @cached_property
    def hash(self) -> int:
        """A 32-bit fingerprint of every value that the core sees."""
        return file.digest(self._core_values())

    @property
    def firm_strides(self) -> int:
        """The strides that a minute needs to show that a lying posture is upright after all."""
        return self.activity.firm_strides if self.activity else 0

    def c_fields(self) -> Struct:
        """The model as a `bl_model`, for the cffi binding and the header emitter alike."""
        return Struct("bl_model", hash=self.hash, **self._core_values())

    def _core_values(self) -> dict[str, Any]:
        return {
            "thresholds": asdict(self.thresholds),
            "walking_inputs": self.walking_inputs,
            **{name: part and part.c_fields() for name, part in self._classifiers().items()},
        }

    def _classifiers(self) -> dict[str, Any]:
        # A model file from before a part existed keeps its hash, which its diaries and cards name.
        later = [name for name in ("falls", "gait", "activity") if getattr(self, name) is not None]
        names = ("walking", "dyskinesia_gate", "freezing", *later)
        return {name: getattr(self, name) for name in names}

    def save(self, path: Path | str) -> None:
        content = {
            "name": self.name,
            "training": self.training,
            "thresholds": asdict(self.thresholds),
            "walking_inputs": INPUT_NAMES[self.walking_inputs],
            **{name: part and part.to_json() for name, part in self._classifiers().items()},
            "float_forms": self.float_forms,
        }
        file.write(path, KIND, content)

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> Self:
        if content["walking_inputs"] not in INPUT_NAMES:
            raise BeltlineError(f"walking_inputs is not one of {INPUT_NAMES}")
        names = [threshold.name for threshold in fields(Thresholds)]
        gate, freezing = content["dyskinesia_gate"], content["freezing"]
        activity = content.get("activity")
        return cls(
            name=str(content["name"]),
            walking=Svm.from_json(content["walking"]),
            walking_inputs=INPUT_NAMES.index(content["walking_inputs"]),
            thresholds=Thresholds(**{name: content["thresholds"][name] for name in names}),
            dyskinesia_gate=None if gate is None else Svm.from_json(gate),
            freezing=None if freezing is None else FreezingModel.from_json(freezing),
            training={part: dict(notes) for part, notes in content["training"].items()},
            float_forms=dict(content["float_forms"]),
            falls=Svm.from_json(content["falls"]) if content.get("falls") else None,
            gait=GaitWeights.from_json(content["gait"]) if content.get("gait") else None,
            activity=ActivityModel.from_json(activity) if activity else None,
        )


def load_model(source: Model | Path | str | None = None) -> Model:
    """The model in a file, or the default for None. A `Model` comes back as it is."""
    if isinstance(source, Model):
        return source
    if source is None:
        return _default()
    content = file.read(source, KIND)
    with file.interpreting(source):
        return Model.from_json(content)


@cache
def _default() -> Model:
    return load_model(DEFAULT_PATH)


@cache
def default_models() -> tuple[Model, ...]:
    """The default model of this release, then those of earlier ones."""
    return (_default(), *map(load_model, RELEASED_PATHS))
