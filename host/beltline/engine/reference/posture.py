"""Posture, from the direction of gravity. Upright is however it points while the wearer walks."""

import numpy as np

from beltline.engine.events import COUNTS_PER_G, POSTURES, Records
from beltline.engine.reference.fixed import Ints, divide, ints, isqrt
from beltline.model import Thresholds

UNKNOWN, UPRIGHT, LYING = range(len(POSTURES))
UPRIGHT_Q8, INVERTED_Q8 = 84, 128


def gravity(windows: Ints) -> tuple[Ints, Ints]:
    """The direction of each window's mean in q14, and its length in counts."""
    mean = windows.sum(axis=2) >> 7
    length = isqrt((mean**2).sum(axis=1))
    up_q14 = divide(mean << 14, np.maximum(length, 1)[:, None])
    return up_q14 * (length >= COUNTS_PER_G // 4)[:, None], length


def changes(windows: Records, thresholds: Thresholds) -> Ints:
    """Marks the second window in a row with a high posture sum, after a settled one."""
    high, walking = windows["posture_q16"] >= thresholds.posture_q16, windows["walking"] != 0
    moving, settled = high & ~walking, ~high & ~walking
    changed = np.zeros(len(windows), dtype=np.int64)
    changed[2:] = settled[:-2] & moving[1:-1] & moving[2:]
    return changed


def uprights(minutes: Records, before: Ints, firm_strides: int = 0) -> Ints:
    """For each minute, the direction of gravity in the last walk; `before` until there is one.

    A walk in what was thought to be lying counts only if its minute has `firm_strides` strides.
    """
    known = np.concatenate([np.clip(before, -127, 127)[None], ints(minutes["walking_up"])])
    rows = np.append(0, np.flatnonzero(known[1:].any(axis=1)) + 1)
    walks = known[rows]
    # Nearly every walk counts, so each is first judged against the one before, all at once.
    postures = judge(walks[1:], walks[:-1])
    last = 0
    for walk, strides in enumerate(minutes["strides"][rows[1:] - 1].tolist(), 1):
        doubtful = strides < firm_strides
        if doubtful and last != walk - 1:
            postures[walk - 1] = judge(walks[walk, None], walks[last, None])[0]
        if doubtful and postures[walk - 1] == LYING:
            known[rows[walk]] = 0
        else:
            last = walk
    return ints(known[np.maximum.accumulate(np.arange(len(known)) * known.any(axis=1))[1:]])


def judge(up: Ints, upright: Ints) -> Ints:
    """Upright within 55 degrees; unknown beyond 135, where the belt must have been turned over."""
    along = (up * upright).sum(axis=1)
    lengths = (up**2).sum(axis=1) * (upright**2).sum(axis=1)
    unknown = (lengths == 0) | ((along < 0) & (along**2 * 256 > INVERTED_Q8 * lengths))
    near = (along > 0) & (along**2 * 256 > UPRIGHT_Q8 * lengths)
    return np.select([unknown, near], [UNKNOWN, UPRIGHT], LYING)


def of_minutes(minutes: Records, before: Ints, firm_strides: int = 0) -> Ints:
    postures = judge(ints(minutes["up"]), uprights(minutes, before, firm_strides))
    return np.where(minutes["worn"], postures, UNKNOWN)
