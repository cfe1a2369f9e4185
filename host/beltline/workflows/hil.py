"""Hardware in the loop: a belt's core against the NumPy reference, value by value."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from beltline.device import Belt, Info
from beltline.engine import reference
from beltline.engine.events import label
from beltline.engine.operations import Operation, Push, Start
from beltline.engine.verify import first_difference
from beltline.errors import BeltlineError
from beltline.model import Model, load_model


@dataclass(frozen=True)
class Comparison:
    """`outputs` counts the reference's events by stage; `difference` is the first wrong value."""

    belt: Info
    model: Model
    samples: int
    outputs: dict[str, int]
    difference: str | None

    @property
    def same_model(self) -> bool:
        """Whether the belt reports the hash of the reference's model."""
        return self.belt.model_hash == self.model.hash

    @property
    def passed(self) -> bool:
        """Another model fails even where this recording does not tell the two apart."""
        return self.same_model and self.difference is None

    @property
    def verdict(self) -> str:
        """The outcome, in a line."""
        if self.passed:
            return "the belt and NumPy match bit for bit"
        faults = [f"the belt differs from NumPy at {self.difference}"] if self.difference else []
        if not self.same_model:
            faults.append(
                f"the belt runs model {self.belt.model_hash:08x}, not {self.model.hash:08x}: "
                "give that model's file with --model, or flash this one"
            )
        return "; ".join(faults)

    def __str__(self) -> str:
        belt = self.belt
        outputs = ", ".join(f"{label(kind)} {n:,}" for kind, n in self.outputs.items())
        return (
            f"Belt       {belt.board} {belt.serial}, firmware {belt.firmware}, "
            f"model {belt.model_hash:08x}\n"
            f"Reference  NumPy, model {self.model.hash:08x} ({self.model.name})\n"
            f"Input      {self.samples:,} samples\n"
            f"Outputs    {outputs}\n"
            f"{'PASS' if self.passed else 'FAIL':<11}{self.verdict}"
        )


def compare(
    belt: Belt,
    operations: Iterable[Operation],
    model: Model | None = None,
    *,
    tuning: bytes | None = None,
) -> Comparison:
    """Play the operations to the belt in test mode, and to the reference, and compare every stage.

    The belt pauses its recording meanwhile. Its diary and what it has learnt are untouched.
    """
    model, played = load_model(model), list(operations)
    expected = reference.run(played, model, trace=True, tuning=tuning)
    info = belt.info()
    actual = belt.run_test(played, trace=True, tuning=tuning)
    return Comparison(
        belt=info,
        model=model,
        samples=sum(len(step.counts) for step in played if isinstance(step, Push)),
        outputs={kind: len(rows) for kind, rows in expected.items()},
        difference=first_difference(expected, actual),
    )


def beginning(operations: Iterable[Operation], seconds: float) -> Iterator[Operation]:
    """The operations of the first `seconds` of samples, gaps not counted."""
    if not seconds >= 4:
        raise BeltlineError(f"{seconds:g} s hold no whole window: give --seconds of 4 or more")
    left_ns, period_ns = min(seconds, 1e9) * 1e9, 1
    for step in operations:
        if isinstance(step, Start):
            period_ns = step.period_ns
        elif isinstance(step, Push):
            if len(step.counts) * period_ns >= left_ns:
                yield Push(step.counts[: round(left_ns / period_ns)])
                return
            left_ns -= len(step.counts) * period_ns
        yield step
