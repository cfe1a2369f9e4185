"""Where on the body a sensor sits, as far as its name says."""

import re
from collections.abc import Sequence

from beltline.errors import BeltlineError

_WAIST = re.compile(
    r"lumbar|low(er)?.?back|waist|belt|sacr|pelvis|\bhip|\bl[345]\b|\blb\b|^back$", re.IGNORECASE
)
NOT_AT_WAIST = "not at the waist, where the motor state's methods need it"
BODY_PART = re.compile(
    r"lumbar|back|waist|belt|sacr|pelvis|\bhip|wrist|hand|finger|arm|ankle|foot|feet|shank|shin|"
    r"thigh|leg|knee|chest|sternum|trunk|head|neck|left|right"
)


def at_waist(names: Sequence[str], wanted: Sequence[str]) -> str:
    """The one sensor that `--columns` names; without that, the only one, or that at the waist.

    Raises:
        BeltlineError: There is not exactly one such sensor.
    """
    listed = ", ".join(names)[:300]
    if wanted:
        word = ",".join(wanted).lower()
        found = [name for name in names if name.lower() == word]
        found = found or [name for name in names if word in name.lower()]
        if len(found) != 1:
            raise BeltlineError(f"--columns should name one of its sensors: {listed}")
        return found[0]
    found = list(names) if len(names) == 1 else [name for name in names if is_waist(name)]
    if len(found) != 1:
        raise BeltlineError(
            f"is ambiguous: it has several sensors ({listed}); name the one at the waist with "
            "--columns"
        )
    return found[0]


def is_waist(name: str) -> bool:
    """Whether a sensor's name puts it at the waist, the hip or the lower back."""
    return bool(_WAIST.search(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name)))


def elsewhere(name: str) -> str | None:
    """A warning if a sensor's name puts it on another part of the body."""
    if is_waist(name) or not BODY_PART.search(name.lower()):
        return None
    return f"the sensor is {name}, {NOT_AT_WAIST}"
