"""The belt's own motor state, from several measures of gait and from the past alone.

An index or a level is in q8 doublings of amplitude. Evidence is the log odds of OFF, in q8.
"""

from typing import NamedTuple

import numpy as np

from beltline.engine.events import REASONS, YES, Records
from beltline.engine.reference import state
from beltline.engine.reference.fixed import Ints, divide, ints, isqrt, log2_q8
from beltline.engine.reference.state import INTERMEDIATE, NOT_WORN, OFF, ON, STATE_UNKNOWN
from beltline.model.gait import GaitWeights

KEPT_PERIODS, LEAST_PERIODS = 144, 12
REACH_PERIODS, WAKING_PERIODS = 2, 12
LEAST_STRIDES, HALF_WEIGHT_STRIDES = 4, 30
ROUNDS = 5
SURE_Q8, MOST_EVIDENCE_Q8, CHANGE_COST_Q8, LEAST_GAIN_Q8 = 355, 1024, 1280, 1024
HALF_LN_2_Q8, LEAST_VARIANCE_Q16, MOST_VALUE_Q8 = 89, 14, 8191
BY_INDEX, BY_FLUENCY = range(2)
LEAST_GAP_Q8 = (37, 92)
LARGE_GAP_Q8, CONTRARY_GAP_Q8 = 111, -55
LEAST_CHANGES, LEAST_LARGE_PERIODS, LEAST_ON_SHARE = 3, 5, 4
_, NO_WALKING, TOO_LITTLE_DATA, STEADY_GAIT = range(len(REASONS))


class Past(NamedTuple):
    """The periods with walking: both scales' values, and the periods since the one before."""

    values_q8: Ints
    weight_q8: Ints
    since: Ints


class Levels(NamedTuple):
    off_q8: int
    on_q8: int
    variance_q16: int
    scale: int


def _carried(evidence_q8: int, since: int) -> int:
    cost_q8 = CHANGE_COST_Q8 // (since + 1)
    return max(-cost_q8, min(evidence_q8, cost_q8))


def _follow(past: Past, levels: Levels) -> list[int]:
    """Viterbi's forward pass for two states: the evidence at each period, from those up to it."""
    below_q9 = levels.on_q8 + levels.off_q8 - 2 * past.values_q8[:, levels.scale]
    gap_q8 = levels.on_q8 - levels.off_q8
    own_q8 = divide(gap_q8 * below_q9 * past.weight_q8, 2 * levels.variance_q16)
    evidence, so_far = [], 0
    for own, since in zip(own_q8.tolist(), past.since.tolist(), strict=True):
        so_far = _carried(so_far, since) + max(-MOST_EVIDENCE_Q8, min(own, MOST_EVIDENCE_Q8))
        evidence.append(so_far)
    return evidence


def _decide(evidence: list[int], past: Past) -> Ints:
    """The backward pass: 1 for each period that is OFF."""
    off = [evidence[-1] > 0]
    for before, since in zip(evidence[-2::-1], past.since[:0:-1].tolist(), strict=True):
        off.append(before > 0 if _carried(before, since) != before else off[-1])
    return ints(off[::-1])


