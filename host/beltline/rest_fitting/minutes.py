"""The rest spectrum's four variables, smoothed, from any number of sensors, and their labels."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from beltline.analysis import rest_spectrum
from beltline.errors import BeltlineError
from beltline.fitting.arrays import Array, Mask
from beltline.fitting.labels import choice_of, label_rows, require_columns, spans_of

VARIABLES = ("pf4_percent", "jerk_mean", "jerk_moving", "moving_percent")
STATES = ("on", "off")
SWITCH_S = 300
"""A switch is hard to time, so this much about it, half on either side, is not learnt or scored."""


def variables(sensors: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Join each site's `Result.minutes`: `start_s`, `start`, and columns such as `leg:jerk_mean`.

    Sensors are matched by the clock if all have one, else from their first samples; `start_s` is
    the first sensor's. A minute is kept if every sensor has it, worn and outside a long walk.

    Args:
        sensors: The minutes of each site, under its name.

    Raises:
        BeltlineError: If no minute is kept.

    Example:
        >>> variables({"trunk": trunk.minutes, "leg": leg.minutes})["leg:pf4_percent"]
    """
    if not sensors:
        raise BeltlineError("no sensor was given: give at least one recording")
    by_clock = all(minutes["start"].notna().all() for minutes in sensors.values())
    tables: list[pd.DataFrame] = []
    for site, minutes in sensors.items():
        # A minute without movement has no mean while moving.
        filled = minutes.fillna(dict.fromkeys(VARIABLES, 0))
        table = minutes[[] if tables else ["start_s", "start"]].assign(
            **{
                f"{site.strip().casefold()}:{n}": rest_spectrum.smoothed(filled, n)
                for n in VARIABLES
            }
        )
        numbers = _minute_numbers(minutes, by_clock)
        tables.append(table.set_axis(pd.Index(numbers))[rest_spectrum.resting(minutes)])
    joined = pd.concat(tables, axis=1, join="inner").reset_index(drop=True)
    if joined.empty:
        raise BeltlineError(
            f"no minute is worn and outside a long walk for {' and '.join(sensors)}:"
            " give recordings of a wearer, made at the same time"
        )
    return joined


def variable_names(table: pd.DataFrame) -> list[str]:
    """The columns that hold a sensor's variable."""
    return [name for name in table.columns if name.rpartition(":")[2] in VARIABLES]


def examples(sessions: Iterable[tuple[pd.DataFrame, pd.DataFrame]]) -> pd.DataFrame:
    """The labelled minutes: `person`, `off`, and the variables.

    Args:
        sessions: Each is a table from `variables`, and labels with `person`, `state` (on or off),
            `start_s` and `end_s`. The five minutes around each change of state are left out.

    Raises:
        BeltlineError: If the sessions' sites differ, or no label covers a usable minute.

    Example:
        >>> examples([(read_variables({"trunk": "p01.cwa"}), pd.read_csv("p01-states.csv"))])
    """
    parts = []
    for table, labels in sessions:
        require_columns(labels, "person", "state")
        labels = labels.assign(state=choice_of(labels["state"], STATES))
        middles_s = table["start_s"].to_numpy() + 30
        found = label_rows(labels, middles_s)
        found = found[~_near_a_switch(labels, middles_s[found.index])]
        part = pd.DataFrame({"person": found["person"].astype(str), "off": found["state"] == "off"})
        parts.append(part.join(table[variable_names(table)]))
    if len({frozenset(part.columns) for part in parts}) > 1:
        raise BeltlineError("the sessions differ in their sensors: give every one the same sites")
    if not any(len(part) for part in parts):
        raise BeltlineError("no label covers a usable minute: check the labels' times")
    return pd.concat(parts, ignore_index=True)


def _minute_numbers(minutes: pd.DataFrame, by_clock: bool) -> Array:
    seconds = minutes["start_s"]
    if by_clock:
        since = pd.to_datetime(minutes["start"], utc=True) - pd.Timestamp(0, tz="UTC")
        seconds = since.dt.total_seconds()
    return np.asarray(np.ceil(seconds.to_numpy(dtype=float) / 60 - 1e-3))


def _near_a_switch(labels: pd.DataFrame, times_s: Array) -> Mask:
    spans = spans_of(labels)
    order = np.argsort(spans[:, 0], kind="stable")
    spans, states = spans[order], labels["state"].to_numpy()[order]
    changes = np.flatnonzero(states[1:] != states[:-1])
    switches_s = (np.minimum(spans[changes, 1], spans[changes + 1, 0]) + spans[changes + 1, 0]) / 2
    return np.asarray((np.abs(times_s[:, None] - switches_s) <= SWITCH_S / 2).any(axis=1))
