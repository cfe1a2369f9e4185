"""Falls: the impacts that a classifier accepts, and how long the wearer then stays down."""

import math
from collections.abc import Iterator

import numpy as np

from beltline.engine import events
from beltline.engine.events import GOT_UP, HOP, NOT_SEEN_UP, STILL_DOWN, TICK_NS, Events, Records
from beltline.engine.reference import impacts, svm
from beltline.engine.reference.fixed import ints
from beltline.engine.reference.resample import Run
from beltline.model.svm import Svm

SAME_FALL_NS = 30_000_000_000
NEAR_COSINE_Q14 = 14189  # 30°
WINDOWS_TO_WALK = 3
HOP_NS = HOP * TICK_NS


def run(classifier: Svm | None, stretch: Run, windows: Records) -> Events:
    """A run's impacts, and both reports of each fall."""
    found = impacts.find(stretch)
    if classifier is not None:
        found["score_q12"] = svm.decide(classifier, found["features"])
    reports = list(_reports(found[found["score_q12"] > 0], stretch, windows))
    return {"impacts": found, "falls": np.array(reports, events.FALL)}


def _reports(accepted: Records, stretch: Run, windows: Records) -> Iterator[tuple[int, ...]]:
    end_ns = stretch.first_ns + len(stretch.samples) * TICK_NS
    while len(accepted):
        fall, later = accepted[0], accepted[1:]
        time_ns, peak = int(fall["time_ns"]), int(fall["peak"])
        until_ns, outcome, known_ns = _getting_up(fall, windows) or (end_ns, NOT_SEEN_UP, math.inf)
        # An impact is judged at the end of the hop that completes its surroundings.
        hops = ((later["time_ns"] - stretch.first_ns) // TICK_NS + impacts.AFTER_END) // HOP + 1
        while_down = stretch.first_ns + hops * HOP_NS <= known_ns
        separate = ~while_down | (later["time_ns"] - time_ns >= SAME_FALL_NS)
        accepted = later[separate]
        if len(accepted) and while_down[separate][0]:
            until_ns, outcome = int(accepted["time_ns"][0]), NOT_SEEN_UP
        yield time_ns, 0, peak, STILL_DOWN, 0
        yield time_ns, min((until_ns - time_ns) // 1_000_000, 2**32 - 1), peak, outcome, 0


def _getting_up(fall: np.void, windows: Records) -> tuple[int, int, float] | None:
    """When the wearer was up, `GOT_UP`, and the end of the window that showed it."""
    windows = windows[windows["start_ns"] > fall["time_ns"]]
    lying, as_before = (
        ints(windows["up_q14"]) @ ints(fall[name]) >> 14 >= NEAR_COSINE_Q14
        for name in ("after_q14", "before_q14")
    )
    walking = 0
    for row, start_ns in enumerate(windows["start_ns"].tolist()):
        walking = walking + 1 if windows["walking"][row] and not lying[row] else 0
        if as_before[row] and not lying[row]:
            return start_ns + HOP_NS, GOT_UP, start_ns + 2 * HOP_NS
        if walking == WINDOWS_TO_WALK:
            return start_ns + (2 - WINDOWS_TO_WALK) * HOP_NS, GOT_UP, start_ns + 2 * HOP_NS
    return None
