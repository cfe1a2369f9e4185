"""Which episodes are freezes, by the rules of firmware/core/freeze_context.h."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from beltline.engine.events import HOP, SECOND, TICK_NS, WINDOW_SAMPLES, Events, Records
from beltline.engine.reference.fixed import Ints, ints
from beltline.engine.reference.steps import Walk
from beltline.model.freezing import FreezeContext

UPRIGHT_Q28 = 153_968_254
SECOND_NS, SECOND_MS = SECOND * TICK_NS, 1000


class Wearer(NamedTuple):
    """What the other stages know at each tick: the end of each whole second, and of the run."""

    sample: Ints
    up_q14: Ints
    walked_up_q14: Ints
    steps: Ints
    named: Ints


def wearer_of(samples: int, windows: Records, named: Ints, walks: Sequence[Walk]) -> Wearer:
    """`named` is each window's activity, in a run of that many samples."""
    ticks = np.append(np.arange(SECOND - 1, samples, SECOND), samples)
    ended = np.searchsorted(np.arange(len(windows)) * HOP + WINDOW_SAMPLES - 1, ticks, "right")
    known = np.concatenate([ints([]), *(walk.known for walk in walks)])
    steps = np.searchsorted(known, ticks, "right")
    nothing = np.zeros((1, 3), dtype=np.int64)
    return Wearer(
        ticks,
        np.vstack([nothing, windows["up_q14"]])[ended],
        np.vstack([nothing, *(walk.up_q14 for walk in walks)])[steps],
        steps,
        np.append(0, named)[ended],
    )


def confirmed(
    model: FreezeContext, found: Events, onsets_known: Ints, wearer: Wearer
) -> tuple[Events, Ints]:
    """The detector's events less the episodes that are no freezes, and when each is reported."""
    onsets, episodes, scores = (found[k] for k in ("freeze_onsets", "freezes", "freeze_scores"))
    ticks = np.arange(len(wearer.sample))
    stepped = np.where(np.diff(wearer.steps, prepend=0) > 0, ticks, -model.walk_s)
    walked = ticks - np.maximum.accumulate(stepped) < model.walk_s
    begins = np.append(onsets_known // SECOND, len(ticks))

    kept, reports, known = [], onsets.copy(), []
    for number, episode in enumerate(episodes):
        first, length = begins[number], int(episode["length_ms"]) // SECOND_MS
        ended = min(first + length, ticks[-1])
        held = ticks[first : min(ended + model.walk_s, begins[number + 1])]
        second = (episode["start_ns"] - scores["start_ns"][0]) // SECOND_NS
        evidence_q8 = np.cumsum(ints(scores["value"][second : second + ended - first]).clip(0))
        attempt = walked[held] | (evidence_q8.take(held - first, mode="clip") >= model.sure_q8)
        upright = wearer.walked_up_q14[held] @ wearer.up_q14[first] >= UPRIGHT_Q28
        passed = held[attempt & (wearer.named[held] == 0) & (upright | (wearer.steps[held] == 0))]
        if len(passed):
            kept.append(number)
            known.append(wearer.sample[passed[0]])
            if passed[0] < ended:
                reports["length_ms"][number] = (passed[0] - first + 1) * SECOND_MS
            else:
                reports[number] = episode
    return found | {"freeze_onsets": reports[kept], "freezes": episodes[kept]}, ints(known)
