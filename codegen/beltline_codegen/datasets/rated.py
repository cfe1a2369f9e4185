"""A trial that carries one clinical grade, in place of labels over time."""

from dataclasses import dataclass

from beltline.fitting.motion import Motion


@dataclass(frozen=True)
class RatedTrial:
    """`person` is what to leave out together. `grade` is 0 to 4, for the whole of `motion`."""

    person: str
    task: str
    site: str
    grade: int
    motion: Motion
