"""What the patient does, moment by moment: a list of scenes without gaps."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from beltline.synthetic.course import MINUTE, Course, within

Activity = Literal["lying", "sitting", "standing", "changing", "walking", "handling", "table"]
Tilt = tuple[float, float]
"""The trunk's lean backward, then its roll about its long axis, in degrees."""

LONGEST_SCENE_S = 10 * MINUTE
FREEZE_CHANCE = 0.2
_BED_TILTS = ((88.0, 0.0), (85.0, 80.0), (85.0, -80.0))


@dataclass(frozen=True)
class Scene:
    """`mobility` is that of `Course`; a freeze is a (start, end) within a walk."""

    activity: Activity
    start_s: float
    end_s: float
    first_tilt: Tilt
    last_tilt: Tilt
    mobility: float
    dyskinetic: bool
    freeze: tuple[float, float] | None = None


def plan(course: Course, duration_s: float, seed: int) -> list[Scene]:
    """Nights in bed, and days of sitting with a walk every few minutes."""
    planner = _Planner(course, np.random.default_rng([seed, 1]))
    for (rise_s, bed_s), (off_s, on_s) in zip(course.awake, course.belt_off, strict=True):
        planner.sleep(rise_s)
        planner.potter(off_s)
        planner.leave_belt(on_s)
        planner.potter(bed_s)
    return [scene for scene in planner.scenes if scene.end_s > 0 and scene.start_s < duration_s]


class _Planner:
    def __init__(self, course: Course, rng: np.random.Generator) -> None:
        self.course, self.rng = course, rng
        self.scenes: list[Scene] = []
        self.now_s = course.begin_s
        self.tilt: Tilt = _BED_TILTS[0]

    def add(
        self,
        activity: Activity,
        length_s: float,
        tilt: Tilt | None = None,
        freeze: tuple[float, float] | None = None,
    ) -> None:
        tilt = tilt or self.tilt
        middle_s, end_s = self.now_s + length_s / 2, self.now_s + length_s
        mobility = float(self.course.mobility(middle_s))
        dyskinetic = bool(within(self.course.dyskinesias, middle_s))
        self.scenes.append(
            Scene(activity, self.now_s, end_s, self.tilt, tilt, mobility, dyskinetic, freeze)
        )
        self.now_s, self.tilt = end_s, tilt

    def stay(self, activity: Activity, until_s: float) -> None:
        """Rest in scenes that are short enough to stream, and that end where dyskinesia changes."""
        edges_s = np.ravel(self.course.dyskinesias)
        while until_s - self.now_s > 1:
            ahead_s = edges_s[edges_s > self.now_s + 1]
            end_s = min(until_s, self.now_s + LONGEST_SCENE_S, *ahead_s[:1])
            self.add(activity, float(end_s) - self.now_s)

    def sleep(self, until_s: float) -> None:
        while until_s - self.now_s > MINUTE:
            lean, roll = _BED_TILTS[self.rng.integers(len(_BED_TILTS))]
            self.add("changing", self.rng.uniform(5, 8), (lean, roll + self.rng.uniform(-10, 10)))
            self.stay("lying", min(until_s, self.now_s + self.rng.uniform(25, 70) * MINUTE))

    def potter(self, until_s: float) -> None:
        uniform = self.rng.uniform
        while until_s - self.now_s > MINUTE:
            mobility = float(self.course.mobility(self.now_s))
            change_s = uniform(2.2, 3.0) + 1.5 * (1 - mobility)
            # The stoop deepens when OFF.
            self.add("changing", change_s, (uniform(-6, -2) - 6 * (1 - mobility), 0.0))
            self.add("standing", uniform(2, 8))
            self.walk(uniform(25, 70) + uniform(0, 50) * mobility, may_freeze=mobility == 0)
            self.add("standing", uniform(3, 40))
            self.add("changing", change_s, (uniform(8, 25), uniform(-12, 12)))
            self.stay("sitting", min(until_s, self.now_s + uniform(2, 7.5) * MINUTE))

    def walk(self, length_s: float, may_freeze: bool) -> None:
        freeze = None
        if may_freeze and self.rng.random() < FREEZE_CHANCE:
            start_s = self.now_s + length_s * self.rng.uniform(0.35, 0.65)
            frozen_s = self.rng.uniform(5, 16)
            freeze, length_s = (start_s, start_s + frozen_s), length_s + frozen_s
        self.add("walking", length_s, freeze=freeze)

    def leave_belt(self, until_s: float) -> None:
        self.add("handling", 6, (90.0, 180.0))
        self.stay("table", until_s)
        self.add("handling", 6, (0.0, 0.0))
