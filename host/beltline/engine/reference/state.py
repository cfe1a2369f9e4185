"""The motor state of each ten clock minutes."""

import numpy as np

from beltline.engine.events import BETWEEN, NO, PERIOD, STATES, UNKNOWN, YES, Records, records
from beltline.engine.reference.fixed import Ints, ints

MINUTES = 10
STATE_UNKNOWN, ON, OFF, INTERMEDIATE, NOT_WORN = range(len(STATES))


def bradykinesia_of(yes: Ints, no: Ints) -> Ints:
    unknown = MINUTES - yes - no
    return np.select(
        [unknown == MINUTES, yes > no + unknown, (no > unknown) & (no > 2) & (no >= yes)],
        [UNKNOWN, YES, NO],
        BETWEEN,
    )


def dyskinesia_of(yes: Ints, no: Ints) -> Ints:
    return np.select([MINUTES - yes - no > 7, yes >= 3], [UNKNOWN, YES], NO)


def state_of(bradykinesia: Ints, dyskinesia: Ints) -> Ints:
    return np.select(
        [
            (bradykinesia == YES) & (dyskinesia == YES),
            (dyskinesia == YES) | (bradykinesia == NO),
            bradykinesia == YES,
            bradykinesia == BETWEEN,
        ],
        [STATE_UNKNOWN, ON, OFF, INTERMEDIATE],
        STATE_UNKNOWN,
    )


def first_minutes(minutes: Records) -> Ints:
    """The row with which each period opens. A clock that went back opens one too."""
    number = ints(minutes["minute"])
    opens = (np.diff(number, prepend=-1) <= 0) | (np.diff(number // MINUTES, prepend=-1) != 0)
    return ints(np.flatnonzero(opens))


def periods(minutes: Records) -> Records:
    """A period for each ten minutes that hold any. A minute that is missing counts as unknown."""
    number, firsts = ints(minutes["minute"]), first_minutes(minutes)

    def count(which: Records) -> Ints:
        return np.add.reduceat(ints(which), firsts)

    slow, swaying = minutes["bradykinesia"], minutes["dyskinesia"]
    bradykinesia = bradykinesia_of(count(slow == YES), count(slow == NO))
    dyskinesia = dyskinesia_of(count(swaying == YES), count(swaying == NO))
    recorded, worn = np.diff(firsts, append=len(minutes)), count(minutes["worn"])
    return records(
        PERIOD,
        minute=number[firsts] // MINUTES * MINUTES,
        state=np.where(2 * worn < recorded, NOT_WORN, state_of(bradykinesia, dyskinesia)),
        bradykinesia=bradykinesia,
        dyskinesia=dyskinesia,
        recorded_minutes=recorded,
        worn_minutes=worn,
    )
