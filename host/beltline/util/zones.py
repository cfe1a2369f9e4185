"""Time zones, and the hours that clocks skip or repeat."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from beltline.errors import BeltlineError

FOLDS = {"first": 0, "second": 1}
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+])(\d\d?)(?::?([0-5]\d))?(?::00)?", re.IGNORECASE)
_EPOCH = datetime(1970, 1, 1)
# People write CET or EST all year round, so a winter name stands for its zone, summer included.
_ABBREVIATIONS = {
    **{"CET": "Europe/Paris", "MEZ": "Europe/Berlin", "EET": "Europe/Athens"},
    **{"WET": "Europe/Lisbon", "EST": "America/New_York", "PST": "America/Los_Angeles"},
    **{"CEST": "+02", "MESZ": "+02", "EEST": "+03", "WEST": "+01", "BST": "+01", "JST": "+09"},
    **{"EDT": "-04", "CDT": "-05", "MDT": "-06", "PDT": "-07", "KST": "+09", "AEDT": "+11"},
}
_SHARED_ABBREVIATIONS = ("CST", "IST", "MST", "AST", "AEST")  # Each stands for several zones.
_NAMED = re.compile(
    r"(?i:(?<![a-z])(?:utc|gmt|zulu)(?![a-z])(?: ?[-+−]\d\d?(?::?\d\d)?)?)|(?<=[a-z])UTC\b|"
    r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific|US|Etc)/[\w/+-]+|"
    r"(?<=[(\[])(?:Z|[-+]\d\d:?\d\d)(?=[)\]])|"
    rf"(?<![A-Za-z])(?:{'|'.join([*_ABBREVIATIONS, *_SHARED_ABBREVIATIONS])})(?![A-Za-z])|"
    rf"(?<=_)(?:{'|'.join(_ABBREVIATIONS).lower()})$"
)


def find_zone(text: str) -> tzinfo | None:
    """The zone of a name such as `Europe/Madrid`, or of an offset such as `GMT -04`."""
    text = text.strip()
    if text.upper() in ("UTC", "GMT", "Z"):
        return UTC
    if (match := _OFFSET.fullmatch(text)) and int(match[2]) <= 18:
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    try:
        return ZoneInfo(text)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None


def named_in(text: str) -> str:
    """The part of a heading or title that names a zone, as in `time (UTC+1)`; else empty."""
    found = _NAMED.search(text)
    return found[0] if found and "local" not in text.lower() else ""


def zone_named(name: str) -> tzinfo | None:
    """`find_zone`, which also knows the abbreviations that stand for one zone, and `+1` as `1`."""
    name = re.sub(r"^(?=\d)", "+", name.replace("−", "-").strip())
    if name.upper() in _SHARED_ABBREVIATIONS:
        return None
    return find_zone(_ABBREVIATIONS.get(name.upper(), "UTC" if name.lower() == "zulu" else name))


def is_called(zone: tzinfo | None, name: str, near: datetime) -> bool:
    """Whether `name` is the zone's own, or its abbreviation in winter or summer of that year."""
    if zone is None or name.upper() in ("UTC", "GMT"):
        return False
    seasons = (datetime(near.year, month, 15, tzinfo=zone).tzname() for month in (1, 7))
    return name == str(zone) or name.upper() in seasons


def zone_of(tz: str | tzinfo | None) -> tzinfo | None:
    """The zone that a user names with `--tz`."""
    if tz is None or isinstance(tz, tzinfo):
        return tz
    if (zone := find_zone(tz)) is None:
        raise BeltlineError(
            f"unknown time zone {tz!r}: give a name such as Europe/Madrid, or an offset as +01:00"
        )
    return zone


def check_repeated_hour(choice: str | None) -> None:
    """Refuse an unknown value of `--repeated-hour`."""
    if choice is not None and choice not in FOLDS:
        raise BeltlineError(f"unknown repeated hour {choice!r}: use first or second")


def wall_clock(ns: int) -> datetime:
    """The naive time that is `ns` after the start of 1970."""
    return _EPOCH + timedelta(microseconds=(int(ns) + 500) // 1000)


def wall_ns(moment: datetime) -> int:
    """The inverse of `wall_clock`; a zone is ignored."""
    return (moment.replace(tzinfo=None) - _EPOCH) // timedelta(microseconds=1) * 1000


def offsets(wall: datetime, zone: tzinfo) -> tuple[timedelta, timedelta]:
    """The zone's lead on UTC before and after a change of clocks at `wall`.

    They are equal at ordinary times; the first is larger in a repeated hour, smaller in a skipped.
    """
    before, after = (wall.replace(tzinfo=zone, fold=fold).utcoffset() for fold in (0, 1))
    return before or timedelta(), after or timedelta()


def ambiguous_hour(wall: datetime, zone: tzinfo) -> str:
    """The message for a time in a repeated hour."""
    return (
        f"{wall:%Y-%m-%d %H:%M} is ambiguous: that hour is repeated in {zone} when the clocks go "
        "back; give --repeated-hour first or --repeated-hour second"
    )
