"""Freezing of gait, as firmware/core/freezing.c finds it in one run."""

import numpy as np
from numpy.typing import NDArray

from beltline.engine.events import SECOND, SPAN, TICK_NS, Events, Records, records
from beltline.engine.reference import freezing_baseline, freezing_features, network, svm
from beltline.engine.reference.fixed import Ints, ints, sat16
from beltline.model.freezing import FreezingModel
from beltline.model.network import LOOKAHEAD, RECENT, Network
from beltline.util.masks import stretches

STILL_Q8 = -4096
LEAST_REMEMBERED_Q8 = -1024

Mask = NDArray[np.bool_]


def run(model: FreezingModel, samples: Ints, first_ns: int) -> tuple[Events, Ints]:
    """The events of (n, 3) samples at 40 Hz, and the sample whose arrival reports each onset."""
    return with_evidence(model, samples, first_ns)[:2]


def with_evidence(model: FreezingModel, samples: Ints, first_ns: int) -> tuple[Events, Ints, Ints]:
    """The same as `run`, and each second's evidence for `freeze_context`."""
    scores, evidence_q8, gate_open, lookahead = _judge(model, samples)
    starts, ends = episodes(scores, gate_open, model.onset_q8, model.release_q8)
    highest = ints([scores[start:end].max() for start, end in zip(starts, ends, strict=True)])
    every = np.arange(-(-len(samples) // SECOND))
    spare_score = scores[-1] if len(scores) else STILL_Q8

    def spans(first_s: Ints, end_s: Ints, values: Ints) -> Records:
        first, end = first_s * SECOND, np.minimum(end_s * SECOND, len(samples))
        length_ms = (end - first) * TICK_NS // 1_000_000
        return records(SPAN, start_ns=first_ns + first * TICK_NS, length_ms=length_ms, value=values)

    found = {
        "freeze_scores": spans(every, every + 1, np.append(scores, spare_score)[every]),
        "freeze_onsets": spans(starts, starts + 1, scores[starts]),
        "freezes": spans(starts, ends, highest),
    }
    return found, (starts + 1 + lookahead) * SECOND - 1, evidence_q8


def episodes(scores: Ints, gate_open: Mask, onset_q8: int, release_q8: int) -> tuple[Ints, Ints]:
    """The first second of each episode, and the one after its last."""
    every = np.arange(len(scores))
    last_onset = np.maximum.accumulate(np.where((scores > onset_q8) & gate_open, every, -1))
    last_release = np.maximum.accumulate(np.where(scores <= release_q8, every, -1))
    starts, ends = stretches(last_onset > last_release).T
    return starts, ends


def _judge(model: FreezingModel, samples: Ints) -> tuple[Ints, Ints, Mask, int]:
    """Each second's score and evidence, whether an episode may begin in it, and the delay."""
    if len(samples) < SECOND:
        return ints([]), ints([]), np.zeros(0, dtype=bool), 0
    if not isinstance(model.classifier, Network):
        scores_q12 = svm.decide(model.classifier, freezing_baseline.features_of(samples))
        in_time = np.arange(len(scores_q12)) < len(scores_q12) - freezing_baseline.LOOKAHEAD
        return sat16(scores_q12 >> 4), ints([]), in_time, freezing_baseline.LOOKAHEAD
    features, moving = freezing_features.features_of(samples, model.still_variance)
    outputs_q8 = network.outputs_q8(model.classifier, features, moving, LOOKAHEAD)
    memory_s = model.context.memory_s if model.context else RECENT
    moved = _lately(np.pad(moving, (0, LOOKAHEAD), mode="edge"), memory_s)[LOOKAHEAD:]
    effort = moving & (freezing_features.effort_q8(features) >= model.effort_q8)
    tried = np.pad(_lately(effort, model.effort_s), (0, LOOKAHEAD))[LOOKAHEAD:]
    return _blended(outputs_q8[:, 0], moved), outputs_q8[:, -1] * moved, tried, LOOKAHEAD


def _blended(verdicts_q8: Ints, moved: Mask) -> Ints:
    """Each verdict with the two before it, 5:2:1."""
    earlier = np.pad(np.where(moved, verdicts_q8, STILL_Q8), (2, 0), constant_values=STILL_Q8)
    earlier = np.maximum(earlier, LEAST_REMEMBERED_Q8)
    return np.where(moved, (5 * verdicts_q8 + 2 * earlier[1:-1] + earlier[:-2]) >> 3, STILL_Q8)


def _lately(happened: Mask, seconds: int) -> Mask:
    """Whether it happened in the newest so many seconds."""
    every = np.arange(len(happened))
    return every - np.maximum.accumulate(np.where(happened, every, -seconds)) < seconds
