"""What the lines above a table's header say of its rate, start, zone and units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from itertools import pairwise

from beltline.readers import dates, units
from beltline.util import zones

_FIGURE = r"(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_SAMPLING = r"(?:sampl|measur|acqui|update|output|data|logg)\w*[ _]?"
_RATE_WORDS = rf"(?:{_SAMPLING}(?:rate|freq[a-z]*)|\bodr|\bfs)"
_NOT_A_RATE = r"(?![\d.]| ?(?:ms|s\b|g\b|dps))"
_RATES = (
    rf"{_RATE_WORDS}(?:[ _]?k?hz|\W|_)*{_FIGURE}{_NOT_A_RATE}",
    rf"^\W*(?:acc\w*[ _])?(?:rate|freq\w*)(?:[ _]?k?hz|\W)*{_FIGURE}{_NOT_A_RATE}",
    rf"(?:\bat|@|sampl\w*\W*) ?{_FIGURE} ?k?hz",
    rf"^(?!.*(?:filt|pass|cut|band|notch|mains|pf\b)).*?{_FIGURE} ?k?hz",
)
_INTERVAL = rf"^\W*(?:{_SAMPLING}(?:interval|period)|interval)\D*{_FIGURE}"
_OTHER_SENSOR = re.compile(r"gyr|mag|gps|baro|press|temp|light|e[cem]g|ppg|heart|audio", re.I)
_START = (
    r"(?:(?:recording|measurement|session|saving|log\w*|test|data)[ _]?)?"
    r"start(?:ed)?[ _]?(?:date|time|stamp|at|/| )*|date(?:[ /_]?time)?|recorded(?: at| on)?"
)


@dataclass
class Preamble:
    """`start` is still text, since reading it may need `date_order`."""

    rates_hz: Sequence[float] = ()
    start: str | None = None
    zone: tzinfo | None = None
    date_order: str | None = None
    unit: str | None = None

    @property
    def rate_hz(self) -> float | None:
        """The accelerometer's rate, unless none is stated or several are."""
        return self.rates_hz[0] if len(self.rates_hz) == 1 else None

    @classmethod
    def of(cls, lines: list[str]) -> "Preamble":
        """Gather what the lines state; the first statement of each fact holds."""
        lines = [line[:400].replace('"', "").strip(" \t,;\0") for line in lines]
        lines += _paired(lines)
        found = cls(_rates(lines))
        named = _values(lines, r"time[ _]?zone\W*?[:=,;\t ]+(.+)")
        found.zone = next(filter(None, map(zones.find_zone, named)), None)
        if order := _values(lines, r"date format\W*([dm])"):
            found.date_order = "dmy" if order[0].lower() == "d" else "mdy"
        stated = _values(lines, r"^\W*(?:acc\w*[ _])?units?\W(.+)")
        found.unit = next(filter(None, (units.unit_in(s, units.PER_G) for s in stated)), None)
        starts = _values(lines, rf"^\W*(?:{_START})[:=,;\s]+(\w.*)", r"^\W*time[:=,;\s]+(\w.*)")
        stamps = [dates.match_stamp(_spelt_out(text)) for text in starts]
        parts = [(m[0], "year" in m.re.groupindex, "hour" in m.re.groupindex) for m in stamps if m]
        whole = [text for text, dated, timed in parts if dated and timed]
        day = [text for text, dated, timed in parts if dated and not timed]
        clock = [text for text, dated, _ in parts if not dated]
        found.start = whole[0] if whole else " ".join(day[:1] + clock[:1]) if day else None
        return found


def _paired(lines: list[str]) -> list[str]:
    """A row of names over a row of values, as lines of one name and its value."""
    rows = [re.split(r" *[,;\t] *", line) for line in lines]
    return [
        f"{name}: {value}"
        for names, values in pairwise(rows)
        if len(names) == len(values) > 2 and not re.search(r"\d", "".join(names))
        for name, value in zip(names, values, strict=True)
    ]


def _rates(lines: list[str]) -> list[float]:
    """The rates in the plainest statements: those about the accelerometer, if there are any."""
    parts = [part for line in lines for part in re.split(r"[,;|] *(?=[A-Za-z]{3})", line)]
    ours = [part for part in parts if "acc" in part.lower()]
    for group in (ours, [part for part in parts if not _OTHER_SENSOR.search(part)]):
        for pattern in (*_RATES, _INTERVAL):
            matches = filter(None, (re.search(pattern, part, re.I) for part in group))
            if rates := sorted({rate for rate in map(_rate, matches) if 1e-3 < rate < 1e6}):
                return rates
    return []


def _rate(match: re.Match[str]) -> float:
    figure = float(re.sub(r"^([1-9]),(?=\d00$)", r"\1", match[1]).replace(",", "."))
    if match.re.pattern == _INTERVAL:
        unit = units.unit_in(match.string, units.PER_SECOND)
        return units.PER_SECOND[unit] / figure if unit and figure else 0
    in_khz = "khz" in match.string[match.start() : match.end(1) + 4].lower()
    return figure * 1000 if in_khz else figure


def _spelt_out(start: str) -> str:
    """A start as written, unless it is Unix time in seconds or milliseconds."""
    if not re.fullmatch(r"1\d{9}(\d{3}|\.\d*)?", start):
        return start
    seconds = float(start) if float(start) < 1e10 else float(start) / 1000
    return datetime.fromtimestamp(seconds, UTC).isoformat()


def _values(lines: list[str], *patterns: str) -> list[str]:
    matches = (re.search(pattern, line, re.I) for pattern in patterns for line in lines)
    return [match[1].strip() for match in matches if match]
