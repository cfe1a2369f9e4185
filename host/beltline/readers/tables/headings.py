"""Finding a typed table's columns by their headings."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from beltline.util import zones

Columns = Mapping[str, Sequence[str]]
"""Each key, and the other headings that its column may have, best first."""

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "?"}
"""What an empty cell may hold, in lower case."""

_CLOCK_REMARK = re.compile(r"(?<![a-z\d])(local|(12|24)[ -]?h(ours?|rs?)?)(?![a-z])", re.IGNORECASE)


def plain(text: str) -> str:
    """Text without case, accents, spaces or punctuation: `Start (s)` is `starts`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def find_places(headings: Sequence[str], columns: Columns) -> dict[str, int]:
    """The place of each key's column: by the whole heading, else without a remark in brackets,
    else without the name of a zone or clock, as in `time_utc`."""
    bare = [re.split(r"[(\[]", heading)[0] for heading in headings]
    places: dict[str, int] = {}
    for spelling in (headings, bare, [_without_clock(heading) for heading in bare]):
        names = [plain(heading) for heading in spelling]
        for key, others in columns.items():
            for name in map(plain, (key, *others)):
                if key not in places and name in names and names.index(name) not in places.values():
                    places[key] = names.index(name)
    return places


def _without_clock(heading: str) -> str:
    zone = zones.named_in(heading)
    rest = _CLOCK_REMARK.sub(
        "", heading.replace(zone, "").removesuffix(" in ") if zone else heading
    )
    return "time" if zone and not plain(rest) else rest
