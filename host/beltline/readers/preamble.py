"""What the lines above a table's header say of its rate, start, zone and units."""

import re
from dataclasses import dataclass
from datetime import tzinfo

from beltline.readers import dates, units, zones

_FIGURE = r"(\d+(?:[.,]\d+)?)"
_RATE_WORDS = r"(?:(?:sampl|measur|acqui|update|output|data)\w*[ _]?(?:rate|freq[a-z]*)|\bodr|\bfs)"
_RATES = (
    rf"{_RATE_WORDS}(?:[ _]?hz|\W|_)*{_FIGURE}(?![\d.]| ?(?:ms|s\b|khz))",
    rf"^\W*(?:rate|freq\w*)(?:[ _]?hz|\W)*{_FIGURE}(?![\d.]| ?(?:ms|s\b|khz))",
    rf"(?:\bat|@|sampl\w*\W*) ?{_FIGURE} ?hz",
    rf"^(?!.*(?:filt|pass|cut|band|notch|mains|pf\b|gyr|mag|gps)).*?{_FIGURE} ?hz",
)
_START = (
    r"(?:(?:recording|measurement|session)[ _]?)?start(?:ed)?[ _]?(?:date|time|at|/| )*|"
    r"date(?:[ /_]?time)?"
)


@dataclass
class Preamble:
    """`start` is still text, since reading it may need `date_order`."""

    rate_hz: float | None = None
    start: str | None = None
    zone: tzinfo | None = None
    date_order: str | None = None
    unit: str | None = None

    @classmethod
    def of(cls, lines: list[str]) -> "Preamble":
        """Gather what the lines state; the first statement of each fact holds."""
        lines = [line[:400].replace('"', "").strip(" \t,;\0") for line in lines]
        found = cls()
        rates = _values(lines, *_RATES)
        found.rate_hz = next(filter(None, (float(rate.replace(",", ".")) for rate in rates)), None)
        named = _values(lines, r"time[ _]?zone\W*?[:=,;\t ]+(.+)")
        found.zone = next(filter(None, map(zones.find_zone, named)), None)
        if order := _values(lines, r"date format\W*([dm])"):
            found.date_order = "dmy" if order[0].lower() == "d" else "mdy"
        stated = _values(lines, r"^\W*(?:acc\w*[ _])?units?\W(.+)")
        found.unit = next(filter(None, (units.unit_in(s, units.PER_G) for s in stated)), None)
        starts = _values(lines, rf"^\W*(?:{_START})[:=,;\s]+(\w.*)", r"^\W*time[:=,;\s]+(\w.*)")
        # An abbreviation such as CST names several zones, so it is dropped.
        stamps = [dates.match_stamp(re.sub(r" [A-Z]{1,3}[SDE]T$", "", text)) for text in starts]
        parts = [(m[0], "year" in m.re.groupindex, "hour" in m.re.groupindex) for m in stamps if m]
        whole = [text for text, dated, timed in parts if dated and timed]
        day = [text for text, dated, timed in parts if dated and not timed]
        clock = [text for text, dated, _ in parts if not dated]
        found.start = whole[0] if whole else " ".join(day[:1] + clock[:1]) if day else None
        return found


def _values(lines: list[str], *patterns: str) -> list[str]:
    matches = (re.search(pattern, line, re.I) for pattern in patterns for line in lines)
    return [match[1].strip() for match in matches if match]
