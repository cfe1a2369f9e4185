"""Walking bouts, and the sums that give stride length and speed in the shorter and longer ones."""

from collections.abc import Callable, Iterator

import numpy as np

from beltline.engine.events import BOUT_CLASSES, SECOND
from beltline.engine.reference.fixed import Ints, ints, isqrt
from beltline.engine.reference.strides import DROPPED

LONGEST_BREAK, SHORTEST_BOUT, LONGER_BOUT = 3 * SECOND, 10 * SECOND, 30 * SECOND
REPORTING_DELAY = 5 * SECOND


def counted(strides: Ints, samples: int) -> Iterator[tuple[Ints, dict[str, Ints]]]:
    """For each bout that has a class: the samples at which its strides count, and what they add.

    Args:
        strides: A run's, as rows of first sample, end, the sample of its report, and excursion.
        samples: The length of the run. What is reported later is reported as it stops.
    """
    first, end, reported, excursion_um = strides.T
    length, reported = end - first, np.minimum(reported, samples)
    due = end + LONGEST_BREAK + (DROPPED + 1) * length + REPORTING_DELAY
    expired = np.clip(-(-due // SECOND) * SECOND - 1, reported, samples)
    breaks = (first[1:] - end[:-1] > LONGEST_BREAK) | (reported[1:] > expired[:-1])
    ended = np.minimum(expired, np.append(reported[1:], samples))
    for rows in np.split(np.arange(len(strides)), np.flatnonzero(breaks) + 1):
        if not len(rows):
            continue
        so_far = (end + DROPPED * length)[rows] - (first - DROPPED * length)[rows[0]]
        if (so_far > LONGER_BOUT).any():
            known = rows[np.argmax(so_far > LONGER_BOUT)]
            name, at = "longer", np.maximum(reported[rows], reported[known])
        elif so_far[-1] > SHORTEST_BOUT:
            name, at = "shorter", np.full(len(rows), ended[rows[-1]])
        else:
            continue
        sums = {
            "strides": np.ones_like(rows),
            "roots": isqrt(excursion_um[rows]),
            "samples": length[rows],
            "sample_squares": length[rows] ** 2,
        }
        yield at, {f"{name}_{key}": values for key, values in sums.items()}


def _mean_within(total: Ints, count: Ints, most: int) -> Ints:
    return ints(np.minimum((total + count // 2) // np.maximum(count, 1), most))


def of_minutes(total: Callable[[str], Ints]) -> dict[str, Ints]:
    """The bout fields of each minute's gait, from the totals of `counted`."""
    fields: dict[str, Ints] = {}
    for name in BOUT_CLASSES:
        count, samples = total(f"{name}_strides"), total(f"{name}_samples")
        spread = count * total(f"{name}_sample_squares") - samples**2
        deviation_q8 = isqrt((spread << 16) // np.maximum(count * (count - 1), 1))
        fields |= {
            f"{name}_root": _mean_within(total(f"{name}_roots"), count, 511),
            f"{name}_samples_q2": _mean_within(4 * samples, count, 511),
            f"{name}_strides": np.minimum(count, 127),
            f"{name}_cv_q2": _mean_within(25 * count * deviation_q8, 16 * samples, 127),
        }
    return fields
