"""Tables with a time column before every channel, as Delsys Trigno's exports have.

Channels at different rates then fill different numbers of rows, so a row is not one moment.
"""

import re
from collections.abc import Sequence

import numpy as np

from beltline.errors import BeltlineError
from beltline.readers import units
from beltline.readers.table import Column, Table

_TIME = re.compile(r"\btime|_time|^x ?[(\[]s[)\]]|^t\b", re.IGNORECASE)
_SAME_S = 0.002


def own_clock(table: Table, channels: Sequence[Column]) -> Column | None:
    """The time column of these channels, if the table has several that run at different rates.

    Raises:
        BeltlineError: The channels are not on one clock.
    """
    clocks = [c for c in table.columns if c.kind == "number" and _TIME.search(c.name)]
    places = [clock.index for clock in clocks]
    # Several clocks side by side are one row's, and so is a last one that nothing follows.
    leading = [c for c in clocks if c.index + 1 not in places and c is not table.columns[-1]]
    if len(leading) < 2:
        return None
    before = [[c for c in leading if c.index < channel.index][-1:] for channel in channels]
    if not all(before):
        return None
    first, *others = (found[0] for found in before)
    if not any(_drifts(first, clock) for clock in leading):
        return None
    if not all(same_times(first, other) for other in others):
        names = ", ".join(channel.label for channel in channels)
        raise BeltlineError(f"the channels {names} do not share one clock: export them resampled")
    return first


def _drifts(one: Column, other: Column) -> bool:
    """Whether two clocks in one unit cover different times in the same rows."""
    both = np.isfinite(one.numbers) & np.isfinite(other.numbers)
    if both.sum() < 2 or len({units.unit_in(c.name, units.PER_SECOND) for c in (one, other)}) > 1:
        return False
    shorter, longer = sorted(np.median(np.diff(c.numbers[both][:100])) for c in (one, other))
    return bool(1.05 * shorter < longer < 500 * shorter)


def same_times(one: Column, other: Column) -> bool:
    """Whether two time columns agree in their first rows."""
    return bool(np.allclose(one.numbers, other.numbers, 0, _SAME_S, equal_nan=True))


def own_rate(channel: Column) -> str | None:
    """The rate that stands under a channel's name, as written."""
    found = re.search(r"\[([\d.,]+ ?Hz)\]$", channel.name)
    return found[1] if found else None
