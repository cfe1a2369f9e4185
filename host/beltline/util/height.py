"""A wearer's height, as users give it."""

import math
import re

from beltline.errors import BeltlineError

LEAST_M, MOST_M = 1.0, 2.3
_METRES_PER = {"": 1.0, "m": 1.0, "cm": 0.01}
_METRIC = re.compile(r"(\d+(?:[.,]\d*)?(?:e\+0\d)?)\s*(c?m|)")
_FEET_AND_INCHES = re.compile(r"(\d)\s*(?:ft|['’])\s*(?:(\d+(?:\.\d*)?)\s*(?:in|''|[\"”])?)?")


def check_height(height_m: float | None) -> float | None:
    """The height, or None if it is missing (None or NaN).

    Raises:
        BeltlineError: If it is not from 1 to 2.3 m.

    Example:
        >>> check_height(1.75)
        1.75
    """
    if height_m is None:
        return None
    try:
        metres = float(height_m)
    except (TypeError, ValueError):
        raise _unreadable(height_m) from None
    if math.isnan(metres):
        return None
    if LEAST_M <= metres <= MOST_M:
        return metres
    example = f"{metres / 100:g}" if LEAST_M <= metres / 100 <= MOST_M else "1.75"
    raise BeltlineError(
        f"a height of {metres:g} m is not plausible: give it in metres, "
        f"from {LEAST_M:g} to {MOST_M:g}, such as {example}"
    )


def parse_height(text: str | None) -> float | None:
    """Metres from `1.75`, `1,75 m`, `175 cm` or `5ft9`; None for None or an empty text.

    Raises:
        BeltlineError: If it is no height, or not a plausible one. A bare number is in metres.

    Example:
        >>> parse_height("175 cm")
        1.75
    """
    if not (typed := (text or "").strip().lower()):
        return None
    if found := _METRIC.fullmatch(typed):
        metres = float(found[1].replace(",", ".")) * _METRES_PER[found[2]]
    elif found := _FEET_AND_INCHES.fullmatch(typed):
        metres = (12 * int(found[1]) + float(found[2] or 0)) * 0.0254
    else:
        raise _unreadable(text)
    return check_height(round(metres, 3))


def _unreadable(given: object) -> BeltlineError:
    return BeltlineError(f"{given!r} is not a height: give it in metres, such as 1.75")