def _levels_of(off: Ints, past: Past, scale: int) -> Levels:
    values, weight = past.values_q8[:, scale], past.weight_q8
    members = [off == which if (off == which).any() else off != which for which in (0, 1)]
    means = ints([weight[rows] @ values[rows] // weight[rows].sum() for rows in members])
    variance_q16 = int((weight @ (values - means[off]) ** 2 >> 8) // len(off))
    return Levels(
        int(means[1]), int(means[0]), min(variance_q16 + LEAST_VARIANCE_Q16, 65535), scale
    )


def _fit(past: Past, scale: int) -> Levels | None:
    """Two levels by Viterbi training, if they differ, persist and recur."""
    count = len(past.since)
    off = np.zeros(count, dtype=np.int64)
    one = _levels_of(off, past, scale)
    spread_q8 = int(isqrt(one.variance_q16))
    levels = one._replace(off_q8=one.off_q8 - spread_q8, on_q8=one.on_q8 + spread_q8)
    for _ in range(ROUNDS):
        off = _decide(_follow(past, levels), past)
        levels = _levels_of(off, past, scale)
    fall_q8 = log2_q8(one.variance_q16) - log2_q8(levels.variance_q16)
    across = past.since[1:][np.diff(off) != 0]
    costs_q8 = CHANGE_COST_Q8 // (across + 1)
    gain_q8 = divide(count * fall_q8 * HALF_LN_2_Q8, 256) - costs_q8.sum()
    changes, ons = (across <= WAKING_PERIODS).sum(), count - off.sum()
    gap_q8, fluency = levels.on_q8 - levels.off_q8, _levels_of(off, past, BY_FLUENCY)
    large = gap_q8 >= LARGE_GAP_Q8 and changes and min(ons, count - ons) >= LEAST_LARGE_PERIODS
    real = (
        gain_q8 >= LEAST_GAIN_Q8
        and gap_q8 >= LEAST_GAP_Q8[scale]
        and (changes >= LEAST_CHANGES or large)
        and ons * LEAST_ON_SHARE >= count
        and fluency.on_q8 - fluency.off_q8 >= CONTRARY_GAP_Q8
    )
    return levels if real else None


def _pooled(minutes: Records, gait: Records, weights: GaitWeights | None) -> tuple[Ints, Ints]:
    """Each period's strides, and its value on both scales. `gait` has a row for each minute."""
    firsts, w = state.first_minutes(minutes), weights or GaitWeights(0, 0, 0, 0, 0, 0)

    def total(values: Records) -> Ints:
        return np.add.reduceat(ints(values) * (minutes["worn"] != 0), firsts)

    index_q20 = w.similarity_q12 * ints(gait["similarity_q8"])
    for name in ("fluency", "rise", "rocking", "surge"):
        index_q20 += getattr(w, f"{name}_q12") * ints(gait[f"{name}_log_q8"])
    strides, frozen_s = total(gait["strides"]), total(minutes["frozen_s"])
    index_q8, fluency_q8 = (
        divide(total(values * gait["strides"]), np.maximum(strides, 1))
        for values in (index_q20 >> 12, ints(gait["fluency_log_q8"]))
    )
    share_q16 = (frozen_s << 16) // np.maximum(frozen_s + total(minutes["walking_s"]), 1)
    index_q8 += divide(w.frozen_q12 * isqrt(share_q16), 4096)
    return strides, np.column_stack([index_q8.clip(0, MOST_VALUE_Q8), fluency_q8])


def judged(
    periods: Records, minutes: Records, gait: Records, weights: GaitWeights | None
) -> Records:
    """The periods with their `gait_state` and `reason`, as a belt gives them that knew nothing."""
    strides, values_q8 = _pooled(minutes, gait, weights)
    scales = (BY_INDEX, BY_FLUENCY) if weights else (BY_FLUENCY,)
    rows: list[int] = []
    sinces: list[int] = []
    newest, evidence_q8 = None, None
    for row, period in enumerate(periods):
        number = int(period["minute"]) // state.MINUTES
        since = 255 if newest is None or number < newest else min(number - newest, 255)
        if walking := strides[row] >= LEAST_STRIDES:
            rows, sinces = [*rows, row][-KEPT_PERIODS:], [*sinces, max(since, 1)][-KEPT_PERIODS:]
            weight_q8 = (strides[rows] << 8) // (strides[rows] + HALF_WEIGHT_STRIDES)
            past = Past(values_q8[rows], weight_q8, ints(sinces))
            fits = (_fit(past, scale) for scale in scales if len(rows) >= LEAST_PERIODS)
            levels = next(filter(None, fits), None)
            newest, since = number, 0
            evidence_q8 = None if levels is None else _follow(past, levels)[-1]
        verdict = STATE_UNKNOWN
        if since <= REACH_PERIODS and evidence_q8 is not None:
            left_q8 = _carried(evidence_q8, since)
            verdict = OFF if left_q8 > SURE_Q8 else ON if left_q8 < -SURE_Q8 else INTERMEDIATE
        if period["dyskinesia"] == YES:
            verdict = INTERMEDIATE if walking and verdict == OFF else ON
        period["gait_state"] = NOT_WORN if period["state"] == NOT_WORN else verdict
        if period["gait_state"] == STATE_UNKNOWN:
            lacking = TOO_LITTLE_DATA if len(rows) < LEAST_PERIODS else STEADY_GAIT
            period["reason"] = NO_WALKING if since > REACH_PERIODS else lacking
    return periods
