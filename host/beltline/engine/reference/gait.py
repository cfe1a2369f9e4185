"""The gait measures from which the motor state is judged, for each stride and each minute."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from beltline.engine.events import GAIT, SECOND, TICK_NS, Records, records
from beltline.engine.reference.fixed import Ints, divide, ints, isqrt, log2_q8, root_q14
from beltline.engine.reference.strides import HARMONICS, Spectrum

WEIGHTS = 3600 // np.arange(1, HARMONICS + 1) ** 2
MICROMETRES_Q34 = round(2**34 * 4e6 * 9.80665 / 8192 / (2 * math.pi * SECOND) ** 2 / 3600 / 16)
LEAST_EXCURSION_UM, MOST_EXCURSION_UM = 100, 1_000_000
MOST_STRIDES = 255


def _excursion_um(weighted_q4: Ints, lengths: Ints) -> Ints:
    """From peak to peak: harmonic k moves the trunk by 4 |X[k] / N| / (2 pi 40 k / N)²."""
    um = weighted_q4 * lengths**2 * MICROMETRES_Q34 >> 34
    return ints(np.clip(um, LEAST_EXCURSION_UM, MOST_EXCURSION_UM))


def _similarity_q8(harmonics: Ints) -> Ints:
    """The correlation of each stride with the one before, both stretched to the same length."""
    flat = harmonics.reshape(len(harmonics), -1)
    size = isqrt((flat**2).sum(axis=1))
    shared = (flat[1:] * flat[:-1]).sum(axis=1)
    return np.clip(divide(shared, (size[1:] * size[:-1] >> 8) + 1), -256, 256)


def step_excursion_um(stride: Spectrum) -> int:
    """How far the trunk rises and falls with each step, by the stride's second harmonic alone."""
    up_q14 = divide(stride.mean * 16384, max(int(isqrt(stride.mean @ stride.mean)), 1))
    vertical = ((stride.harmonics[1] @ up_q14 >> 14) ** 2).sum()
    return int(_excursion_um(WEIGHTS[1] * (root_q14(vertical) >> 10), ints(stride.length)))


def of_strides(strides: Sequence[Spectrum]) -> dict[str, Ints]:
    """What each stride of one walk adds to its minute's sums."""
    harmonics, mean, lengths, fluency_q8 = map(ints, zip(*strides, strict=True))
    up_q14 = divide(mean * 16384, np.maximum(isqrt((mean**2).sum(axis=1)), 1)[:, None])
    power = (harmonics**2).sum(axis=(2, 3))
    upward = (harmonics * up_q14[:, None, None]).sum(axis=3) >> 14
    vertical = np.minimum((upward**2).sum(axis=2), power)
    vertical_q4, level_q4 = (WEIGHTS * (root_q14(p) >> 10) for p in (vertical, power - vertical))
    return {
        "gait_fluency_squares": fluency_q8**2,
        "rise_squares": _excursion_um(vertical_q4[:, 1:].sum(axis=1), lengths) ** 2,
        "rocking_logs": log2_q8(_excursion_um(vertical_q4[:, 0], lengths)),
        "surge_logs": log2_q8(_excursion_um(level_q4[:, 1:].sum(axis=1), lengths)),
        "gait_samples": lengths,
        "gait_strides": np.ones_like(lengths),
        "similarities": np.append(0, _similarity_q8(harmonics)),
        "pairs": ints(np.arange(len(lengths)) > 0),
    }


def of_minutes(numbers: Ints, total: Callable[[str], Ints]) -> Records:
    """A row for each minute, from the totals of `of_strides`. It counts if it has `strides`."""
    pairs = total("pairs")
    count = np.maximum(total("gait_strides"), 1)
    gait = records(
        GAIT,
        stride_ms=total("gait_samples") * (TICK_NS // 1_000_000) // count,
        fluency_log_q8=log2_q8(total("gait_fluency_squares") // count) // 2,
        rise_log_q8=log2_q8(total("rise_squares") // count >> 8) // 2 + 4 * 256,
        rocking_log_q8=total("rocking_logs") // count,
        surge_log_q8=total("surge_logs") // count,
        similarity_q8=divide(total("similarities"), np.maximum(pairs, 1)),
        strides=np.minimum(count, MOST_STRIDES),
    )
    gait[pairs == 0] = np.zeros((), GAIT)
    gait["minute"] = numbers
    return gait
