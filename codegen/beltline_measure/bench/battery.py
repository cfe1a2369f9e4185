"""Days on a charge: the emulator's time in each power state, times the assumed currents."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from beltline.errors import BeltlineError
from beltline_measure.bench import belt, currents
from beltline_measure.bench.signals import Signals
from beltline_measure.figures import Figure, Finding, Table

TITLE = "Battery life: an estimate, with no current measured"
DAY_S = 86_400
TARGET_DAYS = 14
NIGHT_H = 8

Values = Mapping[str, float]


def _current_ua(part: str, state: str, given: Values) -> float:
    """A state that has no current here is refused, so that none is ever counted as free."""
    if (part, state) in (("flash", "idle"), ("led", "off"), ("green LED", "off")):
        return 0
    if (part, state) == ("mcu", "run 16 MHz"):
        return given["run"] * given["cycles"]  # the emulator takes one cycle an instruction
    if part == "card" and state in ("starting", "reading", "writing"):
        return 1000 * given["card busy"] * given["card time"]
    if part == "radio" and (timing := re.match(r"(advertising|connected) ([\d.]+) ms", state)):
        on_air_ms = given["advertising" if timing[1] == "advertising" else "event"]
        return given["radio asleep"] + 1000 * given["radio"] * on_air_ms / float(timing[2])
    plain = {
        ("mcu", "sleep 16 MHz"): "sleep",
        ("mcu", "stop 2"): "stop",
        ("flash", "program"): "flash",
        ("flash", "erase"): "flash",
        ("sensor", "high performance 52 Hz"): "sensor",
        ("sensor", "low power 52 Hz"): "sensor low",
        ("gauge", "voltage only"): "gauge",
        ("gauge", "standby"): "gauge standby",
        ("green LED", "into the pull-down"): "green LED",
        ("radio", "standby"): "radio asleep",
        ("led", "lit"): "LED",
        ("card", "idle"): "card idle",
    }
    if (part, state) not in plain:
        raise BeltlineError(
            f"no current is known for the {part} in {state!r}: add it to battery.py"
        )
    return given[plain[part, state]]


def charge_uc(stretch: belt.Stretch, given: Values) -> dict[str, float]:
    """Microcoulombs by part."""
    charge: dict[str, float] = defaultdict(float)
    for (part, state), seconds in stretch.states.items():
        charge[part] += seconds * _current_ua(part, state, given)
    charge["radio"] += stretch.packets * given["packet"] * given["radio"]
    for part in ("regulators", "idle parts"):
        charge[part] = stretch.seconds * given[part]
    return charge


def mean_ua(
    walking: belt.Stretch, rest: belt.Stretch, download: belt.Stretch, given: Values
) -> dict[str, float]:
    """The mean current by part, over a day of walking and rest, with a download on top."""
    share = given["walking"] / 24
    mean: dict[str, float] = defaultdict(float)
    for stretch, weight in ((walking, share), (rest, 1 - share)):
        for part, charge in charge_uc(stretch, given).items():
            mean[part] += weight * charge / stretch.seconds
    mean["download"] = sum(charge_uc(download, given).values()) / DAY_S
    return mean


def days(mean: Values, given: Values) -> float:
    """How long the cell lasts."""
    return 1000 * given["capacity"] / sum(mean.values()) / 24


def _other_lives(usual: Values, rest: belt.Stretch) -> Iterator[Finding]:
    given = currents.values("typical")

    def current_ua(stretch: belt.Stretch) -> float:
        return sum(charge_uc(stretch, given).values()) / stretch.seconds

    saved = {"nights": (current_ua(belt.off_body()) - current_ua(rest)) * NIGHT_H / 24}
    label = f"Days, diary only, if the belt lies on a table for {NIGHT_H} hours of each"
    yield Figure("battery_days_nights_off_estimate", label, days({**usual, **saved}, given), ".1f")
    extra = {"strangers": current_ua(belt.pestered()) - current_ua(rest)}
    label = "Days, diary only, if a stranger connects and replays handshakes day and night"
    yield Figure("battery_days_pestered_estimate", label, days({**usual, **extra}, given), ".1f")
    yield Figure(
        "handshake_instructions",
        "Instructions for a handshake",
        belt.handshake().profile.total,
        ",.0f",
    )


def findings(signals: Signals) -> Iterator[Finding]:
    """The best and worst cases take every assumption at that end of its range at once."""
    download, records = belt.download()
    yield (
        "A SensorTile worn round the clock, advertising, with one download a day over the "
        f"emulated radio: {records:,} records in {download.seconds:.0f} s."
    )
    means = {}
    for raw in (False, True):
        stretches = [belt.worn(signals, name, raw) for name in ("walking", "rest")]
        key, words = (
            ("battery_days_raw", "with raw capture") if raw else ("battery_days", "diary only")
        )
        for case in ("typical", "best", "worst"):
            given = currents.values(case)
            mean = mean_ua(stretches[0], stretches[1], download, given)
            typical = case == "typical"
            if typical:
                means[raw] = mean
            yield Figure(
                f"{key}_{'estimate' if typical else case}",
                f"Days, {words}" if typical else f"  every assumption at its {case}",
                days(mean, given),
                ".1f",
                at_least=TARGET_DAYS if typical and not raw else None,
            )
    yield from _other_lives(means[False], belt.worn(signals, "rest", False))
    parts = sorted(means[True], key=lambda part: -means[True][part])
    rows = [(part, means[False][part], means[True][part]) for part in parts]
    yield Table(
        "battery_mean_current",
        {"part": "", "diary_ua": ".1f", "raw_capture_ua": ".1f"},
        [*rows, ("all", *(sum(mean.values()) for mean in means.values()))],
    )
    yield Table(
        "battery_assumptions",
        {"assumption": "", "unit": ""} | dict.fromkeys(currents.CASES, ",g") | {"basis": ""},
        list(currents.ASSUMPTIONS.values()),
    )
