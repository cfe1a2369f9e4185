"""Units as exports spell them, and the unit that the size of gravity implies."""

import math
import re
import unicodedata

import numpy as np

from beltline.errors import BeltlineError
from beltline.recording import STANDARD_GRAVITY, Floats

PER_G = {"g": 1.0, "m/s2": STANDARD_GRAVITY, "mg": 1000.0, "cm/s2": 980.665, "ft/s2": 32.17405}
PER_DPS = {"deg/s": 1.0, "rad/s": math.pi / 180, "mdps": 1000.0}
PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9, "min": 1 / 60, "h": 1 / 3600}

_PER_S2 = r"(?:[/_ ]?(?:per|p)?[_ ]?s(?:ec)?(?:2|/s|s|_2)|[ ._]?s-2)"
_SPELLINGS = {
    "cm/s2": "cm" + _PER_S2,
    "ft/s2": "ft" + _PER_S2,
    "m/s2": "m" + _PER_S2,
    "mg": r"m(?:illi)?[- ]?g",
    "mdps": r"mdps|mdeg/s",
    "rad/s": r"rad(?:ians)?[/_ ]?(?:per|p)?[_ ]?s(?:ec)?(?:-1)?",
    "deg/s": r"dps|(?:deg(?:rees)?|°|o)[/_ ](?:per[_ ])?s(?:ec)?(?:-1)?|degs",
    "g": r"g|gs|g's|gn",
    "ns": r"ns|nsecs?|nanos?|nanosec(?:ond)?s?",
    "us": r"[uμ]s|[uμ]secs?|micros?|microsec(?:ond)?s?",
    "ms": r"ms|msecs?|millis?|mill?isec(?:ond)?s?",
    "s": r"s|secs?|seconds?",
    "min": r"mins?|minutes?",
    "h": r"h|hours?",
}
_PATTERNS = {
    unit: re.compile(rf"(?<![^\W\d_])(?<!/)(?:{spelling})(?![^\W_]|/)")
    for unit, spelling in _SPELLINGS.items()
}
# Wide enough for a poor calibration, narrow enough to tell mg from 512 or 2,048 counts.
_GRAVITY_RANGE = (0.7, 1.4)
_USUAL_PEAK_G = 3
_BLOCK = 100


def _tidy(text: str) -> str:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text.replace("Â", ""))
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-").replace("·", " ")
    return re.sub(r"[\^*]|(?<=/)\(", "", text).replace("/s\ufffd", "/s2")


def unit_in(name: str, among: dict[str, float]) -> str | None:
    """The unit that a column's name states, if it is one of `among`."""
    name = _tidy(name)
    for text in (*re.findall(r"[(\[]([^)\]]*)", name), name):
        for unit, pattern in _PATTERNS.items():
            if unit in among and pattern.search(text):
                return unit
    return None


def is_unit(cell: str) -> bool:
    """Whether a cell holds nothing but a unit."""
    text = _tidy(cell).strip("()[] ")
    bracketed = cell[:1] in ("(", "[") and not text[:1].isdigit()
    return bracketed or any(p.fullmatch(text) for p in _PATTERNS.values())


def named_unit(text: str, among: dict[str, float], option: str) -> str:
    """The unit that a user names with `option`."""
    if unit := unit_in(text, among):
        return unit
    raise BeltlineError(f"unknown unit {text!r}: {option} takes {', '.join(among)}")


def per_g(units: str) -> float:
    """How many of `units` make 1 g. A number stands for that many counts."""
    try:
        counts = float(units)
    except ValueError:
        return PER_G[named_unit(units, PER_G, "--units")]
    if not 0 < counts < math.inf:
        raise BeltlineError(f"--units {units} is not a number of counts per g")
    return counts


def live_rows(values: Floats) -> Floats:
    """The rows that hold a measurement: finite, and not the zeros that pad some exports."""
    size = np.abs(values).max(axis=1)
    live: Floats = values[(size > 0) & (size < 1e12)]
    return live


def steady_size(values: Floats) -> float:
    """The length of the signal's steady part, which for an accelerometer is gravity; 0 if the
    signal only swings about zero."""
    values = live_rows(values)
    if not len(values):
        return 0.0
    block = min(_BLOCK, len(values))
    blocks = values[: len(values) // block * block].reshape(-1, block, 3)
    steady = float(np.median(np.linalg.norm(blocks.mean(axis=1), axis=1)))
    length = float(np.median(np.linalg.norm(values, axis=1)))
    return min(length, steady * 1.25) if steady > 0.4 * length else 0.0


def unit_by_size(size: float) -> str | None:
    """The usual unit in which gravity has this size."""
    low, high = _GRAVITY_RANGE
    return next((unit for unit in ("g", "m/s2", "mg") if low < size / PER_G[unit] < high), None)


def unit_beside_stuck_axis(values: Floats) -> str | None:
    """If one axis is constant, which hides gravity: the smallest unit that holds the other two."""
    varies = (values != values[:1]).any(axis=0)
    if len(values) < _BLOCK or varies.sum() != 2:
        return None
    peak = np.percentile(np.linalg.norm(values[:, varies], axis=1), 99)
    return next((unit for unit in ("g", "m/s2", "mg") if peak < _USUAL_PEAK_G * PER_G[unit]), None)


def gyro_unit_by_size(gyro: Floats, acc: Floats, acc_unit: str | None, rate_hz: float) -> str:
    """Degrees or radians a second, from the size of the turns and from how gravity swings."""
    whole = np.isfinite(gyro).all(axis=1) & (np.abs(np.hstack([gyro, acc])) < 1e12).all(axis=1)
    gyro, acc = gyro[whole], acc[whole]
    peak = np.percentile(np.abs(gyro), 99) if len(gyro) else 0
    if peak > 35:  # 2,000 deg/s, the widest usual range, in rad/s.
        return "deg/s"
    block = max(2, round(rate_hz / 4))
    count = len(acc) // block
    if count > 4:
        down = acc[: count * block].reshape(count, block, 3).mean(axis=1)
        down /= np.linalg.norm(down, axis=1, keepdims=True) + 1e-12
        swing_rad_s = np.linalg.norm(np.diff(down, axis=0), axis=1).mean() * rate_hz / block
        if swing_rad_s > 0.05:
            turning = np.linalg.norm(gyro, axis=1).mean()
            return "rad/s" if turning < 15 * swing_rad_s else "deg/s"
    return "rad/s" if acc_unit == "m/s2" or peak < 0.1 else "deg/s"
