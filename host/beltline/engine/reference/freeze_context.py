"""Which episodes are freezes, by the rules of firmware/core/freeze_context.h."""

from typing import NamedTuple

import numpy as np

from beltline.engine.events import HOP, SECOND, TICK_NS, WINDOW_SAMPLES, Events, Records
from beltline.engine.reference.activity import Activities
from beltline.engine.reference.fixed import Ints, ints
from beltline.model.freezing import FreezeContext

UPRIGHT_Q28 = 153_968_254
SECOND_NS, SECOND_MS = SECOND * TICK_NS, 1000


class Wearer(NamedTuple):
    """What the other stages know at each tick: the end of each whole second, and of the run."""

    sample: Ints
    up_q14: Ints
    walked_up_q14: Ints
    clear_windows: Ints
    named: Ints


def wearer_of(samples: int, windows: Records, activities: Activities) -> Wearer:
    """From the windows of a run of that many samples."""
    ticks = np.append(np.arange(SECOND - 1, samples, SECOND), samples)
    ended = np.searchsorted(np.arange(len(windows)) * HOP + WINDOW_SAMPLES - 1, ticks, "right")
    clear_windows = np.append(0, activities.clear.cumsum())[ended]
    nothing = np.zeros((1, 3), dtype=np.int64)
    return Wearer(
        ticks,
        np.vstack([nothing, windows["up_q14"]])[ended],
        np.vstack([nothing, windows["up_q14"][activities.clear]])[clear_windows],
        clear_windows,
        np.append(0, activities.named)[ended],
    )


def confirmed(
    model: FreezeContext, found: Events, onsets_known: Ints, evidence_q8: Ints, wearer: Wearer
) -> tuple[Events, Ints]:
    """The detector's events less the episodes that are no freezes, and when each is reported."""
    onsets, episodes, scores = (found[k] for k in ("freeze_onsets", "freezes", "freeze_scores"))
    ticks = np.arange(len(wearer.sample))
    walking = np.where(np.diff(wearer.clear_windows, prepend=0) > 0, ticks, -model.walk_s)
    walked = ticks - np.maximum.accumulate(walking) < model.walk_s
    begins = np.append(onsets_known // SECOND, len(ticks))

    kept, reports, known = [], onsets.copy(), []
    for number, episode in enumerate(episodes):
        first, length = begins[number], int(episode["length_ms"]) // SECOND_MS
        ended = min(first + length, ticks[-1])
        held = ticks[first : min(ended + model.walk_s, begins[number + 1])]
        second = (episode["start_ns"] - scores["start_ns"][0]) // SECOND_NS
        sums_q8 = np.cumsum(evidence_q8[second : second + ended - first].clip(0))
        sums_q8 = sums_q8.take(held - first, mode="clip")
        attempt = (walked[held] | (sums_q8 >= model.sure_q8)) & (sums_q8 >= model.least_q8)
        upright = wearer.walked_up_q14[held] @ wearer.up_q14[first] >= UPRIGHT_Q28
        upright |= wearer.clear_windows[held] == 0
        passed = held[attempt & upright & (wearer.named[held] == 0)]
        if len(passed):
            kept.append(number)
            known.append(wearer.sample[passed[0]])
            if passed[0] < ended:
                reports["length_ms"][number] = (passed[0] - first + 1) * SECOND_MS
            else:
                reports[number] = episode
    return found | {"freeze_onsets": reports[kept], "freezes": episodes[kept]}, ints(known)
