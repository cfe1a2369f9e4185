"""The freezing detector's part of a model: the values of `bl_freezing_model`.

firmware/core/freezing.h gives each field's meaning.
"""

from dataclasses import dataclass
from typing import Any, Self

from beltline.errors import BeltlineError
from beltline.model.network import RECENT, Network
from beltline.model.svm import Svm, check_range
from beltline.util.cstruct import Struct

BASELINE_FEATURES = 18

_RANGES = {
    "still_variance": (0, 2**32 - 1),
    "onset_q8": (-(2**15), 2**15 - 1),
    "release_q8": (-(2**15), 2**15 - 1),
    "effort_q8": (-(2**15), 2**15 - 1),
    "effort_s": (1, 2**16 - 1),
}


@dataclass(frozen=True)
class FreezeContext:
    """The values of `bl_freeze_context_model`, which firmware/core/freeze_context.h explains."""

    least_q8: int
    sure_q8: int
    walk_s: int
    memory_s: int

    def __post_init__(self) -> None:
        check_range("least_q8", self.least_q8, 0, 2**30)
        check_range("sure_q8", self.sure_q8, 0, 2**30)
        check_range("walk_s", self.walk_s, 1, 2**16 - 1)
        check_range("memory_s", self.memory_s, RECENT, 255)


@dataclass(frozen=True, eq=False)
class FreezingModel:
    """A network, or an SVM on the paper's features, and the rules that make scores into episodes.

    The SVM has neither the stillness gate nor the effort gate. A `context` needs a network with
    a second output, its evidence. Without one, every episode is a freeze.
    """

    classifier: Network | Svm
    onset_q8: int = 0
    release_q8: int = 0
    still_variance: int = 0
    effort_q8: int = 0
    effort_s: int = 1
    context: FreezeContext | None = None

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            check_range(name, getattr(self, name), low, high)
        if self.release_q8 > self.onset_q8:
            raise BeltlineError("the freezing detector's release_q8 is above its onset_q8")
        if isinstance(self.classifier, Network):
            has_evidence = len(self.classifier.output.biases) > 1
            self.classifier.check_outputs(2 if self.context or has_evidence else 1)
        elif self.context:
            raise BeltlineError("the freezing baseline takes no context: set it to null")
        if isinstance(self.classifier, Svm) and self.classifier.features != BASELINE_FEATURES:
            raise BeltlineError(f"the freezing baseline should take {BASELINE_FEATURES} features")

    def _parts(self, classifier: Any, context: Any) -> dict[str, Any]:
        kind = "network" if isinstance(self.classifier, Network) else "baseline"
        rules = {name: getattr(self, name) for name in _RANGES}
        # An absent context is left out, so that a model without one keeps its hash.
        rules |= {"context": context} if context else {}
        return {"network": None, "baseline": None, kind: classifier} | rules

    def c_fields(self) -> Struct:
        context = self.context and Struct("bl_freeze_context_model", **vars(self.context))
        return Struct("bl_freezing_model", **self._parts(self.classifier.c_fields(), context))

    def to_json(self) -> dict[str, Any]:
        return self._parts(self.classifier.to_json(), self.context and dict(vars(self.context)))

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> Self:
        rules = {name: content[name] for name in _RANGES}
        if content.get("context") is not None:
            rules["context"] = FreezeContext(**content["context"])
        if content["network"] is None:
            return cls(Svm.from_json(content["baseline"]), **rules)
        return cls(Network.from_json(content["network"]), **rules)
