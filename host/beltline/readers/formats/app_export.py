"""An app's export of one table for each sensor, as Sensor Logger and phyphox write."""

import csv
from collections.abc import Callable, Mapping
from dataclasses import replace

from beltline.errors import BeltlineError
from beltline.readers import axes, units
from beltline.readers.clocks.interpolation import joined
from beltline.readers.clocks.timeline import Signal
from beltline.readers.formats import phyphox
from beltline.readers.options import NoAccelerationError, Options
from beltline.readers.source import Source
from beltline.readers.tables.tabular import Selection, open_channels, open_table
from beltline.readers.tables.text import TextTable
from beltline.util import zones

# Sensor Logger's Accelerometer.csv lacks gravity, so it comes after those that have it.
_BEST_FIRST = ("totalacceleration.csv", "accelerometeruncalibrated.csv", "accelerometer.csv")
_TABLES = (".csv", ".tsv", ".txt")


def open_members(members: Mapping[str, Source], options: Options) -> Signal:
    """Open the accelerometer's table, joined with gravity's and the gyroscope's."""
    present = {name: m for name, m in members.items() if name.endswith(_TABLES) and m.head(1)}
    name = _accelerometer(present)
    table = TextTable(present[name], options.encoding)
    lacks_gravity = name == "accelerometer.csv" and "gravity.csv" in present
    if lacks_gravity and not any(
        units.unit_by_size(t.size) for t in axes.find_triples(table.columns)
    ):
        signal = open_table(table, replace(options, units=options.units or "m/s2"))
        gravity = _companion(
            present["gravity.csv"], options, lambda _: units.per_g(options.units or "m/s2")
        )
        signal = joined(
            signal, gravity, lambda chunk, more: replace(chunk, acc_g=chunk.acc_g + more)
        )
        signal.notes.inferred["table"] = f"{present[name].name} plus {present['gravity.csv'].name}"
    else:
        signal = open_table(table, options)
        signal.notes.inferred["table"] = present[name].name
    notes = signal.notes

    def per_dps(triple: axes.Triple) -> float:
        given = units.unit_in(options.gyro_units or "", units.PER_DPS)
        unit = given or triple.unit(units.PER_DPS) or "rad/s"
        notes.inferred["gyroscope"] = f"{gyro.name}, in {unit}, interpolated to the same times"
        return units.PER_DPS[unit]

    if gyros := [
        present[n] for n in ("gyroscope.csv", "gyroscopeuncalibrated.csv") if n in present
    ]:
        gyro = gyros[0]
        try:
            turning = _companion(gyro, options, per_dps)
            signal = joined(signal, turning, lambda chunk, more: replace(chunk, gyro_dps=more))
        except BeltlineError as error:
            notes.inferred.pop("gyroscope", None)
            notes.warn("gyroscope", f"left out {gyro.name}, which {error}")
    if signal.origin and signal.origin.tzinfo and "metadata.csv" in present:
        lines = present["metadata.csv"].head(1 << 16).decode(errors="replace").splitlines()
        about = next(csv.DictReader(lines), {})
        if zone := zones.find_zone(about.get("recording timezone") or ""):
            signal.origin = signal.origin.astimezone(zone)
    return phyphox.on_system_time(signal, present["time.csv"]) if "time.csv" in present else signal


def _accelerometer(present: Mapping[str, Source]) -> str:
    if best := [name for name in _BEST_FIRST if name in present]:
        return best[0]
    names = [name for name in present if axes.ACCELERATION.search(name) or "raw" in name]
    names = [name for name in names if "linear" not in name] or names
    names = names or [name for name, source in present.items() if not _is_about(source)]
    if len(names) == 1:
        return names[0]
    has = ", ".join(source.name for source in present.values())[:300] or "no tables"
    raise NoAccelerationError(
        f"holds no one table of acceleration ({has}): unpack it and name the file"
    )


def _is_about(source: Source) -> bool:
    return "meta" in source.name.lower() or source.name.lower() == "time.csv"


def _companion(source: Source, options: Options, divisor: Callable[[axes.Triple], float]) -> Signal:
    table = TextTable(source, options.encoding)
    triples = axes.find_triples(table.columns)
    if not triples:
        raise BeltlineError("has no three axes")
    return open_channels(table, options, Selection(triples[0].columns, divisor(triples[0])))
