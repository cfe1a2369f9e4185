"""A wearer who changes zone. Madrid is at +2 in June, New York at -4 and Tokyo at +9."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest

from beltline.util.localtime import DAY_S, Clock

HOUR_S = 3600
START = datetime(2025, 6, 2, tzinfo=ZoneInfo("Europe/Madrid"))
FIRST = (date(2025, 6, 2) - date(1970, 1, 1)).days


def flying(zone, hour):
    return Clock(START, ((hour * HOUR_S, ZoneInfo(zone)),))


@pytest.mark.parametrize(
    ("zone", "hour", "lengths_h"),
    [
        ("America/New_York", 36, [24, 30, 24]),
        ("America/New_York", 26, [28, 26, 24]),  # 02:00 becomes 20:00 of the day before.
        ("Asia/Tokyo", 36, [24, 17, 24]),
        ("Asia/Tokyo", 44, [24, 20, 21]),  # 20:00 becomes 03:00 of the day after.
    ],
)
def test_a_days_length_is_the_time_spent_in_it(zone, hour, lengths_h):
    clock = flying(zone, hour)
    assert [clock.length_h(FIRST + n) for n in range(3)] == lengths_h
    days = clock.wall_s([HOUR_S * n for n in range(sum(lengths_h))]) // DAY_S - FIRST
    assert [(days == n).sum() for n in range(3)] == lengths_h


def test_times_are_read_and_shown_in_the_zone_that_held():
    clock = flying("Asia/Tokyo", 36)
    seconds = clock.seconds([datetime(2025, 6, 2, 9), datetime(2025, 6, 4, 9)])
    assert (seconds / HOUR_S).tolist() == [9, 50]
    shown = [time.isoformat() for time in clock.local_times(seconds)]
    assert shown == ["2025-06-02T09:00:00+02:00", "2025-06-04T09:00:00+09:00"]
